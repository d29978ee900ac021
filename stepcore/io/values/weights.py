"""``--weights``: what each word or rank weighs."""

import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from decimal import Decimal, InvalidOperation

from stepcore.errors import InputError
from stepcore.io.cells import Cell, as_name, flag, is_missing, quoted
from stepcore.io.table import Column
from stepcore.io.words import plain

# How words begin, from the most important to the least.
_SCALE = "crit,emerg,urg,rush,asap,hot,very h,highest,h,y,true,m,norm,st,l"


def word_in(cell: Cell) -> str:
    return "" if cell is None else plain(as_name(cell)).removesuffix(".0")


def parsed_weights(given: object) -> dict[str, Decimal]:
    pairs = re.findall(r"(.*?)=([^,=]*)(?:,|$)", str(given))
    pairs = pairs if ",".join(map("=".join, pairs)) == given else []
    pairs = list(given.items()) if isinstance(given, Mapping) else pairs
    with suppress(InvalidOperation):
        weights = {word_in(word): Decimal(str(weight).strip()) for word, weight in pairs}
        if weights and all(weight.is_finite() and weight >= 0 for weight in weights.values()):
            return weights
    raise InputError(f"--weights gives each word 0 or more, such as High=5,Low=1, not {quoted(given)}")


def weighed(column: Column, given: object) -> Column:
    """The column with a weight in place of each word."""
    weights = parsed_weights(given)
    for row, cell in enumerate(column.cells):
        if not is_missing(cell) and word_in(cell) not in weights:
            raise column.error(row, f"{quoted(cell)} has no weight; give each, such as {proposal(column)}")
    return replace(column, cells=[weights.get(word_in(cell)) for cell in column.cells])


def proposal(column: Column) -> str:
    """``--weights`` for the column's values, with the largest for what seems to matter most."""

    def importance(name: str) -> tuple[float, str]:
        text, stems = plain(name), _SCALE.split(",")
        if number := re.search(r"\d{1,9}(\.\d+)?", text):
            return float(number[0]), text
        if len(text) == 1 and not {"h", "l"} <= set(names) and not {"y", "n"} <= set(names):
            return 0, text
        return next((at for at, stem in enumerate(stems) if text.startswith(stem)), len(stems)), text

    names = {word_in(cell): as_name(cell) for cell in column.cells if not is_missing(cell)}
    ordered = sorted(names.values(), key=importance)
    shown = ",".join(f"{name}={len(ordered) - at}" for at, name in enumerate(ordered[:20]))
    return flag("weights", shown) + " and so on" * (len(ordered) > 20)
