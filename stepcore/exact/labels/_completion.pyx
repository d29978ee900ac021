"""A lower bound on what a label's other jobs cost, from the network at its last prices."""

cimport cython
from libc.stdint cimport int64_t, uint64_t

import numpy as np

from stepcore.exact.labels._layer cimport Label, Lane, lanes_of
from stepcore.problem._shop cimport NEVER, Shop, place
from stepcore.runtime._bits cimport lowest_bit


@cython.final
cdef class Completion:
    def __init__(self, model, bint side_by_side):
        cdef Shop shop = model.windows.shop
        cdef Py_ssize_t machine, job
        self.shop, self.network, self.shift = shop, model.network, model.shift
        self.lanes, self.words = shop.machines if side_by_side else 1, shop.jobs // 64 + 1
        self.omission, self.state_of = model.windows.omission, model.state_of
        self.last_chance = np.empty((shop.machines, shop.jobs), np.int64)
        self.later_paths = np.zeros(shop.machines, np.int64)
        for machine in reversed(range(shop.machines)):
            for job in range(shop.jobs):
                self.last_chance[machine, job] = _last_begin(
                    shop, machine, job, model.head[job], model.latest[job], model.lead[job]
                )
            if self.lanes == 1 and machine + 1 < shop.machines:
                self.later_paths[machine] = self.path(machine + 1, shop.machine[machine + 1].family, 0, NULL)
                np.asarray(self.last_chance[machine])[np.asarray(self.last_chance[machine + 1]) >= 0] = NEVER

        reaches = np.eye(shop.jobs, 64 * self.words, dtype=bool)
        for job in reversed(model.instance.shop.order):
            for other in model.instance.shop.successors[job]:
                reaches[job] |= reaches[other]
        self.descendants = np.packbits(reaches, axis=1, bitorder="little").view("<u8")

    cdef bint leave_out_missed(self, Label* label) noexcept nogil:
        """Leave out the jobs for which it is too late, and their successors. False if one must run."""
        cdef uint64_t* done = self.jobs_of(label)
        cdef const Lane* lanes = lanes_of(label)
        cdef uint64_t rest, dropped
        cdef Py_ssize_t word, job, lane, each
        for word in range(self.words):
            rest = ~done[word]
            while rest:
                job, rest = 64 * word + lowest_bit(rest), rest & rest - 1
                for lane in range(self.lanes):
                    if lanes[lane].free <= self.last_chance[lanes[lane].machine, job]:
                        break
                else:
                    if self.omission[job] == NEVER:
                        return False
                    for each in range(self.words):
                        dropped = self.descendants[job, each] & ~done[each]
                        done[each] |= dropped
                        while dropped:
                            label.cost += self.omission[64 * each + lowest_bit(dropped)]
                            label.size, dropped = label.size + 1, dropped & dropped - 1
        return True

    cdef int64_t owed(self, const Label* label, int64_t* omitted) noexcept nogil:
        """The prices' share of the bound. ``omitted`` gets the cost of leaving the rest out, or NEVER."""
        cdef const uint64_t* done = self.jobs_of(label)
        cdef const Lane* lanes = lanes_of(label)
        cdef int64_t owed = 0, total = 0, now = NEVER
        cdef uint64_t rest
        cdef Py_ssize_t word, job, lane, arc, today, date
        cdef bint required = False
        for word in range(self.words):
            rest = ~done[word]
            while rest:
                job, rest = 64 * word + lowest_bit(rest), rest & rest - 1
                owed += self.network.owed[job]
                required |= self.omission[job] == NEVER
                total += self.omission[job] if self.omission[job] < NEVER else 0
        omitted[0] = NEVER if required else total
        if not self.network.arcs.shape[0]:
            return owed
        # A successor on a path pays for each date by which it has begun. Its predecessor pays that back.
        for lane in range(self.lanes):
            now = min(now, lanes[lane].free)
        today = self.date_from(now)
        for arc in range(self.network.arcs.shape[0]):
            job, date = self.network.arcs[arc, 0], today
            if holds(done, job) and not holds(done, self.network.arcs[arc, 1]):
                for lane in range(self.lanes):
                    if running_in(&lanes[lane]) == job:
                        date = self.date_from(lanes[lane].free)
                owed -= self.network.arc_tail[arc, date]
        return owed

    cdef Py_ssize_t date_from(self, int64_t time) noexcept nogil:
        cdef Py_ssize_t date = 0, count = self.network.dates.shape[0], half
        while count > 1:
            half = count >> 1
            date += half * (self.network.dates[date + half - 1] < time)
            count -= half
        return date

    cdef int64_t paths(self, const Label* label) noexcept nogil:
        cdef const Lane* lanes = lanes_of(label)
        cdef const uint64_t* done = self.jobs_of(label)
        cdef int64_t value = 0
        cdef Py_ssize_t lane
        for lane in range(self.lanes):
            value += self.path(lanes[lane].machine, family_in(&lanes[lane]), lanes[lane].free, done)
        return value


cdef int64_t _last_begin(
    Shop shop, Py_ssize_t machine, Py_ssize_t job, int64_t low, int64_t latest, int64_t lead
):
    """The last time from ``low`` on at which the job could be ready and still end by ``latest``, or -1."""
    cdef int64_t length = shop.machine[machine].length[job], high = latest, middle, begin
    if not length or place(&shop.machine[machine], low, lead + length, shop.pause[job], &begin) > latest:
        return -1
    while high - low > 1:
        middle = (low + high) // 2
        if place(&shop.machine[machine], middle, lead + length, shop.pause[job], &begin) <= latest:
            low = middle
        else:
            high = middle
    return low
