import numpy as np
from numpy.typing import NDArray

from stepcore.methods.ssdp._beam import Beam
from stepcore.methods.ssdp._outlook import Outlook

class SubsetBeam(Beam):
    def __init__(self, outlook: Outlook, before: NDArray[np.uint64]) -> None: ...
