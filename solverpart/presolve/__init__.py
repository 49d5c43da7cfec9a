"""Reductions that keep the optimum. Each asks the constraints whether it may."""
