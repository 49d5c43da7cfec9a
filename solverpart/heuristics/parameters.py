"""The numbers that steer the heuristics. None of them affects what is true.

Seconds are deterministic time, sizes count elements, and a pair is the range of a random draw.
The cost of a step and the constants of an inner loop stand beside their kernel, and this module
imports none.
"""

from typing import NamedTuple

# What the options `skip` and `only` can name.
PARTS = {
    "evolution/annealing": "a new split by multilevel annealing",
    "evolution/annealing-crossover": "recombination by a V-cycle of annealing",
    "evolution/fm": "a new bisection by multilevel FM",
    "evolution/fm-crossover": "recombination by a V-cycle of FM",
    "evolution/flows": "flow-based refinement after each V-cycle of FM",
    "evolution/recursive": "a new split by recursive bisection",
    "evolution/swaps": "ever longer annealing with swaps, for many small blocks",
    "evolution/mtkahypar": "a new split by Mt-KaHyPar",
    "packing/annealing": "repair by multilevel annealing",
    "packing/swaps": "repair by annealing with swaps, for small blocks under a directed limit",
    "packing/tabu": "repair by tabu search",
    "packing/ejection": "repair by ejection search",
    "packing/regions": "large neighbourhood search: the same repairs on a few blocks at a time",
}

TINY = 12  # up to here, any exact method is done before the annealer has loaded
LARGE = 1500  # beyond this, annealing from scratch no longer competes with multilevel FM
HUGE = 100_000  # beyond this, one V-cycle takes seconds
BATCH_SECONDS = 0.05  # of one turn in the portfolio

# R0 runs for so long for each element, up to a limit, and for each connection.
R0_SECONDS_PER_ELEMENT, R0_ELEMENT_SECONDS = 4e-4, 0.15
R0_SECONDS_PER_CONNECTION = 1e-6

# Greedy growing compares work / connections candidates for each place, but within this range.
GREEDY_WORK, GREEDY_CANDIDATES = 100_000_000, (10, 400)

# The methods `annealing` and `multilevel`
ANNEALING_SECONDS = 0.05  # times the square root of the size
MTKAHYPAR_RUNS = 4  # for a split
MTKAHYPAR_REPAIRS = 3  # V-cycles of annealing on a partition that breaks a limit
MTKAHYPAR_PACK_IMBALANCE = 1.25


# The memetic algorithm
class Shares(NamedTuple):
    """An operator's relative share of the time, by the size of the circuit; 0 leaves it out."""

    small: float
    large: float
    boost: float = 1  # a factor on both, under limits that FM does not know


BISECTION_SHARES = {
    "fm": Shares(0.35, 0.35),
    "fm-crossover": Shares(0.35, 0.35),
    "annealing-crossover": Shares(0.07, 0.07, boost=16),
    "annealing": Shares(0.2, 0, boost=4),
}
MULTIWAY_SHARES = {
    "recursive": Shares(0.1, 0.1),
    "annealing-crossover": Shares(0.2, 0.06, boost=4),
    "mtkahypar": Shares(0, 0.3),
    "annealing": Shares(0.2, 0, boost=4),
}
SWAPS_FROM, SWAPS_SHARE = 8, 2.0  # blocks, if they are small
# On a huge circuit or with more blocks, the operators that make a new split wait for so long.
SCRATCH_DELAY, MANY_BLOCKS = 1e-3, 32

POPULATION = 10
SIMILARITY = 0.1  # members that differ in less than this share of their cut nets count as one
SELECTION_PRESSURE = 1.3  # the odds of being a parent fall with this power of the rank
RESTART_AFTER = 150  # offspring without a new best, beyond those that it took to find the last
MOST_PARENTS = {"annealing-crossover": 3, "fm-crossover": 4}

# Coarsening
SHRINKAGE = 2.5  # from one level to the next
STALLED = 0.85  # a level that keeps this share of the elements is not worth having
CLUSTERS_PER_BLOCK = {"pack": (2, 9), "split": (3, 24)}  # on the annealer's coarsest level
FM_COARSEST = (20, 300)  # clusters

# FM and flows
FM_STARTS = 8  # on the coarsest level
FM_LEEWAY = 0.05  # of the total weight: the most by which coarse levels may widen the window
FLOW_BAND = (0.15, 0.8)  # the share of each side that may move, but about HUGE elements at most
FLOW_GAIN = 0.01  # the share of the cut that a round of flows must save for another to follow
FLOW_WORK_PER_ARC = 60


