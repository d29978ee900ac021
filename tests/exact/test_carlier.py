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


def fits_in_some_order(length, release, deadline):
    ends = {frozenset(): 0}
    for _ in length:
        longer = {}
        for done, time in ends.items():
            rest = set(range(len(length))) - done
            if all(time + length[job] <= deadline[job] for job in rest):
                for job in rest:
                    end, key = max(time, release[job]) + length[job], done | {job}
                    longer[key] = min(end, longer.get(key, end))
        ends = longer
    return bool(ends)


def crowded_windows(draws, jobs):
    """Around a schedule with little idle time. Some jobs are nearly pinned, and the rest must fit between."""
    length = draws.integers(1, 12, jobs)
    ends = np.cumsum(length + (draws.random(jobs) < 0.2))
    reach = np.where(draws.random(jobs) < 0.4, 2, 40)
    release = np.maximum(ends - length - draws.integers(0, reach) + draws.integers(-3, 4, jobs), 0)
    return (
        length,
        release,
        np.maximum(np.minimum(ends + draws.integers(0, reach), ends[-1]), release + length),
    )


@pytest.mark.parametrize("mirrored", [False, True])
def test_backjumping_skips_no_order_that_fits(mirrored):
    deep = set()
    for seed in range(600):
        windows = crowded_windows(np.random.default_rng(seed), 12)
        check = Carlier(*windows, Clock(), mirrored)
        check.nodes_left = 10**6
        verdict = check.verdict(np.ones(12, bool))
        assert (verdict == Verdict.FITS) == fits_in_some_order(*(each.tolist() for each in windows)), seed
        if check.nodes_left < 10**6 - 8:
            deep.add(verdict)
    assert deep == {Verdict.FITS, Verdict.CLASHES}


def test_a_clash_is_not_found_again_for_each_way_to_settle_earlier_conflicts():
    # A long job that may go before or after an urgent one, and at last one that can do neither.
    either, neither = [(1, 0, 19), (4, 0, 20), (2, 4, 6)], [(4, 0, 7), (2, 2, 4)]
    pairs = enumerate([*[either] * 30, neither])
    rows = [(length, 30 * at + release, 30 * at + due) for at, jobs in pairs for length, release, due in jobs]
    check = Carlier(*np.array(rows).T.copy(), Clock())
    check.nodes_left = 100
    assert check.verdict(np.ones(len(rows), bool)) == Verdict.CLASHES


def test_a_planted_order_is_found_however_deep_the_search():
    searched = 0
    for seed in range(3000):
        draws = np.random.default_rng(seed)
        length = draws.integers(1, 30, 30)
        ends = np.cumsum(length + (draws.random(30) < 0.25))
        reach = np.where(draws.random(30) < 0.25, 2, 100)
        release = np.maximum(ends - length - draws.integers(0, reach), 0)
        windows = length, release, np.minimum(ends + draws.integers(0, reach), ends[-1])
        check = Carlier(*windows, Clock())
        check.nodes_left = 10**6
        assert check.verdict(np.ones(30, bool)) == Verdict.FITS, seed
        assert fits(check.sequence(), *windows)
        searched += check.nodes_left < 10**6 - 20
    assert searched > 20


def test_a_clash_also_rests_on_the_changes_that_made_its_critical_block():
    length = np.array([48, 54, 42, 88, 8, 49, 50])
    windows = length, np.array([0, 31, 0, 93, 218, 90, 130]), np.array([119, 220, 228, 338, 276, 299, 363])
    check = Carlier(*windows, Clock())
    check.nodes_left = 1000
    assert check.verdict(np.ones(7, bool)) == Verdict.FITS
    assert fits(check.sequence(), *windows)
