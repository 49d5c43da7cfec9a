"""Lower bounds for covers."""
