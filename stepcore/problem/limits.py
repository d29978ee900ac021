"""The range of the model's integers."""

import numpy as np
from numpy.typing import NDArray

IntArray = NDArray[np.int64]

# Below 2**53, times and costs survive JSON and LP solvers exactly, and 64-bit kernels have room to spare.
MAX_TIME = 2**53
MAX_COST = 2**53
NO_DEADLINE = 2**60
# The rejection cost of a job that has none.
MUST_RUN = 2**60

MAX_JOBS = 1_000_000
MAX_STEPS = 10_000_000
MAX_CHANGEOVER_FAMILIES = 5_000
# How many of a calendar's windows are ever listed.
MAX_WINDOWS = 200_000
