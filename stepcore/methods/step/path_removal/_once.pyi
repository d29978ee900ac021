from stepcore.methods.step.path_removal._graph import Graph
from stepcore.problem import IntArray
from stepcore.search._clock import Clock

def remove_by_job(
    graph: Graph, prices: IntArray, jobs: IntArray, clock: Clock, holding: bool = ..., lacking: bool = ...
) -> int: ...
