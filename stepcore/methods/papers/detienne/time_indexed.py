"""The time-indexed model of Sousa and Wolsey with every completion time, and its linear relaxation."""

from stepcore.relaxations.time_indexed.program import TimeIndexed
from stepcore.runtime.run import Run


def solve_lp(run: Run) -> None:
    model = TimeIndexed.within(run, *run.instance.completion_range(), integer=False)
    # The flow is so degenerate that the simplex method takes ten times as long.
    solution = model.program(run, solver="ipm", run_crossover="off", presolve="off").report_lp()
    if solution.optimal:
        run.multipliers = -solution.dual[: run.instance.jobs]


def solve_mip(run: Run) -> None:
    TimeIndexed.within(run, *run.instance.completion_range(), integer=True).solve_mip(
        run, mip_lp_solver="ipm"
    )
