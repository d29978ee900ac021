from stepcore.relaxations.dominant_order.occurrences import Occurrences

class Labels:
    def __init__(self, occurrences: Occurrences, jobs: int, scale: int) -> None: ...
