"""Hierarchies of ever coarser circuits. A move on a coarse one moves a whole cluster."""
