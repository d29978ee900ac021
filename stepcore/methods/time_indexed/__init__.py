"""The time-indexed model, which takes any cost function."""

from stepcore.methods.method import Kind, Method, Scope

_PAPER = "Detienne, Dauzère-Pérès and Yugma"
_EVERYTHING = Scope(release_dates=True, deadlines=True, parallel_machines=True)

METHODS = (
    Method(
        "time-indexed-lp",
        Kind.BOUND,
        "stepcore.methods.time_indexed.methods:solve_lp",
        _EVERYTHING,
        "Linear relaxation of the time-indexed model, on HiGHS",
        _PAPER,
    ),
    Method(
        "time-indexed-mip",
        Kind.EXACT,
        "stepcore.methods.time_indexed.methods:solve_mip",
        _EVERYTHING,
        "The time-indexed model, with a column for each job and completion time, on HiGHS",
        _PAPER,
    ),
)
