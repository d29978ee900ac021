from stepcore.methods.papers.detienne.path_removal._graph import Graph
from stepcore.problem import IntArray
from stepcore.runtime._clock import Clock

def remove_by_job(
    graph: Graph, prices: IntArray, jobs: IntArray, clock: Clock, holding: bool = ..., lacking: bool = ...
) -> int: ...
