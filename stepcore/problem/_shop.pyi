from stepcore.problem import Instance, IntArray

class Shop:
    jobs: int
    machines: int
    reach: int
    bottleneck: bool
    regular: bool
    def __init__(self, instance: Instance) -> None: ...
    def twins(self) -> IntArray: ...
    def earliest_end(self, job: int, index: int, ready: int, setup: int) -> int: ...
