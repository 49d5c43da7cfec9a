"""Branch and bound for splits into any number of blocks (`models/multiway.md`)."""
