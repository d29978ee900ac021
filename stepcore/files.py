"""Putting users' text and files out safely."""

import os
import re
from collections.abc import Sequence
from pathlib import Path

from stepcore.errors import InputError

_CONTROLS = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")


def printable(text: str) -> str:
    """The text with spaces for the control characters that a terminal would obey or XML would refuse."""
    return _CONTROLS.sub(" ", text)


def check_target(path: str | os.PathLike[str], suffixes: Sequence[str]) -> Path:
    """Refuse a file that cannot be written, before the work of filling it is done."""
    target = Path(path)
    if target.suffix.lower() not in suffixes:
        raise InputError(f"cannot write {target}: its name must end in one of {', '.join(suffixes)}")
    try:
        if not target.parent.is_dir():
            raise InputError(f"cannot write {target}: there is no folder {target.parent}")
        if target.is_dir() or not os.access(target if target.exists() else target.parent, os.W_OK):
            raise InputError(f"cannot write {target}: it is a folder, or permission is denied")
    except OSError as error:
        raise InputError(f"cannot write {target}: {error.strerror}") from None
    return target


def write_whole(path: Path, data: bytes) -> None:
    """Replace a file in one step, so that a failure leaves the old one."""
    target = path.resolve()
    partial = target.with_name(f".stepcore-{os.getpid()}.partial")
    try:
        partial.write_bytes(data)
        if target.exists():
            partial.chmod(target.stat().st_mode)
        partial.replace(target)
    except OSError as error:
        partial.unlink(missing_ok=True)
        raise InputError(f"cannot write {path}: {error.strerror}") from None
