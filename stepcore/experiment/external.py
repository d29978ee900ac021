"""A program as a method. It reads the instance from a file, and prints what it finds as lines of JSON."""

import json
import math
import os
import re
import selectors
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from stepcore.errors import SolverError
from stepcore.experiment.processes import kill_tree
from stepcore.methods.method import Method, Parameter
from stepcore.problem import IntArray, Schedule, left_shifted
from stepcore.runtime.memory import MEGABYTE
from stepcore.runtime.run import Run

# A program that watches the time limit itself started its clock later than we did.
_GRACE_SECONDS = 1.0
_POLL_SECONDS = 0.2


@dataclass(frozen=True)
class Program(Method):
    """``time_limit`` is the limit as it was stated. A run's clock has what is left of it."""

    command: Sequence[object] = ()
    settings: Mapping[str, Parameter] = field(default_factory=dict)
    time_limit: float | None = None

    def load(self) -> Callable[..., None]:
        return self._solve

    def defaults(self) -> dict[str, Parameter]:
        return dict(self.settings)

    def _solve(self, run: Run, /, **parameters: Parameter) -> None:
        with tempfile.TemporaryDirectory() as folder, tempfile.TemporaryFile() as errors:
            instance = Path(folder, "instance.json")
            instance.write_text(json.dumps(run.instance.columns()), encoding="utf-8")
            values = parameters | {
                "instance": instance,
                "time_limit": f"{self.time_limit or run.clock.time_limit:.15g}",
                "memory_limit": run.memory_limit_bytes // MEGABYTE,
                "seed": run.seed,
            }
            words = [
                re.sub(r"\{(\w+)\}", lambda match: str(values.get(match[1], match[0])), str(word))
                for word in self.command
            ]
            with subprocess.Popen(
                words, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=errors
            ) as process:
                try:
                    for line in _lines(process, run):
                        _accept(line, run)
                    code = process.wait(max(run.seconds_left, _GRACE_SECONDS) if run.seconds_left else 0)
                except subprocess.TimeoutExpired:
                    code = 0
                finally:
                    if process.poll() is None:
                        kill_tree(process.pid)
            errors.seek(0)
            said = errors.read().decode(errors="replace").strip()
            if said:
                print(said, file=sys.stderr)
            if code:
                raise SolverError(f"{words[0]} ended with exit code {code}. {said[-300:]}".strip())


def _lines(process: "subprocess.Popen[bytes]", run: Run) -> Iterator[bytes]:
    """The program's output, until it ends or its time is up. What it leaves running is not waited for."""
    assert process.stdout is not None
    pending = b""
    with selectors.DefaultSelector() as selector:
        selector.register(process.stdout, selectors.EVENT_READ)
        while (left := run.clock.time_limit + _GRACE_SECONDS - run.clock.seconds()) > 0:
            ended = process.poll() is not None
            # A filter behind the program, such as tee, may take a moment to pass the last lines on.
            ready = selector.select(min(left, _POLL_SECONDS))
            if ready or ended:
                chunk = os.read(process.stdout.fileno(), 1 << 16) if ready else b""
                *lines, pending = (pending + (chunk or b"\n")).split(b"\n")
                yield from lines
                if not chunk:
                    return


def _accept(line: bytes, run: Run) -> None:
    if not line.lstrip().startswith(b"{"):
        print(line.decode(errors="replace"))
        return
    try:
        answer = json.loads(line)
    except ValueError:
        raise SolverError(f"the program printed a line that is not JSON: {line[:80]!r}") from None
    if schedule := _schedule(answer, run):
        cost = run.offer(schedule)
        if answer.get("objective", cost) != cost:
            raise SolverError(f"the program says that its schedule costs {answer['objective']}, not {cost}")
    if (bound := answer.get("lower_bound")) is not None:
        if not isinstance(bound, int | float) or not math.isfinite(bound):
            raise SolverError(f"lower_bound must be a number, not {bound!r}")
        # A bound in floating point may be a hair too high, and must not be rounded up past the optimum.
        run.raise_bound(bound if isinstance(bound, int) else math.ceil(bound - 1e-6 * max(1, abs(bound))))
    if answer.get("infeasible") is True:
        run.prove_infeasible()
    run.stats.update(answer.get("stats", {}))


def _schedule(answer: dict[str, Any], run: Run) -> Schedule | None:
    jobs = run.instance.jobs

    def column(name: str) -> IntArray:
        values = answer.get(name, [0] * jobs)
        if not isinstance(values, list) or len(values) != jobs or any(type(x) is not int for x in values):
            raise SolverError(f"{name} must be a list of {jobs} whole numbers")
        return np.array(values, dtype=np.int64)

    if "sequence" in answer:
        if sorted(column("sequence").tolist()) != list(range(jobs)):
            raise SolverError(f"sequence must hold each job from 0 to {jobs - 1} once")
        return left_shifted(run.instance, answer["sequence"])
    return Schedule(column("start"), column("machine")) if "start" in answer else None
