from stepcore.dual._relaxation import Relaxation
from stepcore.dual.fixed_point import FloatArray
from stepcore.problem import IntArray
from stepcore.runtime._clock import Clock

class RAlgorithm:
    prices: IntArray
    violation: FloatArray
    value: int
    step: float
    feasible: bool
    passes: int
    mean: float
    def __init__(self, prices: IntArray, step: float, weight: FloatArray | None = None) -> None: ...
    def settle(self, jobs: IntArray) -> None: ...
    def lengthen(self, step: float) -> None: ...
    def run(
        self, relaxation: Relaxation, passes: int, goal: int, clock: Clock, resume: bool = False
    ) -> int: ...
