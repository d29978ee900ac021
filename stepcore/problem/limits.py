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
# Jobs times machines, where the machines differ.
MAX_PAIRS = 20_000_000
# How many windows are ever listed: of one calendar, and of all of a shop's together.
MAX_WINDOWS, MAX_SHOP_WINDOWS = 200_000, 1_000_000
