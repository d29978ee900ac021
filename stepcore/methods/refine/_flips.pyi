import numpy as np
from numpy.typing import NDArray

from stepcore.problem import IntArray
from stepcore.search._windows import Verdict, WindowCheck

FLIP: np.dtype[np.void]

class FlipSearch:
    sets: int
    def __init__(
        self, check: WindowCheck, mirrored: WindowCheck, chosen: NDArray[np.bool_], flips: NDArray[np.void]
    ) -> None: ...
    def search(self, slack: int, extra_cost: int, sets: int, nodes: int) -> Verdict: ...
    def sequence(self) -> IntArray: ...
