"""What each header claims: by its words, or as ``--columns`` and ``--ignore`` say."""

import re
from dataclasses import replace

from stepcore.errors import InputError
from stepcore.io.cells import Cell, Kind, listed, quoted
from stepcore.io.fields import FORMS, gives_length
from stepcore.io.headers import GUESSED, NAMED_BY_USER, QUALIFIED, Header, recognise, topic
from stepcore.io.options import Options, as_list, column_entries
from stepcore.io.schema import IGNORED, UNUSED
from stepcore.io.table import Column, Table
from stepcore.io.words import plain

NO_COLUMN = ("", "-", "_")


class Ignored:
    """The names of ``--ignore``. Each may say what it names: ``sheet:Notes``, or ``machines:Status``."""

    def __init__(self, options: Options) -> None:
        entries = list(map(str, as_list(options.get("ignore"))))
        # A name may hold commas of its own.
        self._names = {plain(name) for entry in entries for name in (entry, *entry.split(","))}

    def has(self, kind: str, *names: str) -> bool:
        return any(plain(text) in self._names for name in names for text in (name, f"{kind}:{name}"))

    def has_setting(self, name: object) -> bool:
        """A setting that is read must be named as a key, since a column may well be called Start."""
        return plain(f"key:{name}") in self._names

    def without(self, table: Table) -> Table:
        found = [column for column in table.columns if self.has(table.kind, column.key, column.header)]
        return table.having(*(replace(c, claim="", rank=0).read_as(field=IGNORED) for c in found))


class ColumnMap:
    """The headers of one kind of table, overridden by the user's own choices.

    With ``any_field``, a header needs no column of the essential field, as a table of products may give it.
    """

    def __init__(self, kind: str, options: Options | None = None, *, any_field: bool = False) -> None:
        self.kind, self.essential, self._any_field = kind, FORMS[kind].essential, any_field
        pairs, fields = column_entries(options or {})
        self.listed = [None if name in NO_COLUMN else self._field(name) for name in fields]
        self.named: dict[str, str] = {}
        for name, header in pairs:
            # The pair may be written either way round.
            if name != "product" and self._likeness(header) > self._likeness(name):
                name, header = header, name
            if (field := name if name == "product" else self._field(name)) in self.named:
                raise InputError(f"--columns names {field} twice")
            self.named[field] = header
        self._by_header = {plain(header): name for name, header in self.named.items()}

    def _likeness(self, name: str) -> int:
        """3 for a field's own name, 2 for another spelling of it, 1 for a looser one, else 0."""
        field, _, rank = recognise(name, self.kind)
        return 0 if field is None or rank >= GUESSED else 1 + (rank < QUALIFIED) + (field == name)

    def _field(self, name: str) -> str:
        if self._likeness(name):
            return str(recognise(name, self.kind).field)
        fields = ", ".join([*FORMS[self.kind].fields, "due_1", "cost_1"])
        raise InputError(f"--columns: {quoted(name)} is not a field; the fields are {fields}, or - to skip")

    def is_essential(self, field: str | None) -> bool:
        if self._any_field:
            return bool(field)
        return gives_length(field) if self.kind == "jobs" else field == self.essential

    def has_settled(self, field: str) -> bool:
        """Whether the user has said which column holds the field, or that none does."""
        return field in self.named or bool(self.listed)

    def recognise(self, cell: Cell) -> Header:
        header = recognise(cell, self.kind)
        if self.named and cell not in (None, *NO_COLUMN):
            text = plain(cell)
            bare = re.sub(r" \([^()]*\)$", "", text)  # A unit from the row below is not part of the name.
            if field := self._by_header.get(text) or (bare not in NO_COLUMN and self._by_header.get(bare)):
                return Header(field, header.unit, NAMED_BY_USER if text in self._by_header else 0)
        return Header(None, header.unit) if header.field in self.named else header

    def by_position(self) -> dict[int, str]:
        """The fields that the user placed by their number from the left, which counts from 1."""
        if self.listed:
            return {place: name for place, name in enumerate(self.listed, start=1) if name}
        return {int(at): name for name, at in self.named.items() if re.fullmatch(r"[1-9]\d{0,5}", at)}

    def claimed(self, table: Table) -> Table:
        """The table with each column's claim. Those that the user turned off are ignored."""
        headers = {c.position: self.recognise(c.header if c.has_title else None) for c in table.columns}
        found = {place: Header(None, h.unit) if self.listed else h for place, h in headers.items()}
        for place, name in self.by_position().items():
            if any(header.field == name and header.rank == NAMED_BY_USER for header in found.values()):
                if self.listed:
                    raise InputError(f"--columns names {name} twice")
            elif place not in found:
                raise InputError(f"--columns puts {name} in column {place}, past the table's last")
            else:
                found[place] = Header(name, found[place].unit, NAMED_BY_USER)
        for name, title in self.named.items():
            if title not in NO_COLUMN and all(header.field != name for header in found.values()):
                held = listed([column.header for column in table.columns if column.has_title])
                raise InputError(f"--columns: no column is named {quoted(title)}; the header holds {held}")
        columns = []
        for column in table.columns:
            field, unit, rank = found[column.position]
            if field or column.has_title or column.kind is not Kind.EMPTY:
                state = IGNORED if not field and self._is_off(column) else UNUSED
                columns.append(replace(column, claim=field or "", rank=rank).read_as(field=state, unit=unit))
        return replace(table, columns=columns)

    def _is_off(self, column: Column) -> bool:
        if self.listed or not (off := {name for name, title in self.named.items() if title in NO_COLUMN}):
            return column.position <= len(self.listed)
        return (recognise(column.header, self.kind).field or topic(column.header)) in off
