"""What the user may say about a file. Each option is also a flag of the command."""

import os
import re
from collections.abc import Mapping, Sequence
from datetime import date, time
from numbers import Real
from typing import Any, TypedDict, cast

from stepcore.errors import InputError

CHOICES = {
    "date_order": ("dmy", "mdy", "ymd"),
    "decimal_mark": (".", ","),
    "format": ("parallel", "geiger", "setups", "acceptance"),
}


class ReadArguments(TypedDict, total=False):
    """The keyword arguments of `stepcore.read`."""

    columns: str | Sequence[str] | Mapping[str, str | int | None] | None
    start: str | date | None
    timezone: str | None
    time_unit: str | None
    date_order: str | None
    decimal_mark: str | None
    round_to: int | None
    encoding: str | None
    sheet: str | None
    instance: int | None
    jobs: int | None
    h: float | None
    weights: str | Mapping[Any, float] | None
    where: str | Sequence[str] | None
    ignore: str | Sequence[str] | None
    due_time: str | time | None
    calendar: str | None
    breaks: Any
    setups: Any
    products: Any
    overtime: Any
    shifts: Any
    format: str | None
    reading: str | os.PathLike[str] | None
    save_reading: str | os.PathLike[str] | None


class Options(ReadArguments, total=False):
    """All of its arguments but the source. Those that are not given are absent."""

    objective: str | None
    machines: Any


def checked(given: Mapping[str, Any]) -> Options:
    for name in given.keys() - Options.__annotations__.keys():
        raise TypeError(f"unexpected keyword argument {name!r}")
    for name, choices in CHOICES.items():
        if given.get(name) not in (None, *choices):
            allowed = ", ".join(map(repr, choices))
            raise InputError(f"--{name.replace('_', '-')} must be one of {allowed}, not {given[name]!r}")
    if given.get("round_to") not in (None, *range(16)):
        raise InputError(f"--round-to must be from 0 to 15 decimals, not {given['round_to']!r}")
    if (share := given.get("h")) is not None and not (isinstance(share, Real) and 0 <= float(share) <= 1000):
        raise InputError(f"--h must be a share of the total length, such as 0.4, not {share!r}")
    return cast("Options", {name: value for name, value in given.items() if value is not None})


def as_list(value: Any) -> list[Any]:
    """An option that may be given once or several times."""
    return [] if value is None else list(value) if isinstance(value, list | tuple) else [value]


def chosen_instance(options: Options, count: int) -> int:
    """Which of a file's instances to read, from 0."""
    number = options.get("instance", 1 if count == 1 else None)
    if number is None or not 1 <= number <= count:
        held = f"{count:,} instances" if count > 1 else "one instance"
        raise InputError(f"the file holds {held}; choose from --instance 1 to {count}")
    return number - 1


def column_entries(options: Options) -> tuple[list[tuple[str, str]], list[str]]:
    """``columns`` as pairs (field, header or position), or else as each column's field from the left."""
    columns = options.get("columns")
    if isinstance(columns, Mapping):
        return [(str(key), "" if value is None else str(value)) for key, value in columns.items()], []
    if isinstance(columns, str):
        columns = re.split(r",(?=[^,=]*=)" if "=" in columns else ",", columns)  # A header may hold commas.
    entries = [str(entry).partition("=") for entry in columns or ()]
    pairs = [(left.strip(), right.strip()) for left, sign, right in entries if sign]
    if 0 < len(pairs) < len(entries):
        raise InputError("--columns takes either FIELD=HEADER pairs or a list of fields, not both")
    return pairs, [] if pairs else [left.strip() for left, _, _ in entries]
