"""The numbers that steer branch and bound for splits. None of them affects what is true."""

# What the options `skip` and `only` can name. This module imports no kernel.
PARTS: dict[str, str] = {}
