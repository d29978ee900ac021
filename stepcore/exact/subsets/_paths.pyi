import numpy as np
from numpy.typing import NDArray

from stepcore.diagrams._filter import PathFilter
from stepcore.exact.subsets._beam import Beam
from stepcore.problem import IntArray
from stepcore.problem._jobs import Jobs

MOST_MACHINES: int

class PathBeam(Beam):
    machine: IntArray
    busy_until: int
    def __init__(
        self,
        jobs: Jobs,
        before: NDArray[np.uint64],
        filtered: PathFilter,
        machines: int = 1,
        omission: IntArray | None = None,
        family: IntArray | None = None,
        weight: IntArray | None = None,
    ) -> None: ...
