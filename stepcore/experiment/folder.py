"""The methods and families that config.yaml defines, for commands outside the experiment's steps."""

from typing import Any

from stepcore.errors import InputError
from stepcore.experiment.overrides import read_config


def defined(section: str) -> list[str]:
    """The names under ``methods`` or ``families``. The file may be absent, or another program's."""
    try:
        entries = read_config([], []).get(section)
    except InputError:
        return []
    return [name for name in entries if isinstance(name, str)] if isinstance(entries, dict) else []


def checked_config(section: str, name: str) -> dict[str, Any]:
    """One definition and the time limit, so that a slip elsewhere in the file does not matter."""
    from stepcore.experiment.config import validate_config

    stated = read_config([], [])
    config = {key: stated[key] for key in stated.keys() & {"time_limit"}}
    config[section] = {name: stated[section][name]}
    try:
        validate_config(config)
    except InputError as error:
        raise InputError(f"config.yaml: {error}") from None
    return config
