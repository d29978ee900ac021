"""config.yaml with the changes of a command line, as Snakemake's --configfile and --config make them."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import yaml

from stepcore.errors import InputError

_CONFIG = Path("config.yaml")


def read_config(files: list[Path], pairs: Iterable[tuple[str, str]]) -> dict[str, Any]:
    if not files and not _CONFIG.exists():
        raise InputError(f"there is no {_CONFIG} here; run this in an experiment's folder")
    config: dict[str, Any] = {}
    for path in [_CONFIG, *files] if _CONFIG.exists() else files:
        config = _merged(config, _read(path))
    for key, text in pairs:
        config = _merged(config, {key: _value(text)})
    return config


def _read(path: Path) -> Mapping[str, Any]:
    try:
        content = yaml.safe_load(path.read_text(encoding="utf-8"))
    except (OSError, ValueError, yaml.YAMLError) as error:
        raise InputError(f"cannot read {path}: {getattr(error, 'strerror', error)}") from None
    if not isinstance(content, Mapping):
        raise InputError(f"{path} must hold keys and values")
    return content


def _value(text: str) -> Any:
    """Inside a list or a mapping, Snakemake leaves every value as text."""
    for number in (int, float):
        with suppress(ValueError):
            return number(text)
    if text in ("True", "False"):
        return text == "True"
    with suppress(yaml.YAMLError):
        return yaml.load(text, yaml.BaseLoader)
    return text


def _merged(base: Any, changes: Any) -> Any:
    if not isinstance(base, Mapping) or not isinstance(changes, Mapping):
        return changes
    return {**base, **{key: _merged(base.get(key), value) for key, value in changes.items()}}
