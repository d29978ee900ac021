import numpy as np
from numpy.typing import NDArray

from stepcore.exact.feasibility._carlier import Carlier, Verdict
from stepcore.problem import IntArray

CHANGE: np.dtype[np.void]

class Enumeration:
    sets: int
    def __init__(
        self, check: Carlier, mirrored: Carlier, chosen: NDArray[np.bool_], changes: NDArray[np.void]
    ) -> None: ...
    def search(self, slack: int, extra_cost: int, sets: int, nodes: int) -> Verdict: ...
    def sequence(self) -> IntArray: ...
