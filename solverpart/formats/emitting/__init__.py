"""Writing a partition back as netlists: one for each block, and a top that joins them."""
