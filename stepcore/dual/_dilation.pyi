from numpy.typing import ArrayLike

from stepcore.dual.fixed_point import FloatArray

class Dilation:
    point: FloatArray
    def __init__(self, point: ArrayLike, step: float) -> None: ...
    def tell(self, slope: FloatArray) -> None: ...
