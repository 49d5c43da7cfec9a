"""How far a search has come."""

from solverpart.exact.bisection.state import DEPTH, END, KIND, NEXT, ON_NET, PENDING, WIDTH, Path

# The first x of a net's two branches, as a share, take about x to this power of its work.
_NET_POWER = 6.5  # the net is wide, so keeping it whole soon fails


def share_left(path: Path) -> float:
    frames = path.frames[: path.counters[DEPTH], [KIND, WIDTH, NEXT, END]]
    share, left = 1.0, 0.0
    for kind, width, following, end in frames.tolist():
        power = _NET_POWER if kind == ON_NET else 1
        begun, reached, last = (
            (n / width) ** power for n in (max(following - 1, 0), following, end)
        )
        left += share * (last - reached)
        share *= reached - begun
    return left + share * int(path.counters[PENDING])
