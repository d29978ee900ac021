"""The job table's columns that refer to other jobs, to machines and to families."""

from collections.abc import Mapping

from stepcore.io.numbers import CellError
from stepcore.io.quantities import each_cell
from stepcore.io.sheet import Cell, as_name, listed, quoted
from stepcore.io.shop.names import Names
from stepcore.io.spellings import EVERY, NO, YES, plain
from stepcore.io.table import Column, Table

Jobs = Mapping[str, list[int]]


def own_rows(column: Column, jobs: Jobs) -> list[int]:
    """For each job, the row that holds its cell. In long form, its other rows are empty or the same."""
    chosen = []
    for name, rows in jobs.items():
        first, *others = [row for row in rows if column.cells[row] is not None] or rows[:1]
        for row in others:
            if column.cells[row] != column.cells[first]:
                raise column.error(
                    row,
                    f"differs from {column.line(first)}, which is also job {quoted(name)}; make the two "
                    "equal",
                )
        chosen.append(first)
    return chosen


def predecessors(table: Table, jobs: Jobs) -> list[list[str]]:
    """The jobs before each job. They go by their names, or by another column such as an ID."""
    column, names = table.columns["after"], list(jobs)
    rows, gone = own_rows(column, jobs), Names(table.left_out)
    keys = [dict(zip(names, names, strict=True))]
    for other in table.others:
        if other.field == "job" or other.position == 1:
            ids = {as_name(other.cells[own[0]]): name for name, own in jobs.items()}
            keys += [ids] if len(ids) == len(names) else []

    def resolved(ids: Mapping[str, str]) -> tuple[list[list[str]], list[tuple[int, str]]]:
        known = Names(ids)
        found: list[list[str]] = []
        unknown = []
        for row in rows:
            found.append([])
            for name in known.in_cell(column.cells[row]):
                if key := known.find(name):
                    found[-1].append(ids[key])
                elif name != "0":
                    unknown.append((row, name))
        return found, unknown

    found, unknown = min(
        map(resolved, keys), key=lambda each: sum(not gone.find(name) for _, name in each[1])
    )
    for row, name in unknown:
        if not gone.find(name):
            raise column.error(
                row, f"there is no job {quoted(name)}; correct the name, or give --columns after=-"
            )
    if unknown:
        table.notes.append(
            f"predecessors that --where left out, such as {quoted(unknown[0][1])}, were taken as done"
        )
    return found


def named_machines(table: Table, jobs: Jobs, known: Names) -> None:
    """Add the machines that the jobs name, in order of first mention."""
    if (column := table.columns.get("machine")) is None:
        return
    cells = list(dict.fromkeys(column.cells[row] for row in own_rows(column, jobs)))
    # "Saw/Laser" is two machines if each is also named alone.
    alone = Names(
        name
        for cell in cells
        for name in Names().in_cell(cell)
        if not {*name} & {*"/|&+"} and " or " not in name
    )
    for name in (name for cell in cells for name in alone.in_cell(cell)):
        if plain(name) not in EVERY and not known.find(name):
            known.add(name)


def eligible_machines(table: Table, jobs: Jobs, known: Names) -> list[list[str] | None]:
    column = table.columns["machine"]
    eligible: list[list[str] | None] = []
    for row in own_rows(column, jobs):
        names = [
            name for name in known.in_cell(column.cells[row]) if known.find(name) or plain(name) not in EVERY
        ]
        if unknown := [name for name in names if not known.find(name)]:
            problem = (
                f"there is no machine {quoted(unknown[0])}; the machines are {listed(list(known.exact))}"
            )
            raise column.error(row, problem)
        eligible.append([str(known.find(name)) for name in names] or None)
    return eligible


def families(table: Table, jobs: Jobs, known: Names) -> list[str | None]:
    """Each job's family, which joins ``known``. In a table that a person typed, capitals do not matter."""
    column, is_typed = table.columns["family"], bool(table.delimiter or table.sheet)
    cells = [column.cells[row] for row in own_rows(column, jobs)]
    names = [None if cell in (None, "-") else as_name(cell) for cell in cells]
    return [name and ((is_typed and known.find(name)) or known.add(name)) for name in names]


def pauses(table: Table, jobs: Jobs) -> list[bool]:
    def may_pause(cell: Cell) -> bool:
        if (word := plain(as_name(cell))) not in (*YES, *NO):
            raise CellError(f"{quoted(cell)} is neither yes nor no")
        return word in YES

    column = table.columns["pause"]
    answers = each_cell(column, may_pause)
    return [answers[row] is not False for row in own_rows(column, jobs)]
