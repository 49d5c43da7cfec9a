"""The variables that say what becomes of a net when elements may have copies."""

from solverpart.exact.compact.net_variables import NetVariables


class CopiedNets(NetVariables):
    """A net is cut by its receivers, and only its driver's home can have it as an output."""

    def _output(self, net: int, block: int) -> int:
        if (driver := self._graph.driver[net]) < 0:
            return super()._output(net, block)
        return self._both(self._homes[driver][block], self._leaves(net), f"out_{net}_{block}")

    def _pin(self, net: int, block: int) -> int:
        name = f"pin_{net}_{block}"
        if self._graph.driver[net] < 0:
            return self._both(self.touches(net, block), self._leaves(net), name)
        return self._implied_by([self.input(net, block), self.output(net, block)], name)

    def _cut(self, net: int) -> int:
        return self._implied_by(self.further_blocks(net), f"cut_{net}")

    def _further_blocks(self, net: int) -> list[int]:
        """One literal for each block, true if it adds to the net's km1."""
        if self._graph.driver[net] >= 0:
            return [self.input(net, block) for block in self._blocks]
        further, earlier = [], self.touches(net, 0)
        for block in self._blocks[1:]:
            touches = self.touches(net, block)
            further.append(self._both(earlier, touches, f"over_{net}_{block}"))
            earlier = self._implied_by([earlier, touches], f"up_to_{net}_{block}")
        return further
