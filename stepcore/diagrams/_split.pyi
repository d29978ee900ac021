from collections.abc import Iterable

from stepcore.diagrams._graph import Graph
from stepcore.problem import IntArray

BYTES_PER_NODE: int
MOST_NODES: int

class Splitter:
    def split(self, graph: Graph, prices: IntArray, jobs: Iterable[int]) -> int: ...
    def sample_values(self, stride: int) -> IntArray: ...
    def extract(self, limit: int) -> Graph: ...
