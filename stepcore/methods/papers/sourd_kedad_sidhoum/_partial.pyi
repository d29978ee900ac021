from collections.abc import Sequence

from stepcore.methods.papers.sourd_kedad_sidhoum._chain import Chain
from stepcore.methods.papers.sourd_kedad_sidhoum._transportation import Transportation
from stepcore.problem import IntArray

class PartialSchedule:
    def __init__(
        self,
        transportation: Transportation,
        base_cost: IntArray,
        initial: Chain,
        terminal: Chain,
        first: Sequence[int],
        last: Sequence[int],
    ) -> None: ...
    def minus_bound(self, limit: int) -> int: ...
    def plus_bound(self, minus: int) -> int: ...
