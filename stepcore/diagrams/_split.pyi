from collections.abc import Iterable, Sequence

from stepcore.diagrams._graph import Graph
from stepcore.problem import IntArray

BYTES_PER_NODE: int
MOST_GROUPS: int
MOST_NODES: int

class Splitter:
    def split(self, graph: Graph, prices: IntArray, groups: Sequence[Iterable[int]], limit: int) -> int: ...
    def sample_values(self, stride: int) -> IntArray: ...
    def extract(self, limit: int) -> Graph: ...
