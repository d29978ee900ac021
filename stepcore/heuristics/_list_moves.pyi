from stepcore.heuristics._activity_list import ActivityList

class ListMoves:
    def __init__(self, activities: ActivityList, seed: int, temperature: float) -> None: ...
