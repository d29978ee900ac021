"""A shop as kernels read it: machines with their windows, set-ups, precedences and rejection costs."""

cimport cython
from libc.stdint cimport int64_t

from copy import copy
from itertools import islice

import numpy as np

from stepcore.problem import NO_DEADLINE, Feature, Objective
from stepcore.problem.limits import MAX_WINDOWS

from stepcore.problem._jobs cimport Jobs


@cython.final
cdef class Shop:
    """`_shop.pxd` describes the layout, and holds the functions that read it."""

    def __init__(self, instance):
        shop, setups = instance.shop, instance.shop.setups
        self.jobs, self.machines, self.reach = instance.jobs, instance.machines, instance.horizon
        if shop.machines[0] is shop.machines[self.machines - 1] and len(set(map(id, shop.machines))) == 1:
            self.machines = min(self.machines, self.jobs)
        self.bottleneck, self.regular = Feature.BOTTLENECK in instance.features, instance.costs.regular
        self.release, self.deadline = instance.release_date, instance.deadline
        self.rejection_cost, self.pause = shop.rejection_cost, shop.pause.view(np.uint8)
        self.family, self.own_setup, self.changeover = setups.family, setups.own, setups.changeover
        self.first_predecessor, self.predecessor = _flat(shop.predecessors)
        self.first_successor, self.successor = _flat(shop.successors)

        windows = {calendar: self._windows(calendar, instance.horizon) for calendar in set(shop.calendars)}
        machine_bytes, common, twins = bytearray(self.machines * sizeof(Machine)), Jobs(instance), {}
        self.owned = [windows, machine_bytes]
        cdef Machine* machine = <Machine*><char*>machine_bytes
        cdef const int64_t[:, ::1] rows
        cdef const int64_t[::1] length
        cdef Jobs jobs
        cdef Py_ssize_t index, twin
        for index in range(self.machines):
            lengths, family = np.ascontiguousarray(shop.lengths[:, index]), setups.initial[index]
            twin = twins.setdefault((lengths.tobytes(), shop.calendars[index], family), index)
            if twin != index:
                machine[index] = machine[twin]
                continue
            jobs, length, rows = common, lengths, windows[shop.calendars[index]]
            if instance.objective is Objective.LATE_WORK:
                priced = copy(instance)
                priced.costs = instance.costs_with(lengths)
                jobs = Jobs(priced)
            self.owned += [jobs, lengths]
            machine[index].length, machine[index].job = &length[0], jobs.job
            machine[index].first = <const Window*>&rows[0, 0]
            machine[index].last = machine[index].first + rows.shape[0] - 1
            machine[index].family, machine[index].twin = family, index
        self.machine = machine

    def _windows(self, calendar, horizon):
        rows, worked = [], 0
        for opens, closes in islice(calendar.windows(), MAX_WINDOWS):
            rows.append((opens, closes, worked))
            worked += closes - opens
            if closes >= horizon:
                break
        else:
            self.reach = min(self.reach, closes)
        if closes < NO_DEADLINE:
            rows.append((NO_DEADLINE, NO_DEADLINE, worked))
        return np.array(rows, np.int64)

    def twins(self):
        """For each machine, the first that is the same in every way."""
        return np.array([self.machine[index].twin for index in range(self.machines)], np.int64)

    def earliest_end(self, Py_ssize_t job, Py_ssize_t index, int64_t ready, int64_t setup):
        """When the job ends on a machine, if its set-up may begin at ``ready``. NO_DEADLINE if never."""
        cdef const Machine* machine = &self.machine[index]
        cdef int64_t begin
        if not machine.length[job]:
            return NEVER
        return place(machine, ready, setup + machine.length[job], self.pause[job], &begin)


def _flat(lists):
    first = np.cumsum([0, *map(len, lists)], dtype=np.int64)
    return first, np.array([job for jobs in lists for job in jobs], np.int64)
