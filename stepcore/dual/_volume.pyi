from stepcore.dual._relaxation import Relaxation
from stepcore.dual.fixed_point import FloatArray
from stepcore.problem import IntArray
from stepcore.runtime._clock import Clock

class Volume:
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
    def lengthen(self, step: float) -> None: ...
    def settle(self, jobs: IntArray) -> None: ...
