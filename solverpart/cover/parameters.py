"""The numbers that steer covering. None of them affects what is true, only how soon it is found.

Shares and delays are those of `runtime/portfolio.py`, against the 1 of branch and bound. Work is
counted in entries of the matrix that are read.
"""

# The share of the time limit for finding a library's occurrences.
MATCHING_SHARE = 0.7
# A larger matrix is not reduced. The reductions stop after so many comparisons and entries.
REDUCIBLE_ENTRIES, REDUCTION_WORK = 2_000_000, 2_000_000
# A component within both sizes is solved at once, by recursion.
TINY_ROWS, TINY_COLUMNS = 10, 30
# A component with this share of all columns reports each improvement; the others, so often.
EAGER_SHARE, REPORT_SECONDS = 0.05, 0.5

# CP-SAT's share and delay, by mode. It is better than branch and bound at finding exact covers.
CPSAT_SHARE, CPSAT_DELAY = {"cover": 0.5, "exact": 3.0}, {"cover": 2.0, "exact": 0.1}
# The deterministic time of its first round, and the growth from round to round.
CPSAT_FIRST_ROUND, CPSAT_GROWTH = 2.0, 3

# The work in one step of the local search and of branch and bound, and the steps in R0.
WEIGHTING_STEP, SEARCH_STEP, R0_STEPS = 5_000_000, 10_000_000, 5
WEIGHTING_SECONDS_PER_WORK, SEARCH_SECONDS_PER_WORK = 2e-9, 1.5e-9

# The most subgradient iterations, and the most work, for F0 and at the root of branch and bound.
F0_ITERATIONS, F0_WORK = 1000, 300_000_000
ROOT_ITERATIONS, ROOT_WORK = 300, 30_000_000
# The iterations at any other node, and the weight of the last direction in the next.
NODE_ITERATIONS, MOMENTUM = 40, 0.7
