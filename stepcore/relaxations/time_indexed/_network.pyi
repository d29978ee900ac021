import numpy as np
from numpy.typing import NDArray

from stepcore.dual._relaxation import Relaxation
from stepcore.problem import IntArray

_Indices = NDArray[np.int32]

class Paths(Relaxation):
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
    def within(self, prices: IntArray, slack: int) -> NDArray[np.uint8]: ...
    def select(
        self,
        keep: NDArray[np.uint8],
        earliest: IntArray,
        latest: IntArray,
        length: IntArray,
        waits_until: IntArray,
    ) -> tuple[tuple[IntArray, _Indices, _Indices, _Indices, IntArray], IntArray, IntArray]: ...
