"""Multilevel coarsening. A move on a coarse level moves a whole cluster."""
