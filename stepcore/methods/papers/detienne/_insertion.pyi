from numpy.typing import ArrayLike

from stepcore.dual._relaxation import Relaxation
from stepcore.problem import Instance, IntArray
from stepcore.relaxations.dominant_order._dense import DenseRelaxation
from stepcore.runtime._clock import Clock

class Insertion:
    runs: int
    local_search: bool
    cost: int
    plain_cost: int
    seconds: float
    sequence: IntArray
    def __init__(
        self, instance: Instance, runs: int, local_search: bool, seed: int, clock: Clock
    ) -> None: ...
    def derive(self, jobs: ArrayLike) -> None: ...

class Repaired(Relaxation):
    def __init__(self, dense: DenseRelaxation, job: IntArray, heuristic: Insertion) -> None: ...
