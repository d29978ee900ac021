"""What the user may say about a file. Each option is also a flag of the command."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date, time
from numbers import Real
from typing import Any, TypedDict

from stepcore.errors import InputError

Columns = str | Sequence[str] | Mapping[str, str | int | None]
DATE_ORDERS = ("dmy", "mdy", "ymd")
FORMATS = ("parallel", "geiger", "setups", "acceptance")
DECIMAL_MARKS = (".", ",")


class ReadArguments(TypedDict, total=False):
    """`Options` as keyword arguments."""

    columns: Columns | None
    start: str | date | None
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
    due_time: str | time | None
    calendar: str | None
    breaks: Any
    setups: Any
    format: str | None


@dataclass(frozen=True)
class Options:
    """See `stepcore.read`."""

    columns: Columns | None = None
    start: str | date | None = None
    time_unit: str | None = None
    date_order: str | None = None
    decimal_mark: str | None = None
    round_to: int | None = None
    encoding: str | None = None
    sheet: str | None = None
    instance: int | None = None
    jobs: int | None = None
    h: float | None = None
    weights: str | Mapping[Any, float] | None = None
    where: str | Sequence[str] | None = None
    due_time: str | time | None = None
    calendar: str | None = None
    breaks: Any = None
    setups: Any = None
    format: str | None = None

    def __post_init__(self) -> None:
        if self.date_order not in (None, *DATE_ORDERS):
            raise InputError(f"--date-order must be one of {', '.join(DATE_ORDERS)}, not {self.date_order!r}")
        if self.decimal_mark not in (None, *DECIMAL_MARKS):
            raise InputError(f"--decimal-mark must be '.' or ',', not {self.decimal_mark!r}")
        if self.format not in (None, *FORMATS):
            raise InputError(f"--format must be one of {', '.join(FORMATS)}, not {self.format!r}")
        if self.round_to not in (None, *range(16)):
            raise InputError(f"--round-to must be from 0 to 15 decimals, not {self.round_to!r}")
        if self.h is not None and not (isinstance(self.h, Real) and 0 <= self.h <= 1000):
            raise InputError(f"--h must be a share of the total length, such as 0.4, not {self.h!r}")

    def chosen_instance(self, count: int) -> int:
        """Which of a file's instances to read, from 0."""
        number = 1 if self.instance is None and count == 1 else self.instance
        if number is None or not 1 <= number <= count:
            held = f"{count:,} instances" if count > 1 else "one instance"
            raise InputError(f"the file holds {held}; choose from --instance 1 to {count}")
        return number - 1

    def named_columns(self) -> list[tuple[str, str]]:
        """The pairs (field, header or position) of ``columns``, if it is given as pairs."""
        if isinstance(self.columns, Mapping):
            return [(str(key), "" if value is None else str(value)) for key, value in self.columns.items()]
        entries = self._entries()
        if not any("=" in entry for entry in entries):
            return []
        if not all("=" in entry for entry in entries):
            raise InputError("--columns takes either FIELD=HEADER pairs or a list of fields, not both")
        return [(left.strip(), right.strip()) for left, _, right in (e.partition("=") for e in entries)]

    def listed_columns(self) -> list[str]:
        """The field of each column from the left, if ``columns`` is given as a list."""
        return [] if self.named_columns() else [entry.strip() for entry in self._entries()]

    def _entries(self) -> list[str]:
        if not isinstance(self.columns, str):
            return list(map(str, self.columns or ()))
        # A header may hold commas of its own.
        return re.split(r",(?=[^,=]*=)" if "=" in self.columns else ",", self.columns)
