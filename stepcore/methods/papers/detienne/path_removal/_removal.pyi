from stepcore.methods.papers.detienne.path_removal._graph import Graph
from stepcore.problem import IntArray
from stepcore.runtime._clock import Clock

class Remover:
    paths: int
    subpaths: int
    def __init__(self, graph: Graph) -> None: ...
    def remove_paths(self, prices: IntArray, most: int, clock: Clock) -> int: ...
