"""Enumerates the sets of occurrences that differ from a reference by a small total penalty.

Each set must keep some limits: first the cost, then the time in each interval that an earlier set overloaded.
A branch ends once the changes that remain cannot bring it back within all of them.
"""

cimport cython
from libc.stdint cimport int64_t

import numpy as np

from stepcore.exact.feasibility._carlier cimport CLASHES, FITS, OVERLOADED, UNDECIDED, Verdict, Carlier

cdef enum:
    MOST_LIMITS = 96
    SETS_PER_CHECK = 4096
    FIRST_NODES = 32
    NODE_GROWTH = 4

# A job gives up one occurrence for another. Position -1 stands for leaving it out.
cdef packed struct Change:
    int64_t job
    int64_t dropped
    int64_t added
    int64_t penalty
    int64_t extra_cost

CHANGE = np.dtype([(name, np.int64) for name in ("job", "dropped", "added", "penalty", "extra_cost")])


@cython.final
cdef class Enumeration:
    """``chosen`` marks the reference among the checks' occurrences. Large ``changes`` should come first.

    ``check`` and ``mirrored`` take turns on a set, with ever more nodes, until one decides it.
    """

    cdef Carlier check, mirrored
    cdef const Change[::1] changes
    cdef const int64_t[::1] least_penalty_so_far
    cdef unsigned char[::1] chosen, job_changed
    cdef int64_t[::1] made
    cdef Py_ssize_t depth, limits, intervals_seen

    # For each limit: what a change uses of it, the most that those from one on can give back, and what is
    # left of it at each depth.
    cdef int64_t[:, ::1] use, relief, room

    cdef int64_t most_sets, nodes_left, nodes_per_set
    cdef bint undecided, asked_mirror
    cdef readonly int64_t sets

    def __init__(self, Carlier check, Carlier mirrored, chosen, changes):
        self.check, self.mirrored = check, mirrored
        self.changes, self.chosen = changes, chosen.astype(np.uint8)
        self.least_penalty_so_far = np.minimum.accumulate(changes["penalty"])
        self.job_changed = np.zeros(changes["job"].max(initial=0) + 1, np.uint8)
        self.made = np.zeros(len(changes) + 1, np.int64)
        self.use, self.relief, self.room = np.zeros((3, len(changes) + 1, MOST_LIMITS), np.int64)

    def search(self, int64_t slack, int64_t extra_cost, int64_t sets, int64_t nodes):
        """Look for a set that fits, within ``slack`` of penalties and ``extra_cost`` above the reference.

        Returns FITS with its order in `sequence`, CLASHES if there is none, or UNDECIDED if the time, the
        ``sets`` or the check's ``nodes`` ran out.
        """
        cdef Py_ssize_t index
        cdef Verdict verdict
        self.most_sets, self.nodes_left, self.nodes_per_set = sets, nodes, nodes // 16 + 1
        for index in range(self.changes.shape[0]):
            self.use[index, 0] = self.changes[index].extra_cost
        self.set_limit(0, extra_cost)
        with nogil:
            verdict = self.visit(0, slack)
        return UNDECIDED if self.undecided and verdict != FITS else verdict

    def sequence(self):
        return (self.mirrored if self.asked_mirror else self.check).sequence()

    cdef Verdict visit(self, Py_ssize_t first, int64_t slack) noexcept nogil:
        cdef Py_ssize_t index, count = self.changes.shape[0]
        cdef const Change* change
        cdef Verdict verdict
        self.sets += 1
        if self.sets > self.most_sets:
            return UNDECIDED
        if self.sets % SETS_PER_CHECK == 0 and self.check.clock.spend(50 * SETS_PER_CHECK):
            return UNDECIDED
        first = self.first_affordable(first, slack)
        if not self.can_keep_limits(first):
            return CLASHES
        if self.can_keep_limits(count):
            verdict = self.check_set()
            if verdict != CLASHES:
                return verdict
        for index in range(first, count):
            change = &self.changes[index]
            if change.penalty > slack or self.job_changed[change.job]:
                continue
            if index > first and not self.can_keep_limits(index):
                break
            self.job_changed[change.job], self.made[self.depth] = True, index
            self.spend(index)
            self.depth += 1
            verdict = self.visit(index + 1, slack - change.penalty)
            self.depth -= 1
            self.job_changed[change.job] = False
            if verdict != CLASHES:
                return verdict
        return CLASHES

    cdef inline void spend(self, Py_ssize_t change) noexcept nogil:
        cdef const int64_t* room = &self.room[self.depth, 0]
        cdef const int64_t* use = &self.use[change, 0]
        cdef int64_t* rest = &self.room[self.depth + 1, 0]
        cdef Py_ssize_t limit
        for limit in range(self.limits):
            rest[limit] = room[limit] - use[limit]

    cdef inline Py_ssize_t first_affordable(self, Py_ssize_t first, int64_t slack) noexcept nogil:
        while first < self.changes.shape[0] and self.least_penalty_so_far[first] > slack:
            first += 1
        return first

    cdef inline bint can_keep_limits(self, Py_ssize_t first_change) noexcept nogil:
        cdef const int64_t* room = &self.room[self.depth, 0]
        cdef const int64_t* relief = &self.relief[first_change, 0]
        cdef Py_ssize_t limit
        cdef int64_t signs = room[0] + relief[0]
        if signs < 0:
            return False
        for limit in range(self.limits):
            signs |= room[limit] + relief[limit]
        return signs >= 0

    cdef Verdict check_set(self) noexcept nogil:
        """CLASHES means to go on with other sets."""
        self.toggle_changes()
        cdef Verdict verdict = self.ask_in_turns()
        self.toggle_changes()
        self.undecided |= verdict == UNDECIDED
        if verdict == OVERLOADED:
            self.limit_overload()
        if verdict == FITS:
            return FITS
        return CLASHES if self.nodes_left > 0 else UNDECIDED

    cdef Verdict ask_in_turns(self) noexcept nogil:
        cdef int64_t nodes = FIRST_NODES
        cdef Verdict verdict
        while True:
            verdict = self.ask(self.check, min(nodes, self.nodes_per_set))
            self.asked_mirror = verdict == UNDECIDED
            if self.asked_mirror:
                verdict = self.ask(self.mirrored, min(nodes, self.nodes_per_set))
            if verdict != UNDECIDED or nodes >= self.nodes_per_set:
                return verdict
            nodes *= NODE_GROWTH

    cdef Verdict ask(self, Carlier check, int64_t nodes) noexcept nogil:
        check.nodes_left = nodes
        cdef Verdict verdict = check.decide(&self.chosen[0])
        self.nodes_left -= nodes - check.nodes_left
        return verdict

    cdef void toggle_changes(self) noexcept nogil:
        cdef Py_ssize_t level
        cdef const Change* change
        for level in range(self.depth):
            change = &self.changes[self.made[level]]
            if change.dropped >= 0:
                self.chosen[change.dropped] ^= 1
            if change.added >= 0:
                self.chosen[change.added] ^= 1

    cdef inline int64_t work_in_overload(self, Py_ssize_t k) noexcept nogil:
        if k < 0 or self.check.given_release[k] < self.check.overload_start:
            return 0
        return self.check.length[k] if self.check.given_deadline[k] <= self.check.overload_end else 0

    cdef void limit_overload(self) noexcept nogil:
        """Make a limit of the check's overloaded interval, in place of the oldest if there are too many."""
        cdef Py_ssize_t limit = 1 + self.intervals_seen % (MOST_LIMITS - 1), k, index
        cdef int64_t room = self.check.overload_end - self.check.overload_start
        self.intervals_seen += 1
        for k in range(self.chosen.shape[0]):
            room -= self.chosen[k] * self.work_in_overload(k)
        for index in range(self.changes.shape[0]):
            self.use[index, limit] = self.work_in_overload(self.changes[index].added)
            self.use[index, limit] -= self.work_in_overload(self.changes[index].dropped)
        self.set_limit(limit, room)

    cdef void set_limit(self, Py_ssize_t limit, int64_t room) noexcept nogil:
        cdef Py_ssize_t index, level
        self.limits = max(self.limits, limit + 1)
        for index in range(self.changes.shape[0] - 1, -1, -1):
            self.relief[index, limit] = self.relief[index + 1, limit] + max(-self.use[index, limit], 0)
        self.room[0, limit] = room
        for level in range(self.depth):
            self.room[level + 1, limit] = self.room[level, limit] - self.use[self.made[level], limit]
