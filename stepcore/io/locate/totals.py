"""Rows of totals and subtotals, which are no jobs."""

import math
import re
from bisect import bisect_left
from functools import cache
from itertools import accumulate

from stepcore.io.cells import Cell, Kind, UnsavedFormula, is_missing, quoted
from stepcore.io.options import Options
from stepcore.io.table import Column, Remarks, Table
from stepcore.io.values.columns import Parser, joined
from stepcore.io.values.numbers import CellError
from stepcore.io.words import SUBTOTAL, TOTAL, lazy
from stepcore.problem.units import SECONDS_IN

_ALONE = lazy(rf"(grand )?({TOTAL}|{SUBTOTAL})\W*", re.IGNORECASE)
_AMONG_WORDS = lazy(rf"\b({TOTAL}|{SUBTOTAL})\b", re.IGNORECASE)
_SURELY = lazy(rf"\b({SUBTOTAL})\b|\b({TOTAL})\W*$|^({TOTAL})(:| for\b)", re.IGNORECASE)
_AVERAGE = lazy(r"(average|avg|mean|mittelwert|count|min|max)\W*", re.IGNORECASE)


def without_totals(table: Table, options: Options, said: Remarks) -> Table:
    """Leave out the rows that add up others, and are either called a total or have no name."""
    roles = {role: table.by_key[key] for role, key in table.place.totals.items() if key in table.by_key}
    if (lengths := roles.get("sum")) is None:
        return table
    lengths, labels = joined(lengths, table, "minutes"), _labels(table, names := roles.get("job"))
    needed = [roles[role] for role in ("job", "due") if role in roles]
    nameless = [row for row, cell in enumerate((needed or [lengths])[0].cells) if cell is None]
    if len(lengths.cells) < 2 or not (suspects := sorted({*labels, *nameless})):
        return table
    sums = _Sums(_amounts(lengths, Parser(table.place, options, None, said)), suspects)
    totals: list[int] = []
    for row in suspects:
        has_gaps, adds_up = any(column.cells[row] is None for column in needed), sums.adds_up(row)
        if row not in labels:
            is_total = has_gaps and adds_up and _may_be_a_bare_total(table, roles, row)
        elif _AVERAGE.fullmatch(label := labels[row].cells[row]):
            is_total = has_gaps and row > len(lengths.cells) - 5 and (bool(totals) or label[0] in "Aa")
        else:  # A job may be called "Total rebuild".
            is_name, is_blank = labels[row] is names, isinstance(lengths.cells[row], UnsavedFormula | None)
            is_sure = bool(_SURELY.search(label)) and (is_name or has_gaps or names is None)
            is_plausible = is_sure or has_gaps or (is_name and "due" not in roles)
            is_total = is_plausible if adds_up else is_sure + has_gaps + is_blank >= 2
            if is_name and not is_total and not adds_up:
                _doubt(labels[row], row, said, is_likely=is_sure or has_gaps)
        if is_total:
            totals.append(row)
            sums.set_aside(row)
    if not totals:
        return table
    more = f" and {len(totals) - 1:,} more hold totals, and were" if totals[1:] else " holds totals, and was"
    said.note(f"{lengths.line(totals[0])}{more} skipped")
    return table.only(sorted({*range(len(lengths.cells))} - {*totals}))


def _may_be_a_bare_total(table: Table, roles: dict[str, Column], row: int) -> bool:
    """A job with no name, or a later step of one, may be as long as the row before it by chance."""
    is_step = all(role in roles and roles[role].cells[row] is not None for role in ("due", "cost"))
    has_words = any(column.cells[row] is not None and column.kind is Kind.TEXT for column in table.columns)
    return row == len(roles["sum"].cells) - 1 or ("job" in roles and not is_step and not has_words)


def _doubt(names: Column, row: int, said: Remarks, *, is_likely: bool) -> None:
    label = quoted(names.cells[row])
    if _ALONE.fullmatch(names.cells[row]):
        raise names.error(row, f"{label} may be a job or a row of totals; rename it or remove the row")
    if is_likely:
        problem = f"{label} was taken as a job, as it does not add up other rows; remove it if it is a total"
        said.warn(names.at(row, problem))


def _labels(table: Table, names: Column | None) -> dict[int, Column]:
    """The rows that call themselves a total, and in which column. That of the names has the last word."""
    labels: dict[int, Column] = {}
    for column in sorted(table.columns, key=lambda column: column is names):
        texts = {cell for cell in set(column.cells) if type(cell) is str and not cell.isdecimal()}
        found = {t for t in texts if _AMONG_WORDS.search(t) or (column is names and _AVERAGE.fullmatch(t))}
        labels |= {row: column for row, cell in enumerate(column.cells) if cell in found} if found else {}
    return labels


def _amounts(lengths: Column, parser: Parser) -> list[float]:
    """Each length on one scale, or 0 where it cannot be read."""
    read = parser.reader(lengths.read_as(field="processing_time"))

    def amount(cell: Cell) -> float:
        try:
            value, unit = (not is_missing(cell) and read(cell)) or (0, None)
            return float(max(value, 0) * SECONDS_IN.get(str(unit), 1))
        except (CellError, OverflowError):
            return 0

    return list(map(cache(amount), lengths.cells))


class _Sums:
    """Tells whether a row adds up a run of rows next to it, with the totals among them left out."""

    def __init__(self, amounts: list[float], suspects: list[int]) -> None:
        self._amounts, self._suspects = amounts, suspects
        self._all = [0.0, *accumulate(amounts)]
        # The sum of the jobs before each total so far, and the sum of those totals.
        self._marks, self._totals = [0.0], 0.0

    def set_aside(self, row: int) -> None:
        self._marks.append(self._all[row] - self._totals)
        self._totals += self._amounts[row]

    def adds_up(self, row: int) -> bool:
        if not (amount := self._amounts[row]):
            return False
        above = self._all[row] - self._totals
        at = bisect_left(self._marks, above - amount)
        sums = [above - mark for mark in self._marks[max(at - 1, 0) : at + 1]]
        # A pivot table puts each total above its rows.
        index = bisect_left(self._suspects, row + 1)
        end = self._suspects[index] if index < len(self._suspects) else len(self._amounts)
        sums.append(self._all[end] - self._all[row + 1])
        if row == 0:
            sums.append((self._all[-1] - amount) / 2)
        # The rows may have been rounded for display.
        return any(math.isclose(total, amount, rel_tol=0.005) for total in sums)
