"""The reduced tree search, and its parameters for each kind of problem."""
