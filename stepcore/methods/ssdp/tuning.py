"""The settings of ``ssdp``. Work is in nanoseconds, as a `Clock` counts it."""

# --- The first schedule, from which the first prices are read
FIRST_MOVES_PER_JOB, FIRST_HEAT = 50, 0.3

# --- The grid of time
# The ascent holds a row and a column for each job.
MOST_JOBS, MOST_TILES, MOST_NODES = 1000, 8_000_000, 2**28
# Up to this many tiles, the grid raises a bound sooner than the capacity bound could narrow it.
FEW_TILES = 300_000
# What a tile costs until the grid gives a bound that is worth having.
TILE_WORK = 1000
# The first passes see every tile, and the later ones a core of this share.
FIRST_PASSES, FIRST_CORE_SHARE = 10, 0.15
# The first dual step, in typical steps.
FIRST_STEP = 1.3
# The grid's ascent ends with a round that gains less than this share of the gap that is left.
FEWEST_ROUNDS, MOST_ROUNDS, LEAST_GRID_GAIN = 3, 20, 0.5
# Each graph that probes for a better schedule has this many times the tiles of the last.
PROBE_GROWTH = 4
# Up to this many tiles, the whole graph takes hardly longer than a probe.
PROBED_TILES = 60_000

# --- Graphs that know the last job
# The ascent's core. Near times make near copies of a path, so it grows with the ticks in a mean length.
CORE_NODES_PER_JOB, CORE_NODES_PER_TICK = 100, 0.3
# Beam widths. A narrow beam finds a schedule, and most proofs need little more.
PROBE_WIDTH, FIRST_WIDTH, WIDTH_BEFORE_SPLITTING = 5, 10, 160
# Splitting starts after a round that gains less than this share of the gap that is left.
LEAST_GRAPH_GAIN = 0.05
FIRST_NODES_PER_JOB, BUDGET_GROWTH = 1000, 4
# As multiples of the usual step and passes, since a split moves the optimal prices only a little.
STEP_AFTER_SPLIT, PASSES_AFTER_SPLIT = 0.15, 1.5
# A beam's schedule is annealed for about as long as the beam took.
MOVES_PER_LABEL, BEAM_HEAT = 3, 0.03

# --- The search over sets at exact times
# Up to this many jobs it often ends before a long grid could begin.
FEW_JOBS = 50
# A label's bound takes time for each job, and its table a row for each job and a few for its length.
MOST_BEAM_JOBS, CELLS_PER_JOB = 500, 8
FIRST_BEAM_WORK, BEAM_GROWTH = 2e6, 3
