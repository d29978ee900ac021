from stepcore.problem import Instance, IntArray

class Jobs:
    count: int
    horizon: int
    idles: bool
    regular: bool
    def __init__(self, instance: Instance) -> None: ...
    def costs_at(self, ends: IntArray) -> IntArray: ...
    def cheapest_ends(self) -> IntArray: ...
