import numpy as np
from numpy.typing import NDArray

from stepcore.dual.fixed_point import FloatArray
from stepcore.problem import Instance
from stepcore.problem._shop import Shop

class ActivityList:
    target: int
    overdue_price: float
    total: float
    overdue_jobs: int
    def __init__(
        self, instance: Instance, shop: Shop, omission: FloatArray, rejects: NDArray[np.uint8]
    ) -> None: ...
