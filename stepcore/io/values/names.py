"""Cells that refer to machines, jobs and families by name."""

import re
from collections.abc import Iterable, Iterator

from stepcore.io.cells import Cell, Items, as_name, is_missing
from stepcore.io.words import UNKNOWN, key, lazy, plain

ERROR, PLACEHOLDER = "an error value", "a placeholder"
SEPARATORS = r"[/|&+]| or | and "
_ERROR_VALUE = lazy(r"#(n/?a|ref|value|name|div/0|num|null|spill|calc|nv|bezug|wert)[!?]?|err:\d+|#{3,}")
_PLACEHOLDER = lazy(r"n/?a|none|null|nan|(un|not )(assigned|planned)|\(blank\)|[-?.]+|t\.b\.[acd]\.?")
_LIST = lazy(rf"\w ?({SEPARATORS}|[,;\\]) ?\w|^(?P<stem>[a-z]+)[ -]?\d+\b.*\b(?P=stem)[ -]?\d")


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
            for pattern in (r"$^", SEPARATORS, " "):
                pieces = [piece.strip() for piece in re.split(pattern, part) if piece.strip()]
                if all(map(self.find, pieces)):
                    names += pieces
                    break
            else:
                names.append(part.strip())
        return names


def suspects(names: list[str]) -> Iterator[tuple[str, str]]:
    """The names that look like something else, each with what that is."""
    seen: dict[str, str] = {}
    alone = set(map(plain, names))
    for name in names:
        text = plain(name)
        bare = key(re.sub(r"(?<!\d)0+(?=\d)", "", re.sub(r"(?<=\d)\W+(?=\d)", "x", text)))
        # Two spellings that differ by one slip inside a word are the same without one of their letters.
        runs = re.finditer(r"[^\W\d]{4,}", bare)
        inner = (at for run in runs for at in range(run.start() + 1, run.end() - 1))
        forms = [bare, *(bare[:at] + bare[at + 1 :] for at in inner if len(bare) < 40)]
        if _ERROR_VALUE.fullmatch(text):
            yield name, ERROR
        elif text in UNKNOWN or _PLACEHOLDER.fullmatch(text):
            yield name, PLACEHOLDER
        elif _LIST.search(text) or (len(tokens := re.findall(r"\w+", text)) > 1 and alone.issuperset(tokens)):
            yield name, "a list"
        elif bare and (other := next((seen[form] for form in forms if form in seen), None)):
            yield name, f"another spelling of {other!r}"
        seen |= dict.fromkeys(forms, name)
