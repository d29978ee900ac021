import numpy as np
from numpy.typing import NDArray

from stepcore.problem._jobs import Jobs

class Sequences:
    def __init__(
        self, jobs: Jobs, optional: NDArray[np.bool_], overdue_price: float, capacity: int, seed: int
    ) -> None: ...
