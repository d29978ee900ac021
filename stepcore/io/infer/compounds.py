"""Values that stand in several columns: a number and its unit, and a quantity and its pace."""

import re
from itertools import takewhile

from stepcore.errors import InputError
from stepcore.io.cells import Kind, is_missing, listed, quoted
from stepcore.io.fields import PACES, Type
from stepcore.io.headers import PER_PIECE, job_field, period
from stepcore.io.table import Column, Remarks, Table, naming_advice
from stepcore.io.values.columns import with_period
from stepcore.io.words import TIME_UNITS, lazy, plain, words

_UNIT_HEADER = lazy(r"\b(units?|uom|u/m|um|einheit|unite|measure)\b|zeiteinheit")


def may_hold_dates(column: Column) -> bool:
    """Whether a column's numbers look like dates, saved as 20270301 or as serial numbers."""
    pattern = r"(20\d\d[01]\d[0-3]\d(\d{4}|\d{6})?|4\d{4})([.,]\d+)?"
    is_bare = column.kind is Kind.NUMBER and column.unit is None
    return is_bare and all(re.fullmatch(pattern, str(cell)) for cell in column.sample)


def attach_units(table: Table, said: Remarks) -> Table:
    """A column of units belongs to the column that its header names, or else to those on its left."""
    for units in [column for column in table.others if column.kind is Kind.TEXT]:
        spelled, wording = [plain(cell).rstrip(".") for cell in units.sample], words(units.header)
        known = [word for word in spelled if word in TIME_UNITS]
        is_plausible = _UNIT_HEADER.search(wording) or (not units.has_title and len(known) == len(spelled))
        if 2 * len(known) <= len(spelled) or set(known) == {"m"} or not is_plausible:
            continue
        numbers = [c for c in table.fields.values() if c.kind is Kind.NUMBER and not c.schema.parts]
        times = {c.position: c for c in numbers if c.type in (Type.LENGTH, Type.POINT)}
        times = {at: c for at, c in times.items() if c.type is Type.LENGTH or not may_hold_dates(c)}
        named = job_field(_UNIT_HEADER.sub("", wording).strip(" ()")) if wording != "time unit" else None
        on_left = takewhile(lambda c: c and not c.unit, map(times.get, range(units.position - 1, 0, -1)))
        targets = [c for c in times.values() if c.field == named] or list(filter(None, on_left))
        lengths = [column for column in times.values() if column.type is Type.LENGTH]
        targets = [c for c in targets if not c.unit] or [c for c in lengths if not c.unit]
        if targets:
            table = table.having(*(column.read_as(units=units.key) for column in targets))
            text = f"{quoted(units.header)} gives the unit of {listed([c.header for c in targets])}"
            is_unsure = len(targets) > 1 and len({TIME_UNITS[word] for word in known}) > 1
            said.note(text + "; put a unit in the header of any that has its own" * is_unsure, warn=is_unsure)
    return table


def settle_length(table: Table, said: Remarks) -> Table:
    """A length is given, or is quantity × time for each, or quantity ÷ rate. Only one way stays in use."""
    paces = [table.fields[name] for name in PACES if name in table.fields]
    lengths = [column for name, column in table.fields.items() if name.startswith("processing_time")]
    if paces and lengths and paces[0].named_by_user and not lengths[0].named_by_user:
        table = table.without(lengths.pop().field)
    # A product's pace fills the gaps that the ways before it leave.
    has_gaps = all(any(map(is_missing, column.cells)) for column in (*lengths, *paces[: not lengths]))
    used = paces[: not lengths] + [c for c in paces[not lengths :] if has_gaps and c.table == "products"]
    table = table.without(*(column.field for column in paces if column not in used))
    if not used:
        return table.without("quantity")
    pace, numbers = used[0], [c for c in table.others if c.kind is Kind.NUMBER and c.table == "jobs"]
    if "quantity" not in table.fields and (piece := re.search(r"(\w+) ?/", words(pace.header))):
        for column in [c for c in numbers if c.unit == piece[1]][:1]:  # Length (m), Speed (m/min)
            table = table.using(column, "quantity")
    if "quantity" not in table.fields:
        advice = naming_advice("quantity", numbers)
        if pace.field == "rate" or lengths or used[1:]:
            raise InputError(f"the {pace.label} needs a quantity; {advice}")
        if PER_PIECE.search(words(pace.header)):
            problem = f"{quoted(pace.header)} was taken as the whole job's length, as no column is a quantity"
            said.warn(f"{problem}; {advice}, or confirm with {pace.option('processing_time')}")
        return table.using(pace, "processing_time")
    for pace in used:
        if pace.field == "time_each":
            batch = PER_PIECE.search(words(pace.header))
            table = table.having(pace.read_as(per=int(batch[1] or 1) if batch else 1))
            continue
        periods = (with_period(cell)[1] for cell in pace.sample)
        unit = next(filter(None, periods), None) or period(pace.unit or "") or TIME_UNITS.get(pace.unit or "")
        table = table.having(pace.read_as(unit=unit))
        if pace.rank > 0 and unit is None:
            remedy = f"confirm with {pace.option('rate')}, or head it {quoted(pace.header + ' (pcs/h)')}"
            said.warn(f"{quoted(pace.header)} was taken as pieces in one unit of time; {remedy}")
    return table
