"""Priorities, which may not be the weights that they look like."""

import re

from stepcore.errors import InputError
from stepcore.io.cells import Kind, is_missing, listed, quoted
from stepcore.io.headers import period, topic
from stepcore.io.table import Column, Remarks, Table, naming_advice
from stepcore.io.values.weights import parsed_weights, proposal, word_in
from stepcore.io.words import words

_HIGH, _LOW = r"(high|top|most|urgent|first|best|critical|hoch)", r"(low|least|last|niedrig)"
_FIRST = r"\b[01] ?(=|is|:|-)? ?"
_RANKS = 5


def with_weighed_words(table: Table, given: object) -> Table:
    """The weights are in the column that holds the words of ``--weights``."""
    weights, column = parsed_weights(given), table.fields.get("weight")

    def is_covered(column: Column) -> bool:
        return bool(column.sample) and all(word_in(cell) in weights for cell in column.sample)

    if column is None or not (column.named_by_user or is_covered(column)):
        covered = list(filter(is_covered, table.others))
        covered = [other for other in covered if topic(other.header) == "weight"] or covered
        if not (column := covered[0] if len(covered) == 1 else column):
            partly = covered or [c for c in table.others if weights.keys() & map(word_in, c.sample)]
            raise InputError(f"--weights needs a column of its words; {naming_advice('weight', partly)}")
    return table.using(column, "weight", unit=None)


def check_priorities(table: Table, said: Remarks) -> Table:
    """Refuse words and ranks, since nothing tells how much more one matters than the next."""
    column = table.fields.get("weight")
    if column is None or not column.sample:
        return table
    wording = words(column.header)
    is_priority = bool(re.search(r"prio(?!rity ?weight)|rank|urgenc", wording))
    worded = [cell for cell in column.sample if isinstance(cell, str) and re.search(r"[^\W\d]", cell)]
    is_worded = column.kind is Kind.TEXT or (is_priority and 2 * len(worded) > len(column.sample))
    if is_worded and not any(str(cell).startswith(("#", "=")) for cell in column.sample):
        cell = (worded or column.sample)[0]
        remedy = f"say what each word weighs, such as {proposal(column)}, or give --columns weight=-"
        raise column.error(column.cells.index(cell), f"{quoted(cell)} is not a number; {remedy}")
    if not is_priority:
        return table
    table = table if period(column.unit or "") else table.having(column.read_as(unit=None))
    values = {word_in(cell) for cell in set(column.cells) if not is_missing(cell)}
    is_falling = re.search(rf"{_FIRST}{_HIGH}|[2-9] ?(=|is|:) ?{_LOW}|{_HIGH}\w* ?= ?1\b", wording)
    is_rising = re.search(rf"{_FIRST}{_LOW}|([2-9]|10|higher) ?(=|is|:) ?({_HIGH}|more)", wording)
    if len(values) < 2 or (not is_falling and (is_rising or column.named_by_user)):
        return table
    remedy = f"say what each weighs, such as {proposal(column)}"
    if not column.named_by_user:
        if is_falling:
            raise column.error(0, f"1 is the most important, but a weight must be largest there; {remedy}")
        remedy += f"; if a higher number is more important, give {column.option('weight')}"
        if values <= {str(rank) for rank in range(max(len(values), _RANKS) + 1)}:
            problem = f"{listed(sorted(values))} look like ranks, of which 1 is usually the most important"
            raise column.error(0, f"{problem}; {remedy}")
    said.warn(f"a higher {quoted(column.header)} was taken as more important; if it is less so, {remedy}")
    return table
