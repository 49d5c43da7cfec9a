import pytest

from solverpart.exact.bisection import searcher
from solverpart.exact.bisection.state import Policy

# Problems small enough to enumerate would never call for the wider kinds of branching.
NEVER, ALWAYS = (99.0, 99.0), (0.0, 0.0)
EAGER = Policy(-1.0, NEVER, NEVER, *[-99.0] * 4)
POLICIES = {
    "usual": Policy(),
    "nets": Policy(deep=-1.0, net=ALWAYS, ring_spare=99.0),
    "ring": EAGER._replace(most_nested=1),
    "quotas": EAGER._replace(most_nested=4),
    "quotas and nets": EAGER._replace(net_in_ring=(0.0, 1.0), quota_saves=-1.0),
}


@pytest.fixture(params=POLICIES)
def policy(request, monkeypatch):
    for use in searcher.POLICIES if request.param != "usual" else ():
        monkeypatch.setitem(searcher.POLICIES, use, POLICIES[request.param])
