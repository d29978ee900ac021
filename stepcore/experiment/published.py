"""A suite's table of published values, which the report sets beside ours."""

import csv
import math
from pathlib import Path
from typing import Any

from stepcore.errors import InputError
from stepcore.experiment.config import unknown

_NUMBERS = ("value", "bound", "seconds")
_COLUMNS = ("instance", *_NUMBERS, "source")


def read_published(path: Path) -> list[dict[str, Any]]:
    try:
        with path.open(encoding="utf-8-sig", newline="") as file:
            header, *lines = [[cell.strip() for cell in line] for line in csv.reader(file)] or [[]]
    except (OSError, ValueError, csv.Error) as error:
        raise InputError(f"cannot read {path}: {getattr(error, 'strerror', error)}") from None
    for name in header:
        if name not in _COLUMNS:
            raise InputError(f"{path}: {unknown('column', name, _COLUMNS)}")
    if not {"instance", "value"} <= set(header) or len(set(header)) < len(header):
        raise InputError(f"{path} needs the columns instance and value, and each column once")
    return [_line(f"{path}, row {row}", header, line) for row, line in enumerate(lines, 2) if any(line)]


def _line(place: str, header: list[str], cells: list[str]) -> dict[str, Any]:
    line: dict[str, Any] = {name: cell for name, cell in zip(header, cells, strict=False) if cell}
    if any(cells[len(header) :]) or "instance" not in line:
        raise InputError(f"{place}: expected {', '.join(header)}")
    for name in line.keys() & _NUMBERS:
        try:
            number = float(line[name])
        except ValueError:
            number = math.nan
        if not math.isfinite(number):
            raise InputError(f"{place}: {name} must be a number, not {line[name]!r}")
        line[name] = int(number) if number.is_integer() else number
    return line
