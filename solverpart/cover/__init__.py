"""Covering: set cover, and covering a circuit with the blocks of a library."""
