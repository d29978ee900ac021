"""The tables and settings beside the jobs: in files of their own, a workbook's sheets, or a JSON object."""

import os
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Any

from stepcore.errors import InputError
from stepcore.io import headers, layout, sources
from stepcore.io.formats import records
from stepcore.io.mapping import ColumnMap, assign
from stepcore.io.options import Options
from stepcore.io.quantities import Quantities, Values
from stepcore.io.sheet import Sheet, filled, quoted
from stepcore.io.spellings import plain
from stepcore.io.table import Column, Kind, Table

_SHEET_NAMES = {
    "machines": ("machines", "maschinen"),
    "setups": ("setups", "setuptimes", "changeovers", "rustzeiten"),
    "breaks": ("breaks", "holidays", "downtime", "pausen"),
    "settings": ("settings", "einstellungen"),
}


@dataclass
class Part:
    """One further table. ``origin`` names it in messages, and ``is_data`` tells that a program wrote it."""

    origin: str
    sheet: Sheet
    is_data: bool = False
    warnings: list[str] = field(default_factory=list)

    @contextmanager
    def naming(self) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            raise InputError(f"{self.origin}: {error}") from None

    def table(self, vocabulary: headers.Vocabulary) -> Table | None:
        """The table under a header of this vocabulary, if there is one."""
        columns = ColumnMap(vocabulary, Options())
        if not layout.rate(self.sheet.rows, columns, may_be_turned=False):
            return None
        table = assign(layout.find_table([self.sheet], columns, may_be_turned=False))
        for column in table.others:
            is_remark = re.search(
                "note|comment|remark|reason|descr|name|why|cause|type|locat", plain(column.header)
            )
            if (
                column.kind is not Kind.EMPTY
                and not is_remark
                and (headers.topic(column.header) or column.kind is not Kind.TEXT)
            ):
                self.warnings.append(
                    f"the column {quoted(column.header)} was ignored; those read are "
                    f"{', '.join(vocabulary.fields)}"
                )
        return table

    def times(
        self, table: Table, columns: Sequence[Column], jobs: Quantities, options: Options
    ) -> dict[str, Values]:
        """Columns of times, in the unit of the job table."""
        own = Quantities(table, replace(options, time_unit=jobs.time_unit, date_order=jobs.date_order))
        values = own.times(columns, may_be_coded=jobs.start is not None and not self.is_data)
        if own.time_unit != jobs.time_unit:
            raise InputError(
                f"its times are in {own.time_unit}, but the jobs' times do not say their unit; "
                f"give that, such as --time-unit {own.time_unit}"
            )
        if own.unitless and jobs.time_unit and options.time_unit is None and not self.is_data:
            header = quoted(f"{own.unitless.header} (min)")
            self.warnings.append(
                f"times with no unit were taken as {jobs.time_unit}; if they are not, write {header}"
            )
        self.warnings += table.warnings
        table.warnings = []
        return values


def split_sheets(
    sheets: list[Sheet], columns: ColumnMap, options: Options
) -> tuple[list[Sheet], dict[str, Sheet]]:
    """The sheets that may hold the jobs, and those that are named for a part of the shop."""
    kinds = {name: kind for kind, names in _SHEET_NAMES.items() for name in names}
    chosen = sources.chosen(sheets, options.sheet)
    named = {
        kinds[name]: sheet for sheet in reversed(sheets) if (name := headers.key(plain(sheet.name))) in kinds
    }
    named = {kind: sheet for kind, sheet in named.items() if options.sheet is None or sheet is not chosen[0]}
    rest = [sheet for sheet in chosen if all(sheet is not other for other in named.values())]
    if len(sheets) == 1 or not (columns.listed or any(layout.rate(sheet.rows, columns) for sheet in rest)):
        return chosen, {}
    jobs = [sheet for sheet in rest if plain(sheet.name) == "jobs" and layout.rate(sheet.rows, columns)]
    return jobs or rest or chosen, {
        kind: sheet for kind, sheet in named.items() if any(map(filled, sheet.rows))
    }


def settings_in(sheet: Sheet) -> dict[str, Any]:
    """Rows of a name and its value."""
    pairs = (cells for row in sheet.rows if len(cells := filled(row)) > 1)
    settings = {re.sub(r"\W+", "_", plain(name)).strip("_"): value for name, value, *_ in pairs}
    return {name: value for name, value in settings.items() if plain(value) != "value"}


def from_source(kind: str, source: Any, options: Options) -> Part:
    """The table that an option names."""
    is_path = isinstance(source, str | os.PathLike)
    if not is_path and isinstance(source, Mapping | list | tuple):
        return from_data(kind, source, f"--{kind}")
    origin = f"--{kind} {os.fspath(source)}" if is_path else f"--{kind}"
    with Part(origin, Sheet([])).naming():
        sheets = sources.sheets(sources.content(source), options, lambda rows: 1.0, key=kind)
        named = [sheet for sheet in sheets if headers.key(plain(sheet.name)) in _SHEET_NAMES[kind]]
        written = named or [sheet for sheet in sheets if any(map(filled, sheet.rows))]
        if len(written) != 1:
            raise InputError(f"name the sheet to read {kind.title()!r}" if written else "the table is empty")
    return Part(origin, written[0], is_data=written[0].first_row == 0)


def from_data(kind: str, value: Any, origin: str) -> Part:
    """A list or a mapping, as JSON holds it."""
    part = Part(origin, Sheet([]), is_data=True)
    with part.naming():
        part.sheet = records.shop_sheet(kind, value)
    return part