# Annealing
class Schedule(NamedTuple):
    """Penalty weights are in units of the first temperature, for one mean net or element."""

    sweeps: float  # each is one proposal for each element on a cut net
    acceptance: float = 0.05  # the share of uphill moves that would pass at first, but for limits
    cooling: float = 0.45  # the last temperature over the first
    weight_penalty: float = 0.3
    pin_penalty: float = 0.5  # also for nets, conflicts and allowed sets
    adaptation: float = 0.1  # how fast the penalty weights change
    penalty_range: tuple[float, float] = (0.1, 1e6)  # relative to the first
    cluster_moves: int = 14  # of 64 proposals
    swap_moves: int = 0


REPAIR = Schedule(sweeps=20, acceptance=0.005, adaptation=0.3)
# For the fewest moves away from a start. Each run is so much longer than the last, up to a limit.
# From a valid state, high penalties keep the run near others.
RETURNING = Schedule(sweeps=100, acceptance=0.15, cooling=0.3, swap_moves=8)
RETURNING_VALID = RETURNING._replace(weight_penalty=3, pin_penalty=2, penalty_range=(1, 100))
RETURNING_GROWTH, MOST_RETURNING_SWEEPS = 1.25, 3000
# The costs of nets and of a move: for a pack's pins, and for a split's objective.
PINS_AGAINST_MOVES = ((0, 1), (1, 10), (1, 4), (1, 1), (3, 1))
OBJECTIVE_AGAINST_MOVES = ((3, 1), (10, 1), (30, 1))
# Where only validity counts, the penalties lead and the cost hardly matters. The cold schedule
# suits V-cycles, and the warm one long runs on the finest level.
COLD = Schedule(
    sweeps=300,
    acceptance=0.8,
    cooling=0.25,
    weight_penalty=1.9,
    pin_penalty=2.1,
    adaptation=0.04,
    penalty_range=(0.8, 3.5),
    cluster_moves=46,
)
WARM = COLD._replace(
    sweeps=3000,
    acceptance=0.85,
    weight_penalty=0.6,
    pin_penalty=0.7,
    penalty_range=(0.8, 5.5),
    cluster_moves=31,
)
# Small blocks that are full leave no room for a single move, so they swap within their weights.
SMALL_BLOCK = 32  # elements in the mean
PACK_SWAPS = COLD._replace(
    sweeps=4000, acceptance=0.3, weight_penalty=30, cluster_moves=0, swap_moves=44
)
# For a second objective: it ends cold enough to see that, beside the first at this weight.
TIE_BREAKING, FIRST_OBJECTIVE_WEIGHT = (
    REPAIR._replace(sweeps=200, acceptance=0.001, cooling=0.01),
    32,
)
# For a pack from column generation that breaks a directed limit in a few places.
MENDING = COLD._replace(sweeps=200, acceptance=0.1, cooling=0.5, swap_moves=16, cluster_moves=24)
SPLIT_SWAPS = PACK_SWAPS._replace(
    sweeps=200,
    acceptance=0.1,
    cooling=0.3,
    pin_penalty=4,
    adaptation=0.1,
    penalty_range=(0.5, 50),
)
SPLIT_PROPOSALS, SPLIT_SWEEPS = 4e4, (15, 150)  # a split gets proposals / size sweeps, in range
# Under a limit on pins or nets, half the schedules of a split are COLD or WARM, but with these:
LIMITED_ACCEPTANCE, LIMITED_PENALTY_RANGE = (0.05, 0.8), (0.8, 50.0)
QUENCH_SWEEPS = 5  # on a random start, which then gets twice the sweeps, from hotter to colder:
SCRATCH_ACCEPTANCE, SCRATCH_COOLING = 0.25, 0.15
RANDOM_MOVES = (3, 17)  # of 64 proposals: on a fine level, and with four clusters a block
LEAST_SINGLE_MOVES = 8

# Packs: the repairs' shares of the time
CONFLICT_SHARES = {"tabu": 1.0, "ejection": 0.7}
SMALL_PACK = 200
SMALL_NET_SHARES = {"ejection": 1.0, "tabu": 1.0, "annealing": 0.1}  # under a limit on nets
NET_SHARES = {"ejection": 1.0, "tabu": 1.0, "annealing": 2.0}
TABU_CELLS, NET_SET_CELLS = 4_000_000, 20_000_000  # the most in their tables
REPAIR_SECONDS = 0.1  # of a tabu or ejection search at effort 1
LEAST_EFFORT = 1 / 8
REGIONS_ABOVE, REGION_BLOCKS = 60, (8, 30)  # blocks
# The chances that annealing is a V-cycle or starts from scratch. The rest are long WARM runs.
VCYCLE_CHANCE, SCRATCH_CHANCE = 0.35, 0.25
