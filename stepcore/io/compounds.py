"""Values that stand in several columns: a date and its time, a number and its unit, quantity and pace."""

import re
from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction
from itertools import takewhile

from stepcore.errors import InputError
from stepcore.io.codes import may_hold_dates
from stepcore.io.headers import PER_PIECE, QUALIFIED, job_field, period, words
from stepcore.io.mapping import ColumnMap
from stepcore.io.numbers import CellError, Exact, NumberReader
from stepcore.io.options import Options
from stepcore.io.patterns import lazy
from stepcore.io.quantities import each_cell, is_length
from stepcore.io.rows import leaving_out
from stepcore.io.sheet import Cell, DateAndTime, Measure, as_name, is_missing, quoted
from stepcore.io.spellings import TIME_UNITS, folded, plain
from stepcore.io.table import Column, Kind, Table

_UNIT_HEADER = lazy(r"\b(units?|uom|u/m|um|einheit|unite|measure)\b|zeiteinheit")


def join_columns(table: Table, clocks: Mapping[str, Column], columns: ColumnMap, options: Options) -> None:
    for field, clock in clocks.items():
        day = table.columns[field]
        clock = next(column for column in table.others if column.position == clock.position)
        pairs = zip(day.cells, clock.cells, strict=True)
        cells = [d if is_missing(d) or is_missing(c) else DateAndTime(d, c) for d, c in pairs]
        table.columns[field] = replace(day, header=f"{day.header} + {clock.header}", cells=cells)
        table.others.remove(clock)
    for column in list(table.others):
        _apply_units(table, column)
    _derive_length(table, columns, options)


def _apply_units(table: Table, units: Column) -> None:
    """A column of units belongs to the column that its header names, or else to those on its left."""
    spelled = [plain(cell).rstrip(".") for cell in units.sample] if units.kind is Kind.TEXT else []
    known = [word for word in spelled if word in TIME_UNITS]
    wording = words(units.header)
    is_titled = bool(_UNIT_HEADER.search(wording))
    if 2 * len(known) <= len(spelled) or set(known) == {"m"}:
        return
    if not is_titled and (units.has_title or len(known) < len(spelled)):
        return
    times = {
        column.position: column
        for field, column in table.columns.items()
        if (is_length(field) or (re.match("due|dead|release", field) and not may_hold_dates(column)))
        and column.kind is Kind.NUMBER
    }
    named = job_field(_UNIT_HEADER.sub("", wording).strip(" ()")) if wording != "time unit" else None
    targets = [column for column in times.values() if column.field == named]
    if not targets:
        on_left = (times.get(position) for position in range(units.position - 1, 0, -1))
        targets = [column for column in takewhile(lambda c: c and not c.unit, on_left) if column]
    targets = [column for column in targets if not column.unit] or [
        column for column in times.values() if is_length(column.field) and not column.unit
    ]
    if not targets:
        if any(
            TIME_UNITS.get(c.unit or "", c.unit) != TIME_UNITS[word]
            for word in known
            for c in times.values()
            if is_length(c.field)
        ):
            table.warnings.append(
                f"the units in {quoted(units.header)} were ignored, as the headers give other units"
            )
        return
    for column in targets:
        pairs = zip(column.cells, units.cells, strict=True)
        cells = [c if is_missing(c) or is_missing(u) else Measure(c, folded(str(u))) for c, u in pairs]
        table.columns[column.field] = replace(column, cells=cells)
    said = (
        f"{quoted(units.header)} gives the unit of "
        f"{' and '.join(quoted(column.header) for column in targets)}"
    )
    is_unsure = len(targets) > 1 and len({TIME_UNITS[word] for word in known}) > 1
    (table.warnings if is_unsure else table.notes).append(
        said + "; put a unit in the header of any that has its own" * is_unsure
    )
    table.others.remove(units)


