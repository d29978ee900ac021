"""Schedule the jobs of a table.

Exits with 0 on any answer, and with 2 on bad input or a method that does not fit the problem.
"""

import argparse
import json
import sys
import time

from stepcore import gantt
from stepcore.cli import _summary
from stepcore.cli._own_method import solver_of
from stepcore.cli._pairs import key_and_value
from stepcore.cli._progress import live_progress
from stepcore.cli._tables import add_table_arguments, read_jobs, refuse_overwriting
from stepcore.files import check_target
from stepcore.io import Reading
from stepcore.io.write.tables import WRITTEN_SUFFIXES, write_result
from stepcore.result import Result

_PRINTED_JOBS = 50


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("output").add_argument
    add("--json", action="store_true", help="print one JSON object in place of the summary")
    add("--output", "-o", metavar="FILE", help=f"write the schedule: {' '.join(WRITTEN_SUFFIXES)}")
    add("--gantt", metavar="FILE", help=f"draw the schedule: {' '.join(gantt.SUFFIXES)}")

    add = parser.add_argument_group("solving").add_argument
    method = "one of `stepcore methods`, or your own from config.yaml in this folder (default: auto)"
    add("--method", default="auto", metavar="NAME", help=method)
    add("--time-limit", type=float, metavar="SECONDS", help="then return the best schedule and bound so far")
    add("--memory-limit", type=float, metavar="MB", help="likewise (default: half of this computer's memory)")
    add("--gap", type=float, default=0.0, metavar="PERCENT", help="stop once the proven gap is this small")
    add("--threads", type=_threads, default=1, metavar="N", help="cores for this solve, or all (default: 1)")
    add("--seed", type=int, default=0, help="fixes every random choice (default: 0)")
    parameter = "a parameter of the method; may be repeated"
    add("--param", type=key_and_value, action="append", default=[], metavar="KEY=VALUE", help=parameter)
    add_table_arguments(parser)


def _threads(text: str) -> int | str:
    if text != "all" and not text.isdecimal():
        raise argparse.ArgumentTypeError(f"expected a number of cores or all, not {text!r}")
    return "all" if text == "all" else int(text)


def run(options: argparse.Namespace) -> int:
    solve, time_limit = solver_of(options.method, options.time_limit)
    began = time.perf_counter()
    for target, suffixes in ((options.output, WRITTEN_SUFFIXES), (options.gantt, gantt.SUFFIXES)):
        path = None if target is None else check_target(target, suffixes)
        if path:
            refuse_overwriting(path, options)
    reading = read_jobs(options)
    # A person sees a misread table without waiting for its answer. A pipe gets all of the answer or nothing.
    preamble = _summary.aligned(_summary.reading_facts(reading))
    if sys.stdout.isatty() and not options.json:
        _summary.show(preamble + _summary.aligned(_summary.warning_facts(reading)))
        preamble = []
    with live_progress() as on_progress:
        result = solve(
            reading.instance,
            options.method,
            _time_left(time_limit, time.perf_counter() - began),
            memory_limit=options.memory_limit,
            seed=options.seed,
            threads=options.threads,
            gap=options.gap,
            parameters=dict(options.param),
            on_progress=on_progress,
        )
    files: _summary.Facts = []
    try:
        files = _write_files(result, reading, options)
    finally:  # A full disk must not cost the answer.
        if options.json:
            print(json.dumps(result.to_dict() | {"reading": reading.to_dict()}))
        else:
            lines = [*_summary.schedule_lines(result, _PRINTED_JOBS), ""] if result.schedule else []
            facts = _summary.result_facts(result, reading) + files
            _summary.show([*preamble, "", *lines, *_summary.aligned(facts)])
    return 0


def _time_left(limit: float | None, reading_seconds: float) -> float | None:
    """Reading counts against the limit, but takes no more than half of it."""
    return None if limit is None else limit - max(min(reading_seconds, limit / 2), 0)


def _write_files(result: Result, reading: Reading, options: argparse.Namespace) -> _summary.Facts:
    """With no schedule the files are written empty, so that an older answer cannot pass for this one."""
    if options.output:
        write_result(result, options.output, reading)
    if options.gantt:
        bars = [] if result.solution is None else gantt.bars(result.instance, result.solution)
        shop = None if result.solution is None else gantt.shop(result.instance, result.solution)
        gantt.save(
            bars, options.gantt, result.headline(), time_unit=result.instance.units.time_unit, shop=shop
        )
    return [("Wrote", path) for path in (options.output, options.gantt) if path]
