import numpy as np
from numpy.typing import NDArray

from stepcore.dual._dilation import Dilation
from stepcore.problem import IntArray
from stepcore.runtime._clock import Clock

_Indices = NDArray[np.int32]

class Paths:
    time: IntArray
    first: _Indices
    job: _Indices
    tail: _Indices
    cost: IntArray
    visits: _Indices
    def __init__(
        self,
        time: IntArray,
        first: _Indices,
        job: _Indices,
        tail: _Indices,
        cost: IntArray,
        machines: int,
        price_limit: int,
        omission: IntArray,
        has_arcs: NDArray[np.bool_],
    ) -> None: ...
    def ascend(
        self, dilation: Dilation, passes: int, goal: int, clock: Clock
    ) -> tuple[int, IntArray, float, int]: ...
    def within(self, prices: IntArray, slack: int) -> NDArray[np.uint8]: ...
    def select(
        self,
        keep: NDArray[np.uint8],
        earliest: IntArray,
        latest: IntArray,
        length: IntArray,
        waits_until: IntArray,
    ) -> tuple[tuple[IntArray, _Indices, _Indices, _Indices, IntArray], IntArray, IntArray]: ...
