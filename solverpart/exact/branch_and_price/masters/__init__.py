"""Two ways to solve the covering LP over the blocks found so far."""
