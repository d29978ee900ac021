"""Tables that carry their own structure: JSON, Parquet and DataFrames."""

import json
import re
from collections import Counter
from collections.abc import Hashable, Mapping, Sequence
from decimal import Decimal
from typing import Any

import numpy as np

from stepcore.errors import InputError
from stepcore.io import headers
from stepcore.io.cells import Items, check_size, quoted, tidy
from stepcore.io.fields import FURTHER, ON_MACHINE, gives_length
from stepcore.io.formats.grid import Grid

_TABLE_KEYS = ("schedule", "jobs", "data")
_ROW_KEYS = {"machines": ("machine",), "products": ("product",), "setups": ("from", "to", "time")}
Named = list[tuple[Any, Sequence[Any]]]


def read_json(text: str, kind: str) -> Grid:
    """A list of objects or of rows, an object of columns, or either under a key; or one object a line."""
    check_size(rows=text.count("{") - 1, cells=text.count(","))
    try:
        values = _decoded(text)
    except InputError:
        # People leave comments and last commas. Spaces in their place keep the positions in messages.
        for extra in (r"//[^\n]*|/\*.*?(?:\*/|\Z)", r",(?=\s*[\]}])"):
            pattern = re.compile(rf'("(?:[^"\\]|\\.)*+"?)|{extra}', re.DOTALL)
            text = pattern.sub(lambda match: match[1] or re.sub(".", " ", match[0]), text)
        values = _decoded(text)
    value = values[0] if len(values) == 1 else values
    if kind not in FURTHER:
        return from_objects(value)
    if not isinstance(value, Mapping) or kind not in value:
        return further_table(kind, value)
    grid = further_table(kind, value[kind])
    grid.settings = {key: each for key, each in value.items() if key != kind}
    return grid


def further_table(kind: str, value: Any) -> Grid:
    """A table beside the jobs, whose rows may also be names, triples or pairs, or stand under their names."""
    if kind == "products" and isinstance(value, Mapping) and {*map(type, value.values())} == {dict}:
        value = [{"product": name, **row} for name, row in value.items()]
    if kind == "setups" and isinstance(value, Mapping):
        if all(isinstance(row, Mapping) for row in value.values()):
            value = [(before, after, time) for before, row in value.items() for after, time in row.items()]
        elif all(isinstance(pair, tuple) for pair in value):
            value = [(*pair, time) for pair, time in value.items()]
    if isinstance(value, Mapping) and all(map(_is_list, value.values())):
        return _from_columns(list(value.items()))
    keys = _ROW_KEYS.get(kind, ("from", "to"))
    rows: list[Any] = [[r] if isinstance(r, str | int) else r for r in value] if _is_list(value) else [()]
    if not all(isinstance(row, Mapping) or (_is_list(row) and len(row) == len(keys)) for row in rows):
        raise InputError(f"give a list of objects with the keys {', '.join(keys)}")
    rows = [row if isinstance(row, Mapping) else dict(zip(keys, row, strict=True)) for row in rows]
    present = dict.fromkeys(key for row in rows for key in row)
    if not rows or (kind == "machines" and not present.keys() & {"machine", "name", "id"}):
        present = dict.fromkeys(keys) | present
    if kind == "machines":  # So that a machine with no name is a row too.
        rows = [{"speed": 1, **row} for row in rows]
        present["speed"] = None
    return _from_columns([(key, [row.get(key) for row in rows]) for key in present])


def _decoded(text: str) -> list[Any]:
    decoder = json.JSONDecoder(parse_float=Decimal, object_pairs_hook=_object)
    space, values, position = re.compile(r"\s*"), [], 0
    try:
        while (position := next(space.finditer(text, position)).end()) < len(text):
            value, position = decoder.raw_decode(text, position)
            values.append(value)
    except json.JSONDecodeError as error:
        raise InputError(f"line {error.lineno}, column {error.colno}: not valid JSON: {error.msg}") from None
    except InputError:
        raise
    except (RecursionError, ValueError, ArithmeticError):
        raise InputError("the JSON is nested too deeply, or holds a number that is too long") from None
    return values


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(values := dict(pairs)) < len(pairs):
        key = Counter(key for key, _ in pairs).most_common(1)[0][0]
        raise InputError(f"the key {quoted(key)} is repeated in one JSON object; keep one")
    return values


def from_objects(value: Any) -> Grid:
    if isinstance(value, Mapping):
        return _from_mapping(value)
    check_size(rows=len(value))
    if all(isinstance(row, Mapping) for row in value):
        keys = dict.fromkeys(key for row in value for key in row)
        check_size(cells=len(keys) * len(value))
        return _from_columns([(key, [row.get(key) for row in value]) for key in keys])
    if all(map(_is_list, value)):
        return Grid([list(map(_cell, row)) for row in value])
    raise InputError("the list must hold one object, or one list of cells, for each job")


