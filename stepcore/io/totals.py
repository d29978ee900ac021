"""Rows of totals and subtotals, which are no jobs."""

import math
import re
from bisect import bisect_left
from itertools import accumulate

from stepcore.io.numbers import CellError
from stepcore.io.options import Options
from stepcore.io.patterns import lazy
from stepcore.io.quantities import Quantities, unit_name
from stepcore.io.sheet import Cell, UnsavedFormula, is_missing, quoted
from stepcore.io.spellings import SUBTOTAL, TEXT_FIELDS, TOTAL
from stepcore.io.table import Column, Kind, Table
from stepcore.problem.units import SECONDS_IN

_ALONE = lazy(rf"(grand )?({TOTAL}|{SUBTOTAL})\W*", re.IGNORECASE)
_AMONG_WORDS = lazy(rf"\b({TOTAL}|{SUBTOTAL})\b", re.IGNORECASE)
_SURELY = lazy(rf"\b({SUBTOTAL})\b|\b({TOTAL})\W*$|^({TOTAL})(:| for\b)", re.IGNORECASE)
_AVERAGE = lazy(r"(average|avg|mean|mittelwert|count|min|max)\W*", re.IGNORECASE)


def drop_totals(table: Table, options: Options) -> None:
    """Leave out the rows that add up others, and are either called a total or have no name."""
    lengths, labels = table.lengths, _labels(table)
    needed = [table.columns[field] for field in ("job", "due_date", "due_1") if field in table.columns]
    nameless = [row for row, cell in enumerate((needed or [lengths])[0].cells) if cell is None]
    if len(lengths.cells) < 2 or not (suspects := sorted({*labels, *nameless})):
        return
    sums = _Sums(_amounts(table, lengths, options), suspects)
    totals: list[int] = []
    for row in suspects:
        has_gaps = any(column.cells[row] is None for column in needed)
        if row not in labels:
            is_total = has_gaps and _may_be_a_bare_total(table, row) and sums.adds_up(row)
        elif _AVERAGE.fullmatch(label := labels[row][1]):
            is_total = has_gaps and row > len(lengths.cells) - 5 and (bool(totals) or label[0] in "Aa")
        else:
            is_total = _is_as_labelled(table, row, *labels[row], has_gaps=has_gaps, adds_up=sums.adds_up(row))
        if is_total:
            totals.append(row)
            sums.set_aside(row)
    if totals:
        others = (
            f" and {len(totals) - 1:,} more hold totals, and were"
            if len(totals) > 1
            else " holds totals, and was"
        )
        table.notes.append(f"{lengths.line(totals[0])}{others} skipped")
        dropped = set(totals)
        table.keep([row for row in range(len(lengths.cells)) if row not in dropped])


def _may_be_a_bare_total(table: Table, row: int) -> bool:
    """A job with no name, or a later step of one, may be as long as the row before it by chance."""
    if row == len(table.lengths.cells) - 1:
        return True
    is_step = all(
        name in table.columns and table.columns[name].cells[row] is not None for name in ("due_date", "cost")
    )
    has_words = any(
        column.cells[row] is not None and column.kind is Kind.TEXT for column in table.all_columns
    )
    return "job" in table.columns and not is_step and not has_words


def _is_as_labelled(
    table: Table, row: int, column: Column, label: str, *, has_gaps: bool, adds_up: bool
) -> bool:
    """Whether a row with the word total in it is one, and not a job such as "Total rebuild"."""
    is_name = column is table.columns.get("job")
    is_sure = bool(_SURELY.search(label)) and (is_name or has_gaps or "job" not in table.columns)
    if adds_up:
        return is_sure or has_gaps or (is_name and not table.columns.keys() & {"due_date", "due_1"})
    is_blank = isinstance(table.lengths.cells[row], UnsavedFormula | None)
    if is_sure + has_gaps + is_blank >= 2:
        return True
    if is_name and _ALONE.fullmatch(label):
        raise column.error(
            row, f"{quoted(label)} may be a job or a row of totals; rename it or remove the row"
        )
    if is_name and (is_sure or has_gaps):
        problem = (
            f"{quoted(label)} was taken as a job, as it does not add up other rows; remove it if it is a "
            "total"
        )
        table.warnings.append(column.at(row, problem))
    return False


def _labels(table: Table) -> dict[int, tuple[Column, str]]:
    """The rows that call themselves a total. The job's column has the last word."""
    labels = {}
    for column in sorted(table.all_columns, key=lambda column: column.field == "job"):
        is_name = column is table.columns.get("job")
        if column.kind is Kind.NUMBER and column.field and column.field not in TEXT_FIELDS:
            continue
        for row, cell in enumerate(column.cells):
            if type(cell) is str and (_AMONG_WORDS.search(cell) or (is_name and _AVERAGE.fullmatch(cell))):
                labels[row] = column, cell
    return labels


def _amounts(table: Table, lengths: Column, options: Options) -> list[float]:
    """Each length on one scale, or 0 where it cannot be read."""
    quantities = Quantities(Table(table.columns, [], delimiter=table.delimiter), options)
    stated = unit_name(lengths.unit) if lengths.unit else None

    def amount(cell: Cell) -> float:
        try:
            value, unit = (0, None) if is_missing(cell) else quantities.amount(cell, stated)
            return float(max(value, 0) * SECONDS_IN.get(str(unit), 1))
        except (CellError, OverflowError):
            return 0

    return list(map(amount, lengths.cells))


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
