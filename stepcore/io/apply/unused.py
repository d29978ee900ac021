"""The account of a file: each sheet, column and key that holds data is used, or is named next to the cost."""

import re
from collections.abc import Mapping
from typing import Any

from stepcore.errors import InputError
from stepcore.io.cells import Kind, as_name, flag, is_missing, kind_of
from stepcore.io.fields import FURTHER
from stepcore.io.headers import job_field, topic
from stepcore.io.locate.mapping import Ignored
from stepcore.io.locate.rows import parsed_condition
from stepcore.io.locate.sheets import Found
from stepcore.io.options import as_list
from stepcore.io.schema import EMPTY, Schema
from stepcore.io.table import Column, Remarks, Table, Tables
from stepcore.io.words import NO, YES, lazy, plain, words

# Text under these names is for people, even if it repeats. A name that is not here costs only a warning.
_FREE_TEXT = lazy(
    r"(customer|cliente?|buyer|company|kunde|description|beschreibung|comment|remark|note|bemerkung|title|name"
    r"|author|source|meta|metadata)s?( name)?"
)
_WAYS = {
    "jobs": "--columns FIELD=HEADER gives a column its field",
    "sheet": f"a sheet is read if it is named {', '.join(map(str.title, FURTHER))} or Settings",
}


def referred_to(tables: Tables) -> set[str]:
    """The keys of the job table's columns that complete others, or that others refer to."""
    parts = {key for column in tables["jobs"].fields.values() for key in column.schema.parts.values()}
    return parts | {key for t in tables.values() for c in t.fields.values() if (key := c.schema.refers_to)}


def refuse_unlisted(schema: Schema, tables: Tables, found: Found) -> None:
    ignored, listed = Ignored(found.options), {"sheet": schema.unused_sheets, "key": schema.unused_keys}
    new = [(p.noun, p.name) for p in found.parts if not p.kind and p.name not in listed[p.noun]]
    for kind, table in tables.items():
        columns = (column for column in table.columns if column.schema.field == EMPTY)
        new += [(kind, column.key) for column in columns if column.key not in table.place.columns]
    if new := [(kind, name) for kind, name in new if not ignored.has(kind, name)]:
        remedy = f"add it there, or give {_ignoring(new, tables, found)}"
        raise InputError(f"the reading does not list {_phrase(new, tables)}; {remedy}")


def warn_of_unused(schema: Schema, tables: Tables, found: Found, said: Remarks) -> None:
    """A saved reading has settled all that held data when it was made."""
    jobs, options, unused = tables["jobs"], found.options, []
    ignored, is_saved = Ignored(options), "reading" in options
    for noun, name, value, kind in () if is_saved else found.parts:
        is_free = noun == "key" and _FREE_TEXT.fullmatch(words(name)) and _is_text(value)
        if kind not in (*schema.tables, "settings") and not is_free and str(value) not in ("[]", "{}", ""):
            unused += [] if ignored.has(noun, name) else [(noun, name)]
    conditions = (parsed_condition(jobs, condition) for condition in as_list(options.get("where")))
    read = referred_to(tables) | {column.key for column, _, _ in conditions}
    for kind, table in tables.items():
        empty = [column for column in table.columns if column.schema.field == EMPTY]
        for column in [*(() if is_saved else table.others), *empty]:
            is_data = kind != "jobs" or (column.key not in read and _holds_data(column, jobs))
            unused += [(kind, column.key)] if column.table == kind and column.sample and is_data else []
    if unused:
        ways = [] if is_saved else [_WAYS[kind] for kind in _WAYS if any(kind == each for each, _ in unused)]
        ways.append(f"to confirm that this does not matter, give {_ignoring(unused, tables, found)}")
        said.warn(f"not used: {_phrase(unused, tables)}; {'; '.join(ways)}")


def _is_text(value: Any) -> bool:
    members = value.values() if isinstance(value, Mapping) else value if isinstance(value, list) else [value]
    return all(isinstance(member, str) for member in members)


def _holds_data(column: Column, table: Table) -> bool:
    """Whether a column of the job table is more than free text."""
    cells = [cell for cell in column.cells if not is_missing(cell)]
    is_first = column.position == 1 and (not column.has_title or column.header in ("key", "index"))
    if is_first and column.is_distinct and list(map(as_name, cells[:2])) in (["0"], ["0", "1"], ["1", "2"]):
        return False  # It only counts the rows.
    if _FREE_TEXT.fullmatch(words(column.header)) and column.kind is Kind.TEXT:
        return False
    texts = set(cells)
    if {*map(type, texts)} - {str} or {*map(kind_of, column.sample)} - {Kind.TEXT}:
        return True
    if all(plain(text) in (*YES, *NO) or text.startswith("{") for text in texts):
        return True  # Flags, or objects of JSON.
    # Short codes repeat, mark some rows, or name other jobs. In a few rows, only the header may tell.
    codes = [cell for cell in cells if len(cell.split()) < 4]
    if len(set(map(plain, codes))) < len(codes) or (len(cells) < len(column.cells) and codes == cells):
        return True
    names = set(map(as_name, table.fields["job"].cells)) if "job" in table.fields else set()
    is_topical = topic(column.header) or job_field(column.header) not in (None, "job")
    refers = len(cells) < len(column.cells) and any(names & {*re.split(" ?[,;] ?", text)} for text in texts)
    return bool(is_topical or refers)


def _phrase(names: list[tuple[str, str]], tables: Tables) -> str:
    phrases = []
    for kind in dict.fromkeys(kind for kind, _ in names):
        own = [repr(name) for each, name in names if each == kind]
        noun = kind if kind not in tables else "row" if tables[kind].place.transposed else "column"
        origin = f" of {tables[kind].origin}" if kind in tables and kind != "jobs" else ""
        phrases.append(f"the {noun}{'s' * (len(own) > 1)} {', '.join(own)}{origin}")
    return " and ".join(phrases)


def _ignoring(names: list[tuple[str, str]], tables: Tables, found: Found) -> str:
    """The options that set just these aside. A name says what it names if something in use has it too."""
    columns = ((t.kind, name) for t in tables.values() for c in t.own for name in (c.key, c.header))
    others = {plain(name) for kind, name in {*columns, *(part[:2] for part in found.parts)} - {*names}}
    entries = [f"{kind}:{name}" if plain(name) in others else name for kind, name in names]
    simple = [entry for entry in entries if "," not in entry]
    entries = [",".join(simple), *(entry for entry in entries if "," in entry)]
    return " ".join(flag("ignore", entry) for entry in entries if entry)
