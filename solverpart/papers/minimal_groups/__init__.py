"""Minimal groups: sets of elements with fewer pins than any of their parts."""
