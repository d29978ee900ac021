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
from fractions import Fraction
from pathlib import Path
from typing import Any

import numpy as np

from stepcore.errors import SolverError
from stepcore.experiment.processes import kill_tree
from stepcore.methods.method import Method, Parameter
from stepcore.problem import Feature, Instance, IntArray, Schedule, left_shifted
from stepcore.runtime.memory import MEGABYTE
from stepcore.runtime.run import Run, Stop

# A program that watches the time limit itself started its clock later than we did.
_GRACE_SECONDS = 1.0
_POLL_SECONDS = 0.2
_OF_A_SHOP = ("eligible", "family", "setup_time", "setups", "after", "rejection_cost", "pause")
_CALENDAR: dict[str, Any] = {"available_from": 0, "breaks": [], "shifts": [], "period": None}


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
            instance.write_text(json.dumps(_described(run.instance)), encoding="utf-8")
            # A program's own parameters of these two names came first.
            values: dict[str, object] = {"threads": run.threads, "gap": f"{run.gap:.15g}", **parameters}
            values |= {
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
            # Ctrl-C reaches the program too, and its last answer stands.
            if code and run.stop is not Stop.INTERRUPTED:
                raise SolverError(f"{words[0]} ended with exit code {code}. {said[-300:]}".strip())


def _described(instance: Instance) -> dict[str, Any]:
    """The instance for a program. Each key has one shape, and a feature's keys come only with the feature."""
    columns = instance.columns()
    described = {key: columns[key] for key in columns if key not in _OF_A_SHOP}
    described |= {"machines": instance.machines, "processing_time": instance.processing_time.tolist()}
    if not instance.is_shop:
        return described
    shop = instance.shop
    machines = [machine.to_dict() for machine in shop.machines]
    families = columns.get("family", [None] * instance.jobs)
    of_feature: dict[Feature, Callable[[], dict[str, Any]]] = {
        Feature.UNRELATED_MACHINES: lambda: {"lengths": shop.lengths.tolist()},
        Feature.BREAKS: lambda: {
            "calendars": [{key: each.get(key, _CALENDAR[key]) for key in _CALENDAR} for each in machines]
        },
        Feature.NO_PAUSE: lambda: {"pause": shop.pause.tolist()},
        Feature.SETUPS: lambda: {
            "family": [own or name for own, name in zip(families, instance.names, strict=True)],
            "setup_time": shop.setups.own.tolist(),
            "setups": columns.get("setups", []),
            "first_family": [each.get("family") for each in machines],
        },
        Feature.PRECEDENCES: lambda: {"after": [list(map(int, jobs)) for jobs in shop.predecessors]},
        Feature.REJECTION: lambda: {"rejection_cost": columns["rejection_cost"]},
    }
    for feature in sorted(instance.features & of_feature.keys()):
        described |= of_feature[feature]()
    return described


def _lines(process: "subprocess.Popen[bytes]", run: Run) -> Iterator[bytes]:
    """The program's output, until it ends or its time is up. What it leaves running is not waited for."""
    assert process.stdout is not None
    pending = b""
    with selectors.DefaultSelector() as selector:
        selector.register(process.stdout, selectors.EVENT_READ)
        while (left := run.clock.time_limit + _GRACE_SECONDS - run.clock.seconds()) > 0:
            if run.stop is Stop.INTERRUPTED:
                raise subprocess.TimeoutExpired(process.args, left)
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
        cost, said = run.offer(schedule), _number(answer, "objective")
        if said is not None and abs(said - cost) > _noise(said):
            raise SolverError(_wrong_cost(run, said, cost))
    if (bound := _number(answer, "lower_bound")) is not None:
        # A bound in floating point may be a hair too high, and must not be rounded up past the optimum.
        run.raise_bound(math.ceil(bound - _noise(bound)))
    if answer.get("infeasible") is True:
        run.prove_infeasible()
    if not isinstance(stats := answer.get("stats", {}), dict):
        raise SolverError(f"stats must hold numbers by name, not {stats!r:.80}")
    run.stats.update(stats)


def _number(answer: dict[str, Any], name: str) -> Fraction | None:
    if (value := answer.get(name)) is None:
        return None
    if type(value) not in (int, float) or not abs(value) <= sys.float_info.max:
        raise SolverError(f"{name} must be a number, not {value!r:.80}")
    return Fraction(value)


def _noise(cost: Fraction) -> Fraction:
    """What floating point may have added to a cost. It stays below a half, so a whole number is itself."""
    return min(max(Fraction(1), abs(cost)) / 10**6, Fraction(49, 100))


def _wrong_cost(run: Run, said: Fraction, cost: int) -> str:
    """In the user's units, and in those of the program's file if they differ."""
    unit = run.stated(1)
    message = f"the program says that its schedule costs {float(said * unit):.15g}, not {run.stated(cost)}"
    return message if unit == 1 else f"{message} (in its file's units, {float(said):.15g} and {cost})"


def _schedule(answer: dict[str, Any], run: Run) -> Schedule | None:
    jobs = run.instance.jobs

    def column(name: str) -> IntArray:
        values = answer.get(name, [0] * jobs)
        if not isinstance(values, list) or len(values) != jobs or any(type(x) is not int for x in values):
            raise SolverError(f"{name} must be a list of {jobs} whole numbers")
        return np.array(values, dtype=np.int64)

    if "sequence" in answer:
        order = answer["sequence"]
        if Feature.REJECTION not in run.instance.features:
            column("sequence")
        whole = isinstance(order, list) and all(type(job) is int and 0 <= job < jobs for job in order)
        if not whole or len(set(order)) < len(order):
            raise SolverError(f"sequence must hold each job from 0 to {jobs - 1} once")
        if not run.instance.is_shop or "machine" not in answer:
            return left_shifted(run.instance, order)
        machines = column("machine")[order].tolist()
        if not all(0 <= machine < run.instance.machines for machine in machines):
            raise SolverError(
                f"each job of the sequence needs a machine from 0 to {run.instance.machines - 1}"
            )
        return left_shifted(run.instance, order, machines)
    return Schedule(column("start"), column("machine")) if "start" in answer else None
