from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from stepcore.dual._relaxation import Relaxation
from stepcore.problem import IntArray

NODE: np.dtype[np.void]
LAYER: np.dtype[np.void]

class Spans(NamedTuple):
    first: IntArray
    last: IntArray
    layers: IntArray
    nodes: IntArray
    certain: IntArray

class Graph(Relaxation):
    root: int
    def __init__(
        self, like: Relaxation, nodes: NDArray[np.void], layers: NDArray[np.void], root: int
    ) -> None: ...
    def __len__(self) -> int: ...
    def shortest_path(self, prices: IntArray) -> IntArray: ...
    def halves(self, job: int, path: IntArray, penalty: int) -> tuple[Graph, Graph]: ...
    def layer_array(self) -> NDArray[np.void]: ...
    def spans(self) -> Spans: ...
