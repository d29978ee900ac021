"""OR-Library's files of weighted tardiness (wt) and common due date (sch) instances."""

import re

from stepcore.errors import InputError
from stepcore.io.cells import check_size
from stepcore.io.formats.grid import Grid
from stepcore.io.options import Options, chosen_instance

_INSTANCES_IN_WT = 125
_PUBLISHED_WT_SIZES = (40, 50, 100)


def read_orlib(data: bytes | Grid, name: str, options: Options) -> Grid | None:
    """The chosen instance as a job table, or ``None`` if this is no OR-Library file."""
    sheet = None
    if isinstance(data, bytes) and "columns" not in options and re.fullmatch(rb"[\d\s]+\x1a?", data):
        check_size(rows=data.count(b"\n"), cells=len(data) // 8)
        words = data.rstrip(b"\x1a").split()
        if words and max(map(len, words)) < 17:
            numbers, width = list(map(int, words)), len(data.lstrip().partition(b"\n")[0].split())
            sheet = _common_due_date(numbers, options) if width == 1 else None
            sheet = sheet or _weighted_tardiness(numbers, name, width, options)
    if sheet is None and "jobs" in options:
        raise InputError("--jobs is only for OR-Library's wt files, which need no --columns")
    return sheet


def _weighted_tardiness(numbers: list[int], name: str, width: int, options: Options) -> Grid | None:
    """Each instance is all lengths, then all weights, then all due dates. The file does not give its size."""
    jobs = options.get("jobs")
    if jobs is None and (named := re.match(r"wt(\d{1,7})\b", name, re.IGNORECASE)):
        jobs = int(named[1])
    if jobs is None and width > 10 and len(numbers) / (3 * _INSTANCES_IN_WT) in _PUBLISHED_WT_SIZES:
        jobs = len(numbers) // (3 * _INSTANCES_IN_WT)
    if jobs is None:
        if "instance" in options:
            raise InputError(
                "the file has no header; list its fields, such as --columns processing_time,weight,due_date, "
                "or for one of OR-Library's wt files give the size of an instance with --jobs"
            )
        return None
    if jobs < 1 or len(numbers) % (3 * jobs):
        raise InputError(f"{len(numbers):,} numbers do not make wt instances of {jobs} jobs; check --jobs")
    index = chosen_instance(options, len(numbers) // (3 * jobs))
    columns = (numbers[(3 * index + part) * jobs :][:jobs] for part in range(3))
    rows = [("processing_time", "weight", "due_date"), *zip(*columns, strict=True)]
    return Grid(rows, first_row=0, notes=[f"instance {index + 1} of an OR-Library wt file"])


def _common_due_date(numbers: list[int], options: Options) -> Grid | None:
    """The number of instances, then for each its number of jobs and a line a job: p, earliness, tardiness."""
    starts, position = [], 1
    while position < len(numbers):
        starts.append(position)
        position += 1 + 3 * numbers[position]
    if position != len(numbers) or len(starts) != numbers[0] or not starts:
        return None
    index = chosen_instance(options, len(starts))
    if "h" not in options:
        raise InputError("an sch file needs its due date as a share of the total length, such as --h 0.2")
    jobs = numbers[starts[index] + 1 :][: 3 * numbers[starts[index]]]
    rows = [
        ("processing_time", "earliness_weight", "weight"),
        *zip(jobs[::3], jobs[1::3], jobs[2::3], strict=True),
    ]
    return Grid(rows, first_row=0, notes=[f"instance {index + 1} of an OR-Library sch file"])
