"""Multilevel FM and flow-based refinement: two blocks at a time, under weight limits."""
