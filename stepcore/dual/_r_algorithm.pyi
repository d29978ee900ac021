import numpy as np
from numpy.typing import NDArray

from stepcore.dual._relaxation import Relaxation
from stepcore.dual.fixed_point import FloatArray
from stepcore.problem import IntArray
from stepcore.runtime._clock import Clock

class RAlgorithm:
    prices: IntArray
    violation: FloatArray
    value: int
    step: float
    def __init__(self, prices: IntArray, step: float, weight: FloatArray) -> None: ...
    def copy(self) -> RAlgorithm: ...
    def restart(self, step: float, fixed: NDArray[np.bool_]) -> None: ...
    def run(self, relaxation: Relaxation, passes: int, goal: int, clock: Clock) -> int: ...
