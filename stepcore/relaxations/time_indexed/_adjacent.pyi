from stepcore.problem import IntArray
from stepcore.problem._jobs import Jobs

class AdjacentPairs:
    def __init__(self, table: Jobs, rank: IntArray) -> None: ...
