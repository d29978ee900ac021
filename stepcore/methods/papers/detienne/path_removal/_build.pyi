from stepcore.methods.papers.detienne.path_removal._graph import Graph
from stepcore.problem import IntArray
from stepcore.relaxations.dominant_order.occurrences import Occurrences
from stepcore.runtime._clock import Clock

class Builder:
    def __init__(self, graph: Graph, occurrences: Occurrences, horizon: int) -> None: ...
    def build(self, prices: IntArray, most_edges: int, clock: Clock) -> bool: ...