def _derive_length(table: Table, columns: ColumnMap, options: Options) -> None:
    """A length as quantity × time for each, or as quantity ÷ rate."""
    used = table.columns
    pace = used.get("time_each") or used.get("rate")
    numbers = [column for column in table.others if column.kind is Kind.NUMBER]
    if pace and "quantity" not in used and (piece := re.search(r"(\w+) ?/", words(pace.header))):
        for column in [column for column in numbers if column.unit == piece[1]][
            :1
        ]:  # Length (m), Speed (m/min)
            table.use(column, "quantity")
    quantity = used.get("quantity")
    naming = f"name one, such as {numbers[0].option('quantity')}" if numbers else "add one"
    lengths = [column for field, column in used.items() if field.startswith("processing_time")]
    if pace and lengths and pace.named_by_user and not lengths[0].named_by_user:
        table.ignore(lengths.pop().field)
    if lengths or pace is None:
        if quantity and not pace and not columns.has_settled("processing_time"):
            _warn_of_quantity(table, quantity, lengths[0])
    elif quantity is None and pace.field == "rate":
        raise InputError(f"the {pace.label} needs a quantity to divide; {naming}")
    elif quantity is None:
        if PER_PIECE.search(words(pace.header)):
            table.warnings.append(
                f"{quoted(pace.header)} was taken as the whole job's length, as no column is a quantity; "
                f"{naming}, or confirm with {pace.option('processing_time')}"
            )
        used["processing_time"] = replace(used.pop(pace.field), field="processing_time")
    else:
        used["processing_time"] = _product(table, used.pop("quantity"), used.pop(pace.field), options)
    for field in {"quantity", "time_each", "rate"} & used.keys():
        table.ignore(field)


def _product(table: Table, quantity: Column, pace: Column, options: Options) -> Column:
    numbers = NumberReader(
        replace(table, columns={"quantity": quantity, "pace": pace} | table.columns),
        replace(options, round_to=None),
    )
    units: set[str | None] = set()

    def positive(cell: Cell) -> Exact:
        if isinstance(cell, str | Measure) and (per := period(folded(str(cell)))):
            cell = cell.value if isinstance(cell, Measure) else re.split(r"/|\bper\b", cell)[0].strip()
            units.add(per)
        if (value := numbers.amount(cell)[0]) <= 0:
            raise CellError(
                f"must be above 0, not {quoted(cell)}; to leave out such rows, give "
                f"{leaving_out(column, [cell])}"
            )
        return value

    factors: list[Exact] = [1] * len(pace.cells)
    for column in (quantity, pace) if pace.field == "rate" else (quantity,):
        for row, value in enumerate(each_cell(column, positive)):
            if value is None:
                raise column.error(row, "the cell has no value; fill it in, or remove the row")
            factors[row] = value if column is quantity else Fraction(factors[row], value)
    if pace.field == "time_each":
        batch = int(match[1] or 1) if (match := PER_PIECE.search(words(pace.header))) else 1
        factors = factors if batch == 1 else [Fraction(factor, batch) for factor in factors]
        return replace(
            pace, field="processing_time", header=f"{quantity.header} × {pace.header}", factors=factors
        )
    if len(units) > 1:
        raise InputError(f"the {pace.label} has rates for different units of time; use one throughout")
    unit = (
        units.pop() if units else period(pace.unit or "") or (pace.unit if pace.unit in TIME_UNITS else None)
    )
    if pace.rank > 0 and unit is None:
        table.warnings.append(
            f"{quoted(pace.header)} was taken as pieces in one unit of time; confirm with "
            f"{pace.option('rate')}, "
            f"or put the unit in the header: {quoted(pace.header + ' (pcs/h)')}"
        )
    header, ones = f"{quantity.header} ÷ {pace.header}", [1] * len(factors)
    return replace(pace, field="processing_time", header=header, unit=unit, cells=ones, factors=factors)


def _warn_of_quantity(table: Table, quantity: Column, length: Column) -> None:
    if 0 < quantity.rank < QUALIFIED or re.search(r"total|job|order|batch|lot|gesamt", words(length.header)):
        return
    if any(as_name(cell) != "1" for cell in quantity.sample):
        table.warnings.append(
            f"{quoted(length.header)} was taken as the whole job's length, whatever its "
            f"{quoted(quantity.header)}; "
            f"if it is for each piece, give {length.option('time_each')}, and otherwise --columns quantity=-"
        )
