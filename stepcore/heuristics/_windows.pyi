import numpy as np
from numpy.typing import NDArray

from stepcore.dual.fixed_point import FloatArray
from stepcore.problem import Instance, IntArray
from stepcore.problem._jobs import Jobs
from stepcore.runtime._clock import Clock

class WindowSearch:
    total: float
    overdue_at: int
    last_end: int
    def __init__(
        self, instance: Instance, jobs: Jobs, optional: NDArray[np.bool_], seed: int, small_rise: float = 1.0
    ) -> None: ...
    def set_prices(self, edges: IntArray, rate: FloatArray) -> None: ...
    def start_from(self, order: IntArray, machines: IntArray | None = None) -> None: ...
    def schedule(self) -> tuple[IntArray, IntArray]: ...
    def next_end(self, time: int) -> int: ...
    def improve(
        self, begin: int, end: int, rounds_per_job: float, hottest: float, coldest: float, clock: Clock
    ) -> None: ...
