"""Methods for any cost function."""

from stepcore.methods.method import Kind, Method, Scope

METHODS = (
    Method(
        "local-search",
        Kind.HEURISTIC,
        "stepcore.methods.general.local_search:solve",
        Scope(release_dates=True, deadlines=True, parallel_machines=True),
        "Annealing: moves, swaps and reinserts jobs, and times them afresh",
    ),
)
