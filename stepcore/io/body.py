"""The rows of data below a header, without the remarks and rules among them."""

import re
from collections.abc import Sequence

from stepcore.errors import InputError
from stepcore.io.sheet import Cell, Merge, Row, filled, is_value
from stepcore.io.table import Table


def body_of(
    rows: Sequence[Row], header: range, first: int, merges: Sequence[Merge], table: Table, *, is_list: bool
) -> dict[int, Row]:
    """The rows by their numbers, from ``first``. What is skipped or shared goes to ``table``.

    In a table that ``is_list``, a name alone is a whole row, and no remark.
    """
    titles = [list(rows[line]) for line in header]
    is_narrow = is_list or (any(len(filled(row)) == 1 for row in titles[-1:]) and len(titles) == 1)
    body: dict[int, Row] = {}
    skipped = []
    for number, row in enumerate(rows[header.stop :], start=first + header.stop):
        count = len(row) - row.count(None)
        if count == 0:
            continue
        lead = row[0] if count == len(row) else filled(row)[0]
        if isinstance(lead, str) and list(row) in titles:
            if list(row) == titles[0]:
                table.repeats.append(number)
                while body and not is_narrow and _is_caption(body[last := next(reversed(body))]):
                    skipped.append(last)
                    del body[last]
        elif isinstance(lead, str) and lead[0] in "#-=:" and _is_decoration(filled(row)):
            skipped.append(number)
        else:
            body[number] = row

    for merge in merges:
        cells = filled(body.get(merge.top + first, ()))
        if merge.right > merge.left and len(cells) == 1 and not is_value(cells[0]) and not is_narrow:
            skipped.append(merge.top + first)  # The heading of a group.
        elif cells:
            _fill_down(body, merge, first, table)
    if not is_narrow:
        skipped += _remarks_below(body)
    if skipped := sorted(set(skipped)):
        table.notes.append(f"remarks were skipped at {', '.join(f'line {number}' for number in skipped[:5])}")
    for number in skipped:
        body.pop(number, None)
    return body


def _is_caption(row: Row) -> bool:
    """Whether a row before a repeated header is the likes of "Page 2" or "Instance 2"."""
    cells = filled(row)
    return len(cells) == 1 or bool(
        re.fullmatch(r"(?i)(instance|problem|page) \d+", " ".join(map(str, cells)))
    )


def _fill_down(body: dict[int, Row], merge: Merge, first: int, table: Table) -> None:
    """Give a merged cell's value to each row that it spans. A row with nothing of its own is none."""
    top = body[merge.top + first]
    if merge.left >= len(top) or top[merge.left] is None:
        return
    for number in range(merge.top + first + 1, min(merge.bottom + first, next(reversed(body))) + 1):
        if number in body:
            row = body[number] = [*body[number], *[None] * (merge.left + 1 - len(body[number]))]
            row[merge.left] = top[merge.left]
            table.merged.setdefault(number, set()).add(merge.left)


def _remarks_below(body: dict[int, Row]) -> list[int]:
    """Lone cells of text below the table, set apart from it or too wordy to be a job's name."""
    tail = []
    for number in reversed(body):
        cells = filled(body[number])
        if len(cells) > 1 or not isinstance(cells[0], str) or is_value(cells[0]):
            break
        tail.append(number)
    if not tail or len(tail) == len(body):
        return []
    text = filled(body[tail[-1]])[0]
    return tail if tail[-1] - 1 not in body or len(text.split()) > 2 or ":" in text else []


def _is_decoration(cells: list[Cell]) -> bool:
    """Whether the cells are a ruled line or a comment. A job may be named #12."""
    if all(re.fullmatch(r"[-=:+]{3,}", str(cell)) for cell in cells):
        return True
    return bool(re.match(r"#(?!\s*\d)", cells[0])) and not any(map(is_value, cells))


def refuse_shifted_rows(titles: Row, body: dict[int, Row], delimiter: str) -> None:
    """A stray delimiter moves every later value to the wrong column, where it may pass unnoticed."""
    spaced = not delimiter.strip(" ")
    for number, row in body.items():
        if spaced and len(filled(row)) != len(filled(titles)):
            raise InputError(
                f"row {number} has {len(filled(row))} cells between spaces, and the table starts with "
                f"{len(filled(titles))}; separate the cells with commas or tabs"
            )
        if len(row) > len(titles) and any(map(is_value, row[len(titles) :])):
            raise InputError(
                f"row {number} has {len(row)} cells, and the table starts with {len(titles)}; put quotes "
                f"around any name or number that holds {delimiter!r}, or give every column a header"
            )
