"""Columns of dates and times of day, as seconds from the start."""

from collections.abc import Sequence
from contextlib import suppress
from datetime import datetime, time

from stepcore.errors import InputError
from stepcore.io import dates
from stepcore.io.numbers import CellError, Exact
from stepcore.io.options import Options
from stepcore.io.sheet import Cell, quoted
from stepcore.io.spans import CLOCK, DATE, DAY, SPAN, Amount, time_of_day
from stepcore.io.table import Column, Table

# A date with no year that falls outside these days from the start may belong to another year.
_LIKELY_DAYS = range(-60, 183)


class Moments:
    """Reads the dates of one table."""

    def __init__(self, table: Table, options: Options) -> None:
        self._table, self._order = table, options.date_order
        self.start = None if options.start is None else dates.parse_start(options.start, options.date_order)
        self._due_time = None if options.due_time is None else _due_time(options.due_time)
        self._has_warned = False

    def learn_order(self, columns: Sequence[Column]) -> None:
        if self.start is not None and self._order is None:
            cells = (cell for column in columns for cell in column.cells)
            self._order = dates.order_shown(cells, self.start)

    @property
    def order(self) -> str | None:
        return None if self._order == "mixed" else self._order

    def is_date(self, cell: Cell) -> bool:
        return dates.is_date(cell) or (self.start is not None and dates.is_part_of_a_date(cell))

    def seconds(self, cell: Cell) -> Exact:
        if self.start is not None:
            return dates.seconds_from(self.start, dates.parse_date(cell, self._order, self.start))
        example = "2027-03-01T06:00"
        with suppress(CellError):
            example = (
                dates.parse_date(cell, self._order or "dmy")
                .replace(hour=0, minute=0)
                .isoformat("T", "minutes")
            )
        lengths = self._table.columns.get("processing_time")
        if lengths is None or lengths.unit:
            raise CellError(
                f"{quoted(cell)} is a date; say when the schedule starts, such as --start {example}"
            )
        raise CellError(
            f"{quoted(cell)} is a date; say when the schedule starts and what unit the lengths are in, "
            f"such as --start {example} --time-unit hours"
        )

    def settle(self, column: Column, amounts: list[Amount | None]) -> None:
        """Place times of day and dates without a time, and refuse what cannot stand among dates."""
        kinds = {each[1] for each in amounts if each}
        if DATE in kinds and len(kinds) > 1:
            row = next(row for row, each in enumerate(amounts) if each and each[1] != DATE)
            raise column.error(row, f"{quoted(column.cells[row])} stands among dates; write it as a date")
        if DATE in kinds:
            self._report_years(column, amounts)
            self._add_due_time(column, amounts)
        elif CLOCK in kinds and SPAN not in kinds:
            self._place_times_of_day(column, amounts)

    def _since_midnight(self) -> Exact:
        assert self.start is not None
        return dates.seconds_from(datetime.combine(self.start.date(), time(), self.start.tzinfo), self.start)

    def _report_years(self, column: Column, amounts: list[Amount | None]) -> None:
        days = {
            row: a[0] // DAY for row, a in enumerate(amounts) if a and dates.lacks_year(column.cells[row])
        }
        if days:
            unlikely = [row for row, day in days.items() if day not in _LIKELY_DAYS]
            row = next(iter(unlikely or days))
            moment = dates.parse_date(column.cells[row], self._order, self.start)
            said = column.at(
                row, f"{quoted(column.cells[row])} has no year, and was taken as {moment:%Y-%m-%d}"
            )
            (self._table.warnings if unlikely else self._table.notes).append(said)

    def _add_due_time(self, column: Column, amounts: list[Amount | None]) -> None:
        offset, given = self._since_midnight(), {row: each[0] for row, each in enumerate(amounts) if each}
        rows = [row for row, seconds in given.items() if (seconds + offset) % DAY == 0]
        if len(rows) < len(given):  # Otherwise the midnights are just how the dates were exported.
            rows = [row for row in rows if not dates.has_time(column.cells[row])]
        if not rows:
            return
        if column.field == "due_from" or not column.field.startswith(("due", "deadline")):
            self._table.notes.append(f"dates in the {column.label} mean 00:00, the start of that day")
        elif self._due_time is not None:
            for row in rows:
                amounts[row] = given[row] + self._due_time, DATE
        elif not self._has_warned:
            self._has_warned = True
            self._table.warnings.append(
                f"dates with no time in the {column.label} mean 00:00, so work that ends on its day is late; "
                "give --due-time end-of-day, or a time such as --due-time 17:00 or --due-time 00:00"
            )

    def _place_times_of_day(self, column: Column, amounts: list[Amount | None]) -> None:
        for row, each in enumerate(amounts):
            if each and each[1] == CLOCK:
                shown = quoted(column.cells[row])
                if self.start is None:
                    raise column.error(
                        row,
                        f"{shown} is a time of day; say when the schedule starts, such as --start "
                        "2027-03-01T00:00",
                    )
                if (seconds := each[0] - self._since_midnight()) < 0:
                    if column.field != "release_date":
                        raise column.error(row, f"{shown} is earlier in the day than --start; add its date")
                    self._table.warnings.append(
                        column.at(row, f"{shown} was taken as before --start, on its day")
                    )
                amounts[row] = seconds, DATE


def _due_time(value: object) -> Exact:
    with suppress(CellError):
        if isinstance(value, str | time):
            return time_of_day(value)
    hint = " (in YAML, put it in quotes)" * isinstance(value, int)
    raise InputError(f"--due-time must be end-of-day or a time such as 17:00{hint}, not {quoted(value)}")
