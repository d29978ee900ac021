from stepcore.methods.late_jobs._fitting import Fitting
from stepcore.methods.late_jobs.model import Model
from stepcore.search._clock import Clock
from stepcore.search.prices import FloatArray

class Subgradient:
    value: float
    step: float
    iterations: int
    def __init__(
        self,
        model: Model,
        fitting: Fitting,
        multipliers: FloatArray,
        step: float,
        patience: int,
        decay: float,
        least_step: float,
    ) -> None: ...
    @property
    def converged(self) -> bool: ...
    def iterate(self, count: int, clock: Clock) -> None: ...
    def exact_value(self) -> tuple[int, int]: ...
