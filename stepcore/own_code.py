"""Python of the user's own, from the experiment's folder."""

import sys
import traceback
from pathlib import Path

from stepcore.errors import StepcoreError


def search_folder() -> None:
    """Let `import` find the modules of the current folder, after those that are installed."""
    if str(Path.cwd()) not in sys.path:
        sys.path.append(str(Path.cwd()))


def located(error: BaseException, file: str) -> tuple[str, str]:
    """The last line of the user's that the error passed, or else ``file``, and the cause."""
    lines = [(frame.filename, frame.lineno) for frame in traceback.extract_tb(error.__traceback__)]
    cause = str(error)
    if isinstance(error, SyntaxError) and error.filename:
        lines.append((error.filename, error.lineno))
        cause = error.msg
    # The environment, with stepcore in it, may lie inside the folder too.
    installed = {Path(sys.prefix), Path(__file__).parent}
    for name, number in lines:
        path = Path(name).absolute()
        if path.is_relative_to(Path.cwd()) and path.is_file() and installed.isdisjoint(path.parents):
            file = f"{path.relative_to(Path.cwd())}, line {number}"
    return file, cause if isinstance(error, StepcoreError) else f"{type(error).__name__}: {cause}"
