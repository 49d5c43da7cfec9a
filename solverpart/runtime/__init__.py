"""What every method runs on: budget, incumbent, portfolio of subsolvers, and kernels."""
