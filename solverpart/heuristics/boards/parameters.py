"""The numbers that steer the search on boards and with copies. None affects what is true."""

# The most elements or nets times blocks, as the state has dense tables of those.
MOST_CELLS, MOST_BLOCKS = 40_000_000, 2000
# Work is counted in connections looked at. A visit and an estimate add so many, and a move takes so
# many for each, and more among more blocks.
WORK_OF_VISIT, WORK_OF_ESTIMATE, WORK_OF_MOVE = 2, 10, 3
SECONDS_OF_WORK, SECONDS_OF_CALL, SECONDS_OF_STEP = 7e-9, 4e-5, 0.02

# Prices, in typical net weights for each net or mean element

# A copy's is only there to break ties. That of a limit starts high, and stays within a range.
COPY_PRICE, FIRST_PRICE, PRICE_FLOOR, BANNED_FLOOR, PRICE_RANGE = 0.02, 10.0, 0.01, 0.3, 1e9
# The factors on the price of a broken limit and of any other, and the least share of the highest
# price that the same limit has in any block.
RISE, FALL, SOLIDARITY = 1.1, 0.9, 0.5
# A level's schedule has about so many periods, and one call takes at most this share of it.
PERIODS, LONGEST_STRETCH = 400, 0.1
# At the end: the steps and the factor for mending, and the steps of descent.
SETTLING_STEPS, SETTLING_RISE, DESCENT_STEPS = 12, 1.3, 2

# Cycles

# The range of the coarsest level's clusters for each block, and its time at a fresh start.
CLUSTERS, COARSE_SHARE = (4, 50), 3.0
# First temperatures, as shares of an element's nets: at a fresh start, and on the later levels of a
# cycle without parents and with them. The last temperature is in typical net weights.
HOT, HEATS, COLD = 0.5, ((0.03, 0.3), (0.02, 0.3)), 0.15

# Searches

# A cycle takes this long at first, and later a share of all the time so far.
FIRST_SECONDS, FIRST_SECONDS_A_CONNECTION, GROWTH, PACK_GROWTH = 0.002, 3e-6, 0.04, 0.02
# The first cycles of a split double in length, up to this factor.
RAMP = 4
# For cycles with no parent, one and two: their shares of the time, and their relative lengths.
SHARES, LENGTHS = (0.4, 0.3, 0.3), (1.0, 0.7, 0.7)
# The chance that a parent is the best layout. Layouts are kin if fewer homes than this differ.
POPULATION, SELECTION, KINSHIP = 8, 0.35, 0.1
# The cycles after which a pack dissolves another block.
PACK_PATIENCE = 8
