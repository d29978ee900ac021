from stepcore.heuristics._activity_list import ActivityList

class Screen:
    def __init__(self, activities: ActivityList, convex: bool) -> None: ...
