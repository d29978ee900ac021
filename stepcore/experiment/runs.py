"""One run of a method on an instance, as a row. Whatever happens to the run, there is a row."""

import json
import math
import time
import uuid
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from datetime import UTC, datetime
from numbers import Integral, Real
from typing import Any

import numpy as np

from stepcore.db.layout import digest, to_json
from stepcore.db.parquet import Row
from stepcore.db.stored import schedule_columns, stored_instance, stored_schedule
from stepcore.errors import UnsupportedProblemError
from stepcore.experiment.catalogue import Solver
from stepcore.experiment.external import Program
from stepcore.experiment.isolation import Outcome, Tell, isolated
from stepcore.experiment.limits import hard_megabytes, hard_seconds
from stepcore.problem import Schedule
from stepcore.result import Progress, Result
from stepcore.runtime.run import Proof, Stop
from stepcore.solving import solve

_PROGRESS_POINTS = 200


@dataclass(frozen=True)
class Setup:
    """All that decides a run but its instance. ``inherits`` names the variants that it starts from."""

    method: str
    kind: str
    variant: str
    parameters: Mapping[str, Any]
    inherits: Sequence[str]
    seed: int
    code_version: str
    time_limit: float
    memory_limit: float
    threads: int = 1
    gap_limit: float | None = None

    def task(self, instance: Row, earlier: Sequence[Row]) -> str:
        """The key of a run. The limits are left out, since they need not change an answer.

        Threads and a gap are part of the variant.
        """
        subject = [instance["suite"], instance["instance"], instance["instance_hash"]]
        method = [self.variant, self.parameters, self.seed, self.code_version]
        return digest([subject, method, [run["uid"] for run in earlier]], 24)

    def has_limits_of(self, run: Row) -> bool:
        return (run["time_limit"], run["memory_limit"]) == (self.time_limit, self.memory_limit)

    def is_answered_by(self, run: Row) -> bool:
        """Whether a stored run of the same task is what these limits would give too."""
        if run["status"] == "error":
            return False
        if self.has_limits_of(run):
            return True
        if run["status"] in ("optimal", "infeasible"):
            return run["seconds"] <= self.time_limit and run["peak_memory"] <= self.memory_limit
        wider = run["time_limit"] <= self.time_limit and run["memory_limit"] <= self.memory_limit
        return wider and run["stop"] == Stop.FINISHED


@dataclass
class _Found:
    """What a run has reported so far, which is all that is left of it if it is killed."""

    schedule: Schedule | None = None
    trace: list[Progress] = field(default_factory=list)

    def hear(self, news: Schedule | Progress) -> None:
        if isinstance(news, Schedule):
            self.schedule = news
        else:
            self.trace.append(news)

    def columns(self, instance: Row, trusted: bool) -> Row:
        """The schedule is checked again. A bound cannot be, so that of a method which crashed is dropped."""
        trace = self.trace if trusted else [point._replace(lower_bound=None) for point in self.trace]
        row = {"progress": to_json(_thinned(trace)), "lower_bound": trace[-1].lower_bound} if trace else {}
        return (
            row if self.schedule is None else row | schedule_columns(stored_instance(instance), self.schedule)
        )


def perform(setup: Setup, solver: Solver, instance: Row, earlier: Sequence[Row]) -> Row:
    """Solve in a process of its own, starting from the best schedule and first multipliers of ``earlier``."""
    started = datetime.now(UTC)
    found = _Found()
    outcome = isolated(
        lambda tell: _solve(setup, solver, instance, earlier, tell),
        found.hear,
        hard_seconds(setup.time_limit),
        hard_megabytes(setup.memory_limit),
    )
    if outcome.ending == "killed":
        # If the whole job is being killed, our own signal is on its way, and the run is not to blame.
        time.sleep(1)
    row = asdict(setup) | {name: instance[name] for name in ("suite", "instance", "instance_hash")}
    return row | {
        "uid": uuid.uuid4().hex,
        "task": setup.task(instance, earlier),
        "parameters": to_json(setup.parameters),
        "inherits": "; ".join(setup.inherits) or None,
        "solver": setup.method,
        "seconds": outcome.seconds,
        "cpu_seconds": round(outcome.cpu_seconds, 6),
        "inherited_seconds": sum(run["seconds"] + run["inherited_seconds"] for run in earlier),
        "peak_memory": round(outcome.peak_memory, 1),
        "stats": "{}",
        "started_at": started.strftime("%Y-%m-%d %H:%M:%S.%f"),
        **_answer(outcome, setup, solver, found, instance),
    }


