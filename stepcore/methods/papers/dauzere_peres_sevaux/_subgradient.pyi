from stepcore.dual.fixed_point import FloatArray
from stepcore.methods.papers.dauzere_peres_sevaux._fitting import Fitting
from stepcore.methods.papers.dauzere_peres_sevaux.model import Model
from stepcore.runtime._clock import Clock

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
        reset: bool = True,
    ) -> None: ...
    @property
    def converged(self) -> bool: ...
    def iterate(self, count: int, clock: Clock) -> None: ...
    def exact_value(self) -> tuple[int, int]: ...
