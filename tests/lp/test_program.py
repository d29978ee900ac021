import threading
from fractions import Fraction
from itertools import product

import highspy
import numpy as np
import pytest

from stepcore import Instance, Stop, UnsupportedProblemError, solve
from stepcore.errors import SolverError
from stepcore.generators import generate
from stepcore.lp.model import Certificate
from stepcore.lp.program import Columns, Program, require_room
from stepcore.methods.papers.detienne.dominant_order import solve_mip
from stepcore.runtime.run import Run


def new_run(**limits):
    return Run(Instance([1], weight=[10**6]), **limits)


def covering(run):
    """Minimise 3a + 5b + 4c with 2a + 4b + 3c >= 5. The LP takes b and a third of c, and the MIP a and c."""
    return Program(run, Columns.of([3, 5, 4], (0, [0, 1, 2], [2, 4, 3])), [5], [np.inf])


def test_lp_gives_its_value_duals_and_a_whole_bound():
    solution = covering(new_run()).solve_lp()
    assert solution.optimal and solution.bound == 7
    assert solution.value == pytest.approx(19 / 3)
    assert solution.primal == pytest.approx([0, 1, 1 / 3])
    assert solution.dual == pytest.approx([4 / 3])
    assert solution.certificate.reduced_cost == pytest.approx([1 / 3, -1 / 3, 0], abs=1e-9)


def test_lp_is_solved_again_after_changes():
    program = covering(new_run())
    program.solve_lp()
    program.set_bounds([1], 0, 0)
    assert program.solve_lp().bound == 7
    program.set_bounds([0], 0, 0)
    assert program.solve_lp().infeasible
    program.add_columns(Columns.of([1], (0, 0, 2)))
    assert program.solve_lp().bound == 5
    program.set_costs([3, 5, 4, 10])
    assert program.solve_lp().value == pytest.approx(14)


def test_lp_with_nothing_changed_takes_no_iteration():
    run, draws = new_run(), np.random.RandomState(0)
    matrix = np.arange(20)[:, None], np.arange(40), draws.randint(1, 9, (20, 40))
    program = Program(run, Columns.of(draws.randint(1, 9, 40), matrix), np.full(20, 50), np.full(20, np.inf))
    program.solve_lp()
    cold = run.stats["iterations"]
    program.solve_lp()
    assert run.stats["iterations"] == cold > 0


def test_lp_with_an_empty_row_that_excludes_zero_is_infeasible():
    assert Program(new_run(), Columns.of([]), [1], [1]).solve_lp().infeasible


def test_lp_runs_after_the_caller_used_highs_with_more_threads():
    def work():
        highs = highspy.Highs()
        highs.silent()
        highs.setOptionValue("threads", 2)
        highs.addVar(0, 1)
        highs.run()
        bounds.append(covering(new_run()).solve_lp().bound)

    bounds, thread = [], threading.Thread(target=work)
    thread.start()
    thread.join()
    assert bounds == [7]


def test_certificate_never_exceeds_exact_weak_duality():
    draws = np.random.RandomState(0)
    for _ in range(100):
        matrix, dual = draws.randint(-(10**9), 10**9, (3, 4)), draws.normal(0, 1e6, 3)
        cost, side = np.rint(dual @ matrix), matrix @ draws.randint(0, 2, 4) * 1.0
        columns = Columns.of(cost, (np.arange(3)[:, None], np.arange(4), matrix))
        exact_dual = np.array(list(map(Fraction, dual)))
        reduced = np.array(list(map(Fraction, cost))) - exact_dual @ matrix.astype(object)
        exact = exact_dual @ np.array(list(map(Fraction, side))) + sum(min(each, 0) for each in reduced)
        assert exact - 1000 <= Certificate.of(columns, cost, side, side, dual).value <= exact


def test_mip_offers_whole_solutions_and_proves_the_optimum():
    run, offered = new_run(), []
    covering(run).solve_mip(lambda values: offered.append(tuple(values)), offset=10)
    assert offered[-1] == (1, 0, 1) and set(offered) <= set(product((0, 1), repeat=3))
    assert run.lower_bound == 17 and "nodes" in run.stats


def test_mip_bound_above_a_schedule_is_an_error_and_no_proof():
    run = Run(Instance([1], weight=[6]))
    run.offer_sequence([0])
    with pytest.raises(SolverError, match="bound 7 is above a schedule of 6"):
        covering(run).solve_mip(lambda values: None)


def test_mip_passes_on_an_error_in_the_offer():
    with pytest.raises(ZeroDivisionError):
        covering(new_run()).solve_mip(lambda values: 1 / 0)


@pytest.mark.parametrize(("cost", "value"), [([10**9, 10**9 + 1], 1), ([1, 2], 10**7)])
def test_mip_refuses_coefficients_that_tolerances_would_blur(cost, value):
    program = Program(new_run(), Columns.of(cost, (0, [0, 1], value)), [1], [np.inf])
    with pytest.raises(UnsupportedProblemError, match="trusted only up to"):
        program.solve_mip(print)


def test_mip_takes_large_costs_with_a_common_factor():
    instance = Instance([2, 3], objective="late-jobs", due_date=[3, 3], weight=[2 * 10**14, 3 * 10**14])
    assert solve(instance, "dof-mip").lower_bound == 2 * 10**14


def test_mip_stops_when_the_run_is_halted():
    run = Run(generate("step", jobs=40, steps=4), on_progress=lambda _: run.halt(Stop.INTERRUPTED))
    solve_mip(run)
    assert run.stop is Stop.INTERRUPTED and not run.proven


def test_require_room_names_the_size():
    with pytest.raises(UnsupportedProblemError, match="9,000,000 columns, 5 rows and 70 nonzeros"):
        require_room(new_run(memory_limit=1000), "toy", 9_000_000, 5, 70)
