from stepcore.exact.labels._completion import Completion
from stepcore.exact.labels._layer import Layer
from stepcore.relaxations.machine_paths.model import PathModel
from stepcore.runtime._clock import Clock

TRAIL_FIELD: int
STEP_FIELD: int
BEGIN_FIELD: int

class Search:
    layer: Layer
    cutoff: int
    def __init__(
        self, model: PathModel, completion: Completion, width: int, cutoff: int, clock: Clock
    ) -> None: ...
    @property
    def found(self) -> tuple[int, int, int] | None: ...
    @property
    def lost(self) -> int: ...
    def advance(self) -> bool: ...
