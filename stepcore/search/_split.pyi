from collections.abc import Iterable

from stepcore.problem import IntArray
from stepcore.search._graph import Graph

BYTES_PER_NODE: int
MOST_NODES: int

class Splitter:
    def split(self, graph: Graph, prices: IntArray, jobs: Iterable[int]) -> int: ...
    def sample_values(self, stride: int) -> IntArray: ...
    def extract(self, limit: int) -> Graph: ...
