"""A reading as plain data: all that was decided about a file, and its form as YAML."""

import os
import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field, fields, replace
from pathlib import Path
from typing import Any

from stepcore.errors import InputError
from stepcore.files import check_target, write_whole
from stepcore.io.cells import listed, quoted
from stepcore.io.fields import FORMS, FURTHER, field_of
from stepcore.io.options import CHOICES, Options, checked

# What stands in place of a field: a column that nothing reads; one that the user set aside; one that the
# objective has no use for; one that another refers to; and one with no data, of which nothing is decided.
UNUSED, IGNORED, IDLE, REFERRED, EMPTY = SKIPPED = "unused", "ignore", "idle", "referred", "empty"
# The attributes that name another column, whose cells complete this one's.
PARTS = ("minutes", "time", "day", "units", "line")
SUFFIXES = (".yaml", ".yml")

_PREFACE = "# How stepcore reads these tables, for --reading. Options on the command line come first.\n"
_CHOICES = {
    "format": ("date", "yyyymmdd", "ddmmyyyy", "serial", "unix", "typed-as-hours"),
    "matrix": ("from/to", "to/from"),
    **{name: (*CHOICES[name], "mixed") for name in ("date_order", "decimal_mark")},
}
_CONVERTED: dict[str, Any] = dict.fromkeys(("round_to", "instance", "jobs", "per"), int) | {"h": float}
_CONVERTED["transposed"] = lambda text: {"true": True, "false": False}[str(text).lower()]
_NOT_SAVED = ("columns", "sheet", "encoding", "reading", "save_reading", *FURTHER)


@dataclass(frozen=True)
class ColumnSchema:
    """How one column is read. The manual's page on saved readings describes each attribute."""

    field: str = UNUSED
    title: str | None = None
    unit: str | None = None
    format: str | None = None
    per: int = 1
    minutes: str | None = None
    time: str | None = None
    day: str | None = None
    units: str | None = None
    line: str | None = None
    refers_to: str | None = None
    names: tuple[str, ...] = ()

    @property
    def parts(self) -> dict[str, str]:
        return {role: key for role in PARTS if (key := getattr(self, role)) is not None}


@dataclass(frozen=True)
class TableSchema:
    """Where one table is, and how its cells are written. ``header`` is its first and last row."""

    file: str | None = None
    sheet: str | None = None
    key: str | None = None
    encoding: str | None = None
    delimiter: str | None = None
    transposed: bool = False
    header: tuple[int, ...] = ()
    listed: tuple[str, ...] = ()
    matrix: str | None = None
    decimal_mark: str | None = None
    date_order: str | None = None
    totals: Mapping[str, str] = field(default_factory=dict)
    columns: Mapping[str, ColumnSchema] = field(default_factory=dict)


@dataclass(frozen=True)
class Schema:
    """The options, each table by its kind, and the names of the sheets and keys that are not used."""

    options: Options
    tables: Mapping[str, TableSchema]
    settings_sheet: str | None = None
    unused_sheets: tuple[str, ...] = ()
    unused_keys: tuple[str, ...] = ()


def save(schema: Schema, path: str | os.PathLike[str]) -> None:
    import yaml

    target = check_target(path, SUFFIXES)
    # A count of machines is an option, and any other value of that name a table.
    options = {name: v for name, v in schema.options.items() if name not in _NOT_SAVED or type(v) is int}
    # Files are named from the reading's folder, so that the two can move together.
    tables = {
        kind: replace(table, file=table.file and os.path.relpath(table.file, target.parent))
        for kind, table in schema.tables.items()
    }
    data = _plain(replace(schema, options=checked(options), tables=tables))
    write_whole(target, (_PREFACE + yaml.safe_dump(data, allow_unicode=True, sort_keys=False)).encode())


def _plain(value: Any) -> Any:
    """Mappings, lists and scalars, without what has its default."""
    if isinstance(value, Schema | TableSchema | ColumnSchema):
        stated = {f.name: v for f in fields(value) if (v := getattr(value, f.name)) not in (f.default, {})}
        if isinstance(value, ColumnSchema):
            return {"field": value.field} | _plain(stated) if stated.keys() - {"field"} else value.field
        return _plain(stated)
    if isinstance(value, Mapping):
        return {str(name): _plain(each) for name, each in value.items()}
    if isinstance(value, list | tuple):
        return list(map(_plain, value))
    return value if type(value) in (bool, int, float) else str(value)


