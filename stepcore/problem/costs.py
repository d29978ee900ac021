"""Piecewise-linear costs of the completion time, which express every objective."""

from bisect import bisect_left
from collections.abc import Iterable, Sequence
from functools import cached_property
from itertools import chain, pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from stepcore.problem.limits import IntArray

# Of 64-bit integers where those cannot overflow, and otherwise of Python's.
ExactArray = NDArray[Any]


class Piece(NamedTuple):
    """Completing at C > ``after`` costs ``value + slope * (C - after)``, until a later piece applies."""

    after: int
    value: int
    slope: int = 0

    def at(self, completion: int) -> int:
        return self.value + self.slope * (completion - self.after)


class Costs:
    """One cost function a job, from pieces in non-decreasing order of ``after``. A job costs 0 before them.

    Each is kept as the fewest pieces, the first of which starts at 0. ``pieces`` holds Python integers,
    which cannot overflow. Kernels read the flat arrays, in which job ``j`` owns the positions ``first[j]``
    to ``first[j + 1] - 1``.
    """

    def __init__(self, pieces: Iterable[Iterable[Sequence[int]]] | ExactArray) -> None:
        """An array has the axes job, piece and field."""
        if isinstance(pieces, np.ndarray):
            counts, table = np.full(len(pieces), pieces.shape[1]), pieces.reshape(-1, 3)
        else:
            jobs = [list(job) for job in pieces]
            counts = np.array([len(job) for job in jobs], np.int64)
            table = np.array(list(chain.from_iterable(chain.from_iterable(jobs))), object).reshape(-1, 3)
        self._largest = [int(np.abs(column).max(initial=0)) for column in table.T]
        self._owner, self._after, self._value, self._slope = _normalised(counts, table.astype(self._type(0)))
        self.first: IntArray = np.searchsorted(self._owner, np.arange(len(counts) + 1))

    @cached_property
    def pieces(self) -> Sequence[tuple[Piece, ...]]:
        flat = list(map(Piece, self._after.tolist(), self._value.tolist(), self._slope.tolist()))
        return tuple(tuple(flat[begin:end]) for begin, end in pairwise(self.first.tolist()))

    def at(self, job: int, completion: int) -> int:
        pieces = self.pieces[job]
        return pieces[max(bisect_left(pieces, (completion,)) - 1, 0)].at(completion)

    def at_each(self, completions: IntArray) -> ExactArray:
        """Every job's cost at its own completion time, however late that is."""
        begun = np.add.reduceat(self._after < completions[self._owner], self.first[:-1], dtype=np.int64)
        piece = self.first[:-1] + np.maximum(begun - 1, 0)
        ends: ExactArray = completions.astype(self._type(int(completions.max(initial=0))), copy=False)
        return self._value[piece] + self._slope[piece] * (ends - self._after[piece])

    def over(self, job: int, completions: IntArray) -> IntArray:
        """The job's cost at each of many completion times, none past the instance's horizon."""
        begin, end = self.first[job], self.first[job + 1]
        piece = begin + np.maximum(np.searchsorted(self.after[begin:end], completions) - 1, 0)
        return self.value[piece] + self.slope[piece] * (completions - self.after[piece])

    def extremes(self, job: int, earliest: int, latest: int) -> tuple[int, int]:
        """The job's lowest and highest cost over the completion times ``earliest`` to ``latest``."""
        values = [self.at(job, earliest), self.at(job, latest)]
        for before, piece in pairwise(self.pieces[job]):
            if earliest <= piece.after < latest:
                values += [before.at(piece.after), piece.at(piece.after + 1)]
        return min(values), max(values)

    def all_extremes(self, earliest: IntArray, latest: int) -> tuple[ExactArray, ExactArray]:
        """Every job's `extremes`, from its own earliest time, which is from 1 to ``latest``."""
        until = np.append(self._after[1:], latest)[: len(self._after)]
        until[self.first[1:] - 1] = latest
        begin, end = np.maximum(self._after + 1, earliest[self._owner]), np.minimum(until, latest)
        ends: ExactArray = np.array([begin, end]).astype(self._type(latest))
        at_latest = self.at_each(np.full(len(earliest), latest))[self._owner]
        values = np.where(begin <= end, self._value + self._slope * (ends - self._after), at_latest)
        heads = self.first[:-1]
        return np.minimum.reduceat(values.min(axis=0), heads), np.maximum.reduceat(values.max(axis=0), heads)

    def largest_values(self) -> ExactArray:
        """The size of each job's largest ``value``."""
        return np.maximum.reduceat(np.abs(self._value), self.first[:-1])

    def last_fall(self, job: int) -> int:
        """The time from which waiting never lowers the job's cost."""
        return int(self.last_falls[job])

    @cached_property
    def last_falls(self) -> IntArray:
        after, value, slope = self._after, self._value, self._slope
        drops = value[1:] + slope[1:] < value[:-1] + slope[:-1] * (after[1:] - after[:-1])
        falls = np.zeros(len(after), np.int64)
        falls[1:] = np.where(drops, after[1:] + 1, np.where(slope[:-1] < 0, after[1:], 0))
        falls[self.first[:-1]] = 0
        return np.maximum.reduceat(falls, self.first[:-1])

    @cached_property
    def regular(self) -> bool:
        """Whether no cost ever falls, so that idle time never helps."""
        return not self.last_falls.any()

    @cached_property
    def after(self) -> IntArray:
        return self._after.astype(np.int64)

    @cached_property
    def value(self) -> IntArray:
        return self._value.astype(np.int64)

    @cached_property
    def slope(self) -> IntArray:
        return self._slope.astype(np.int64)

    def _type(self, latest: int) -> type:
        """A type that holds every cost up to this time."""
        after, value, slope = self._largest
        return np.int64 if value + slope * (2 * after + latest + 1) < 2**62 else object


def _normalised(counts: IntArray, table: ExactArray) -> tuple[IntArray, ExactArray, ExactArray, ExactArray]:
    """The owners and fields of the fewest pieces that give the same functions of C >= 1."""
    owner = np.repeat(np.arange(len(counts)), counts + 1)
    padded = np.zeros((len(owner), 3), table.dtype)
    padded[np.arange(len(table)) + np.repeat(np.arange(1, len(counts) + 1), counts)] = table
    after, value, slope = padded.T
    after, value = np.maximum(after, 0), value - slope * np.minimum(after, 0)

    kept = np.ones(len(owner), bool)
    kept[:-1] = (owner[:-1] != owner[1:]) | (after[:-1] != after[1:])
    owner, after, value, slope = owner[kept], after[kept], value[kept], slope[kept]
    kept = np.ones(len(owner), bool)
    jumps = value[1:] != value[:-1] + slope[:-1] * (after[1:] - after[:-1])
    kept[1:] = (owner[1:] != owner[:-1]) | (slope[1:] != slope[:-1]) | jumps
    return owner[kept], after[kept], value[kept], slope[kept]
