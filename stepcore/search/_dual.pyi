import numpy as np
from numpy.typing import NDArray

from stepcore.problem import IntArray
from stepcore.search._clock import Clock
from stepcore.search.prices import FloatArray

NO_SOLUTION: int

class Relaxation:
    jobs: int
    price_limit: int
    floor: IntArray
    def __init__(self, jobs: int, price_limit: int, omission: IntArray | None = None) -> None: ...
    def evaluate(self, prices: IntArray) -> tuple[int, NDArray[np.int32]]: ...

class Ascent:
    prices: IntArray
    violation: FloatArray
    step: float
    memory: float
    growth: float
    decay: float
    value: int
    feasible: bool
    passes: int
    def __init__(
        self, prices: IntArray, step: float, weight: FloatArray | None = None, clip: float = ...
    ) -> None: ...
    def run(self, relaxation: Relaxation, passes: int, goal: int, clock: Clock) -> int: ...
    def settle(self, jobs: IntArray) -> None: ...
