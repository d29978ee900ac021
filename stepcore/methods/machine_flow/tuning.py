"""The settings of ``machine-flow`` and ``equal-length-flow``. Work is in a `Clock`'s nanoseconds."""

# The capacity bound narrows the windows and gives the first prices. A finer one saves less than it takes.
JOBS_PER_INTERVAL = 3

# The ascent holds a matrix with a row and a column for each job, and needs about this many passes a job.
MOST_JOBS, PASSES_PER_JOB = 2000, 3
# The arcs with their labels, in the copies that the root and the nodes on the stack hold.
ARC_WORK, ARC_BYTES, MOST_ARCS = 2, 100, 15_000_000

# An ascent has converged once its values move by less than this share of the gap that is left. The root's
# prices serve every node, so it takes more care.
ROOT_CALM, NODE_CALM = 0.03, 0.2
MOST_ROOT_ROUNDS, MOST_NODE_ROUNDS = 60, 12
# As shares of the gap: a node's first dual step, and the first target's distance from the bound.
NODE_STEP, FIRST_TARGET = 0.3, 1 / 32
# What a round costs outside the kernels.
ROUND_WORK = 400_000

# Equal lengths: how often a fractional solution is rounded to completion times, and how many more each
# machine gets after those, for the jobs that the solution leaves out.
ROUNDINGS, SPARE_SLOTS = 2, 10
# One assignment problem takes a cost for each pair of jobs, and up to cubic time.
MOST_ASSIGNED_JOBS, CELL_BYTES = 6000, 8
