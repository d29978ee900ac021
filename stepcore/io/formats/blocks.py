"""Researchers' text files, which have no header: a count first, a row for each field, several instances."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from stepcore.errors import InputError
from stepcore.io.cells import Row, filled, flag, is_value
from stepcore.io.formats.grid import Grid
from stepcore.io.options import Options, chosen_instance


class _Line(NamedTuple):
    number: int
    cells: Row


class _Block(NamedTuple):
    """The lines of one instance. With ``jobs``, they hold so many values of each field in turn."""

    lines: Sequence[_Line]
    jobs: int | None = None
    head: _Line | None = None


def arranged(sheet: Grid, fields: list[str], options: Options) -> Grid:
    """The chosen instance with a row for each job, where ``--columns`` lists the fields."""
    numbered = enumerate(map(filled, sheet.rows), start=sheet.first_row)
    lines = [_Line(number, cells) for number, cells in numbered if _holds_data(cells)]
    if not lines:
        return replace(sheet, is_one_instance=True)
    notes, warnings = list(sheet.notes), list(sheet.warnings)
    blocks = _counted(lines, len(fields))
    if not blocks and (rest := _counted(lines[1:], len(fields))) and _count(lines[0]) == len(rest):
        blocks = rest  # The first line counts the instances.
    if not blocks:
        blocks = _uncounted(lines, fields, options, warnings)
    index = chosen_instance(options, len(blocks))
    block = blocks[index]
    if len(blocks) > 1:
        notes.append(f"instance {index + 1} of {len(blocks):,}")
    if block.head:
        notes.append(f"line {block.head.number} holds the number of jobs")
        if extra := block.head.cells[1:]:
            ignored = f"line {block.head.number}: {' '.join(map(str, extra))} after the count was ignored"
            warnings.append(f"{ignored}; if it counts the machines, give {flag('machines', extra[0])}")
    sheet = replace(sheet, notes=notes, warnings=warnings, is_one_instance=True)
    if block.jobs is not None:
        values = [cell for line in block.lines for cell in line.cells]
        notes.append("the file has one row for each field")
        rows = [fields, *(values[job :: block.jobs] for job in range(block.jobs))]
        return replace(sheet, rows=rows, first_row=0)
    if len(blocks) == 1 and not block.head:
        return sheet
    first, last = (block.lines[end].number - sheet.first_row for end in (0, -1))
    kept = sheet.rows[first : last + 1]
    return replace(sheet, rows=kept, first_row=block.lines[0].number, merges=[], marked={})


def _holds_data(cells: Row) -> bool:
    is_label = bool(cells) and re.match(r"#(?!\d)|(instance|problem)\b", str(cells[0]), re.IGNORECASE)
    return not is_label and any(map(is_value, cells))


def _count(line: _Line) -> int | None:
    text = re.sub(r"^n ?[=:]? ?", "", " ".join(map(str, line.cells)), flags=re.IGNORECASE)
    return int(text.split()[0]) if re.fullmatch(r"[1-9]\d{0,6}( \d+){0,2}", text) else None


def _counted(lines: Sequence[_Line], fields: int) -> list[_Block]:
    """The instances, if each starts with its number of jobs and nothing is left over."""
    blocks, at = [], 0
    while at < len(lines):
        head, at = lines[at], at + 1
        if (jobs := _count(head)) is None or at == len(lines) or len(head.cells) >= len(lines[at].cells):
            return []
        rows, size, end = lines[at : at + jobs], 0, at
        while end < len(lines) and size < jobs * fields:
            size, end = size + len(lines[end].cells), end + 1
        widths = {len(line.cells) for line in rows}
        if len(rows) == jobs and (widths == {fields} or (size != jobs * fields and min(widths) >= fields)):
            blocks.append(_Block(rows, head=head))
        elif size == jobs * fields:
            blocks.append(_Block(lines[at:end], jobs, head))
        else:
            return []
        at += len(blocks[-1].lines)
    return blocks


def _uncounted(lines: list[_Line], fields: list[str], options: Options, warnings: list[str]) -> list[_Block]:
    """The instances between empty lines, if the file's shape or ``--instance`` tells of several."""
    groups: list[list[_Line]] = []
    for line in lines:
        if not groups or groups[-1][-1].number + 1 < line.number:
            groups.append([])
        groups[-1].append(line)
    first, count = lines[0], _count(lines[0])
    if count and len(first.cells) == 1 and len(lines) > 1:
        if len(lines[1].cells) > 1:
            raise InputError(
                f"line {first.number} says that there are {count:,} jobs, but the {len(lines) - 1:,} lines "
                f"after it do not hold {len(fields)} fields for each; correct that line, or --columns"
            )
        if count == len(lines) - 1:
            warnings.append(f"line {first.number} was read as a job; if it is the number of jobs, remove it")
    for parts in ([lines], groups):
        if all(_has_a_row_for_each_field(part, fields) for part in parts):
            jobs = len(parts[0][0].cells)
            if len(parts) == 1 and len(fields) < jobs <= 2 * len(fields):
                skipping = flag("columns", ",".join([*fields, *"-" * (jobs - len(fields))]))
                warnings.append(f"each row was read as a field of {jobs} jobs; if a job, give {skipping}")
            return [_Block(part, len(part[0].cells)) for part in parts]
    if "instance" in options:
        return [_Block(group) for group in groups]
    if len(groups) > 1 and min(map(len, groups)) > 1:
        warnings.append(
            f"the {len(groups):,} groups of lines were read as one problem; "
            "if each is an instance, choose one, such as --instance 1"
        )
    return [_Block(lines)]


def _has_a_row_for_each_field(lines: Sequence[_Line], fields: list[str]) -> bool:
    widths = {len(line.cells) for line in lines}
    if len(lines) != len(fields) or len(widths) > 1 or widths == {len(fields)}:
        return False
    pairs = zip(lines, fields, strict=True)
    return all(all(map(is_value, line.cells)) for line, field in pairs if field not in ("job", "-"))
