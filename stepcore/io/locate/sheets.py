"""Which sheet, key or file holds which table, and what the file says of its problem beside them."""

import re
from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from numbers import Real
from pathlib import Path
from typing import Any, NamedTuple, cast

from stepcore.errors import InputError
from stepcore.io.cells import as_name, column_letters, filled, is_value, listed, quoted
from stepcore.io.fields import FORMS, FURTHER
from stepcore.io.formats import records
from stepcore.io.formats.grid import Grid
from stepcore.io.formats.published import read_published
from stepcore.io.formats.sources import Source, content, grids_in, path_of
from stepcore.io.locate.layout import as_saved, find_table, further, rate
from stepcore.io.locate.mapping import ColumnMap, Ignored
from stepcore.io.options import Options, as_list
from stepcore.io.schema import Schema, TableSchema
from stepcore.io.table import Remarks, Table
from stepcore.io.values import dates
from stepcore.io.words import folded, key, plain

_SHEETS = {name: kind for kind in FURTHER for name in FORMS[kind].sheets}
_SHEETS |= {"settings": "settings", "einstellungen": "settings"}
# People give these names to other things too, so such a sheet or key counts only if its table fits.
OPTIONAL = ("products", "overtime", "shifts")
# The options that a JSON object or a Settings sheet may state as text.
_SETTINGS = ("time_unit", "timezone", "calendar", "due_time", "weights", "where")


class Part(NamedTuple):
    """A sheet or a key that holds data, and the kind of table for which it was taken, if any."""

    noun: str
    name: str
    value: Any = None
    kind: str | None = None


class Found(NamedTuple):
    """The tables by their kind, the options with the file's own settings, and its sheets and keys."""

    tables: dict[str, Table]
    options: Options
    parts: list[Part]
    columns: ColumnMap


def find_tables(source: Source, given: Options, saved: Schema | None, said: Remarks) -> Found:
    """With a saved reading, each table is where that says, and nothing is searched for."""
    place, count = saved.tables["jobs"] if saved else None, given.get("machines")
    if isinstance(count, Real) or (isinstance(count, str) and re.fullmatch(r"-?[0-9.]+", count)):
        given = given | {"machines": _count(count)}
    columns = ColumnMap("jobs", given, any_field="products" in given)
    grids = _job_grids(source, given, place, columns)
    candidates, named = _as_saved(grids, saved, given) if saved else _by_name(grids, columns, given)
    stated = dict(grids[0].settings) | (_settings_in(named["settings"]) if "settings" in named else {})
    options, keys = _with_settings(given, stated, saved, said, is_sheet="settings" in named)
    ignored = Ignored(options)
    if not saved and "ignore" in stated:
        candidates, named = _by_name(grids, columns, options)
    has_products = "products" in (*named, *keys, *given)
    if has_products and not place:  # The jobs need no lengths, unless a sheet has them.
        has_lengths = any(rate(grid.rows, ColumnMap("jobs", given)) > 1 for grid in candidates)
        columns = ColumnMap("jobs", given, any_field=not has_lengths)
    if place:
        tables = {"jobs": as_saved(candidates[0], "jobs", place, options, said)}
    else:
        tables = {"jobs": find_table(candidates, columns, options, said)}
    taken = {id(grid): "jobs" for grid in grids if grid.name == (tables["jobs"].place.sheet or "")}
    taken |= {id(named["settings"]): "settings"} if "settings" in named else {}

    files, parts = {path_of(source): grids}, []
    for kind in FURTHER:
        place, argument = saved.tables.get(kind) if saved else None, cast("Any", options.get(kind))
        argument = None if isinstance(argument, int) else argument
        if saved and not place and argument is not None:
            raise InputError(f"the reading has no table of {kind}; save it anew with --{kind}")
        if (argument := place and place.file if argument is None else argument) is not None:
            origin = f"--{kind} {path_of(argument)}".strip()
        elif kind in named:
            origin = f"the sheet {quoted(named[kind].name)}"
        elif keys.get(kind) is not None and (place if saved else not ignored.has("key", kind)):
            origin = f"the key {kind!r}"
        elif place:
            raise InputError(f"the reading has a table of {kind}, and the file has none; give --{kind}")
        else:
            continue
        try:
            with said.about(origin) as own:
                if argument is not None:
                    grid = _further_grid(kind, argument, options, place, files)
                else:
                    grid = named.get(kind) or records.further_table(kind, keys[kind])
                table = as_saved(grid, kind, place, options, own) if place else further(grid, kind, own)
        except InputError:
            if saved or argument is not None or kind not in OPTIONAL:
                raise
            continue
        is_key = argument is None and kind not in named
        where = replace(table.place, file=path_of(argument) or None, key=kind if is_key else None)
        tables[kind], taken[id(grid)] = replace(table, origin=origin, place=where), kind
        parts += [Part("key", kind, keys.pop(kind), kind)] if is_key else []

    parts += [Part("key", str(name), value) for name, value in keys.items()]
    parts += [Part("key", *pair) for table in tables.values() for pair in table.above.items()]
    for grid in (grid for file in files.values() for grid in file):
        parts += [Part("sheet", grid.name, kind=taken.get(id(grid)))] if grid.name and grid.is_written else []
        beside = {} if grid is grids[0] else grid.settings
        parts += [Part("key", str(name), value) for name, value in beside.items() if name not in tables]
    return Found({kind: ignored.without(table) for kind, table in tables.items()}, options, parts, columns)


