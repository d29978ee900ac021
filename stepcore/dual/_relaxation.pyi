import numpy as np
from numpy.typing import NDArray

from stepcore.problem import IntArray

NO_SOLUTION: int

class Relaxation:
    jobs: int
    price_limit: int
    work: float
    floor: IntArray
    def __init__(self, jobs: int, price_limit: int, omission: IntArray | None = None) -> None: ...
    def evaluate(self, prices: IntArray) -> tuple[int, NDArray[np.int32]]: ...
