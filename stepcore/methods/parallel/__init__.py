"""Jobs of any length on identical machines."""

from stepcore.methods.method import Kind, Method, Scope

METHODS = (
    Method(
        "machine-flow",
        Kind.EXACT,
        "stepcore.methods.parallel.flow:solve",
        Scope(release_dates=True, deadlines=True, parallel_machines=True),
        "Lagrangean bounds on the time-indexed model, reduced-cost fixing and branching on time windows",
    ),
)
