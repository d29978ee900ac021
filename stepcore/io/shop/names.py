"""Cells that refer to machines, jobs and families by name."""

import re
from collections.abc import Iterable

from stepcore.io.sheet import Cell, Items, as_name, is_missing
from stepcore.io.spellings import plain


class Names:
    """Known names, which a person may spell with other capitals and spaces."""

    def __init__(self, names: Iterable[str] = ()) -> None:
        self.exact: dict[str, None] = {}
        self._loose: dict[str, str] = {}
        for name in names:
            self.add(name)

    def add(self, name: str) -> str:
        self.exact[name] = None
        self._loose.setdefault(plain(name), name)
        return name

    def find(self, name: str) -> str | None:
        return name if name in self.exact else self._loose.get(plain(name))

    def in_cell(self, cell: Cell) -> list[str]:
        """The names that a cell lists, as it spells them."""
        if isinstance(cell, Items):
            return [as_name(item) for item in cell.values if item is not None]
        if cell is None or self.find(as_name(cell)):
            return [] if cell is None else [as_name(cell)]
        names = []
        for part in [] if is_missing(cell) else re.split(r"[,;\n]", as_name(cell)):
            # Other separators count only between names that are known.
            for pattern in (r"$^", r"[/|&+]| or | and ", " "):
                pieces = [piece.strip() for piece in re.split(pattern, part) if piece.strip()]
                if all(map(self.find, pieces)):
                    names += pieces
                    break
            else:
                names.append(part.strip())
        return names
