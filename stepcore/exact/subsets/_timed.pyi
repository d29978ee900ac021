import numpy as np
from numpy.typing import NDArray

from stepcore.exact.subsets._beam import Beam
from stepcore.relaxations.capacity._pricing import Pricing

class TimedBeam(Beam):
    def __init__(self, pricing: Pricing, before: NDArray[np.uint64]) -> None: ...
