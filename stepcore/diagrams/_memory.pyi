import numpy as np
from numpy.typing import NDArray

from stepcore.diagrams._graph import Graph
from stepcore.problem import IntArray
from stepcore.runtime._clock import Clock

def with_memory(
    graph: Graph,
    prices: IntArray,
    limit: int,
    bit: NDArray[np.uint64],
    keep: NDArray[np.uint64],
    most_nodes: int,
    clock: Clock,
) -> Graph | None: ...
