from collections.abc import Callable

from stepcore.methods.papers.sourd_kedad_sidhoum._partial import PartialSchedule
from stepcore.problem import Instance, IntArray

class Tree:
    nodes: int
    dominated: int
    closures: int
    plus_bounds: int
    equal_bounds: int
    def __init__(
        self,
        instance: Instance,
        root: PartialSchedule,
        ranks: IntArray,
        offer: Callable[[IntArray], object],
        *,
        forward: bool,
        backward: bool,
        swap: bool,
        move: bool,
        smith: bool,
        plus: bool,
    ) -> None: ...
    def search(self, bound: int, cutoff: int) -> int: ...
