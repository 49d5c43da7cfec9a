"""Ejection search: every block stays valid, and elements left out get in by ejecting others."""
