"""Checks on the columns of an instance. Every message names the job and the column."""

from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import pairwise
from numbers import Integral
from typing import Any

import numpy as np

from stepcore.errors import InputError
from stepcore.problem.costs import Piece
from stepcore.problem.limits import MAX_COST, MAX_JOBS, MAX_STEPS, MAX_TIME, NO_DEADLINE, IntArray

Steps = tuple[tuple[int, int], ...]


def whole_number(value: Any, job: str, column: str, lowest: int, highest: int) -> int:
    if type(value) is not int:
        if not isinstance(value, Integral) and not (isinstance(value, float) and value.is_integer()):
            raise InputError(f"job {job!r}: {column} must be a whole number, not {value!r}")
        value = int(value)
    if value < lowest:
        raise InputError(f"job {job!r}: {column} must be at least {lowest:,}, not {value:,}")
    if value > highest:
        raise InputError(f"job {job!r}: {column} must be at most {highest:,}, not {value:,}")
    return value


def job_names(names: Iterable[object] | None, jobs: int) -> tuple[str, ...]:
    if jobs > MAX_JOBS:
        raise InputError(f"{jobs:,} jobs are more than the limit of {MAX_JOBS:,}")
    checked = tuple(map(str, range(1, jobs + 1) if names is None else names))
    if len(checked) != jobs:
        raise InputError(f"there are {len(checked)} names for {jobs} jobs")
    if len(set(checked)) < jobs:
        name, count = Counter(checked).most_common(1)[0]
        raise InputError(f"the job name {name!r} is used {count} times; give each job its own")
    return checked


def _one_per_job(values: Iterable[Any], names: Sequence[str], column: str) -> list[tuple[Any, str]]:
    listed = values.tolist() if isinstance(values, np.ndarray) else list(values)
    if len(listed) != len(names):
        raise InputError(f"{column} has {len(listed)} values for {len(names)} jobs")
    return list(zip(listed, names, strict=True))


def _tuples(values: Any, job: str, column: str, sizes: tuple[int, ...], form: str) -> list[Sequence[Any]]:
    try:
        listed = list(values)
        if all(len(value) in sizes for value in listed):
            return listed
    except TypeError:
        pass
    raise InputError(f"job {job!r}: {column} must be a list of {form}")


def _frozen(values: list[int]) -> IntArray:
    array = np.array(values, dtype=np.int64)
    array.flags.writeable = False
    return array


def integer_column(values: Iterable[Any], names: Sequence[str], column: str, lowest: int) -> IntArray:
    rows = _one_per_job(values, names, column)
    return _frozen([whole_number(value, name, column, lowest, MAX_TIME) for value, name in rows])


def deadline_column(values: Iterable[Any], names: Sequence[str]) -> IntArray:
    return _frozen(
        [
            NO_DEADLINE
            if value is None or value == NO_DEADLINE
            else whole_number(value, name, "deadline", -MAX_TIME, MAX_TIME)
            for value, name in _one_per_job(values, names, "deadline")
        ]
    )


def step_column(values: Iterable[Iterable[Sequence[Any]]], names: Sequence[str]) -> tuple[Steps, ...]:
    """Each job's (due, cost) pairs, sorted by due date."""
    column = []
    for pairs, name in _one_per_job(values, names, "steps"):
        steps = sorted(
            (
                whole_number(due, name, f"due_{number}", -MAX_TIME, MAX_TIME),
                whole_number(cost, name, f"cost_{number}", 0, MAX_COST),
            )
            for number, (due, cost) in enumerate(_tuples(pairs, name, "steps", (2,), "(due, cost)"), start=1)
        )
        for (due, cost), (later_due, later_cost) in pairwise(steps):
            if later_cost < cost:
                raise InputError(
                    f"job {name!r}: the cost falls from {cost} after {due} to {later_cost} after "
                    f"{later_due}; each cost is the total for finishing after its due date, not an increase"
                )
        column.append(tuple(steps))
    if (count := sum(map(len, column))) > MAX_STEPS:
        raise InputError(f"{count:,} steps are more than the limit of {MAX_STEPS:,}")
    return tuple(column)


def piece_column(
    values: Iterable[Iterable[Sequence[Any]]], names: Sequence[str]
) -> tuple[tuple[Piece, ...], ...]:
    column = []
    for given, name in _one_per_job(values, names, "pieces"):
        pieces = tuple(
            Piece(*(whole_number(number, name, "a cost piece", -MAX_COST, MAX_COST) for number in piece))
            for piece in _tuples(given, name, "pieces", (2, 3), "(after, value, slope)")
        )
        if any(later.after < piece.after for piece, later in pairwise(pieces)):
            raise InputError(f"job {name!r}: cost pieces must be in order of time")
        if pieces and pieces[-1].slope < 0:
            raise InputError(f"job {name!r}: the last cost piece falls for ever, so no schedule is optimal")
        column.append(pieces)
    return tuple(column)
