"""Models built with PuLP and solved by CBC."""
