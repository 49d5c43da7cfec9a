"""One module for each kind of limit. `base.py` says what a limit is."""