def _job_grids(source: Source, given: Options, place: TableSchema | None, columns: ColumnMap) -> list[Grid]:
    data = content(source)
    if not (place and place.delimiter) and (grid := read_published(data, Path(path_of(source)).name, given)):
        return [replace(grid, is_one_instance=True)]
    encoding, delimiter = (place.encoding, place.delimiter) if place else (None, None)
    rating = partial(rate, columns=columns)
    grids = grids_in(data, "jobs", rating, given.get("encoding", encoding), delimiter)
    if not grids:
        raise InputError("the workbook has no worksheet")
    if "sheet" in given and not grids[0].name:
        raise InputError("--sheet is only for workbooks")
    return grids


def _sheet(grids: list[Grid], name: object) -> Grid:
    for grid in grids:
        if grid.name.casefold() == str(name or "").casefold():
            return grid
    held = f"the sheets are {listed([g.name for g in grids])}" if grids[0].name else "this is no workbook"
    raise InputError(f"{f'no sheet is named {name!r}' if name else 'the reading names no sheet'}; {held}")


def _as_saved(grids: list[Grid], saved: Schema, given: Options) -> tuple[list[Grid], dict[str, Grid]]:
    own = {kind: table for kind, table in saved.tables.items() if kind != "jobs" and not table.file}
    names = {kind: table.sheet for kind, table in own.items() if isinstance(given.get(kind, 1), int)}
    names["settings"] = saved.settings_sheet
    named = {kind: _sheet(grids, name) for kind, name in names.items() if name}
    return [_sheet(grids, given.get("sheet", saved.tables["jobs"].sheet))], named


def _by_name(grids: list[Grid], columns: ColumnMap, options: Options) -> tuple[list[Grid], dict[str, Grid]]:
    """The sheets that may hold the jobs, and those that are named for another table."""
    ignored = Ignored(options)
    kept = [grid for grid in grids if not (grid.name and ignored.has("sheet", grid.name))]
    chosen = [_sheet(grids, options["sheet"])] if "sheet" in options else kept
    others = [grid for grid in reversed(kept) if "sheet" not in options or grid is not chosen[0]]
    named = {_SHEETS[name]: grid for grid in others if (name := key(plain(grid.name))) in _SHEETS}
    if len(grids) == 1:
        return chosen, {}
    rest = [grid for grid in chosen if grid not in named.values()]
    holds_jobs = [grid for grid in rest if rate(grid.rows, columns)]
    if "products" in named and not holds_jobs:
        holds_jobs = [grid for grid in rest if rate(grid.rows, ColumnMap("jobs", any_field=True)) > 1]
    if not holds_jobs and not (columns.listed and rest):
        # The jobs may be on a sheet called Products, and the shop on the others.
        rest = [named.pop(kind) for kind in OPTIONAL if kind in named and rate(named[kind].rows, columns)]
        named = named if rest else {}
    jobs = [grid for grid in holds_jobs if plain(grid.name) == "jobs"]
    return jobs or rest or chosen, {kind: grid for kind, grid in named.items() if grid.is_written}


