"""The files of published benchmark sets, as their authors wrote them."""

import re
from collections.abc import Sequence
from contextlib import suppress
from decimal import Decimal
from typing import Any

from stepcore.errors import InputError
from stepcore.io.cells import check_size
from stepcore.io.formats.grid import Grid
from stepcore.io.formats.orlib import read_orlib
from stepcore.io.options import Options, chosen_instance

# The two formats that are only a count and numbers are known by their files' names.
_NAMES = {"parallel": r"wt\d+_\d+\.dat", "geiger": r"wt_\d+_\w+\.txt"}
_SECTIONS = r"Process Times:|Weights:|Duedates:|Setup Times:|End Problem Specification"


def read_published(data: bytes | Grid, name: str, options: Options) -> Grid | None:
    """The instance as a job table, or ``None`` if the file is of no published set."""
    kind = options.get("format")
    if kind is None and isinstance(data, bytes) and "columns" not in options:
        kind = _detected(data, name)
    if kind is None:
        return read_orlib(data, name, options)
    if not isinstance(data, bytes):
        raise InputError("--format is only for files")
    check_size(cells=len(data) // 4)
    chosen_instance(options, 1)
    text = data.decode("utf-8-sig", errors="replace")
    try:
        if kind == "parallel":
            return _parallel(text, options.get("machines"))
        return {"geiger": _geiger, "setups": _setups, "acceptance": _acceptance}[kind](text)
    except InputError:
        raise
    except (ValueError, ArithmeticError):
        cause = "a number is missing, extra or mistyped"
        raise InputError(f"this is not a whole file of the format {kind}: {cause}") from None


def _detected(data: bytes, name: str) -> str | None:
    if b"Begin Problem Specification" in data[:4096]:
        return "setups"
    if data.startswith(b"0,") and re.fullmatch(rb"[\d.,\s]+", data):
        rows = [line.rstrip(b",").split(b",") for line in data.split()]
        # Each row starts and ends with a dummy order, and the last row is the set-ups from the final dummy.
        if len(rows) == len(rows[0]) + 6 and all(rows[at][0] == rows[at][-1] == b"0" for at in (1, 4, -1)):
            return "acceptance"
    if re.match(rb"\s*\d+\s*\n", data):
        return next((kind for kind, pattern in _NAMES.items() if re.fullmatch(pattern, name)), None)
    return None


def _sheet(note: str, setups: list[tuple[Any, ...]] | None = None, **columns: Sequence[Any]) -> Grid:
    rows = [tuple(columns), *zip(*columns.values(), strict=True)]
    return Grid(rows, first_row=0, notes=[note], settings={"setups": setups} if setups else {})


def _counted(text: str) -> tuple[int, list[int]]:
    jobs, *numbers = map(int, text.split())
    if len(numbers) != 3 * jobs:
        raise ValueError(jobs)
    return jobs, numbers


def _parallel(text: str, machines: Any) -> Grid:
    """The count, then a line a job: length, due date for one machine, weight."""
    _, numbers = _counted(text)
    count = 0
    with suppress(TypeError, ValueError):
        count = int(machines)
    if count < 1:
        raise InputError("this set divides its due dates by the machines; count them, such as --machines 2")
    dues = [due // count for due in numbers[1::3]]
    note = f"a file of the parallel-machine set, whose due dates were divided by {count} and rounded down"
    return _sheet(note, processing_time=numbers[0::3], due_date=dues, weight=numbers[2::3])


def _geiger(text: str) -> Grid:
    """The count, then all lengths, all weights and all due dates."""
    jobs, numbers = _counted(text)
    lengths, weights, dues = (numbers[part * jobs :][:jobs] for part in range(3))
    return _sheet("a file of Geiger's set", processing_time=lengths, weight=weights, due_date=dues)


def _setups(text: str) -> Grid:
    """Cicirello's sections. Jobs count from 0, and a set-up from -1 is on the unused machine."""
    _, *sections, _ = re.split(_SECTIONS, text)
    lengths, weights, dues, times = (list(map(int, section.split())) for section in sections)
    triples = zip(times[0::3], times[1::3], times[2::3], strict=True)
    setups = [(None if before < 0 else before, after, time) for before, after, time in triples]
    jobs = range(len(lengths))
    return _sheet(
        "a file of Cicirello's set", setups, job=jobs, processing_time=lengths, weight=weights, due_date=dues
    )


def _acceptance(text: str) -> Grid:
    """Six rows of fields, then the set-ups from each order. A dummy order stands at either end."""
    rows = [list(map(Decimal, line.rstrip(",").split(",")))[1:-1] for line in text.split()]
    releases, lengths, dues, deadlines, revenues, weights = rows[:6]
    if any(len(row) != len(lengths) for row in rows) or len(rows) != len(lengths) + 8:
        raise ValueError(len(rows))
    setups = [
        (before or None, after, time)
        for before, row in enumerate(rows[6:-1])
        for after, time in enumerate(row, start=1)
        if before != after
    ]
    return _sheet(
        f"a file of Cesaret, Oğuz and Salman's set, whose profit is {sum(revenues)} less the cost",
        setups,
        processing_time=lengths,
        release_date=releases,
        due_date=dues,
        deadline=deadlines,
        weight=weights,
        rejection_cost=revenues,
    )
