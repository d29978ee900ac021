"""Priorities and penalties, which may not be the weights that they look like."""

import re
from collections.abc import Mapping
from dataclasses import replace
from decimal import Decimal, InvalidOperation

from stepcore.errors import InputError
from stepcore.io.headers import period, topic, words
from stepcore.io.sheet import Cell, Measure, as_name, flag, is_missing, listed, quoted
from stepcore.io.spellings import plain
from stepcore.io.table import Column, Kind, Table

# From the most important to the least.
_SCALE = (
    "crit",
    "emerg",
    "urg",
    "rush",
    "asap",
    "hot",
    "very h",
    "highest",
    "h",
    "y",
    "true",
    "m",
    "norm",
    "st",
    "l",
)
_HIGH, _LOW = r"(high|top|most|urgent|first|best|critical|hoch)", r"(low|least|last|niedrig)"
_RANKS = 5


def as_rates(table: Table) -> None:
    """A cost whose cells say "per day" is a weight."""
    cost = table.columns.get("cost")
    rates = [isinstance(cell, str | Measure) and period(plain(cell)) for cell in cost.sample] if cost else []
    if rates and all(rates) and "weight" not in table.columns:
        table.columns["weight"] = replace(table.columns.pop("cost"), field="weight")


def apply_weights(table: Table, given: str | Mapping[object, object]) -> None:
    """Put the weight that ``--weights`` gives in place of each word or rank."""
    weights = _parsed(given)

    def is_covered(column: Column) -> bool:
        return bool(column.sample) and all(_key(cell) in weights for cell in column.sample)

    column = table.columns.get("weight")
    if column is None or not (column.named_by_user or is_covered(column)):
        covered = [other for other in table.others if is_covered(other)]
        covered = [other for other in covered if topic(other.header) == "weight"] or covered
        if len(covered) == 1:
            table.use(covered[0], "weight")
        elif column is None:
            example = (covered or table.others or table.all_columns)[-1].option("weight")
            raise InputError(f"--weights needs a column of words or ranks; name it, such as {example}")
    column = table.columns["weight"]
    for row, cell in enumerate(column.cells):
        if not is_missing(cell) and _key(cell) not in weights:
            raise column.error(
                row,
                f"{quoted(cell)} has no weight; give one for each word, such as {proposal(column)}",
            )
    cells = [weights.get(_key(cell)) for cell in column.cells]
    table.columns["weight"] = replace(column, cells=cells, unit=None)


def _key(cell: Cell) -> str:
    return "" if cell is None else plain(as_name(cell)).removesuffix(".0")


def _parsed(given: str | Mapping[object, object]) -> dict[str, Decimal]:
    if isinstance(given, Mapping):
        pairs = list(given.items())
    else:
        entries = re.findall(r"(.*?)=([^,=]*)(?:,|$)", str(given))
        pairs = entries if ",".join(map("=".join, entries)) == given else []
    try:
        weights = {_key(word): Decimal(str(weight).strip()) for word, weight in pairs}
        if weights and all(weight.is_finite() and weight >= 0 for weight in weights.values()):
            return weights
    except InvalidOperation:
        pass
    raise InputError(
        f"--weights takes a weight of 0 or more for each word, such as High=5,Low=1, not {quoted(given)}"
    )


def check_priorities(table: Table) -> None:
    """Refuse words and ranks, since nothing tells how much more one matters than the next."""
    column = table.columns.get("weight")
    if column is None or not column.sample:
        return
    wording = words(column.header)
    is_priority = bool(re.search(r"prio(?!rity ?weight)|rank|urgenc", wording))
    worded = [cell for cell in column.sample if isinstance(cell, str) and re.search(r"[^\W\d]", cell)]
    is_worded = column.kind is Kind.TEXT or (is_priority and 2 * len(worded) > len(column.sample))
    if is_worded and not any(str(cell).startswith(("#", "=")) for cell in column.sample):
        row = column.cells.index(worded[0] if worded else column.sample[0])
        problem = (
            f"{quoted(column.cells[row])} is not a number; say what each word weighs, such as "
            f"{proposal(column)}"
        )
        raise column.error(row, f"{problem}, or give --columns weight=-")
    if not is_priority:
        return
    if column.unit and not period(column.unit):
        column = table.columns["weight"] = replace(column, unit=None)
    values = {_key(cell) for cell in column.cells if not is_missing(cell)}
    first_is_high = re.search(
        rf"\b[01] ?(=|is|:|-)? ?{_HIGH}|[2-9] ?(=|is|:) ?{_LOW}|{_HIGH}\w* ?= ?1\b", wording
    )
    first_is_low = re.search(
        rf"\b[01] ?(=|is|:|-)? ?{_LOW}|([2-9]|10|higher) ?(=|is|:) ?({_HIGH}|more)", wording
    )
    if len(values) < 2 or (not first_is_high and (first_is_low or column.named_by_user)):
        return
    ranks = {str(rank) for rank in range(max(len(values), _RANKS) + 1)}
    remedy = f"say what each weighs, such as {proposal(column)}"
    confirm = f"if a higher number is more important, give {column.option('weight')}"
    if first_is_high and not column.named_by_user:
        raise column.error(0, f"1 is the most important, but a weight must be largest there; {remedy}")
    if values <= ranks and not column.named_by_user:
        raise column.error(
            0,
            f"{listed(sorted(values))} look like ranks, of which 1 is usually the most important; "
            f"{remedy}; {confirm}",
        )
    said = (
        f"a higher {quoted(column.header)} was taken as more important; if the lowest comes first, {remedy}"
    )
    table.warnings.append(said if column.named_by_user else f"{said}; {confirm}")


def proposal(column: Column) -> str:
    """``--weights`` for the column's values, with the largest for what seems to matter most."""

    def importance(name: str) -> tuple[float, str]:
        text = plain(name)
        if number := re.search(r"\d{1,9}(\.\d+)?", text):
            return float(number[0]), text
        if len(text) == 1 and not {"h", "l"} <= set(names) and not {"y", "n"} <= set(names):
            return 0, text
        return next((at for at, stem in enumerate(_SCALE) if text.startswith(stem)), len(_SCALE)), text

    names = {_key(cell): as_name(cell) for cell in column.cells if not is_missing(cell)}
    ordered = sorted(names.values(), key=importance)
    shown = ",".join(f"{name}={len(ordered) - at}" for at, name in enumerate(ordered[:20]))
    return flag("weights", shown) + " and so on" * (len(ordered) > 20)
