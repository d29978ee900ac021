"""Exact machine scheduling with due-date costs."""

import atexit
import gc
import os
import sys

from stepcore.commands import dispatch
from stepcore.errors import StepcoreError


def main(arguments: list[str] | None = None) -> int:
    if arguments is None:
        arguments = sys.argv[1:]
        # Collecting among the libraries' objects, above all at exit, is a seventh of a small table's time.
        gc.freeze()
        atexit.register(gc.freeze)
    if arguments == ["--version"]:
        from importlib.metadata import version

        print("stepcore", version("stepcore"))
        return 0
    try:
        code = dispatch(__name__, "stepcore", __doc__, arguments)
        sys.stdout.flush()
    except StepcoreError as error:
        print(f"stepcore: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:
        # The reader, such as `head`, has left. Python must not flush to it again on exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    return code
