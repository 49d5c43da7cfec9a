"""`columns`: branch and price for pack, with one column for each feasible block."""
