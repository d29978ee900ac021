from stepcore.problem import IntArray
from stepcore.search._clock import Clock
from stepcore.search._dense import DenseRelaxation
from stepcore.search._graph import Graph
from stepcore.search.occurrences import Occurrences

class Unfolder:
    value: int
    lowest_dropped: int
    def __init__(self, dense: DenseRelaxation, occurrences: Occurrences, unit: int) -> None: ...
    def set_prices(self, prices: IntArray, clock: Clock) -> bool: ...
    def unfold(
        self, usual: IntArray, limit: int, most_states: int, most_nodes: int, clock: Clock
    ) -> Graph | None: ...
