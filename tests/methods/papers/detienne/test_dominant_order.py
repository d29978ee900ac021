import random

import numpy as np
import pytest

from stepcore import Instance, UnsupportedProblemError, solve
from stepcore.generators import generate
from stepcore.lp.program import Columns, Program
from stepcore.relaxations.dominant_order.occurrences import Occurrences
from stepcore.runtime.run import Run
from tests import brute_force


@pytest.mark.parametrize("steps", [2, 9])
def test_sparse_lp_has_the_value_of_the_printed_rows(steps):
    instance = generate("step", jobs=15, steps=steps)
    occurrences = Occurrences.of(instance)
    every = np.arange(len(occurrences))
    loads = instance.jobs + every[:, None], every, np.tri(len(every)) * occurrences.length
    columns = Columns.of(occurrences.cost, (occurrences.job, every, 1), loads)
    lower, upper = [1] * instance.jobs + [0] * len(every), [1] * instance.jobs + list(occurrences.deadline)
    printed = Program(Run(instance), columns, lower, upper).solve_lp()
    result = solve(instance, "dof-lp")
    assert result.stats["relaxation"] == pytest.approx(printed.value)
    assert result.lower_bound == printed.bound and result.multipliers.shape == (15,)


def test_mip_has_a_dense_row_for_each_distinct_deadline():
    result = solve(Instance([2, 3], steps=[[(2, 1), (4, 5)], [(4, 7)]]), "dof-mip")
    assert (result.stats["columns"], result.stats["rows"], result.stats["nonzeros"]) == (5, 2 + 3, 5 + 9)


def near_the_limits(seed):
    """Lengths and costs just below what the MIP takes, where a unit more or less changes the optimum."""
    draws = random.Random(seed)
    lengths = [draws.randint(1, 6) * 16_000 + draws.randint(0, 2) for _ in range(9)]
    dues = [sorted(sum(draws.sample(lengths, draws.randint(1, 6))) for _ in range(2)) for _ in lengths]
    costs = [sorted(draws.randint(1, 4) * 2500 + draws.randint(0, 2) for _ in range(2)) for _ in lengths]
    steps = [list(zip(*job, strict=True)) for job in zip(dues, costs, strict=True)]
    return {"objective": "step", "processing_time": lengths, "steps": steps}


@pytest.mark.parametrize("seed", range(10))
def test_mip_is_right_with_the_largest_coefficients_that_it_takes(seed):
    columns = near_the_limits(seed)
    brute_force.check(columns, solve(Instance(**columns), "dof-mip"), proven=True)


def test_mip_refuses_dense_rows_too_large_for_memory():
    with pytest.raises(UnsupportedProblemError, match="dominant-order model is too large"):
        solve(generate("step", jobs=2000, steps=9), "dof-mip", memory_limit=2000)
