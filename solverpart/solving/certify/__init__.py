"""Solving in such a way that every bound comes with a proof, and writing that proof."""
