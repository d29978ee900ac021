"""A shop as a constraint program: optional intervals, and a circuit for each machine with set-ups.

Intervals are in their machine's working time, where a job that pauses keeps its length.
"""

from collections.abc import Sequence
from itertools import islice, pairwise, takewhile
from typing import Any

import numpy as np
from ortools.sat.python import cp_model

from stepcore.errors import UnsupportedProblemError
from stepcore.problem import (
    MUST_RUN,
    REJECTED,
    Feature,
    Instance,
    Piece,
    Schedule,
    from_setup_starts,
    job_times,
)
from stepcore.problem.calendar import Calendar
from stepcore.runtime._clock import Clock

_MOST_LITERALS = 3_000_000


class ShopModel:
    """If the clock stops first, the model is left incomplete."""

    def __init__(self, instance: Instance, clock: Clock) -> None:
        self.instance, self.shop, self.clock, self.model = instance, instance.shop, clock, cp_model.CpModel()
        model, jobs, horizon = self.model, range(instance.jobs), instance.horizon
        self.machines = range(
            instance.machines if instance.is_shop else min(instance.machines, instance.jobs)
        )
        self.windows = {calendar: _windows(calendar, horizon) for calendar in set(self.shop.calendars)}
        literals = len(jobs) * sum(2 * len(windows) for windows in self.windows.values())
        if literals + len(self.machines) * len(jobs) ** (1 + bool(self.shop.setups)) > _MOST_LITERALS:
            raise UnsupportedProblemError(
                f"cp-sat would need over {_MOST_LITERALS:,} variables for this problem"
            )
        self.begin = [model.new_int_var(int(release), horizon, "") for release in instance.release_date]
        self.end = [model.new_int_var(int(first), horizon, "") for first in instance.completion_range()[0]]
        self.runs = [model.new_bool_var("") for _ in jobs]
        self.on = [
            {k: model.new_bool_var("") for k in self.machines if self.shop.lengths[job, k]} for job in jobs
        ]
        spans = [self._add_job(job) for job in jobs if not clock.expired()]
        for machine in self.machines:
            if not clock.expired():
                self._add_machine(
                    machine, {job: spans[job][machine] for job in jobs if machine in spans[job]}
                )
        if len(self.machines) > 1 and Feature.BREAKS not in instance.features:
            self._add_capacity()
        self._add_objective()

    def hint(self, schedule: Schedule) -> None:
        times = job_times(self.instance, schedule)
        for job, machine in enumerate(schedule.machine.tolist()):
            for each, literal in self.on[job].items():
                self.model.add_hint(literal, each == machine)
            if machine != REJECTED:
                self.model.add_hint(self.begin[job], int(times.setup_start[job]))

    def schedule(self, values: Sequence[int]) -> Schedule:
        """From the value of each variable, by its index."""
        machines = [next((k for k, on in each.items() if values[on.index]), REJECTED) for each in self.on]
        begins = [values[begin.index] for begin in self.begin]
        return from_setup_starts(self.instance, np.array(begins), np.array(machines))

    def _add_job(self, job: int) -> dict[int, tuple[Any, Any]]:
        """Returns its begin and end in the working time of each of its machines."""
        model, shop, runs = self.model, self.shop, self.runs[job]
        model.add_exactly_one([*self.on[job].values(), ~runs])
        if shop.rejection_cost[job] == MUST_RUN:
            model.add(runs == 1)
        if self.instance.deadline[job] < self.instance.horizon:
            model.add(self.end[job] <= int(self.instance.deadline[job])).only_enforce_if(runs)
        for other in shop.predecessors[job]:
            model.add_implication(runs, self.runs[other])
            model.add(self.end[other] <= self.begin[job]).only_enforce_if(runs)
        spans = {}
        for calendar in dict.fromkeys(shop.calendars[machine] for machine in self.on[job]):
            used = sum(on for machine, on in self.on[job].items() if shop.calendars[machine] is calendar)
            spans[calendar] = self._working_span(job, calendar, used)
        return {machine: spans[shop.calendars[machine]] for machine in self.on[job]}

    def _working_span(self, job: int, calendar: Calendar, used: Any) -> tuple[Any, Any]:
        """One literal for each window says that the job begins there, and another that it ends there."""
        model, instance = self.model, self.instance
        if not calendar.stops:
            return self.begin[job], self.end[job]
        release, deadline = int(instance.release_date[job]), int(instance.deadline[job])
        windows = [(a, b) for a, b in self.windows[calendar] if b > release and a < deadline]
        begins_in = [model.new_bool_var("") for _ in windows]
        ends_in = [model.new_bool_var("") for _ in windows] if self.shop.pause[job] else begins_in
        span = []
        for time, literals, late in ((self.begin[job], begins_in, 0), (self.end[job], ends_in, 1)):
            span.append(worked := model.new_int_var(0, calendar.worked(instance.horizon), ""))
            model.add(sum(literals) == used)
            model.add(time >= worked)
            for (opens, closes), inside in zip(windows, literals, strict=True):
                before = calendar.worked(opens)
                model.add_linear_constraint(time, opens + late, closes - 1 + late).only_enforce_if(inside)
                model.add_linear_constraint(worked - before, late, closes - opens - 1 + late).only_enforce_if(
                    inside
                )
                model.add(time == worked + opens - before).only_enforce_if(inside)
        return span[0], span[1]

    def _add_machine(self, machine: int, spans: dict[int, tuple[Any, Any]]) -> None:
        sizes: dict[int, Any] = {job: int(self.shop.lengths[job, machine]) for job in spans}
        if self.shop.setups and spans:
            sizes = self._add_circuit(machine, spans, sizes)
        self.model.add_no_overlap(
            self.model.new_optional_interval_var(begin, sizes[job], end, self.on[job][machine], "")
            for job, (begin, end) in spans.items()
        )

    def _add_circuit(
        self, machine: int, spans: dict[int, tuple[Any, Any]], lengths: dict[int, int]
    ) -> dict[int, Any]:
        """Node 0 is the unused machine. Returns each job's length together with its set-up."""
        model, setups, jobs = self.model, self.shop.setups, list(spans)
        families, sizes = np.append(setups.initial[machine], setups.family[jobs]), {}
        arcs = [(0, 0, unused := model.new_bool_var(""))]
        for node, job in enumerate(jobs, 1):
            times, on = (setups.before(job, families) + lengths[job]).tolist(), self.on[job][machine]
            sizes[job] = model.new_int_var_from_domain(cp_model.Domain.from_values(times), "")
            arcs += [(node, node, ~on), (node, 0, model.new_bool_var(""))]
            model.add_implication(on, ~unused)
            for previous in range(0 if self.clock.expired() else len(families)):
                if previous != node:
                    arcs.append((previous, node, follows := model.new_bool_var("")))
                    model.add(sizes[job] == times[previous]).only_enforce_if(follows)
                    if previous:
                        model.add(spans[jobs[previous - 1]][1] <= spans[job][0]).only_enforce_if(follows)
        model.add_circuit(arcs)
        return sizes

    def _add_capacity(self) -> None:
        """Redundant, but it propagates before the jobs have machines."""
        rows = zip(self.begin, self.instance.processing_time.tolist(), self.runs, strict=True)
        intervals = [self.model.new_optional_fixed_size_interval_var(*row, "") for row in rows]
        self.model.add_cumulative(intervals, [1] * len(intervals), len(self.machines))

    def _add_objective(self) -> None:
        instance, model, shop, costs = self.instance, self.model, self.shop, []
        by_machine = [instance.costs_with(shop.lengths[:, machine]).pieces for machine in self.machines]
        for job, on in enumerate(self.on):
            if self.clock.expired():
                return
            functions = {by_machine[machine][job] for machine in on}
            prices = [] if shop.rejection_cost[job] == MUST_RUN else [int(shop.rejection_cost[job])]
            first = int(instance.release_date[job] + instance.processing_time[job])
            extremes = [at for pieces in functions for at in _corners(pieces, first, instance.horizon)]
            costs.append(cost := model.new_int_var(min(extremes + prices), max(extremes + prices), ""))
            for price in prices:
                model.add(cost == price).only_enforce_if(~self.runs[job])
            for machine, literal in on.items() if len(functions) > 1 else [(min(on), self.runs[job])]:
                self._add_cost(cost, self.end[job], by_machine[machine][job], first, literal)
        if Feature.BOTTLENECK in instance.features:
            model.add_max_equality(
                worst := model.new_int_var(instance.least_cost, instance.most_cost, ""), costs
            )
            costs = [worst]
        model.minimize(sum(costs))

    def _add_cost(self, cost: Any, end: Any, pieces: Sequence[Piece], first: int, applies: Any) -> None:
        """A convex cost lies above its lines, and any other has a literal for each piece."""
        model, spans = self.model, _spans(pieces, first, self.instance.horizon)
        if all(a.at(b.after) == b.value and a.slope <= b.slope for (a, *_), (b, *_) in pairwise(spans)):
            for piece, *_ in spans:
                model.add(cost >= piece.at(end)).only_enforce_if(applies)
            return
        literals = [model.new_bool_var("") for _ in spans]
        model.add_exactly_one([*literals, ~applies])
        for (piece, low, high), inside in zip(spans, literals, strict=True):
            model.add_linear_constraint(end, low, high).only_enforce_if(inside)
            model.add(cost == piece.at(end)).only_enforce_if(inside)


def _windows(calendar: Calendar, horizon: int) -> list[tuple[int, int]]:
    within = takewhile(
        lambda window: window[0] < horizon, islice(calendar.windows(), _MOST_LITERALS // 2 + 1)
    )
    return [(opens, min(closes, horizon)) for opens, closes in within]


def _spans(pieces: Sequence[Piece], first: int, last: int) -> list[tuple[Piece, int, int]]:
    """The pieces that apply from ``first`` to ``last``, each with its own first and last time."""
    untils = [*(piece.after for piece in pieces[1:]), last]
    spans = (
        (piece, max(piece.after + 1, first), min(until, last))
        for piece, until in zip(pieces, untils, strict=True)
    )
    return [span for span in spans if span[1] <= span[2]]


def _corners(pieces: Sequence[Piece], first: int, last: int) -> list[int]:
    return [piece.at(time) for piece, *times in _spans(pieces, first, last) for time in times]
