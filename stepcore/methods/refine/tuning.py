"""The settings of ``refine``. Costs are in a selection's typical steps, and work is in nanoseconds."""

# --- The first prices
# Passes of the volume algorithm in the band. More raise the bound by less than the graphs do in that time.
BAND_PASSES = 250

# --- Graph searches
# The first budget of nodes is enough for a good schedule. It grows fast, since only the last is a proof.
FIRST_NODES_PER_JOB, MOST_BUDGETED_JOBS, BUDGET_GROWTH = 100, 1000, 4
# Few of the states that are unfolded become nodes. A state of the widest layer may take this much memory.
STATES_PER_NODE, BYTES_PER_STATE = 16, 1024
# A budget this many times the nodes that fit in memory is for a search that branches too much to end.
HOPELESS_BUDGET = 256
# The first slack above the bound, which is about the usual gap, and the dual step on a graph.
FIRST_SLACK, GRAPH_STEP = 0.04, 0.015
# Past these cells the dense table counts time in a larger unit, which guides the search nearly as well.
CELLS_PER_JOB, MOST_CELLS = 1000, 1e10
# Half as much again as a cell takes, which leaves room for the graph.
BYTES_PER_CELL = 6

# --- Cores. With few steps a job, the LP is so tight that it decides most of a large instance.
CORE_JOBS, CORE_OCCURRENCES_PER_JOB = 2000, 2
# Reduced costs must tell thousands of jobs apart, so the LP is solved more finely than for first prices.
CORE_PRECISION, CORE_NEWTON_STEPS, CORE_BAND_PASSES = 1000, 300, 150
SMALLEST_CORE = 32
# A graph search takes about as many rounds as the core has occurrences, each on a budget of nodes.
FIRST_EFFORT, MOST_CORE_ROUNDS, EFFORT_GROWTH = 3 * 10**7, 300, 4
# In the same unit, what HiGHS takes for each column of a core.
EFFORT_PER_COLUMN = 25_000
# Only the deadlines that the LP's load comes within this many mean lengths of get a row in that MIP.
NEAR_LENGTHS, MOST_MIP_NODES = 10, 200
# Its work, and how much more memory than its root it may take, in cuts and in its own sub-MIPs.
MIP_WORK_PER_COLUMN, MIP_GROWTH = 1e6, 15

# --- Release dates
# The order with copies, and the arrays that are made from it.
BYTES_PER_COPY, MOST_COPIES = 400, 4_000_000
# The ascent needs hundreds of passes, and ends with a round that gains less than `STALLED`.
ASCENT_ROUNDS, ASCENT_PASSES, FIRST_STEP, STALLED = 8, 200, 0.1, 0.01
FIRST_SETS = 200_000
# In sets: the work of a sequencing node, of a local move for each job, and of a node in a graph's budget.
SETS_PER_NODE, SETS_PER_MOVE, SETS_PER_BUDGET = 100, 4, 20
# How much more work the search gets that made the last progress.
FAVOUR = 8