def _answer(outcome: Outcome, setup: Setup, solver: Solver, found: _Found, instance: Row) -> Row:
    if outcome.ending == "returned":
        return outcome.value
    row = found.columns(instance, trusted=outcome.ending not in ("raised", "crashed"))
    if row.get("lower_bound") is not None:
        # `auto` chooses only among our own exact methods.
        row["proof"] = Proof.EXACT if solver.method is None else solver.method.proof
    if outcome.ending == "overran":
        message = f"did not stop at its memory limit of {setup.memory_limit:,g} MB, and was {outcome.value}"
        status = "unknown" if found.schedule is None else "feasible"
        return row | {"status": status, "stop": Stop.MEMORY_LIMIT, "message": message}
    if outcome.ending == "hung":
        message = f"did not stop at its time limit of {setup.time_limit:,g} s, and was {outcome.value}"
        return row | {"status": "error", "stop": Stop.TIME_LIMIT, "message": message}
    stop = "killed" if outcome.ending == "killed" else "crashed"
    return row | {"status": "error", "stop": stop, "message": outcome.value[:2000]}


def _solve(setup: Setup, solver: Solver, row: Row, earlier: Sequence[Row], tell: Tell) -> Row:
    instance, method = stored_instance(row), solver.method
    if isinstance(method, Program):
        method = replace(method, time_limit=setup.time_limit)
    scheduled = [run for run in earlier if run["job_starts"] is not None]
    best = min(scheduled, key=lambda run: run["objective"], default=None)
    began = time.perf_counter()
    try:
        result = solve(
            instance,
            method or "auto",
            setup.time_limit,
            memory_limit=setup.memory_limit,
            seed=setup.seed,
            threads=setup.threads,
            gap=setup.gap_limit or 0,
            parameters=setup.parameters,
            start=None if best is None else stored_schedule(best),
            multipliers=next((json.loads(run["multipliers"]) for run in earlier if run["multipliers"]), None),
            on_progress=tell,
            on_schedule=tell,
        )
    except UnsupportedProblemError as error:
        seconds = time.perf_counter() - began
        return {"status": "unknown", "stop": "refused", "message": str(error), "seconds": seconds}
    if result.stop is Stop.INTERRUPTED:
        return _columns(result) | {"status": "error", "message": "interrupted"}
    return _columns(result)


def _columns(result: Result) -> Row:
    stats = {name: value for name, value in result.stats.items() if isinstance(value, Real)}
    row: Row = {
        "status": result.status,
        "stop": result.stop,
        "solver": result.method,
        "objective": result.objective,
        "lower_bound": result.lower_bound,
        "proof": result.proof,
        "seconds": result.seconds,
        "stats": to_json({name: _plain(value) for name, value in stats.items()}),
        "conflict": to_json(result.conflict) if result.conflict else None,
        "progress": to_json(_thinned(result.trace)),
    }
    if result.solution is not None:
        row |= schedule_columns(result.instance, result.solution)
    if result.multipliers is not None and np.isfinite(result.multipliers).all():
        row["multipliers"] = to_json(result.multipliers.tolist())
    return row


def _plain(number: Any) -> int | float | None:
    if isinstance(number, Integral):
        return int(number)
    return float(number) if math.isfinite(number) else None


def _thinned(trace: list[Progress]) -> list[tuple[float, Any, Any]]:
    """Evenly spaced improvements, among them the first, the last, and that of the best schedule."""
    kept = np.linspace(0, len(trace) - 1, min(len(trace), _PROGRESS_POINTS)).round().astype(int)
    if len(trace) > _PROGRESS_POINTS:
        found = next(at for at, point in enumerate(trace) if point.objective == trace[-1].objective)
        if found not in kept:
            kept[min(int(kept.searchsorted(found)), len(kept) - 2)] = found
    return [(round(trace[at].seconds, 6), trace[at].objective, trace[at].lower_bound) for at in kept]
