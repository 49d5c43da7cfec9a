"""`--then moves`: of the best solutions, the one nearest to the start."""
