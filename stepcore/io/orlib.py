"""OR-Library's files of weighted tardiness (wt) and common due date (sch) instances."""

import math
import re
from fractions import Fraction

from stepcore.errors import InputError
from stepcore.io.options import Options
from stepcore.io.sheet import Sheet, check_size

_INSTANCES_IN_WT = 125
_PUBLISHED_WT_SIZES = (40, 50, 100)


def read_orlib(data: bytes | Sheet, name: str, options: Options) -> Sheet | None:
    """The chosen instance as a job table, or ``None`` if this is no OR-Library file."""
    sheet = None
    if isinstance(data, bytes) and options.columns is None and re.fullmatch(rb"[\d\s]+\x1a?", data):
        check_size(rows=data.count(b"\n"), cells=len(data) // 8)
        words = data.rstrip(b"\x1a").split()
        if words and max(map(len, words)) < 17:
            numbers, width = list(map(int, words)), len(data.lstrip().partition(b"\n")[0].split())
            sheet = _common_due_date(numbers, options) if width == 1 else None
            sheet = sheet or _weighted_tardiness(numbers, name, width, options)
    if sheet is None and (options.instance, options.jobs, options.h) != (None, None, None):
        raise InputError("--instance, --jobs and --h are only for OR-Library's wt and sch files")
    return sheet


def _weighted_tardiness(numbers: list[int], name: str, width: int, options: Options) -> Sheet | None:
    """Each instance is all lengths, then all weights, then all due dates. The file does not give its size."""
    jobs = options.jobs
    if jobs is None and (named := re.match(r"wt(\d{1,7})\b", name, re.IGNORECASE)):
        jobs = int(named[1])
    if jobs is None and width > 10 and len(numbers) / (3 * _INSTANCES_IN_WT) in _PUBLISHED_WT_SIZES:
        jobs = len(numbers) // (3 * _INSTANCES_IN_WT)
    if jobs is None:
        if options.instance is not None:
            raise InputError("a wt file does not say how many jobs an instance has; give --jobs")
        return None
    if jobs < 1 or len(numbers) % (3 * jobs):
        raise InputError(f"{len(numbers):,} numbers do not make wt instances of {jobs} jobs; check --jobs")
    if options.h is not None:
        raise InputError("--h is only for OR-Library's sch files")
    index = _chosen(len(numbers) // (3 * jobs), options)
    columns = (numbers[(3 * index + part) * jobs :][:jobs] for part in range(3))
    rows = [("processing_time", "weight", "due_date"), *zip(*columns, strict=True)]
    return Sheet(rows, first_row=0, notes=[f"instance {index + 1} of an OR-Library wt file"])


def _common_due_date(numbers: list[int], options: Options) -> Sheet | None:
    """The number of instances, then for each its number of jobs and a line a job: p, earliness, tardiness."""
    starts, position = [], 1
    while position < len(numbers):
        starts.append(position)
        position += 1 + 3 * numbers[position]
    if position != len(numbers) or len(starts) != numbers[0] or not starts:
        return None
    index = _chosen(len(starts), options)
    if options.h is None or not 0 <= options.h <= 1000:
        raise InputError("an sch file needs --h, the due date as a share of the total length, such as 0.2")
    jobs = numbers[starts[index] + 1 :][: 3 * numbers[starts[index]]]
    due = math.floor(Fraction(str(options.h)) * sum(jobs[::3]))
    rows = [
        ("processing_time", "earliness_weight", "weight", "due_date"),
        *((*jobs[at : at + 3], due) for at in range(0, len(jobs), 3)),
    ]
    return Sheet(rows, first_row=0, notes=[f"instance {index + 1} of an OR-Library sch file, due at {due}"])


def _chosen(count: int, options: Options) -> int:
    number = 1 if options.instance is None and count == 1 else options.instance
    if number is None or not 1 <= number <= count:
        raise InputError(f"this OR-Library file holds {count} instances; choose --instance 1 to {count}")
    return number - 1
