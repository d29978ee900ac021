from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

from stepcore.problem import IntArray
from stepcore.runtime._clock import Clock

class Verdict(IntEnum):
    FITS = 0
    OVERLOADED = 1
    CLASHES = 2
    UNDECIDED = 3

class Carlier:
    nodes_left: int
    def __init__(
        self, length: IntArray, release: IntArray, deadline: IntArray, clock: Clock, mirrored: bool = False
    ) -> None: ...
    def verdict(self, chosen: NDArray[np.bool_]) -> Verdict: ...
    def inside_overload(self) -> NDArray[np.bool_]: ...
    def sequence(self) -> IntArray: ...
