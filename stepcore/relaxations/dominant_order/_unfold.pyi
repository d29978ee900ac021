from stepcore.diagrams._graph import Graph
from stepcore.problem import IntArray
from stepcore.relaxations.dominant_order._dense import DenseRelaxation
from stepcore.relaxations.dominant_order.occurrences import Occurrences
from stepcore.runtime._clock import Clock

class Unfolder:
    value: int
    lowest_dropped: int
    def __init__(self, dense: DenseRelaxation, occurrences: Occurrences, unit: int) -> None: ...
    def set_prices(self, prices: IntArray, clock: Clock) -> bool: ...
    def unfold(
        self, usual: IntArray, limit: int, most_states: int, most_nodes: int, clock: Clock
    ) -> Graph | None: ...
