"""What config.yaml defines in the current folder, for the commands that are not steps of the experiment."""

from pathlib import Path
from typing import Any

import yaml

from stepcore.errors import InputError

CONFIG = Path("config.yaml")


def defined(section: str) -> list[str]:
    """The names under ``methods`` or ``families``. The file may be absent, or another program's."""
    try:
        entries = read_config().get(section)
    except InputError:
        return []
    return [name for name in entries if isinstance(name, str)] if isinstance(entries, dict) else []


def read_config() -> dict[str, Any]:
    try:
        config = yaml.safe_load(CONFIG.read_text(encoding="utf-8")) if CONFIG.exists() else {}
    except (OSError, ValueError, yaml.YAMLError) as error:
        raise InputError(f"cannot read {CONFIG}: {error}") from None
    return config if isinstance(config, dict) else {}


def checked_config(section: str, name: str) -> dict[str, Any]:
    """One definition and the time limit, so that a slip elsewhere in the file does not matter."""
    from stepcore.experiment.config import validate_config

    stated = read_config()
    config = {key: stated[key] for key in stated.keys() & {"time_limit"}} | {
        section: {name: stated[section][name]}
    }
    try:
        validate_config(config)
    except InputError as error:
        raise InputError(f"{CONFIG}: {error}") from None
    return config
