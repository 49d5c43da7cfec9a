"""Branch and price for pack: the method `columns`. `models/columns.md` has the pseudocode.

The master is a set covering LP with one column for each feasible block (Gilmore and Gomory, 1961).
Unlike the textbook's, it is never solved exactly: it only proposes duals, and a bound is proven by
exact pricing in integers. Every `seconds` in this package is deterministic time.
"""
