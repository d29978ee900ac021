"""Piecewise-linear costs of the completion time, which express every objective."""

from bisect import bisect_left
from collections.abc import Iterable, Sequence
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from stepcore.problem.limits import IntArray


class Piece(NamedTuple):
    """Completing at C > ``after`` costs ``value + slope * (C - after)``, until a later piece applies."""

    after: int
    value: int
    slope: int = 0

    def at(self, completion: int) -> int:
        return self.value + self.slope * (completion - self.after)


def _normalised(pieces: Iterable[Piece]) -> tuple[Piece, ...]:
    """The same function of C >= 1, as the fewest pieces, the first of which starts at 0."""
    kept = [Piece(0, 0)]
    for piece in pieces:
        if piece.after < 0:
            piece = Piece(0, piece.at(0), piece.slope)
        if piece.after == kept[-1].after:
            kept.pop()
        if not kept or (kept[-1].at(piece.after), kept[-1].slope) != (piece.value, piece.slope):
            kept.append(piece)
    return tuple(kept)


class Costs:
    """One cost function a job, from pieces in non-decreasing order of ``after``. A job costs 0 before them.

    ``pieces`` holds Python integers, which cannot overflow. Kernels read the flat arrays, in which job
    ``j`` owns the positions ``first[j]`` to ``first[j + 1] - 1``.
    """

    def __init__(self, pieces: Iterable[Iterable[Piece]]) -> None:
        self.pieces: Sequence[tuple[Piece, ...]] = tuple(_normalised(job) for job in pieces)

    def at(self, job: int, completion: int) -> int:
        pieces = self.pieces[job]
        return pieces[max(bisect_left(pieces, (completion,)) - 1, 0)].at(completion)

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

    def last_fall(self, job: int) -> int:
        """The time from which waiting never lowers the job's cost."""
        for before, piece in reversed(list(pairwise(self.pieces[job]))):
            if piece.at(piece.after + 1) < before.at(piece.after):
                return piece.after + 1
            if before.slope < 0:
                return piece.after
        return 0

    @cached_property
    def regular(self) -> bool:
        """Whether no cost ever falls, so that idle time never helps."""
        return all(self.last_fall(job) == 0 for job in range(len(self.pieces)))

    @cached_property
    def first(self) -> IntArray:
        return np.cumsum([0, *map(len, self.pieces)], dtype=np.int64)

    @cached_property
    def after(self) -> IntArray:
        return np.array([piece.after for job in self.pieces for piece in job], dtype=np.int64)

    @cached_property
    def value(self) -> IntArray:
        return np.array([piece.value for job in self.pieces for piece in job], dtype=np.int64)

    @cached_property
    def slope(self) -> IntArray:
        return np.array([piece.slope for job in self.pieces for piece in job], dtype=np.int64)
