from stepcore.methods.ssdp._tiles import Tiles
from stepcore.problem import IntArray
from stepcore.search._clock import Clock
from stepcore.search._graph import Graph

BYTES_PER_NODE: int

def unfold(
    tiles: Tiles, prices: IntArray, limit: int, rank: IntArray, most_nodes: int, clock: Clock
) -> Graph | None: ...
