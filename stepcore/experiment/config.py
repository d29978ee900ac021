"""Checking config.yaml and the suite files, and resolving each suite at the chosen size."""

import difflib
import math
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any

import yaml
from jsonschema import Draft202012Validator
from jsonschema.exceptions import ValidationError, best_match
from jsonschema.validators import extend

from stepcore.errors import InputError
from stepcore.experiment import WORKFLOW

Settings = dict[str, Any]

_DEFAULTS: Settings = {"seed": 0, "seeds": 1, "time_limit": 60, "memory_limit": 4000, "threads": 1, "gap": 0}
_OPTIONAL = ("memory_request", "job_hours")
_SUITE_DEFAULTS: Settings = {"grid": {}, "replicates": 1, "shard_by": ["jobs"], "shard_replicates": 10}


class ConfigError(InputError):
    """A message that starts with the key at fault."""


@contextmanager
def blaming(key: str) -> Iterator[None]:
    try:
        yield
    except ConfigError:
        raise
    except InputError as error:
        raise ConfigError(f"{key}: {error}") from None


def unknown(what: str, name: object, known: Iterable[str]) -> str:
    known = list(known)
    close = difflib.get_close_matches(str(name), known, 1)
    return f"unknown {what} {name!r}; " + (
        f"did you mean {close[0]!r}?" if close else f"choose from {', '.join(known)}"
    )


def validate_config(config: Mapping[str, Any]) -> None:
    _validate(config, "config", [])


def top_settings(config: Mapping[str, Any]) -> Settings:
    """Those of a run whose suite states none."""
    return _DEFAULTS | {key: config[key] for key in (*_DEFAULTS, *_OPTIONAL) if key in config}


def chosen_suites(config: Mapping[str, Any]) -> dict[str, Settings]:
    """The suites to run, each with every setting filled in."""
    validate_config(config)
    size, names = config.get("size", "quick"), suite_names(config)
    only = config.get("only") or []
    only = [name.strip() for name in only.split(",")] if isinstance(only, str) else only
    for name in only:
        if name not in names:
            raise ConfigError(f"only: {unknown('suite', name, names)}")

    suites, sizes = {}, ["quick", "reduced", "full"]
    for name in only or names:
        stated = stated_sizes(config, name)
        sizes += stated
        if stated and size not in stated:
            if only:
                raise ConfigError(f"size: the suite {name} has the sizes {', '.join(stated)}, not {size!r}")
            continue
        suites[name] = suite_at(config, name, size)
    if size not in sizes:
        raise ConfigError(f"size: {unknown('size', size, dict.fromkeys(sizes))}")
    return suites


def suite_names(config: Mapping[str, Any]) -> list[str]:
    return list(dict.fromkeys([*(config.get("suites") or {}), *_shipped_files()]))


def stated_sizes(config: Mapping[str, Any], name: str) -> list[str]:
    return [size for layer in _layers(config, name) for size in layer.get("sizes", {})]


def suite_at(config: Mapping[str, Any], name: str, size: str) -> Settings:
    """A shipped suite at its size, then the user's changes to it, then theirs for that size."""
    suite = _SUITE_DEFAULTS | top_settings(config)
    for layer in _layers(config, name):
        suite |= layer | layer.get("sizes", {}).get(size, {})
    suite["replicates"] = config.get("replicates", suite["replicates"])
    if ("family" in suite) == ("files" in suite):
        raise ConfigError(f"suites.{name}: give either family or files")
    if "classes" in suite and "files" not in suite:
        raise ConfigError(f"suites.{name}.classes: only a suite of files takes its classes from file names")
    if suite.get("family") in (config.get("families") or {}):
        suite["own_family"] = config["families"][suite["family"]]
    if "methods" not in suite:
        raise ConfigError(f"suites.{name}.methods: a suite needs its methods")
    return suite


def _layers(config: Mapping[str, Any], name: str) -> list[Settings]:
    path = _shipped_files().get(name)
    return [_shipped(path) if path else {}, (config.get("suites") or {}).get(name, {})]


def _shipped_files() -> dict[str, Path]:
    return {path.stem: path for path in sorted((WORKFLOW / "suites").glob("*.yaml"))}


def _read(path: Path) -> Any:
    return yaml.load(path.read_text(encoding="utf-8"), getattr(yaml, "CSafeLoader", yaml.SafeLoader))


@cache
def _shipped(path: Path) -> Settings:
    suite = _read(path)
    _validate(suite, "suite", ["suites", path.stem])
    return suite


@cache
def _validator(definition: str) -> Draft202012Validator:
    # YAML has NaN, which passes every bound, and JSON Schema would take 2.0 for an integer.
    types = Draft202012Validator.TYPE_CHECKER.redefine_many(
        {
            "integer": lambda _, value: type(value) is int,
            "number": lambda _, value: type(value) is int or (type(value) is float and math.isfinite(value)),
        }
    )
    return extend(Draft202012Validator, type_checker=types)(
        _read(WORKFLOW / "schemas/config.schema.yaml") | {"$ref": f"#/$defs/{definition}"}
    )


def _validate(value: Any, definition: str, prefix: list[str]) -> None:
    error = best_match(_validator(definition).iter_errors(value))
    if error is not None:
        path, message = _described(error)
        key = "".join(f"[{part}]" if isinstance(part, int) else f".{part}" for part in [*prefix, *path])
        raise ConfigError(f"{key.lstrip('.')}: {message}")


def _described(error: ValidationError) -> tuple[list[str | int], str]:
    path = list(error.absolute_path)
    schema = error.schema if isinstance(error.schema, Mapping) else {}
    if error.validator == "additionalProperties" and isinstance(error.instance, Mapping):
        name = next(name for name in error.instance if name not in schema["properties"])
        return [*path, str(name)], unknown("key", name, schema["properties"])
    if "must" in schema:
        return path, f"must {schema['must']}, not {error.instance!r}"
    return path, error.message
