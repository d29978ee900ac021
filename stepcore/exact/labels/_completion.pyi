from stepcore.relaxations.machine_paths.model import PathModel

class Completion:
    lanes: int
    words: int
    def __init__(self, model: PathModel, side_by_side: bool) -> None: ...
