"""R0 for covers."""
