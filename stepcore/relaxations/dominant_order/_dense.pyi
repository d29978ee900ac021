import numpy as np
from numpy.typing import NDArray

from stepcore.dual._relaxation import Relaxation
from stepcore.dual.fixed_point import FixedPoint
from stepcore.problem import IntArray
from stepcore.relaxations.dominant_order.occurrences import Occurrences

def instruction_sets() -> tuple[str, ...]: ...
def fastest_instruction_set() -> str: ...
def aligned_row(cells: int) -> NDArray[np.int32]: ...

class DenseRelaxation(Relaxation):
    layers: int
    cells: int
    decision_bytes: int
    def __init__(
        self,
        occurrences: Occurrences,
        jobs: int,
        fixed_point: FixedPoint,
        omission: IntArray | None = None,
        total_length: int | None = None,
        instruction_set: str | None = None,
    ) -> None: ...
    def keep_decisions(self) -> DenseRelaxation: ...
    def rounded(self, prices: IntArray) -> IntArray: ...
    def last_path(self) -> IntArray: ...
