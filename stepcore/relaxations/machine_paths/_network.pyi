import numpy as np
from numpy.typing import NDArray

from stepcore.dual._relaxation import Relaxation
from stepcore.relaxations.machine_paths._paths import Paths
from stepcore.relaxations.machine_paths.model import PathModel

class Network(Relaxation):
    def __init__(self, model: PathModel, paths: list[Paths], weight: NDArray[np.int32]) -> None: ...
