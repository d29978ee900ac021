"""The colour and the dashes of each variant, which are the same on every page."""

import sqlite3
from collections import defaultdict
from collections.abc import Mapping
from typing import Any, NamedTuple

COLOURS = (
    *("#1f5fa8", "#d9622b", "#2e8b57", "#a23b72", "#7a5cc6"),
    *("#b08900", "#1696a7", "#6b7280", "#c0392b", "#5d7a1f"),
    *("#5ab0f0", "#8c510a", "#52c27d", "#ee7fb8", "#2d1e6b"),
    *("#f0a830", "#0b4f4a", "#1c1c1c", "#d020d0", "#a6b81e"),
)
# The lengths of strokes and of the spaces between them, in line widths.
_DASHES = ((), (4, 1.5), (6, 1.5, 1, 1.5), (1, 1.5))


class Look(NamedTuple):
    colour: str
    dashes: tuple[float, ...]

    @property
    def line(self) -> dict[str, Any]:
        """As the keywords of a line in Matplotlib."""
        return {"color": self.colour, "linestyle": (0, self.dashes) if self.dashes else "-"}


Looks = Mapping[str, Look]


def stored_looks(connection: sqlite3.Connection) -> Looks:
    """Variants take the colours in the order in which they entered the store, so a new one changes no other.

    The dashes change whenever the colours begin again.
    """
    variants = connection.execute("SELECT variant FROM runs GROUP BY variant ORDER BY min(id)")
    return {
        variant: Look(COLOURS[at % len(COLOURS)], _DASHES[at // len(COLOURS) % len(_DASHES)])
        for at, (variant,) in enumerate(variants)
    }


def looks_by_suite(connection: sqlite3.Connection) -> dict[str, list[Look]]:
    """For the pages' stamps, since a store that is built again may hand out the colours in another order."""
    looks, found = stored_looks(connection), defaultdict(list)
    query = "SELECT DISTINCT suite, variant FROM instances JOIN runs ON instance_id = instances.id"
    for suite, variant in sorted(connection.execute(query)):
        found[suite].append(looks[variant])
    return found
