"""Grids of parameter values, and conditions on them."""

from collections.abc import Mapping, Sequence
from itertools import product
from typing import Any

Cell = dict[str, Any]


def as_list(value: Any) -> list[Any]:
    return list(value) if isinstance(value, list) else [value]


def cells(grid: Mapping[str, Any] | Sequence[Mapping[str, Any]]) -> list[Cell]:
    """Every combination of a grid's values. Several grids give their union."""
    found = {}
    for each in as_list(grid):
        for values in product(*map(as_list, each.values())):
            cell = dict(zip(each, values, strict=True))
            found[repr(sorted(cell.items()))] = cell
    return list(found.values())


def matches(cell: Mapping[str, Any], where: Mapping[str, Any] | Sequence[Mapping[str, Any]]) -> bool:
    """Each condition is a value, a list of values, or ``min`` and ``max``. Of several sets, one must hold."""
    return any(all(_holds(cell.get(name), each[name]) for name in each) for each in as_list(where))


def _holds(value: Any, condition: Any) -> bool:
    if isinstance(condition, Mapping):
        numeric = isinstance(value, int | float)
        return numeric and condition.get("min", value) <= value <= condition.get("max", value)
    return value in as_list(condition)


def text(value: Any) -> str:
    """A value as config.yaml spells it."""
    return str(value).lower() if isinstance(value, bool) else str(value)


def instance_name(stem: str, cell: Cell) -> str:
    parts = (value if isinstance(value, str) else f"{name}{text(value)}" for name, value in cell.items())
    return "_".join([stem, *parts])
