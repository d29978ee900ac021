from stepcore.dual.fixed_point import FloatArray
from stepcore.relaxations.dominant_order.occurrences import Occurrences
from stepcore.runtime._clock import Clock

class SmoothedDual:
    time_price: FloatArray
    share: FloatArray
    def __init__(self, occurrences: Occurrences, omission: FloatArray) -> None: ...
    def anneal(self, temperature: float, cooling: float, steps: int, clock: Clock) -> None: ...
