from dataclasses import replace
from itertools import product

import numpy as np
import pytest

from stepcore.dual._relaxation import NO_SOLUTION
from stepcore.dual._volume import Volume
from stepcore.dual.fixed_point import FixedPoint
from stepcore.generators import generate
from stepcore.relaxations.dominant_order._dense import DenseRelaxation, instruction_sets
from stepcore.relaxations.dominant_order.copies import with_copies
from stepcore.relaxations.dominant_order.occurrences import Occurrences
from stepcore.relaxations.dominant_order.selection import Selection
from stepcore.runtime._clock import Clock


def copied(seed, **parameters):
    selection = Selection.of(generate("step", seed, **parameters))
    return replace(selection, occurrences=with_copies(selection.occurrences, 10**6, Clock()))


@pytest.mark.parametrize("seed", range(12))
def test_every_instruction_set_takes_the_same_steps(seed):
    selection = copied(seed, jobs=25, steps=3, release_spread=seed % 2 / 2)
    outcomes = set()
    for name in instruction_sets():
        dense = DenseRelaxation(
            selection.occurrences, 25, selection.fixed_point, selection.fixed_omission, instruction_set=name
        ).keep_decisions()
        ascent = Volume(selection.prices(np.full(25, -60.0)), 5 * selection.fixed_point.scale)
        value = ascent.run(dense, 50, NO_SOLUTION, Clock())
        outcomes.add((value, ascent.prices.tobytes(), dense.last_path().tobytes()))
    assert instruction_sets()[0] == "portable"
    assert len(outcomes) == 1


def path_cost(occurrences, taken, priced, total_length=None):
    """The priced cost of taking these occurrences, or None if the relaxation does not allow it."""
    time = 0
    for k in taken:
        time = max(time, occurrences.release[k]) + occurrences.length[k]
        generator = occurrences.generators[np.searchsorted(occurrences.generators, k)]
        if time > occurrences.deadline[k] or generator not in taken:
            return None
    return sum(priced[k] for k in taken) if total_length in (None, time) else None


@pytest.mark.parametrize("name", instruction_sets())
@pytest.mark.parametrize("seed", range(12))
def test_value_and_path_match_enumeration(seed, name):
    total_length = None
    if seed % 3:
        occurrences = copied(seed, jobs=4, steps=1, release_spread=0.5).occurrences
    else:
        instance = generate("step", seed, jobs=3, steps=2)
        occurrences, total_length = Occurrences.of(instance), instance.horizon
    fixed_point = FixedPoint.fitting(occurrences.cost)
    prices = np.random.default_rng(seed).integers(-150, 20, 4) * fixed_point.scale
    priced = occurrences.cost * fixed_point.scale + prices[occurrences.job]
    subsets = (np.flatnonzero(mask).tolist() for mask in product((0, 1), repeat=len(occurrences)))
    least = min(
        cost for taken in subsets if (cost := path_cost(occurrences, taken, priced, total_length)) is not None
    )

    dense = DenseRelaxation(occurrences, 4, fixed_point, total_length=total_length, instruction_set=name)
    assert dense.keep_decisions().evaluate(prices)[0] == least - prices.sum()
    assert path_cost(occurrences, dense.last_path().tolist(), priced, total_length) == least
