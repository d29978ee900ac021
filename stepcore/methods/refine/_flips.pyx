"""Enumerates the sets of occurrences that differ from a reference by a small total penalty.

Each set must keep some limits: first the cost, then the time in each interval that an earlier set overloaded.
A branch ends once the flips that remain cannot bring it back within all of them.
"""

cimport cython
from libc.stdint cimport int64_t

import numpy as np

from stepcore.search._windows cimport CLASHES, FITS, OVERLOADED, UNDECIDED, Verdict, WindowCheck

cdef enum:
    MOST_LIMITS = 96
    SETS_PER_CHECK = 4096

# A job gives up one occurrence for another. Position -1 stands for leaving it out.
cdef packed struct Flip:
    int64_t job
    int64_t dropped
    int64_t added
    int64_t penalty
    int64_t extra_cost

FLIP = np.dtype([(name, np.int64) for name in ("job", "dropped", "added", "penalty", "extra_cost")])


@cython.final
cdef class FlipSearch:
    """``chosen`` marks the reference among the checks' occurrences. Large ``flips`` should come first.

    A set that ``check`` cannot decide goes to ``mirrored``.
    """

    cdef WindowCheck check, mirrored
    cdef const Flip[::1] flips
    cdef const int64_t[::1] least_penalty_so_far
    cdef unsigned char[::1] chosen, job_flipped
    cdef int64_t[::1] made
    cdef Py_ssize_t depth, limits, intervals_seen

    # For each limit: what a flip uses of it, the most that the flips from one on can give back, and what is
    # left of it at each depth.
    cdef int64_t[:, ::1] use, relief, room

    cdef int64_t most_sets, nodes_left, nodes_per_set
    cdef bint undecided, asked_mirror
    cdef readonly int64_t sets

    def __init__(self, WindowCheck check, WindowCheck mirrored, chosen, flips):
        self.check, self.mirrored, self.flips, self.chosen = check, mirrored, flips, chosen.astype(np.uint8)
        self.least_penalty_so_far = np.minimum.accumulate(flips["penalty"])
        self.job_flipped = np.zeros(flips["job"].max(initial=0) + 1, np.uint8)
        self.made = np.zeros(len(flips) + 1, np.int64)
        self.use, self.relief, self.room = np.zeros((3, len(flips) + 1, MOST_LIMITS), np.int64)

    def search(self, int64_t slack, int64_t extra_cost, int64_t sets, int64_t nodes):
        """Look for a set that fits, within ``slack`` of penalties and ``extra_cost`` above the reference.

        Returns FITS with its order in `sequence`, CLASHES if there is none, or UNDECIDED if the time, the
        ``sets`` or the check's ``nodes`` ran out.
        """
        cdef Py_ssize_t index
        cdef Verdict verdict
        self.most_sets, self.nodes_left, self.nodes_per_set = sets, nodes, nodes // 16 + 1
        for index in range(self.flips.shape[0]):
            self.use[index, 0] = self.flips[index].extra_cost
        self.set_limit(0, extra_cost)
        with nogil:
            verdict = self.visit(0, slack)
        return UNDECIDED if self.undecided and verdict != FITS else verdict

    def sequence(self):
        return (self.mirrored if self.asked_mirror else self.check).sequence()

    cdef Verdict visit(self, Py_ssize_t first, int64_t slack) noexcept nogil:
        cdef Py_ssize_t index, count = self.flips.shape[0]
        cdef const Flip* flip
        cdef Verdict verdict
        self.sets += 1
        if self.sets > self.most_sets or (self.sets % SETS_PER_CHECK == 0 and self.check.clock.stopped()):
            return UNDECIDED
        first = self.first_affordable(first, slack)
        if not self.can_keep_limits(first):
            return CLASHES
        if self.can_keep_limits(count):
            verdict = self.check_set()
            if verdict != CLASHES:
                return verdict
        for index in range(first, count):
            flip = &self.flips[index]
            if flip.penalty > slack or self.job_flipped[flip.job]:
                continue
            if index > first and not self.can_keep_limits(index):
                break
            self.job_flipped[flip.job], self.made[self.depth] = True, index
            self.spend(index)
            self.depth += 1
            verdict = self.visit(index + 1, slack - flip.penalty)
            self.depth -= 1
            self.job_flipped[flip.job] = False
            if verdict != CLASHES:
                return verdict
        return CLASHES

    cdef inline void spend(self, Py_ssize_t flip) noexcept nogil:
        cdef const int64_t* room = &self.room[self.depth, 0]
        cdef const int64_t* use = &self.use[flip, 0]
        cdef int64_t* rest = &self.room[self.depth + 1, 0]
        cdef Py_ssize_t limit
        for limit in range(self.limits):
            rest[limit] = room[limit] - use[limit]

    cdef inline Py_ssize_t first_affordable(self, Py_ssize_t first, int64_t slack) noexcept nogil:
        while first < self.flips.shape[0] and self.least_penalty_so_far[first] > slack:
            first += 1
        return first

    cdef inline bint can_keep_limits(self, Py_ssize_t first_flip) noexcept nogil:
        cdef const int64_t* room = &self.room[self.depth, 0]
        cdef const int64_t* relief = &self.relief[first_flip, 0]
        cdef Py_ssize_t limit
        cdef int64_t signs = room[0] + relief[0]
        if signs < 0:
            return False
        for limit in range(self.limits):
            signs |= room[limit] + relief[limit]
        return signs >= 0

    cdef Verdict check_set(self) noexcept nogil:
        """CLASHES means to go on with other sets."""
        self.toggle_flips()
        cdef Verdict verdict = self.ask(self.check)
        self.asked_mirror = verdict == UNDECIDED
        if self.asked_mirror:
            verdict = self.ask(self.mirrored)
        self.toggle_flips()
        self.undecided |= verdict == UNDECIDED
        if verdict == OVERLOADED:
            self.limit_overload()
        if verdict == FITS:
            return FITS
        return CLASHES if self.nodes_left > 0 else UNDECIDED

    cdef Verdict ask(self, WindowCheck check) noexcept nogil:
        check.nodes_left = self.nodes_per_set
        cdef Verdict verdict = check.decide(&self.chosen[0])
        self.nodes_left -= self.nodes_per_set - check.nodes_left
        return verdict

    cdef void toggle_flips(self) noexcept nogil:
        cdef Py_ssize_t level
        cdef const Flip* flip
        for level in range(self.depth):
            flip = &self.flips[self.made[level]]
            if flip.dropped >= 0:
                self.chosen[flip.dropped] ^= 1
            if flip.added >= 0:
                self.chosen[flip.added] ^= 1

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
        for index in range(self.flips.shape[0]):
            self.use[index, limit] = self.work_in_overload(self.flips[index].added)
            self.use[index, limit] -= self.work_in_overload(self.flips[index].dropped)
        self.set_limit(limit, room)

    cdef void set_limit(self, Py_ssize_t limit, int64_t room) noexcept nogil:
        cdef Py_ssize_t index, level
        self.limits = max(self.limits, limit + 1)
        for index in range(self.flips.shape[0] - 1, -1, -1):
            self.relief[index, limit] = self.relief[index + 1, limit] + max(-self.use[index, limit], 0)
        self.room[0, limit] = room
        for level in range(self.depth):
            self.room[level + 1, limit] = self.room[level, limit] - self.use[self.made[level], limit]
