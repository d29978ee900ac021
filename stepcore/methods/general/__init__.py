"""Methods for any cost function."""

from stepcore.methods.method import Kind, Method, Scope
from stepcore.problem import Objective

_REGULAR = tuple(set(Objective) - {Objective.EARLINESS_TARDINESS, Objective.PIECEWISE})

METHODS = (
    Method(
        "local-search",
        Kind.HEURISTIC,
        "stepcore.methods.general.local_search:solve",
        Scope(tuple(sorted(_REGULAR)), release_dates=True, deadlines=True, parallel_machines=True),
        "iterated greedy search: removes a few jobs and puts each back where it costs least",
    ),
)