def _from_mapping(value: Mapping[Any, Any]) -> Grid:
    if _is_list(value.get("columns")) and _is_list(value.get("data")):
        grid = from_objects([value["columns"], *value["data"]])
        grid.settings = {key: each for key, each in value.items() if key not in ("columns", "data")}
        if _is_list(value.get("index")) and 0 in value["index"]:  # pandas' numbers for the rows.
            del grid.settings["index"]
        return grid
    plain = {key: each for key, each in value.items() if not _is_list(each) and not isinstance(each, Mapping)}
    nested = {key: each for key, each in value.items() if key not in plain}
    if not nested:
        return from_objects([value])
    tables = [key for name in _TABLE_KEYS for key in nested if str(key).lower() == name]
    firsts = {key: each[0] for key, each in nested.items() if _is_list(each) and len(each)}
    tables += [key for key, first in firsts.items() if _is_job(first)]
    if tables == ["products"]:  # They give the lengths, and another list holds the jobs.
        tables[:0] = [key for key in firsts if key not in FURTHER and isinstance(firsts[key], Mapping)]
    inner = next(iter(tables or nested))
    has_lengths = _is_job(nested)
    if not has_lengths and (len(nested) == 1 or tables) and _nests(nested[inner]):
        sheet = from_objects(nested[inner])
        plain |= {key: each for key, each in nested.items() if key != inner}
    elif all(isinstance(each, Mapping) for each in nested.values()):
        if has_lengths and not any(headers.job_field(key) for key in nested[inner]):
            labels = list(dict.fromkeys(label for column in nested.values() for label in column))
            check_size(cells=len(labels) * len(nested))
            columns: Named = [(key, [each.get(label) for label in labels]) for key, each in nested.items()]
            sheet = _from_columns([(None, labels), *columns])
        else:
            sheet = from_objects([{"key": label, **job} for label, job in nested.items()])
    else:
        lists = {key: each for key, each in nested.items() if _is_list(each) and not _is_setting(key, each)}
        sheet = _from_columns(list(lists.items()))
        plain |= {key: each for key, each in nested.items() if key not in lists}
    if isinstance(plain.get("schema"), Mapping) and "pandas_version" in plain["schema"]:
        del plain["schema"]
    sheet.settings = plain | sheet.settings
    return sheet


def _is_job(value: Any) -> bool:
    found = map(headers.job_header, value) if isinstance(value, Mapping) else ()
    return any(gives_length(header.field) and header.rank < headers.GUESSED for header in found)


def _is_setting(key: Any, values: Sequence[Any]) -> bool:
    """Whether a list beside the columns of jobs describes the shop instead."""
    return key in ("setups", "breaks") or (key in FURTHER and any(isinstance(v, Mapping) for v in values))


def _nests(value: Any) -> bool:
    members = value.values() if isinstance(value, Mapping) else value
    return not len(value) or any(_is_list(each) or isinstance(each, Mapping) for each in members)


def _is_list(value: Any) -> bool:
    return isinstance(value, list | tuple | range) or (isinstance(value, np.ndarray) and value.ndim > 0)


def read_parquet(data: bytes) -> Grid:
    import pyarrow
    import pyarrow.parquet

    try:
        file = pyarrow.parquet.ParquetFile(pyarrow.BufferReader(data))
        check_size(rows=file.metadata.num_rows, cells=file.metadata.num_rows * file.metadata.num_columns)
        table = file.read(use_threads=False)
        columns: Named = []
        for name, column in zip(table.column_names, table.columns, strict=True):
            values = list(column.to_numpy()) if column.type == pyarrow.float32() else column.to_pylist()
            columns.append((None if name.startswith("__index_level_") else name, values))
    except InputError:
        raise
    except (pyarrow.ArrowException, OSError, ValueError, OverflowError) as error:
        raise InputError("the Parquet file is damaged; write it again") from error
    return _with_index(columns)


def from_frame(frame: Any) -> Grid:
    """A pandas DataFrame. Its index counts as the first column."""
    check_size(rows=len(frame), cells=frame.size)
    levels = [(name, frame.index.get_level_values(level)) for level, name in enumerate(frame.index.names)]
    columns: Named = []
    for name, series in [*levels, *frame.items()]:
        single = str(series.dtype).lower().startswith("float32")
        values = series.to_numpy(np.float32, na_value=np.nan) if single else series.tolist()
        present = series.notna().tolist()
        columns.append((name, [value if ok else None for value, ok in zip(values, present, strict=True)]))
    return _with_index(columns)


