from stepcore.methods.step.path_removal._graph import Graph
from stepcore.problem import IntArray
from stepcore.search._clock import Clock
from stepcore.search.occurrences import Occurrences

class Builder:
    def __init__(self, graph: Graph, occurrences: Occurrences, horizon: int) -> None: ...
    def build(self, prices: IntArray, most_edges: int, clock: Clock) -> bool: ...
