from stepcore.problem import IntArray
from stepcore.search._clock import Clock
from stepcore.search.prices import FloatArray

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
