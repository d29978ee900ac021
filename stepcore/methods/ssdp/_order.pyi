from stepcore.problem import IntArray
from stepcore.search._jobs import Jobs

class PairOrder:
    def __init__(self, table: Jobs, rank: IntArray) -> None: ...
