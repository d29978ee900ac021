"""Which column holds which field: by its header, or as ``--columns`` says."""

import re

from stepcore.errors import InputError
from stepcore.io.headers import Header, Vocabulary, folded
from stepcore.io.options import Options
from stepcore.io.sheet import Cell, Row, quoted

_NO_COLUMN = ("", "-", "_")
NAMED_BY_USER = -1


def _plain(cell: Cell) -> str:
    return " ".join(folded(str(cell)).split())


class ColumnMap:
    """A vocabulary, overridden by the user's own choices."""

    def __init__(self, vocabulary: Vocabulary, options: Options) -> None:
        self.vocabulary = vocabulary
        self.listed = [None if name in _NO_COLUMN else self._field(name) for name in options.listed_columns()]
        self.named: dict[str, str] = {}
        for name, header in options.named_columns():
            if self._likeness(header) > self._likeness(name):  # The pair may be written either way round.
                name, header = header, name
            if self._field(name) in self.named:
                raise InputError(f"--columns names {self._field(name)} twice")
            self.named[self._field(name)] = header
        self._by_header = {_plain(header): name for name, header in self.named.items()}

    def _likeness(self, name: str) -> int:
        """2 for a field's own name, 1 for another spelling of it, else 0."""
        field = self.vocabulary.recognise(name).field
        return (field is not None) + (field == name)

    def _field(self, name: str) -> str:
        if field := self.vocabulary.recognise(name).field:
            return field
        fields = ", ".join(self.vocabulary.fields)
        raise InputError(f"--columns: {quoted(name)} is not a field; the fields are {fields}, or - to skip")

    def recognise(self, cell: Cell) -> Header:
        header = self.vocabulary.recognise(cell)
        if self.named and cell not in (None, *_NO_COLUMN) and (field := self._by_header.get(_plain(cell))):
            return Header(field, header.unit, NAMED_BY_USER)
        return Header(None, header.unit) if header.field in self.named else header

    def by_position(self) -> dict[int, str]:
        """The fields that the user placed by their number from the left."""
        if self.listed:
            return {index: name for index, name in enumerate(self.listed) if name}
        numbered = {name: place for name, place in self.named.items() if re.fullmatch(r"[1-9]\d{0,5}", place)}
        return {int(place) - 1: name for name, place in numbered.items()}

    def assign(self, titles: Row, first: int) -> dict[str, tuple[int, Header]]:
        """Each field's column. Positions count from the column ``first``, where the table starts."""
        found = [Header(None, h.unit) if self.listed else h for h in map(self.recognise, titles)]
        for position, name in self.by_position().items():
            if any(header.field == name and header.rank == NAMED_BY_USER for header in found):
                if self.listed:
                    raise InputError(f"--columns names {name} twice")
            elif first + position >= len(found):
                raise InputError(f"--columns puts {name} in column {position + 1}, past the table's last")
            else:
                found[first + position] = Header(name, found[first + position].unit, NAMED_BY_USER)

        chosen: dict[str, tuple[int, Header]] = {}
        for index, header in sorted(enumerate(found), key=lambda pair: pair[1].rank):
            if header.field is None:
                continue
            if header.field not in chosen:
                chosen[header.field] = index, header
            elif (rival := chosen[header.field])[1].rank == header.rank:
                raise InputError(
                    f"the columns {quoted(titles[rival[0]])} and {quoted(titles[index])} could both be "
                    f"{header.field}; choose with --columns {header.field}={rival[0] - first + 1} "
                    f"or --columns {header.field}={index - first + 1}"
                )
        for name, title in self.named.items():
            if name not in chosen and title not in _NO_COLUMN:
                raise InputError(f"--columns: no column is named {quoted(title)}; {listing(titles)}")
        return chosen


def listing(titles: Row) -> str:
    shown = [quoted(title) for title in titles if title is not None]
    return f"the header holds {', '.join(shown[:12])}{', ...' if len(shown) > 12 else ''}"
