from stepcore.diagrams._graph import Graph
from stepcore.problem import IntArray
from stepcore.relaxations.machine_paths._network import Network
from stepcore.relaxations.machine_paths.model import PathModel
from stepcore.runtime._clock import Clock

BYTES_PER_NODE: int

def last_gain(network: Network) -> int: ...
def unfold(
    model: PathModel, prices: IntArray, slack: int, latest: IntArray, most_nodes: int, clock: Clock
) -> Graph | None: ...
