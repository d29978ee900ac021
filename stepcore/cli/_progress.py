"""A line on the terminal that follows a solve."""

import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from stepcore.cli._summary import percent
from stepcore.problem.units import as_rounded
from stepcore.result import Progress

_INTERVAL_SECONDS = 0.25
_CLEAR_LINE = "\r\x1b[K"


@contextmanager
def live_progress() -> Iterator[Callable[[Progress], None] | None]:
    """A progress callback, or ``None`` in a pipe. A thread keeps the clock moving between improvements."""
    if not (sys.stderr.isatty() and sys.stdout.isatty()):
        yield None
        return
    began, finished, latest = time.monotonic(), threading.Event(), Progress(0, None, None)

    def remember(progress: Progress) -> None:
        nonlocal latest
        latest = progress

    def redraw() -> None:
        while not finished.wait(_INTERVAL_SECONDS):
            line = _line(latest._replace(seconds=time.monotonic() - began))
            print(_CLEAR_LINE + line, end="", file=sys.stderr, flush=True)

    thread = threading.Thread(target=redraw, daemon=True)
    thread.start()
    try:
        yield remember
    finally:
        finished.set()
        thread.join()
        print(_CLEAR_LINE, end="", file=sys.stderr, flush=True)


def _line(progress: Progress) -> str:
    cost, bound = ("-" if value is None else as_rounded(value) for value in progress[1:])
    gap = "-" if progress.gap is None else percent(progress.gap)
    return f"{progress.seconds:.1f} s  cost {cost}  bound {bound}  gap {gap}  (Ctrl-C keeps the best)"[:79]
