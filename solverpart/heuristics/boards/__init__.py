"""Multilevel annealing that knows links and copies. `models/boards.md` has the method."""
