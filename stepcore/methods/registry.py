"""Every method by name. The command, the pipeline and the cross-checking tests all read this."""

from stepcore.errors import InputError
from stepcore.methods.method import Kind, Method, Scope
from stepcore.methods.papers import dauzere_peres_sevaux, detienne, diepen, sourd_kedad_sidhoum
from stepcore.problem import SHOP, Objective
from stepcore.runtime.run import Proof

_EVERY_SHOP = Scope(
    tuple(Objective), release_dates=True, deadlines=True, parallel_machines=True, features=SHOP
)
_OURS = (
    Method(
        "refine",
        Kind.EXACT,
        "stepcore.methods.refine.method:solve",
        Scope((Objective.STEP, Objective.LATE_JOBS), release_dates=True, deadlines=True),
        "Lagrangean bound, then a decision diagram that is refined until its shortest path is a schedule",
        proof=Proof.EXACT,
    ),
    Method(
        "ssdp",
        Kind.EXACT,
        "stepcore.methods.ssdp.method:solve",
        Scope(release_dates=True, deadlines=True),
        "Successive sublimation: a time-indexed graph is refined until its shortest path is a schedule",
        proof=Proof.EXACT,
    ),
    Method(
        "machine-flow",
        Kind.EXACT,
        "stepcore.methods.machine_flow.method:solve",
        Scope(release_dates=True, deadlines=True, parallel_machines=True),
        "Lagrangean bounds on the time-indexed model, reduced-cost fixing and branching on time windows",
        proof=Proof.EXACT,
    ),
    Method(
        "equal-length-flow",
        Kind.EXACT,
        "stepcore.methods.machine_flow.equal_length:solve",
        Scope(release_dates=True, deadlines=True, parallel_machines=True, equal_lengths_only=True),
        "machine-flow over the completion times that can occur, with schedules from the assignment problem",
        proof=Proof.EXACT,
    ),
    Method(
        "shop",
        Kind.EXACT,
        "stepcore.methods.shop.method:solve",
        _EVERY_SHOP,
        "Lagrangean paths through the machines' working time, to bound a dynamic program over sets of jobs",
        proof=Proof.EXACT,
    ),
    Method(
        "cp-sat",
        Kind.EXACT,
        "stepcore.methods.cp_sat.method:solve",
        _EVERY_SHOP,
        "A baseline: intervals and circuits in CP-SAT. It needs the extra stepcore[cp-sat]",
        "OR-Tools",
    ),
    Method(
        "local-search",
        Kind.HEURISTIC,
        "stepcore.methods.local_search:solve",
        _EVERY_SHOP,
        "Ruin and recreate, and annealing on a list of jobs, from the rounding of a linear relaxation",
        proof=Proof.EXACT,
    ),
)
_PAPERS = (detienne, dauzere_peres_sevaux, sourd_kedad_sidhoum, diepen)

METHODS: dict[str, Method] = {
    method.name: method for methods in (_OURS, *(paper.METHODS for paper in _PAPERS)) for method in methods
}


def find(name: str) -> Method:
    if name not in METHODS:
        raise InputError(f"unknown method {name!r}; choose from auto, {', '.join(METHODS)}")
    return METHODS[name]
