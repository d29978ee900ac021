from stepcore.problem import IntArray

FORBIDDEN: int

class Assignment:
    chosen: IntArray
    def __init__(self, cost: IntArray) -> None: ...
    def place(self, new_row: int) -> bool: ...
