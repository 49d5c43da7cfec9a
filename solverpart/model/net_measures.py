"""The ways of counting a block's nets, as data."""

from typing import NamedTuple

import numpy as np

from solverpart.model.arrays import Bools


class NetMeasure(NamedTuple):
    """A truth table over the nets that touch a block: those that it counts add their weight.

    A net *leaves* the block if it is external or has an element outside. If not, it is *enclosed*.
    """

    name: str
    enclosed: bool
    leaving: bool

    def counts(self, leaves: Bools) -> Bools:
        return np.where(leaves, self.leaving, self.enclosed)


NETS = NetMeasure("nets", enclosed=True, leaving=True)
PINS = NetMeasure("pins", enclosed=False, leaving=True)
