"""The subsolvers that `auto` runs on each kind of problem."""
