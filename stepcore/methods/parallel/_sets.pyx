"""Dynamic programming over sets of jobs, for regular costs. Its work does not grow with the times."""

cimport cython
from libc.stdint cimport int64_t

import numpy as np

from stepcore.search._clock cimport Clock
from stepcore.search._dual cimport INFINITE

NO_SCHEDULE = INFINITE
cdef enum:
    SETS_PER_POLL = 64

# One way to run a set of jobs on one machine.
cdef packed struct Way:
    int64_t end
    int64_t cost

WAY = np.dtype([("end", np.int64), ("cost", np.int64)])


@cython.final
cdef class OneMachine:
    """For each set, as a bit mask, the ways that no other beats in both end and cost.

    Costs count from each job's ``least``. Those above ``limit`` are dropped.
    """

    cdef const int64_t[::1] length, release, deadline, least
    cdef const int64_t[::1] first_piece, piece_after, piece_value, piece_slope
    cdef int64_t limit
    cdef Py_ssize_t jobs, count
    # The ways of set s are ``first[s]`` to ``first[s + 1] - 1``, from the earliest to the cheapest.
    cdef int64_t[::1] first
    cdef Way[::1] ways

    def __init__(self, instance, least, int64_t limit, Py_ssize_t most_ways):
        costs = instance.costs
        self.length, self.release = instance.processing_time, instance.release_date
        self.deadline, self.least, self.limit, self.jobs = instance.deadline, least, limit, instance.jobs
        self.first_piece, self.piece_after = costs.first, costs.after
        self.piece_value, self.piece_slope = costs.value, costs.slope
        self.first, self.ways = np.zeros((1 << self.jobs) + 1, np.int64), np.empty(most_ways, WAY)

    def costs(self, Clock clock):
        """The least cost of each set. ``None`` if the clock stops or the ways are too many."""
        cdef int64_t[::1] cheapest = np.zeros(1 << self.jobs, np.int64)
        cdef Py_ssize_t jobs, last, way, rest
        self.ways[0], self.first[1], self.count = Way(0, 0), 1, 1
        with nogil:
            for jobs in range(1, cheapest.shape[0]):
                if jobs % SETS_PER_POLL == 0 and clock.stopped():
                    with gil:
                        return None
                for last in range(self.jobs):
                    rest = jobs ^ 1 << last
                    if rest > jobs:
                        continue
                    for way in range(self.first[rest], self.first[rest + 1]):
                        if self.count == self.ways.shape[0]:
                            with gil:
                                return None
                        self.add(self.first[jobs], self.followed(self.ways[way], last))
                self.first[jobs + 1] = self.count
                cheapest[jobs] = self.ways[self.count - 1].cost if self.count > self.first[jobs] else INFINITE
        return np.asarray(cheapest)

    def ends(self, Py_ssize_t jobs):
        """Pairs of a job and its completion time, in the cheapest way of a set."""
        cdef Way wanted = self.ways[self.first[jobs + 1] - 1], made
        cdef Py_ssize_t last, way
        while jobs:
            for last, way in self._ways_before(jobs):
                made = self.followed(self.ways[way], last)
                if made.end == wanted.end and made.cost == wanted.cost:
                    yield last, made.end
                    wanted, jobs = self.ways[way], jobs ^ 1 << last
                    break

    def _ways_before(self, Py_ssize_t jobs):
        cdef Py_ssize_t last, rest
        for last in range(self.jobs):
            rest = jobs ^ 1 << last
            if rest < jobs:
                yield from [(last, way) for way in range(self.first[rest], self.first[rest + 1])]

    cdef inline Way followed(self, Way way, Py_ssize_t job) noexcept nogil:
        cdef int64_t end = max(way.end, self.release[job]) + self.length[job]
        cdef Py_ssize_t piece = self.first_piece[job + 1] - 1
        if end > self.deadline[job]:
            return Way(end, INFINITE)
        while end <= self.piece_after[piece]:
            piece -= 1
        cdef int64_t rise = self.piece_slope[piece] * (end - self.piece_after[piece])
        return Way(end, way.cost + self.piece_value[piece] + rise - self.least[job])

    cdef inline void add(self, Py_ssize_t first, Way way) noexcept nogil:
        """Add to the last set's ways, which begin at ``first``."""
        cdef Py_ssize_t index, kept = first
        if way.cost > self.limit:
            return
        for index in range(first, self.count):
            if self.ways[index].end <= way.end and self.ways[index].cost <= way.cost:
                return
        for index in range(first, self.count):
            if self.ways[index].end < way.end or self.ways[index].cost < way.cost:
                self.ways[kept] = self.ways[index]
                kept += 1
        self.count = kept + 1
        while kept > first and self.ways[kept - 1].end > way.end:
            self.ways[kept] = self.ways[kept - 1]
            kept -= 1
        self.ways[kept] = way


cdef (int64_t, Py_ssize_t) share(const int64_t* alone, const int64_t* others, Py_ssize_t jobs) noexcept nogil:
    # The machines are alike, so the new one may as well take the lowest job.
    cdef Py_ssize_t lowest = jobs & -jobs, free = jobs ^ lowest, rest = free, chosen = 0
    cdef int64_t least = min(alone[jobs], INFINITE)
    while rest:
        if alone[jobs ^ rest] + others[rest] < least:
            least, chosen = alone[jobs ^ rest] + others[rest], rest
        rest = (rest - 1) & free
    return least, jobs ^ chosen


def best_share(const int64_t[::1] alone, const int64_t[::1] others, Py_ssize_t jobs):
    """The least cost of a set on one machine more than ``others`` has, and the part that this one takes."""
    return share(&alone[0], &others[0], jobs)


def with_another_machine(const int64_t[::1] alone, const int64_t[::1] others, Clock clock):
    """That cost for each set without job 0, which the last machine takes. ``None`` if the clock stops."""
    cdef int64_t[::1] costs = np.zeros(alone.shape[0], np.int64)
    cdef Py_ssize_t jobs
    with nogil:
        for jobs in range(2, alone.shape[0], 2):
            if jobs % SETS_PER_POLL == 0 and clock.stopped():
                with gil:
                    return None
            costs[jobs] = share(&alone[0], &others[0], jobs)[0]
    return np.asarray(costs)
