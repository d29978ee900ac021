"""What a file says of its problem beside the jobs. The user's own options come first."""

import re
from collections.abc import Mapping
from dataclasses import replace
from numbers import Integral
from typing import Any, NamedTuple

from stepcore.errors import InputError
from stepcore.io import dates
from stepcore.io.options import Options
from stepcore.io.sheet import Sheet, as_name, quoted
from stepcore.io.shop.parts import Part, from_data, from_source, settings_in
from stepcore.io.spellings import folded
from stepcore.io.table import Table

# The options that a JSON object or a Settings sheet may state.
_OPTIONS = ("start", "time_unit", "calendar", "due_time", "weights", "where")


class Problem(NamedTuple):
    """``machines`` is a count, ``parts`` the shop's further tables, and ``unread`` the other settings."""

    objective: str | None
    machines: int | None
    options: Options
    parts: dict[str, Part]
    unread: dict[str, Any]


def stated_problem(
    table: Table, sheets: Mapping[str, Sheet], objective: str | None, machines: Any, options: Options
) -> Problem:
    settings = dict(table.settings) | (settings_in(sheets["settings"]) if "settings" in sheets else {})
    stated = settings.pop("objective", None)
    if objective is None and stated is not None and str(stated):
        objective = re.sub(r"[ _]+", "-", folded(str(stated)).strip(" ."))
    options = _with_settings(options, settings, table, is_sheet="settings" in sheets)

    count = None
    given = {"machines": machines, "setups": options.setups, "breaks": options.breaks}
    if isinstance(machines, Integral | float) or (
        isinstance(machines, str) and re.fullmatch(r"-?[0-9.]+", machines)
    ):
        count, given["machines"] = _count(machines), None
    if not isinstance(settings.get("machines", []), list | tuple | Mapping):
        stated = settings.pop("machines")
        count = _count(stated) if machines is None and stated is not None else count

    parts = {}
    for kind, source in given.items():
        value = settings.pop(kind, None)
        if source is not None:
            parts[kind] = from_source(kind, source, options)
        elif kind in sheets:
            parts[kind] = Part(f"the sheet {quoted(sheets[kind].name)}", sheets[kind])
        elif value is not None:
            parts[kind] = from_data(kind, value, f"the key {kind!r}")
    if read := [part.origin for part in parts.values() if not part.is_data]:
        table.notes.append(f"the shop is also read from {', '.join(read)}")
    return Problem(objective, count, options, parts, settings)


def _with_settings(options: Options, settings: dict[str, Any], table: Table, *, is_sheet: bool) -> Options:
    taken = {}
    # In JSON, a start with no unit of time may be a remark, and would make the times unreadable.
    has_unit = is_sheet or options.time_unit is not None or "time_unit" in settings
    for name in _OPTIONS:
        value = settings.get(name)
        if name == "start":
            is_usable = has_unit and dates.is_date(value)
        else:
            is_usable = isinstance(value, str) or (name == "due_time" and is_sheet and value is not None)
        if is_usable:
            del settings[name]
            if getattr(options, name) is None:
                taken[name] = value
    if taken and is_sheet:
        table.notes.append(
            "from the sheet of settings: "
            + "; ".join(f"{name} {as_name(value)}" for name, value in taken.items())
        )
    return replace(options, **taken)


def _count(machines: Any) -> int:
    if not re.fullmatch(r"-?[0-9]{1,9}", text := as_name(machines).strip().removesuffix(".0")):
        raise InputError(f"machines must be a whole number or a table of machines, not {quoted(machines)}")
    return int(text)
