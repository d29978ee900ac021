"""The settings of ``machine-flow`` and ``equal-length-flow``. Work is in a `Clock`'s nanoseconds."""

# The capacity bound narrows the windows and gives the first prices. A finer one saves less than it takes.
JOBS_PER_INTERVAL = 3

# A model that is too large is tried again after this many times the work.
PATIENCE = 1.6
# The ascent holds a matrix with a row and a column for each job, and needs about this many passes a job.
MOST_JOBS, PASSES_PER_JOB = 2000, 3
# An arc of the network, in one pass, and with its copies on the stack of nodes.
ARC_WORK, ARC_BYTES, MOST_ARCS = 2, 100, 15_000_000
# Where one time in this many can occur, the diagram takes the network's place.
DENSE = 4
# For each arc of the network: what the diagram's root takes, on cores, and the most nodes that it may have.
DIAGRAM_WORK, NODES_PER_ARC, NODE_BYTES = 700, 10, 200
# A diagram of this many cores is not solved whole. A core that keeps less than this share of the gain that it
# promised is doubled.
CORE_NODES_PER_JOB, CORE_RATIO, TRUSTED_SHARE = 40, 3, 0.3
# Near times make near copies of a path, so a core grows with the ticks in a mean length.
CORE_NODES_PER_TICK = 0.2

# An ascent has converged once its values move by less than this share of the gap that is left. Branching on a
# solution that has not converged multiplies the nodes.
ROOT_CALM, NODE_CALM = 0.03, 0.06
MOST_ROOT_ROUNDS, MOST_NODE_ROUNDS = 60, 12
# In gaps: a node's first dual step, which looks converged if it is short, and the first target's distance.
NODE_STEP, FIRST_TARGET = 1.5, 1 / 16
# In gaps, for pseudocosts: the gain of a half that is closed, and of one that gains nothing.
CLOSED_GAIN, LEAST_GAIN = 1.5, 0.01
# Reduced costs remove arcs again once the gap has fallen to this share.
REFIXED = 0.85
# A guess at a schedule takes about as long as a small node.
GUESS_EVERY = 4
# What a round costs outside the kernels.
ROUND_WORK = 600_000

# The search over sets: its widths at the root.
FIRST_WIDTH, WIDER, WIDTH_BEFORE_TREE = 16, 4, 256
# The tree's work before the next, in those of the last: if that found a schedule or closed this share of the
# gap, and if not.
TREE_PER_SEARCH, PROMISING_SEARCH = (3, 20), 0.1
# It goes on in one direction only if that has closed this many times as much of the gap as the other.
CLEAR_LEAD = 2
# A diagram that is turned round may have this many times the nodes.
REVERSED_GROWTH = 10
# A search at the root may take this many times the proof's work so far, or this much.
SEARCH_PER_PROOF, LEAST_SEARCH_WORK = 2, 5e7
# At a node it gives up once it has to drop a label. Where every job has one end left, it has few to drop.
NODE_WIDTH, SETTLED_WIDTH = 128, 4096
# In a node's work: what its search may take on average, and what one that closes it may take.
NODE_SHARE, NODE_REWARD = 0.1, 4

# Removing cycles may grow a diagram by this factor or to this size. The ascent's first step, in gaps.
CYCLE_GROWTH, FEW_NODES, CYCLE_STEP = 3, 500_000, 0.2
# A larger diagram than this has so many cheap paths that other cycles take the place of those removed.
MOST_CYCLE_NODES = 2_500_000
# It ends with a round that closes less than this share of the gap, and more for each doubling of the diagram.
LEAST_CYCLE_GAIN, GAIN_PER_GROWTH = 0.02, 0.05

# Equal lengths: how often a fractional solution is rounded to completion times, and how many more each
# machine gets after those, for the jobs that the solution leaves out.
ROUNDINGS, SPARE_SLOTS = 2, 10
# One assignment problem takes a cost for each pair of jobs, and up to cubic time.
MOST_ASSIGNED_JOBS, CELL_BYTES = 6000, 8
