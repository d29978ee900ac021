from stepcore.search._clock import Clock
from stepcore.search.occurrences import Occurrences
from stepcore.search.prices import FloatArray

class TimePrices:
    time_price: FloatArray
    share: FloatArray
    def __init__(self, occurrences: Occurrences, omission: FloatArray) -> None: ...
    def anneal(self, temperature: float, cooling: float, steps: int, clock: Clock) -> None: ...
