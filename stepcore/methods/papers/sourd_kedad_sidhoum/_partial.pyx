"""The bounds LB⁻ and LB⁺ of section 3.2, for a schedule whose first and last jobs are fixed."""

cimport cython
from libc.stdint cimport int64_t

from stepcore.methods.papers.sourd_kedad_sidhoum._chain cimport Chain
from stepcore.methods.papers.sourd_kedad_sidhoum._transportation cimport Transportation
from stepcore.heuristics._timing cimport UNTIMELY

import numpy as np


@cython.final
cdef class PartialSchedule:
    """The chains must be empty at first. ``first`` and ``last`` are then added, each in order of time."""

    def __init__(self, Transportation transportation, base_cost, Chain initial, Chain terminal, first, last):
        self.transportation, self.base_cost = transportation, base_cost
        self.initial, self.terminal = initial, terminal
        self.count = transportation.idle
        self.unsequenced = np.arange(self.count, dtype=np.int64)
        self.unsequenced_length, self.unsequenced_base = np.sum(initial.timing.length), np.sum(base_cost)
        for job in first:
            self.fix(initial, job)
        for job in reversed(last):
            self.fix(terminal, job)

    cdef void fix(self, Chain chain, int64_t job) noexcept nogil:
        cdef Py_ssize_t at = 0
        while self.unsequenced[at] != job:
            at += 1
        self.count -= 1
        self.unsequenced[at], self.unsequenced[self.count] = self.unsequenced[self.count], job
        self.unsequenced_length -= chain.timing.length[job]
        self.unsequenced_base -= self.base_cost[job]
        chain.push(job)

    cdef void release(self, Chain chain) noexcept nogil:
        cdef int64_t job = self.unsequenced[self.count]
        self.count += 1
        self.unsequenced_length += chain.timing.length[job]
        self.unsequenced_base += self.base_cost[job]
        chain.pop()

    cpdef int64_t minus_bound(self, int64_t limit) noexcept nogil:
        cdef int64_t horizon = self.initial.horizon, slot
        cdef int64_t begin = self.initial.packed[self.initial.size]
        cdef int64_t end = horizon - self.terminal.packed[self.terminal.size]
        cdef const int64_t* before = self.initial.costs()
        cdef const int64_t* after = self.terminal.costs() + horizon
        cdef int64_t* idle_cost = &self.transportation.cost[self.transportation.idle, 0]
        # A job in a slot costs the chains what they would gain from it. Charging that for every slot, and
        # refunding it to the idle job, comes to the same and leaves the jobs' rows as they are.
        for slot in range(begin, end):
            idle_cost[slot] = before[slot + 1] - before[slot] + after[-slot] - after[-slot - 1]
        cdef int64_t charged = before[begin] - before[end] + after[-end] - after[-begin]
        cdef int64_t fixed = self.unsequenced_base + before[horizon] + after[0] + charged
        return fixed + self.transportation.solve(&self.unsequenced[0], self.count, begin, end, limit - fixed)

    cpdef int64_t plus_bound(self, int64_t minus) noexcept nogil:
        cdef int64_t slot, begin = self.initial.packed[self.initial.size]
        cdef int64_t end = self.initial.horizon - self.terminal.packed[self.terminal.size]
        for slot in range(begin, end):
            self.transportation.cost[self.transportation.idle, slot] = 0
        self.best_split, self.least_split = UNTIMELY, minus
        self._try_splits(begin, end - self.unsequenced_length, begin + self.unsequenced_length, end)
        return minus if self.transportation.clock.stopped() else self.best_split

    cdef void _try_splits(
        self, int64_t begin, int64_t last_begin, int64_t first_end, int64_t end
    ) noexcept nogil:
        """Minimise Σ(t) + LB(t, t') + Σ'(t') for t and t' in these ranges.

        Each term is monotone, so one assignment bounds a whole range of pairs, and most need no visit.
        """
        if end - begin < self.unsequenced_length or self.best_split <= self.least_split:
            return
        cdef const int64_t* before = self.initial.costs()
        cdef const int64_t* after = self.terminal.costs() + self.initial.horizon
        cdef int64_t least = self.unsequenced_base + before[last_begin] + after[-first_end]
        cdef int64_t initial_spread = before[begin] - before[last_begin]
        cdef int64_t terminal_spread = after[-end] - after[-first_end]
        cdef int64_t middle, limit = self.best_split - 1 - least
        least += self.transportation.solve(&self.unsequenced[0], self.count, begin, end, limit)
        if not self.transportation.optimal:
            return
        self.best_split = min(self.best_split, least + initial_spread + terminal_spread)
        if least >= self.best_split:
            return
        if initial_spread >= terminal_spread:
            middle = (begin + last_begin) >> 1
            self._try_splits(middle + 1, last_begin, first_end, end)
            self._try_splits(begin, middle, first_end, end)
        else:
            middle = (first_end + end) >> 1
            self._try_splits(begin, last_begin, first_end, middle)
            self._try_splits(begin, last_begin, middle + 1, end)
