from stepcore.problem import IntArray
from stepcore.problem._shop import Shop
from stepcore.relaxations.machine_paths.model import PathModel

class Paths:
    origin: int
    unit: int
    cells: int
    def __init__(
        self, model: PathModel, shop: Shop, index: int, changeover: IntArray, initial: int
    ) -> None: ...
