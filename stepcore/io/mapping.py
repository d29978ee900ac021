"""Which column may hold which field: by its header, or as ``--columns`` says."""

import re
from collections.abc import Sequence

from stepcore.errors import InputError
from stepcore.io.headers import GUESSED, NAMED_BY_USER, QUALIFIED, Header, Vocabulary
from stepcore.io.options import Options
from stepcore.io.sheet import Cell, Row, filled, listed, quoted
from stepcore.io.spellings import plain
from stepcore.io.table import Column, Table

_NO_COLUMN = ("", "-", "_")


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
        self._by_header = {plain(header): name for name, header in self.named.items()}

    def _likeness(self, name: str) -> int:
        """3 for a field's own name, 2 for another spelling of it, 1 for a looser one, else 0."""
        field, _, rank = self.vocabulary.recognise(name)
        return 0 if field is None or rank >= GUESSED else 1 + (rank < QUALIFIED) + (field == name)

    def _field(self, name: str) -> str:
        if self._likeness(name):
            return str(self.vocabulary.recognise(name).field)
        fields = ", ".join(self.vocabulary.fields)
        raise InputError(f"--columns: {quoted(name)} is not a field; the fields are {fields}, or - to skip")

    def has_settled(self, field: str) -> bool:
        """Whether the user has said which column holds the field, or that none does."""
        return field in self.named or bool(self.listed)

    def recognise(self, cell: Cell) -> Header:
        header = self.vocabulary.recognise(cell)
        if self.named and cell not in (None, *_NO_COLUMN):
            text = plain(cell)
            bare = re.sub(r" \([^()]*\)$", "", text)  # A unit from the row below is not part of the name.
            if field := self._by_header.get(text) or (bare not in _NO_COLUMN and self._by_header.get(bare)):
                return Header(field, header.unit, NAMED_BY_USER if text in self._by_header else 0)
        return Header(None, header.unit) if header.field in self.named else header

    def by_position(self) -> dict[int, str]:
        """The fields that the user placed by their number from the left."""
        if self.listed:
            return {index: name for index, name in enumerate(self.listed) if name}
        numbered = {name: place for name, place in self.named.items() if re.fullmatch(r"[1-9]\d{0,5}", place)}
        return {int(place) - 1: name for name, place in numbered.items()}

    def headers(self, titles: Row, first: int) -> list[Header]:
        """What each column may hold. Positions count from the column ``first``, where the table starts."""
        found = [Header(None, h.unit) if self.listed else h for h in map(self.recognise, titles)]
        for position, name in self.by_position().items():
            if any(header.field == name and header.rank == NAMED_BY_USER for header in found):
                if self.listed:
                    raise InputError(f"--columns names {name} twice")
            elif first + position >= len(found):
                raise InputError(f"--columns puts {name} in column {position + 1}, past the table's last")
            else:
                found[first + position] = Header(name, found[first + position].unit, NAMED_BY_USER)
        for name, title in self.named.items():
            if title not in _NO_COLUMN and all(header.field != name for header in found):
                raise InputError(
                    f"--columns: no column is named {quoted(title)}; the header holds "
                    f"{listed(filled(titles))}"
                )
        return found


def candidates(table: Table) -> dict[str, list[Column]]:
    """The unused columns that claim each field, the clearest first."""
    claims: dict[str, list[Column]] = {}
    for column in sorted(table.others, key=lambda column: column.rank):
        if column.field:
            claims.setdefault(column.field, []).append(column)
    return claims


def clearest(rivals: Sequence[Column]) -> Column:
    if len(rivals) > 1 and rivals[0].rank == rivals[1].rank:
        raise undecided(rivals[0], rivals[1], rivals[0].field)
    return rivals[0]


def undecided(one: Column, other: Column, field: str) -> InputError:
    same = plain(one.header) == plain(other.header)
    return InputError(
        f"the columns {quoted(one.header)} and {quoted(other.header)} could both be {field}; choose with "
        f"{one.option(field, by_position=same)} or {other.option(field, by_position=same)}"
    )


def assign(table: Table) -> Table:
    """Give each field the column with the clearest header."""
    for field, rivals in candidates(table).items():
        table.use(clearest(rivals), field)
    return table
