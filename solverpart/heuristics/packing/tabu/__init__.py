"""Tabu search for packs without a pin limit."""
