"""The assignment model, and the general solvers that take it."""
