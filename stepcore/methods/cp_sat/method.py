"""Runs CP-SAT on a thread of its own, so that the caller's hears of each schedule, limit and Ctrl-C."""

import math
from concurrent.futures import ThreadPoolExecutor, wait
from queue import SimpleQueue
from typing import Any

from stepcore.errors import UnsupportedProblemError
from stepcore.runtime.run import Run

_POLL_SECONDS = 0.01


def solve(run: Run) -> None:
    try:
        from ortools.sat.python import cp_model
    except ImportError as error:
        raise UnsupportedProblemError(
            f"cp-sat needs OR-Tools, from the extra stepcore[cp-sat]: {error}"
        ) from None
    from stepcore.methods.cp_sat.model import ShopModel

    shop = ShopModel(run.instance, run.clock)
    if run.done:
        return
    if run.schedule is not None:
        shop.hint(run.schedule)
    if fault := shop.model.validate():
        raise UnsupportedProblemError(f"cp-sat refuses the numbers of this problem: {fault.splitlines()[0]}")
    solutions: SimpleQueue[list[int]] = SimpleQueue()
    bounds: list[float] = []

    class Listener(cp_model.CpSolverSolutionCallback):
        def on_solution_callback(self) -> None:
            solutions.put(list(self.response_proto.solution))

    def report() -> None:
        while not solutions.empty():
            run.offer(shop.schedule(solutions.get()))
        if bounds and math.isfinite(bounds[-1]) and run.schedule is not None:
            run.rule_out(math.floor(bounds[-1]) - 1)

    solver: Any = cp_model.CpSolver()
    solver.parameters.num_workers, solver.parameters.random_seed = run.threads, run.seed % 2**31
    solver.parameters.max_time_in_seconds, solver.parameters.catch_sigint_signal = run.seconds_left, False
    solver.best_bound_callback = bounds.append
    with ThreadPoolExecutor(1) as pool:
        solving = pool.submit(solver.solve, shop.model, Listener())
        try:
            while not wait([solving], _POLL_SECONDS).done:
                report()
                # At a proof it stops by itself, and so gives the same schedule every time.
                if run.done and not run.proven:
                    solver.stop_search()
        finally:
            solver.stop_search()
    status = solving.result()
    if status in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        bounds.append(solver.best_objective_bound)
    report()
    run.stats |= {"branches": solver.num_branches, "conflicts": solver.num_conflicts}
    if status == cp_model.INFEASIBLE:
        run.prove_infeasible()
