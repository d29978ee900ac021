"""Quick tests that turn down most exchanges of two strings before the activity list is touched."""

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport int64_t

import numpy as np

from stepcore.heuristics._activity_list cimport RUNS, ActivityList, Entry
from stepcore.problem._jobs cimport segment_at
from stepcore.problem._shop cimport Machine, cost_there

cdef double SETUP_QUANTILE = 0.95


@cython.final
cdef class Screen:
    """``convex`` says that costs are convex and never fall, all jobs run, and only set-ups couple them."""

    def __init__(self, ActivityList activities, bint convex):
        self.list, self.convex, self.setup_limit = activities, convex, activities.mean_length
        self.blocks = np.zeros(activities.jobs + activities.machines, "f8, i8")
        self.next_entry = np.zeros(activities.machines, np.int64)

    cdef bint adds_long_setups(self, const String* one, const String* two) noexcept nogil:
        """Whether it adds more set-up time than most accepted moves did, after Subramanian and Farias."""
        cdef const int64_t* order = self.list.order
        if self.list.entry[order[one.first]].fate != RUNS or self.list.entry[order[two.first]].fate != RUNS:
            return False
        self.added_setup = (
            self.setups_around(one, two) + self.setups_around(two, one)
            - self.setups_around(one, one) - self.setups_around(two, two)
        )
        return self.added_setup > self.setup_limit

    cdef void note_accepted(self, double rise) noexcept nogil:
        self.stale = True
        if self.added_setup > 0 and rise != 0:
            self.setup_limit *= 1 + 0.02 * (SETUP_QUANTILE - (self.added_setup <= self.setup_limit))

    cdef double least_rise(self, const String* one, const String* two) noexcept nogil:
        """A lower bound on the rise in cost. Only the strings are timed: other jobs go by their slopes."""
        if not self.convex or self.list.overdue_jobs:
            return -INFINITY
        if self.stale:
            self.find_blocks()
        self.rise, self.state = 0, self.list.entry[self.list.order[one.first]].before
        self.run_string(two, one.machine)
        if one.machine == two.machine:
            self.run_between(one.next, two.first)
        else:
            self.run_between(one.next, -1)
            self.state = self.list.entry[self.list.order[two.first]].before
        self.run_string(one, two.machine)
        self.run_between(two.next, -1)
        return self.rise

    cdef inline int64_t setups_around(self, const String* gap, const String* string) noexcept nogil:
        """The set-up times before and after a string, if it stood in the place of ``gap``."""
        cdef const int64_t* order = self.list.order
        cdef int64_t total = 0, family = self.list.entry[order[gap.first]].before.family
        if string.size:
            total = self.list.shop.setup_before(order[string.first], family)
            family = self.list.shop.family[order[string.last]]
        if gap.next < self.list.size:
            total += self.list.shop.setup_before(order[gap.next], family)
        return total

    cdef void find_blocks(self) noexcept nogil:
        cdef Py_ssize_t position, job, following
        cdef const Entry* entry
        cdef Block block
        for position in range(self.list.size + self.list.machines - 1, -1, -1):
            job = self.list.order[position]
            entry = &self.list.entry[job]
            if position >= self.list.size:
                block = Block(self.list.tail[entry.machine].advance_price, position)
            else:
                following = self.next_entry[entry.machine]
                block = self.blocks[following]
                if following < self.list.size:
                    if self.list.terms[self.list.order[following]].release > entry.after.free:
                        block = Block(0, position)
                if entry.cost > 0 or not self.list.shop.bottleneck:
                    block.slope += segment_at(&self.list.shop.machine[0].job[job], entry.after.free).slope
            self.blocks[position], self.next_entry[entry.machine] = block, position
        self.list.work += 6 * self.list.size
        self.stale = False

    cdef inline void run_job(self, Py_ssize_t position, Py_ssize_t number) noexcept nogil:
        cdef Py_ssize_t job = self.list.order[position]
        cdef const Machine* machine = &self.list.shop.machine[number]
        self.state.free = max(self.state.free, self.list.terms[job].release) + machine.length[job]
        if self.list.has_setups:
            self.state.free += self.list.shop.setup_before(job, self.state.family)
            self.state.family = self.list.shop.family[job]
        if self.state.free > self.list.terms[job].latest:
            self.rise += self.list.overdue_price * (self.state.free - self.list.terms[job].latest)
        cdef double cost = cost_there(machine, job, min(self.state.free, self.list.terms[job].latest))
        if self.list.shop.bottleneck:
            cost = max(cost - self.list.target, 0)
        self.rise += cost - self.list.entry[job].cost

    cdef inline void run_string(self, const String* string, Py_ssize_t machine) noexcept nogil:
        cdef Py_ssize_t position
        for position in range(string.first, string.last + 1):
            if self.list.entry[self.list.order[position]].machine == string.machine:
                self.run_job(position, machine)

    cdef inline void run_between(self, Py_ssize_t first, Py_ssize_t stop) noexcept nogil:
        """Go on through a machine's entries from ``first`` until ``stop``, or to the end if that is -1."""
        cdef const Entry* entry = &self.list.entry[self.list.order[first]]
        cdef const Block* block = &self.blocks[first]
        cdef int64_t shift = self.state.free - entry.before.free
        if first < self.list.size:
            shift = max(self.state.free, self.list.terms[self.list.order[first]].release)
            shift += self.list.shop.machine[entry.machine].length[self.list.order[first]] - entry.after.free
            if self.list.has_setups:
                shift += self.list.shop.setup_before(self.list.order[first], self.state.family)
        self.rise += shift * block.slope
        if stop >= 0:
            self.state = self.list.entry[self.list.order[stop]].before
            if block.last >= stop:
                self.rise -= shift * self.blocks[stop].slope
            if block.last >= stop or shift < 0:
                self.state.free += shift
