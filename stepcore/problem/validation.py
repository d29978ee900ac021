"""Checks on the columns of an instance. Every message names the job and the column."""

from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import pairwise
from numbers import Integral
from typing import Any

import numpy as np
from numpy.typing import NDArray

from stepcore.errors import InputError
from stepcore.problem.costs import Piece
from stepcore.problem.limits import MAX_COST, MAX_JOBS, MAX_STEPS, MAX_TIME, IntArray

Steps = tuple[tuple[int, int], ...]

_MOST_LISTED = 12


def abridged(items: Sequence[str], separator: str) -> str:
    """A list for a message, which stays short however many items there are."""
    if len(items) > _MOST_LISTED:
        first = _MOST_LISTED - 2
        items = [*items[:first], f"{len(items) - first - 1:,} more", items[-1]]
    return separator.join(items)


def whole(value: Any, what: str, lowest: int, highest: int) -> int:
    if type(value) is not int:
        if not isinstance(value, Integral) and not (isinstance(value, float) and value.is_integer()):
            raise InputError(f"{what} must be a whole number, not {value!r}")
        value = int(value)
    if value < lowest:
        raise InputError(f"{what} must be at least {lowest:,}, not {value:,}")
    if value > highest:
        raise InputError(f"{what} must be at most {highest:,}, not {value:,}")
    return value


def whole_number(value: Any, job: str, column: str, lowest: int, highest: int) -> int:
    if type(value) is int and lowest <= value <= highest:
        return value
    return whole(value, f"job {job!r}: {column}", lowest, highest)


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


def listed(values: Iterable[Any], names: Sequence[str], column: str) -> list[Any]:
    cells = values.tolist() if isinstance(values, np.ndarray) else list(values)
    if len(cells) != len(names):
        raise InputError(f"{column} has {len(cells)} values for {len(names)} jobs")
    return cells


def _one_per_job(values: Iterable[Any], names: Sequence[str], column: str) -> Iterable[tuple[Any, str]]:
    return zip(listed(values, names, column), names, strict=True)


def tuples(values: Any, what: str, sizes: tuple[int, ...], form: str) -> list[Sequence[Any]]:
    try:
        rows = list(values)
        if all(len(row) in sizes for row in rows):
            return rows
    except TypeError:
        pass
    raise InputError(f"{what} must be a list of {form}")


def frozen(values: Sequence[int] | IntArray) -> IntArray:
    array = np.array(values, dtype=np.int64)
    array.flags.writeable = False
    return array


def integer_column(values: Iterable[Any], names: Sequence[str], column: str, lowest: int) -> IntArray:
    if (
        isinstance(values, np.ndarray)
        and (values.dtype, values.shape) == (np.int64, (len(names),))
        and ((lowest <= values) & (values <= MAX_TIME)).all()
    ):
        return frozen(values)
    cells = listed(values, names, column)
    if set(map(type, cells)) == {int} and lowest <= min(cells) and max(cells) <= MAX_TIME:
        return frozen(cells)
    rows = zip(cells, names, strict=True)
    return frozen([whole_number(value, name, column, lowest, MAX_TIME) for value, name in rows])


def optional_column(
    values: Iterable[Any], names: Sequence[str], column: str, lowest: int, highest: int, absent: int
) -> IntArray:
    """Whole numbers, with ``absent`` in place of ``None``."""
    return frozen(
        [
            absent if value is None or value == absent else whole_number(value, name, column, lowest, highest)
            for value, name in _one_per_job(values, names, column)
        ]
    )


def flag_column(values: Iterable[Any], names: Sequence[str], column: str) -> NDArray[np.bool_]:
    cells = listed(values, names, column)
    for value, name in zip(cells, names, strict=True):
        if value not in (True, False):
            raise InputError(f"job {name!r}: {column} must be True or False, not {value!r}")
    flags = np.array(cells, dtype=bool)
    flags.flags.writeable = False
    return flags


def step_column(values: Iterable[Iterable[Sequence[Any]]], names: Sequence[str]) -> tuple[Steps, ...]:
    """Each job's (due, cost) pairs, sorted by due date."""
    column = []
    for pairs, name in _one_per_job(values, names, "steps"):
        steps = [(due, cost) for due, cost in tuples(pairs, f"job {name!r}: steps", (2,), "(due, cost)")]
        for index, (due, cost) in enumerate(steps):
            if not (type(due) is type(cost) is int and abs(due) <= MAX_TIME and 0 <= cost <= MAX_COST):
                steps[index] = (
                    whole_number(due, name, f"due_{index + 1}", -MAX_TIME, MAX_TIME),
                    whole_number(cost, name, f"cost_{index + 1}", 0, MAX_COST),
                )
        steps.sort()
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
            for piece in tuples(given, f"job {name!r}: pieces", (2, 3), "(after, value, slope)")
        )
        if any(later.after < piece.after for piece, later in pairwise(pieces)):
            raise InputError(f"job {name!r}: cost pieces must be in order of time")
        if pieces and pieces[-1].slope < 0:
            raise InputError(f"job {name!r}: the last cost piece falls for ever, so no schedule is optimal")
        column.append(pieces)
    return tuple(column)
