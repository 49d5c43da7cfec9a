"""Exact methods for covers."""
