import numpy as np
from numpy.typing import NDArray

from stepcore.methods.ssdp._beam import Beam
from stepcore.methods.ssdp._sieve import Sieve
from stepcore.search._jobs import Jobs

class PathBeam(Beam):
    def __init__(self, jobs: Jobs, before: NDArray[np.uint64], sieve: Sieve) -> None: ...
