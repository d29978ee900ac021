import numpy as np
from numpy.typing import NDArray

from stepcore.diagrams._graph import Graph
from stepcore.dual._relaxation import Relaxation
from stepcore.problem import IntArray

class DiagramPaths(Relaxation):
    graph: Graph
    job: IntArray
    cost: IntArray
    visits: NDArray[np.int32]
    def __init__(
        self, graph: Graph, machines: int, omission: IntArray, has_arcs: NDArray[np.bool_]
    ) -> None: ...
