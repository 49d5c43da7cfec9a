"""Packs with every block valid and a few elements left out, which push their way in."""
