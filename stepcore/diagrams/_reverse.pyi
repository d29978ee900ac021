from stepcore.diagrams._filter import PathFilter
from stepcore.diagrams._graph import Graph
from stepcore.problem import IntArray

def reverse(filtered: PathFilter, limit: int, order: IntArray, most_nodes: int) -> Graph | None: ...
