from stepcore.diagrams._graph import Graph
from stepcore.problem import IntArray
from stepcore.relaxations.time_indexed._tiles import Tiles
from stepcore.runtime._clock import Clock

BYTES_PER_NODE: int

def unfold(
    tiles: Tiles, prices: IntArray, limit: int, rank: IntArray, most_nodes: int, clock: Clock
) -> Graph | None: ...
