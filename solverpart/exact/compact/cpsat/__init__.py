"""Models solved by CP-SAT."""
