"""The numbers that steer the fragment bound. None of them affects what is true.

Times are deterministic.
"""

# Rounds
FIRST_WIDEST = 3  # members of a cut net that connects, in the first round
WIDEST_GROWTH = 1.5  # from one round to the next, at least
REACH_SECONDS = 60.0  # for one round with one worker, who may not look at the clock
SURE_SHARE = 0.4  # of the reach: a round that fits into it makes the one before needless

# Forecasting a round's time from enumerations with few pins
LONGEST_TRIAL = 3.0  # seconds
TELLING_SECONDS = 0.03  # a shorter trial says little about the growth
GROWTH = 2.0, 10.0  # of the time for each pin more, at least and at most
OVERHEAD = 1.2  # of a round, over its last enumeration

# Enumeration
MOST_PIN_STEPS, MOST_WEIGHT_STEPS = 24, 32  # in the grid of shapes
LARGEST_TREE = 100  # nets, in the bound on pins
SLICE_WORK = 5_000_000

# The row pool
MOST_ROWS, ROWS_PER_ELEMENT, ENTRIES_PER_ROW = 1_000_000, 500, 12
MARGIN, LEAST_MARGIN = 0.2, 0.005  # of the duals' bounds around their values, when it is pruned

# The dual LP
STEP = 0.1  # of a block's value, in one proximal step
FINAL_STEPS, PRUNING_STEPS = 40, 12  # of that size: at the end of a round, and before pruning
SHRINKING_STEPS, SHRINKING = 12, 0.7  # which follow them, each smaller by this factor
PASSES = 12  # over the rows in use, for each one over all
OVERRELAXATION = 1.4
