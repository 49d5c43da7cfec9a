"""The ways of counting a block's nets, as data."""

from typing import NamedTuple

import numpy as np

from solverpart.model.arrays import Bools


class NetMeasure(NamedTuple):
    """A truth table over the nets that touch a block: those that it counts add their weight.

    A net *leaves* the block if it is external or has an element outside. It is then *outgoing* if
    its driver is inside, and else *incoming*. A net that does not leave is *enclosed*.
    """

    name: str
    enclosed: bool
    outgoing: bool
    incoming: bool

    @property
    def is_directed(self) -> bool:
        return self.outgoing != self.incoming

    def counts(self, leaves: Bools, holds_driver: Bools) -> Bools:
        return np.where(leaves, np.where(holds_driver, self.outgoing, self.incoming), self.enclosed)


NETS = NetMeasure("nets", enclosed=True, outgoing=True, incoming=True)
PINS = NetMeasure("pins", enclosed=False, outgoing=True, incoming=True)
INPUTS = NetMeasure("inputs", enclosed=False, outgoing=False, incoming=True)
OUTPUTS = NetMeasure("outputs", enclosed=False, outgoing=True, incoming=False)
