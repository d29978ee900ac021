"""A shop as a constraint program: optional intervals, and a circuit for each machine with set-ups.

Intervals are in their machine's working time, where a job that pauses keeps its length.
"""

from collections.abc import Sequence
from itertools import takewhile
from typing import Any

import numpy as np
from ortools.sat.python import cp_model

from stepcore.methods.cp_sat.objective import LinearObjective
from stepcore.problem import MUST_RUN, REJECTED, Feature, Instance, Schedule, from_setup_starts, job_times
from stepcore.problem.calendar import Calendar

# With these, the jobs' shortest lengths say little about the load, and the constraint only slows the search.
_WEAKEN_CAPACITY = (Feature.BREAKS, Feature.SETUPS, Feature.UNRELATED_MACHINES)


class ShopModel:
    def __init__(self, instance: Instance) -> None:
        self.instance, self.shop, self.model = instance, instance.shop, cp_model.CpModel()
        model, jobs, horizon = self.model, range(instance.jobs), instance.horizon
        self.machines = range(
            instance.machines if instance.is_shop else min(instance.machines, instance.jobs)
        )
        self.windows = {calendar: _windows(calendar, horizon) for calendar in set(self.shop.calendars)}
        # Otherwise a job's span depends on its set-up or its calendar, and only its interval fixes its end.
        self.exact_ends = not self.shop.setups and len(self.windows) == 1
        self.begin = [model.new_int_var(int(release), horizon, "") for release in instance.release_date]
        self.end = [model.new_int_var(int(first), horizon, "") for first in instance.completion_range()[0]]
        self.runs = [model.new_bool_var("") for _ in jobs]
        self.on = [
            {k: model.new_bool_var("") for k in self.machines if self.shop.lengths[job, k]} for job in jobs
        ]
        spans = [self._add_job(job) for job in jobs]
        for machine in self.machines:
            self._add_machine(machine, {job: spans[job][machine] for job in jobs if machine in spans[job]})
        if len(self.machines) > 1 and instance.features.isdisjoint(_WEAKEN_CAPACITY):
            self._add_capacity()
        self.objective = LinearObjective(model, instance, self.end, self.runs, self.on)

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
            on = {k: literal for k, literal in self.on[job].items() if shop.calendars[k] is calendar}
            spans[calendar] = self._working_span(job, calendar, sum(on.values()))
            self._add_length(job, *spans[calendar], on)
        return {machine: spans[shop.calendars[machine]] for machine in self.on[job]}

    def _add_length(self, job: int, begin: Any, end: Any, on: dict[int, Any]) -> None:
        """Ties the end to the begin before a machine is chosen. Without that, the search leaves long gaps."""
        model, lengths = self.model, self.shop.lengths[job, list(on)].tolist()
        if not self.exact_ends:
            model.add(end >= begin + int(self.instance.processing_time[job]))
            return
        length = model.new_int_var_from_domain(cp_model.Domain.from_values(lengths), "")
        model.add(end == begin + length)
        for literal, value in zip(on.values(), lengths, strict=True):
            model.add(length == value).only_enforce_if(literal)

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
            self.model.new_optional_interval_var(
                begin, sizes[job], begin + sizes[job] if self.exact_ends else end, self.on[job][machine], ""
            )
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
            for previous in range(len(families)):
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


def _windows(calendar: Calendar, horizon: int) -> list[tuple[int, int]]:
    within = takewhile(lambda window: window[0] < horizon, calendar.windows())
    return [(opens, min(closes, horizon)) for opens, closes in within]
