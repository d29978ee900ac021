from stepcore.heuristics._activity_list import ActivityList
from stepcore.heuristics._screen import Screen

class ListMoves:
    reconnects: bool
    def __init__(self, activities: ActivityList, screen: Screen, seed: int) -> None: ...
