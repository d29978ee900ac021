from stepcore.dual.fixed_point import FloatArray
from stepcore.problem import IntArray
from stepcore.runtime._clock import Clock

class SubsequenceSearch:
    best_gain: float
    def __init__(
        self,
        length: IntArray,
        release: IntArray,
        due: IntArray,
        gain: FloatArray,
        scale: float,
        noise: float,
        reach: int,
        seed: int,
    ) -> None: ...
    def best_sequence(self) -> IntArray: ...
    def search(self, moves: int, goal: float, clock: Clock) -> None: ...
