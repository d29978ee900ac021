from stepcore.problem import IntArray
from stepcore.problem._jobs import Jobs

class Pricing:
    scale: int
    def __init__(self, jobs: Jobs, scale: int, edges: IntArray, rate: IntArray) -> None: ...
    def of_all_jobs(self) -> int: ...