def load(path: str | os.PathLike[str]) -> Schema:
    import yaml

    try:
        # This loader keeps every scalar as text. The others would take a header No for false.
        data = yaml.load(Path(path).read_bytes(), yaml.BaseLoader)
        given = _attributes(data, [each.name for each in fields(Schema)], "the reading")
        names = [name for name in Options.__annotations__ if name == "machines" or name not in _NOT_SAVED]
        options = checked(_attributes(given.get("options", {}), names, "options"))
        tables = _attributes(given.get("tables"), ["jobs", *FURTHER], "tables")
        tables = {kind: _table(kind, table, Path(path).parent) for kind, table in tables.items()}
        if "jobs" not in tables:
            raise InputError("tables has no entry jobs")
        given.update(options=options, tables=tables)
        return Schema(**given)
    except (OSError, ValueError, RecursionError, yaml.YAMLError) as error:
        cause = getattr(error, "strerror", None) or " ".join(str(error).split())
        raise InputError(f"--reading {os.fspath(path)}: {cause}") from None


def files_named(path: str) -> list[str]:
    """The further tables that a saved reading names, if it can be read."""
    with suppress(InputError):
        return [table.file for table in load(path).tables.values() if table.file]
    return []


def _table(kind: str, data: Any, folder: Path) -> TableSchema:
    given = _attributes(data, [each.name for each in fields(TableSchema)], kind)
    columns, names = {}, [each.name for each in fields(ColumnSchema)]
    for key, entry in given.get("columns", {}).items():
        where = f"the column {quoted(key)} of {kind}"
        entry = {"field": entry} if isinstance(entry, str) else entry
        column = ColumnSchema(**_attributes(entry, names, where))
        if column.field not in SKIPPED and not field_of(column.field, kind):
            raise InputError(f"{where}: {column.field!r} is none of {', '.join(FORMS[kind].fields)}, ignore")
        if column.per < 1:
            raise InputError(f"{where}: per must be a number of pieces, from 1")
        columns[key] = column
    if len(given.get("header", (1, 1))) != 2 or not re.fullmatch(r'[^"\r\n]|  ', given.get("delimiter", ",")):
        raise InputError(f"{kind}: header must list its first and last row, and delimiter be one character")
    given.update(columns=columns, file=given.get("file") and str(folder / given["file"]))
    return TableSchema(**given)


def _attributes(data: Any, known: list[str], where: str) -> dict[str, Any]:
    """A mapping of the YAML, with its names checked and its values in their types."""
    if not isinstance(data, dict):
        raise InputError(f"{where} must be a mapping of {', '.join(known)}")
    given = {}
    for name, value in data.items():
        if name not in known:
            raise InputError(f"{where} has no attribute {quoted(name)}; there are {', '.join(known)}")
        try:
            given[name] = value if where == "tables" else _typed(name, value, is_option=where == "options")
        except (TypeError, ValueError, KeyError):
            choices = f"; give one of {listed(_CHOICES[name])}" if name in _CHOICES else ""
            raise InputError(f"{where}: {name} cannot be {quoted(value)}{choices}") from None
    return given


def _typed(name: str, value: Any, *, is_option: bool) -> Any:
    if name in _CONVERTED:
        return _CONVERTED[name](value)
    is_list = isinstance(value, list) and all(isinstance(each, str) for each in value)
    if name in ("header", "listed", "names", "unused_sheets", "unused_keys"):
        is_valid, value = is_list, tuple(map(int, value) if name == "header" else value)
    elif name in ("options", "tables", "columns", "totals"):
        is_valid = isinstance(value, dict) and (name != "totals" or {*map(type, value.values())} <= {str})
    elif isinstance(value, str):
        is_valid = is_option or value in _CHOICES.get(name, [value])
    else:
        is_valid = name == "weights" or (is_list and name in ("where", "ignore"))
    if not is_valid:
        raise ValueError(name)
    return value
