from stepcore.problem import IntArray
from stepcore.runtime._clock import Clock

def bytes_per_width(jobs: int, machines: int = 1) -> int: ...

class Beam:
    lowest_dropped: int
    value: int
    labels: int
    gives_up: bool
    work_left: float
    def run(
        self, width: int, limit: int, clock: Clock, cheapest: IntArray | None = None
    ) -> IntArray | None: ...
