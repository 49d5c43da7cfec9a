"""Branch and bound on flows and packed trees: exact splits, and exact pricing of blocks."""
