from stepcore.problem import IntArray
from stepcore.runtime._clock import Clock

def bytes_per_width(jobs: int) -> int: ...

class Beam:
    lowest_dropped: int
    labels: int
    def run(
        self, width: int, limit: int, clock: Clock, cheapest: IntArray | None = None
    ) -> IntArray | None: ...
