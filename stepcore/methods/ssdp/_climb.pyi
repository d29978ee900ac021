import numpy as np
from numpy.typing import NDArray

from stepcore.problem import IntArray
from stepcore.search._clock import Clock
from stepcore.search._dual import Relaxation
from stepcore.search.prices import FloatArray

class Climb:
    prices: IntArray
    violation: FloatArray
    value: int
    step: float
    def __init__(self, prices: IntArray, step: float, weight: FloatArray) -> None: ...
    def copy(self) -> Climb: ...
    def restart(self, step: float, fixed: NDArray[np.bool_]) -> None: ...
    def run(self, relaxation: Relaxation, passes: int, goal: int, clock: Clock) -> int: ...