def _with_index(columns: Named) -> Grid:
    """An index with no name may hold order numbers. If it holds 0 or repeats, it only counts the rows."""

    def counts_rows(values: Sequence[Any]) -> bool:
        return all(type(value) is int for value in values) and (0 in values or len(set(values)) < len(values))

    index = [(name, values) for name, values in columns if name is None and not counts_rows(values)]
    grid = _from_columns([*index, *(column for column in columns if column[0] is not None)])
    grid.has_index = bool(index)
    return grid


def _from_columns(columns: Named) -> Grid:
    for name, values in columns:
        if len(values) != len(columns[0][1]):
            first = f"{quoted(columns[0][0])} has {len(columns[0][1])}"
            raise InputError(f"the column {quoted(name)} has {len(values)} values, but {first}")
    flat: Named = []
    for name, values in columns:
        name = " ".join(map(str, name)) if isinstance(name, tuple) else name  # A header of several rows.
        if headers.job_field(name) == "processing_time" and any(isinstance(v, Mapping) for v in values):
            flat += _machine_columns(name, values)
        else:
            flat += _step_columns(values) if str(name).lower() == "steps" else [(name, values)]
    check_size(rows=len(flat[0][1]) if flat else 0)
    cells = ([_cell(name), *map(_cell, values)] for name, values in flat)
    return Grid(list(zip(*cells, strict=True)), first_row=0)


def _machine_columns(name: str, values: Sequence[Any]) -> Named:
    """A column in which some jobs have a length for each machine, spread out as a column for each."""
    machines = dict.fromkeys(machine for value in values if isinstance(value, Mapping) for machine in value)
    check_size(cells=len(machines) * len(values))
    suffix = f" ({unit})" if (unit := headers.job_header(name).unit) else ""
    own = [value if isinstance(value, Mapping) else {} for value in values]
    columns: Named = [(f"{ON_MACHINE}{each}{suffix}", [job.get(each) for job in own]) for each in machines]
    common = [None if isinstance(value, Mapping) else value for value in values]
    return [(name, common), *columns] if common.count(None) < len(common) or not machines else columns


def _step_columns(values: Sequence[Any]) -> Named:
    """A column of lists of steps, spread out as due_1, cost_1, due_2 and so on."""
    if not any(map(_is_list, values)):
        return [("steps", values)]
    jobs = []
    for row, steps in enumerate(values, start=1):
        pairs = [] if steps is None else list(map(_pair, steps)) if _is_list(steps) else [()]
        if any(len(pair) != 2 for pair in pairs):
            raise InputError(f"row {row}, column 'steps': give a list of [due, cost] pairs")
        jobs.append(pairs)
    most = max(1, *map(len, jobs))
    objects = [
        [step for step in steps if isinstance(step, Mapping)] if _is_list(steps) else [] for steps in values
    ]
    keys = dict.fromkeys(key for steps in objects for step in steps for key in step)
    others: Named = [  # Nothing reads them, but the user must hear of them.
        (f"steps.{key}", [[step[key] for step in steps if key in step] for steps in objects])
        for key in keys
        if headers.job_field(key) not in ("due_date", "cost")
    ]
    check_size(cells=2 * most * len(jobs))
    return others + [
        (f"{name}_{step + 1}", [pairs[step][side] if step < len(pairs) else None for pairs in jobs])
        for step in range(most)
        for side, name in enumerate(("due", "cost"))
    ]


def _pair(step: Any) -> Sequence[Any]:
    if isinstance(step, Mapping):
        fields = {headers.job_field(key): value for key, value in step.items()}
        return [fields[name] for name in ("due_date", "cost") if name in fields]
    return step if _is_list(step) else ()


def _cell(value: Any, depth: int = 0) -> Any:
    if type(value) is int:
        return value
    if type(value).__name__ in ("NAType", "NaTType") or (isinstance(value, Decimal) and value.is_nan()):
        return None
    if isinstance(value, np.floating):
        return tidy(float(str(value)))  # Its own shortest decimal: widening 2.8 would give 2.799999952.
    if isinstance(value, np.datetime64 | np.timedelta64):
        return value.astype(f"{value.dtype.kind}8[us]").item()
    if isinstance(value, np.generic):
        return tidy(value.item())
    if isinstance(value, bytes):
        return tidy(value.decode(errors="replace"))
    if isinstance(value, str) and not value.isascii():
        return tidy(value.encode(errors="replace").decode())  # JSON can spell half a surrogate pair.
    if isinstance(value, Mapping) and value.keys() == {"from", "to"}:
        value = value["from"], value["to"]
    if _is_list(value) and depth < 2:
        return Items(tuple(_cell(item, depth + 1) for item in value)) if len(value) else None
    return str(value) if _is_list(value) or not isinstance(value, Hashable) else tidy(value)
