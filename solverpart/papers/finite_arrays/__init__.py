"""Finite arrays: cut a circuit into pieces of given sizes, each grown from a neighbourhood."""
