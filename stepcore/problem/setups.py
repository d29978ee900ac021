"""Set-ups: by job, by family and by pair of families."""

from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from stepcore.errors import InputError
from stepcore.problem import validation
from stepcore.problem.limits import MAX_CHANGEOVER_FAMILIES, MAX_TIME, IntArray

Changeovers = Mapping[tuple[Any, Any], int] | Iterable[Sequence[Any]]


class Setups:
    """The set-up before each job, which depends on the family that its machine is set up for.

    Attributes
    ----------
    family, initial
        The number of each job's family, and of each machine's at the start. 0 stands for an unused machine.
    own
        Each job's set-up time, which is saved after a job of its family.
    changeover
        The times from family to family. Its last row and column are 0, and stand for every higher number.
    pairs
        The same by name, without the zeros and the families that do not occur.
    """

    def __init__(
        self,
        families: Sequence[str],
        initial: Sequence[str | None],
        own: IntArray,
        changeovers: Changeovers | None,
    ) -> None:
        self.families, self.own = families, own
        targets, sources = set(families), {*families, *initial}
        self.pairs = {
            (before, after): time
            for (before, after), time in _checked(changeovers).items()
            if time and before in sources and after in targets
        }
        listed = dict.fromkeys([None, *(family for pair in self.pairs for family in pair)])
        if len(listed) > MAX_CHANGEOVER_FAMILIES + 1:
            raise InputError(
                f"the set-ups name {len(listed) - 1:,} families, "
                f"more than the limit of {MAX_CHANGEOVER_FAMILIES:,}"
            )
        number = {family: i for i, family in enumerate(dict.fromkeys([*listed, *families, *initial]))}
        self.family = validation.frozen([number[family] for family in families])
        self.initial = validation.frozen([number[family] for family in initial])
        self.changeover = np.zeros((len(listed) + 1,) * 2, np.int64)
        for (before, after), time in self.pairs.items():
            self.changeover[number[before], number[after]] = time

    def __bool__(self) -> bool:
        return bool(self.pairs) or bool(self.own.any())

    def before(self, job: Any, previous: Any) -> Any:
        """The set-up of a job on a machine that is set up for the family ``previous``. Takes arrays too."""
        family, last = self.family[job], len(self.changeover) - 1
        pair = self.changeover[np.minimum(previous, last), np.minimum(family, last)]
        return pair + self.own[job] * (family != previous)

    @cached_property
    def longest(self) -> IntArray:
        """No set-up of each job is longer."""
        return self.own + self.changeover.max(axis=0)[np.minimum(self.family, len(self.changeover) - 1)]

    @cached_property
    def shortest(self) -> IntArray:
        """Each job's shortest set-up, after any other job or at the start of any machine."""
        members = np.bincount(np.concatenate([self.family, self.initial]))
        last, present = len(self.changeover) - 1, np.flatnonzero(members)
        # The families past the matrix all change over alike, and one of any two differs from a job's own.
        previous = np.concatenate([present[present < last], present[present >= last][:2]])
        jobs = np.arange(len(self.family))
        shortest = np.where(members[self.family] > 1, self.before(jobs, self.family), 2 * MAX_TIME)
        for family in previous.tolist():
            np.minimum(shortest, self.before(jobs, family), out=shortest, where=self.family != family)
        return shortest


def _checked(given: Changeovers | None) -> dict[tuple[str | None, str], int]:
    rows: Any = () if given is None else given
    if isinstance(given, Mapping):
        pairs = validation.tuples(given, "the keys of setups", (2,), "(from, to)")
        rows = [(*pair, time) for pair, time in zip(pairs, given.values(), strict=True)]
    times: dict[tuple[str | None, str], int] = {}
    for before, after, value in validation.tuples(rows, "setups", (3,), "(from, to, time)"):
        pair = (None if before is None else str(before), str(after))
        if type(value) is not int or not 0 <= value <= MAX_TIME:
            value = validation.whole(value, f"the set-up from {before!r} to {after!r}", 0, MAX_TIME)
        if times.setdefault(pair, value) != value:
            raise InputError(f"the set-up from {before!r} to {after!r} is both {times[pair]:,} and {value:,}")
    return times