def _further_grid(
    kind: str, source: Any, options: Options, place: TableSchema | None, files: dict[str, list[Grid]]
) -> Grid:
    """The table that an option names. Its file joins ``files``."""
    if isinstance(source, Mapping | list | tuple):
        return records.further_table(kind, source)
    path = path_of(source) or kind
    if not (path in files and files[path][0].name):  # A workbook may hold several tables.
        encoding, delimiter = (place.encoding, place.delimiter) if place else (None, None)
        data, encoding = content(source), options.get("encoding", encoding)
        found = grids_in(data, kind, lambda rows: 1.0, encoding, delimiter)
        if not found or files.setdefault(path, found) is not found:
            return _only(found, kind)
    return _sheet(files[path], place.sheet) if place and place.sheet else _only(files[path], kind)


def _only(grids: list[Grid], kind: str) -> Grid:
    named = [grid for grid in grids if _SHEETS.get(key(plain(grid.name))) == kind]
    if len(written := named or [grid for grid in grids if grid.is_written]) != 1:
        raise InputError(f"name the sheet to read {kind.title()!r}" if written else "the table is empty")
    return written[0]


def _settings_in(grid: Grid) -> dict[str, Any]:
    """Rows of a name and its value. A second value, unlike a remark, is a key that nothing reads."""
    settings: dict[str, Any] = {}
    for number, row in enumerate(grid.rows, start=grid.first_row):
        if len(cells := filled(row)) > 1 and plain(cells[1]) != "value":
            name = re.sub(r"\W+", "_", plain(cells[0])).strip("_")
            settings[f"{name} in row {number}" if name in settings else name] = cells[1]
            for cell in filter(is_value, cells[2:]):
                settings[f"{name} in column {column_letters(row.index(cell))}"] = cell
    return settings


def _with_settings(
    given: Options, stated: dict[str, Any], saved: Schema | None, said: Remarks, *, is_sheet: bool
) -> tuple[Options, dict[str, Any]]:
    """The options, with the user's own first, and the keys that are none."""
    ignored, taken = Ignored(given), dict[str, Any]()
    keys = {name: value for name, value in stated.items() if value is not None}
    # In JSON, a start with no unit of time may be a remark, and would make the times unreadable.
    has_unit = is_sheet or "time_unit" in given or "time_unit" in keys
    for name, value in list(keys.items()):
        if ignored.has_setting(name) or (saved and name in saved.unused_keys):
            continue
        if name == "objective":
            taken[name] = re.sub(r"[ _]+", "-", folded(str(value)).strip(" ."))
        elif name == "machines" and not isinstance(value, list | tuple | Mapping):
            taken[name] = value if "machines" in given else _count(value)
        elif (
            (name == "start" and has_unit and dates.is_date(value))
            or (name in _SETTINGS and isinstance(value, str))
            or (name == "due_time" and is_sheet)
            or (name == "ignore" and isinstance(value, str | list))
        ):
            taken[name] = value
    options = {name: value for name, value in taken.items() if value != ""} | given
    if "ignore" in taken:
        options["ignore"] = [*as_list(taken["ignore"]), *as_list(given.get("ignore"))]
    if is_sheet and (own := [f"{name} {as_name(taken[name])}" for name in taken if name not in given]):
        said.note(f"from the sheet of settings: {'; '.join(own)}")
    return cast("Options", options), {name: value for name, value in keys.items() if name not in taken}


def _count(machines: Any) -> int:
    if not re.fullmatch(r"-?[0-9]{1,9}", text := as_name(machines).strip().removesuffix(".0")):
        raise InputError(f"machines must be a whole number or a table of machines, not {quoted(machines)}")
    return int(text)
