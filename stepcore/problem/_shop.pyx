"""A shop as kernels read it: machines with their windows, set-ups, precedences and rejection costs."""

cimport cython
from libc.stdint cimport int64_t

from weakref import WeakKeyDictionary
from zlib import crc32

import numpy as np

from stepcore.problem import NO_DEADLINE, Feature, Objective
from stepcore.problem.limits import MAX_SHOP_WINDOWS, MAX_WINDOWS

from stepcore.problem._jobs cimport Jobs

_MADE = WeakKeyDictionary()


@cython.final
cdef class Shop:
    """`_shop.pxd` describes the layout, and holds the functions that read it."""

    def __init__(self, instance):
        shop, setups, features = instance.shop, instance.shop.setups, instance.features
        self.jobs, self.machines, self.reach = instance.jobs, instance.machines, instance.horizon
        if shop.machines[0] is shop.machines[self.machines - 1] and len(set(map(id, shop.machines))) == 1:
            self.machines = min(self.machines, self.jobs)
        self.bottleneck, self.regular = Feature.BOTTLENECK in features, instance.costs.regular
        self.release, self.deadline = instance.release_date, instance.deadline
        self.rejection_cost, self.pause = shop.rejection_cost, shop.pause.view(np.uint8)
        self.family, self.own_setup, self.changeover = setups.family, setups.own, setups.changeover
        self.first_predecessor, self.predecessor = _flat(shop.predecessors)
        self.first_successor, self.successor = _flat(shop.successors)

        calendars = set(shop.calendars)
        most = max(min(MAX_WINDOWS, MAX_SHOP_WINDOWS // len(calendars)), 1)
        windows = {calendar: self._windows(calendar, instance.horizon, most) for calendar in calendars}
        capped = instance.objective is Objective.LATE_WORK and Feature.UNRELATED_MACHINES in features
        cdef Jobs jobs = Jobs(instance, costs=instance.costs_with(shop.longest) if capped else None)
        machine_bytes, twins = bytearray(self.machines * sizeof(Machine)), {}
        self.owned = windows, machine_bytes, jobs, shop.lengths, instance.weight
        alike = _first_alike(shop.lengths[:, : self.machines])
        cdef Machine* machine = <Machine*><char*>machine_bytes
        cdef const int64_t[:, ::1] rows
        cdef const int64_t[::1] length, weight = instance.weight
        cdef Py_ssize_t index, twin
        for index in range(self.machines):
            twin = twins.setdefault((alike[index], shop.calendars[index], setups.initial[index]), index)
            if twin != index:
                machine[index] = machine[twin]
                continue
            length, rows = shop.lengths[:, index], windows[shop.calendars[index]]
            machine[index].length, machine[index].job = &length[0], jobs.job
            machine[index].late_weight = &weight[0] if capped else NULL
            machine[index].first = <const Window*>&rows[0, 0]
            machine[index].last = machine[index].first + rows.shape[0] - 1
            machine[index].family, machine[index].twin = setups.initial[index], index
        self.machine = machine

    @staticmethod
    def of(instance):
        """The one that all the workers on an instance share, since a large one is slow to make."""
        if instance not in _MADE:
            _MADE[instance] = Shop(instance)
        return _MADE[instance]

    def _windows(self, calendar, horizon, most):
        opens, closes = calendar.windows_before(calendar.finish(horizon - 1, 1), most)
        if closes[len(closes) - 1] < horizon:
            self.reach = min(self.reach, closes.max())
        rows = np.column_stack([np.append(opens, NO_DEADLINE), np.append(closes, NO_DEADLINE)])
        rows = np.column_stack([rows, np.append(0, np.cumsum(closes - opens))])
        return rows[: len(opens) + (closes.max() < NO_DEADLINE)]

    def twins(self):
        """For each machine, the first that is the same in every way."""
        return np.array([self.machine[index].twin for index in range(self.machines)], np.int64)

    def earliest_times(self, const int64_t[::1] order, const int64_t[::1] setups):
        """When each job's set-up can first begin, and when it can first end, or else just past ``reach``.

        ``order`` has predecessors first, and ``setups`` are the shortest.
        """
        cdef int64_t[::1] head = np.array(self.release), end = np.full(self.jobs, self.reach + 1, np.int64)
        cdef const int64_t[::1] distinct = np.unique(self.twins())
        cdef const Machine* machine
        cdef Py_ssize_t position, job, index
        cdef int64_t begin, work
        with nogil:
            for position in range(self.jobs):
                job = order[position]
                for index in range(self.first_predecessor[job], self.first_predecessor[job + 1]):
                    head[job] = max(head[job], end[self.predecessor[index]])
                for index in range(distinct.shape[0]):
                    machine = &self.machine[distinct[index]]
                    if machine.length[job]:
                        work = setups[job] + machine.length[job]
                        end[job] = min(end[job], place(machine, head[job], work, self.pause[job], &begin))
        return np.asarray(head), np.asarray(end)


def _first_alike(table):
    """For each column, the first that equals it."""
    if not table.strides[1]:
        return [0] * table.shape[1]
    by_hash, first = {}, []
    for index, column in enumerate(table.T):
        rivals = by_hash.setdefault(crc32(column), [])
        first.append(next((each for each in rivals if np.array_equal(table[:, each], column)), index))
        if first[index] == index:
            rivals.append(index)
    return first


def _flat(lists):
    first = np.cumsum([0, *map(len, lists)], dtype=np.int64)
    return first, np.array([job for jobs in lists for job in jobs], np.int64)
