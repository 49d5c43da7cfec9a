"""Exact pricing for narrow circuits: a frontier dynamic programme along an order of the elements.

This is frontier-based search (Kawahara et al., 2017), as used to build decision diagrams. Pins and
load are not part of a state here: each state has a table over them.
"""
