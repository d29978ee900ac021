"""The processing time of each job on each machine, from speeds, eligible machines and times by machine."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from stepcore.errors import InputError
from stepcore.problem import validation
from stepcore.problem.limits import MAX_PAIRS, MAX_TIME, IntArray
from stepcore.problem.machines import Machine


class ProcessingTimes:
    """``given`` has a time or a mapping from machines for each job, or is a table already.

    Attributes
    ----------
    table
        A row for each job and a column for each machine, with 0 where it cannot run. A column is contiguous,
        and identical machines, of which there may be a million, share one.
    """

    def __init__(
        self,
        names: Sequence[str],
        given: list[Any] | np.ndarray,
        machines: Sequence[Machine],
        eligible: Sequence[Sequence[str] | None],
    ) -> None:
        self._names, self._machines = names, machines
        self._work: list[Any] | None = None
        restricted = {job: allowed for job, allowed in enumerate(eligible) if allowed is not None}
        if isinstance(given, np.ndarray):
            table = self._checked_table(given)
        else:
            by_machine = {job: work for job, work in enumerate(given) if isinstance(work, Mapping)}
            common = [1 if job in by_machine else work for job, work in enumerate(given)]
            work = validation.integer_column(common, names, "processing_time", 1)
            self._work = work.tolist()
            if not by_machine and not restricted and all(machine.speed == 1 for machine in machines):
                self.table: IntArray = np.broadcast_to(work[:, None], (len(names), len(machines)))
                return
            table = self._at_speeds(work)
            self._fill_in(table, by_machine)
        self._restrict(table, restricted)
        for job in np.flatnonzero(~table.any(axis=1)).tolist():
            raise InputError(f"job {names[job]!r}: no machine can run it")
        table.flags.writeable = False
        self.table = table

    def column(self) -> list[Any]:
        """The argument that rebuilds it, as plain data."""
        if self._work is not None:
            return [dict(work) if isinstance(work, dict) else work for work in self._work]
        names = [machine.name for machine in self._machines]
        return [{name: p for name, p in zip(names, row, strict=True) if p} for row in self.table.tolist()]

    def _checked_table(self, given: np.ndarray) -> IntArray:
        jobs, machines = len(self._names), self._machines
        if given.shape != (jobs, len(machines)) or machines[0].name is None:
            raise InputError("a table of processing times needs a column for each of the named machines")
        require_few_pairs(jobs, len(machines))
        if given.dtype.kind != "i" or given.min(initial=0) < 0 or given.max(initial=0) > MAX_TIME:
            for machine, times in zip(machines, given.T, strict=True):
                validation.integer_column(times, self._names, f"processing_time on {machine.name}", 0)
        return np.array(given, np.int64, order="F")

    def _at_speeds(self, work: IntArray) -> IntArray:
        require_few_pairs(len(work), len(self._machines))
        table = np.empty((len(work), len(self._machines)), np.int64, order="F")
        at_speed = {1.0: work}
        for index, machine in enumerate(self._machines):
            if machine.speed not in at_speed:
                times = machine.lengths(work.tolist())
                at_speed[machine.speed] = validation.integer_column(times, self._names, "processing_time", 1)
            table[:, index] = at_speed[machine.speed]
        return table

    def _fill_in(self, table: IntArray, by_machine: Mapping[int, Mapping[Any, Any]]) -> None:
        assert self._work is not None
        for job, given in by_machine.items():
            times = self._work[job] = {str(name): time for name, time in given.items() if time is not None}
            if not all(type(time) is int and 1 <= time <= MAX_TIME for time in times.values()):
                for name, time in times.items():
                    column = f"processing_time on {name}"
                    times[name] = validation.whole_number(time, self._names[job], column, 1, MAX_TIME)
            table[job] = 0
            table[job, self._numbers(job, list(times))] = list(times.values())

    def _restrict(self, table: IntArray, eligible: Mapping[int, Sequence[str]]) -> None:
        if eligible:
            barred = np.zeros(table.shape, bool)
            barred[list(eligible)] = True
            for job, allowed in eligible.items():
                barred[job, self._numbers(job, allowed)] = False
            table[barred] = 0

    @cached_property
    def _number(self) -> dict[str | None, int]:
        return {machine.name: index for index, machine in enumerate(self._machines)}

    def _numbers(self, job: int, names: Sequence[str]) -> list[int]:
        try:
            return [self._number[name] for name in names]
        except KeyError as unknown:
            known = validation.abridged([str(name) for name in self._number], ", ")
            raise InputError(
                f"job {self._names[job]!r}: there is no machine {unknown.args[0]!r}; "
                f"the machines {'have no names' if None in self._number else 'are ' + known}"
            ) from None


def require_few_pairs(jobs: int, machines: int) -> None:
    if jobs * machines > MAX_PAIRS:
        raise InputError(
            f"{jobs:,} jobs on {machines:,} machines that differ make {jobs * machines:,} pairs of a job and "
            f"a machine, more than the limit of {MAX_PAIRS:,}"
        )
