"""The class of a job table, read from its name by a pattern such as ``wt{jobs}_{tf}_{replicate}``."""

import re
from collections.abc import Iterator, Mapping
from pathlib import PurePosixPath
from typing import Any

from stepcore.errors import InputError
from stepcore.grids import Cell
from stepcore.problem import Instance

_FIELD = re.compile(r"\{([A-Za-z_][A-Za-z0-9_]*)\}")
_WHOLE = re.compile(r"-?[0-9]{1,18}")
_DECIMAL = re.compile(r"-?[0-9]{0,18}\.[0-9]+")


def fields(pattern: str) -> list[str]:
    return _FIELD.findall(pattern)


def class_spec(pattern: str, file: str) -> dict[str, Any]:
    """For the generate step. A table that gets no class is still solved, with a warning."""
    try:
        found = _class_of(pattern, file)
    except InputError as error:
        return {"class_fault": f"{file} has no class, since {error}"}
    replicate = {"replicate": found.pop("replicate")} if "replicate" in found else {}
    return replicate | {"class": found}


def class_warnings(spec: Mapping[str, Any], instance: Instance) -> Iterator[str]:
    if "class_fault" in spec:
        yield spec["class_fault"]
    for name in ("jobs", "machines"):
        named, read = spec.get("class", {}).get(name), getattr(instance, name)
        if named not in (None, read):
            yield f"the name of {spec['file']} gives {name} as {named}, but it was read with {read}"


def _class_of(pattern: str, file: str) -> Cell:
    """The pattern stands for the file's name, with or without its suffix, and for a folder with each /."""
    path = PurePosixPath(*PurePosixPath(file).parts[-1 - pattern.count("/") :])
    expression = _expression(pattern)
    match = expression.fullmatch(str(path.with_suffix(""))) or expression.fullmatch(str(path))
    if match is None:
        raise InputError(f"its name does not fit the pattern {pattern!r}")
    found = {name: _value(text) for name, text in match.groupdict().items()}
    if type(found.get("replicate", 0)) is not int:
        raise InputError(
            f"the pattern {pattern!r} gives {match['replicate']!r} as its replicate, not a number"
        )
    return found


def _expression(pattern: str) -> re.Pattern[str]:
    texts, names = _FIELD.split(pattern)[::2], fields(pattern)
    faults = {
        "has a brace that is not part of a {name}": {*"{}"} & {*"".join(texts)},
        "has no {name}": not names,
        "has a name twice": len({*names}) < len(names),
        "has nothing between two names": not all(texts[1:-1]),
    }
    for fault in filter(faults.get, faults):
        raise InputError(f"the pattern {pattern!r} {fault}")
    groups = [*(f"(?P<{name}>[^/]+?)" for name in names), ""]
    return re.compile("".join(re.escape(text) + group for text, group in zip(texts, groups, strict=True)))


def _value(text: str) -> int | float | str:
    return int(text) if _WHOLE.fullmatch(text) else float(text) if _DECIMAL.fullmatch(text) else text
