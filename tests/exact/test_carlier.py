from itertools import permutations

import numpy as np
import pytest

from stepcore.exact.feasibility._carlier import Carlier, Verdict
from stepcore.runtime._clock import Clock


def fits(order, length, release, deadline):
    time = 0
    for job in order:
        time = max(time, release[job]) + length[job]
        if time > deadline[job]:
            return False
    return True


@pytest.mark.parametrize("mirrored", [False, True])
def test_verdicts_match_enumeration(mirrored):
    seen = set()
    for seed in range(400):
        draws = np.random.default_rng(seed)
        length, release = draws.integers(1, 10, 6), draws.integers(0, 22, 6)
        windows = length, release, release + length + draws.integers(0, 16, 6)
        chosen = draws.random(6) < 0.9
        check = Carlier(*windows, Clock(), mirrored)
        check.nodes_left = 10**6
        verdict = check.verdict(chosen)
        lists = [column.tolist() for column in windows]
        assert (verdict == Verdict.FITS) == any(
            fits(order, *lists) for order in permutations(np.flatnonzero(chosen))
        )
        if verdict == Verdict.FITS:
            assert sorted(check.sequence()) == np.flatnonzero(chosen).tolist()
            assert fits(check.sequence(), *lists)
        if verdict == Verdict.OVERLOADED:
            inside = chosen & check.inside_overload()
            assert length[inside].sum() > windows[2][inside].max() - release[inside].min()
        seen.add(verdict)
    assert seen == {Verdict.FITS, Verdict.OVERLOADED, Verdict.CLASHES}
