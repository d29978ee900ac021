import numpy as np
from numpy.typing import NDArray

from stepcore.diagrams._filter import PathFilter
from stepcore.exact.subsets._beam import Beam
from stepcore.problem._jobs import Jobs

class PathBeam(Beam):
    def __init__(self, jobs: Jobs, before: NDArray[np.uint64], filtered: PathFilter) -> None: ...
