import numpy as np
from numpy.typing import NDArray

from stepcore.exact.subsets._beam import Beam
from stepcore.problem._jobs import Jobs
from stepcore.relaxations.capacity._pricing import Pricing

class TimedBeam(Beam):
    def __init__(self, jobs: Jobs, before: NDArray[np.uint64], pricing: Pricing | None = None) -> None: ...
