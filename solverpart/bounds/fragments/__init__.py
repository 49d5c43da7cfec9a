"""A bound on the blocks of a large pack, from the fewest pins that its parts can have."""
