import numpy as np
import pytest

from stepcore import Instance, solve
from stepcore.dual._r_algorithm import RAlgorithm
from stepcore.dual._relaxation import NO_SOLUTION
from stepcore.problem._jobs import Jobs
from stepcore.relaxations.time_indexed._tiles import Tiles
from stepcore.runtime._clock import Clock

SCALE = 2**16


@pytest.mark.parametrize("seed", range(3))
def test_r_algorithm_reaches_the_value_of_the_lp(seed):
    draws = np.random.RandomState(seed)
    instance = Instance(
        draws.randint(1, 12, 15), due_date=draws.randint(5, 60, 15), weight=draws.randint(1, 9, 15)
    )
    tiles = Tiles(Jobs(instance), SCALE, 2**40)
    tiles.fill(*instance.completion_range())
    value = RAlgorithm(np.zeros(15, np.int64), 10.0 * SCALE).run(tiles, 1500, NO_SOLUTION, Clock())
    assert value / SCALE == pytest.approx(solve(instance, "time-indexed-lp").stats["relaxation"], abs=0.01)
