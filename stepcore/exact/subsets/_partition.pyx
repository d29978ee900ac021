"""Dynamic programming over sets of jobs, for regular costs. Its work does not grow with the times."""

cimport cython
from libc.stdint cimport int64_t

import numpy as np

from stepcore.runtime._clock cimport Clock
from stepcore.dual._relaxation cimport INFINITE

NO_SCHEDULE = INFINITE
cdef enum:
    SETS_PER_POLL = 64

# One way to run a set of jobs on one machine.
cdef packed struct Label:
    int64_t end
    int64_t cost

LABEL = np.dtype([("end", np.int64), ("cost", np.int64)])


@cython.final
cdef class OneMachine:
    """For each set, as a bit mask, the labels that no other beats in both end and cost.

    Costs count from each job's ``least``. Those above ``limit`` are dropped.
    """

    cdef const int64_t[::1] length, release, deadline, least
    cdef const int64_t[::1] first_piece, piece_after, piece_value, piece_slope
    cdef int64_t limit
    cdef Py_ssize_t jobs, count
    # The labels of set s are ``first[s]`` to ``first[s + 1] - 1``, from the earliest to the cheapest.
    cdef int64_t[::1] first
    cdef Label[::1] labels

    def __init__(self, instance, least, int64_t limit, Py_ssize_t most_labels):
        costs = instance.costs
        self.length, self.release = instance.processing_time, instance.release_date
        self.deadline, self.least, self.limit, self.jobs = instance.deadline, least, limit, instance.jobs
        self.first_piece, self.piece_after = costs.first, costs.after
        self.piece_value, self.piece_slope = costs.value, costs.slope
        self.first, self.labels = np.zeros((1 << self.jobs) + 1, np.int64), np.empty(most_labels, LABEL)

    def costs(self, Clock clock):
        """The least cost of each set. ``None`` if the clock stops or the labels are too many."""
        cdef int64_t[::1] cheapest = np.zeros(1 << self.jobs, np.int64)
        cdef Py_ssize_t jobs, last, label, rest
        self.labels[0], self.first[1], self.count = Label(0, 0), 1, 1
        with nogil:
            for jobs in range(1, cheapest.shape[0]):
                if jobs % SETS_PER_POLL == 0 and clock.spend(8 * self.jobs * SETS_PER_POLL):
                    with gil:
                        return None
                for last in range(self.jobs):
                    rest = jobs ^ 1 << last
                    if rest > jobs:
                        continue
                    for label in range(self.first[rest], self.first[rest + 1]):
                        if self.count == self.labels.shape[0]:
                            with gil:
                                return None
                        self.add(self.first[jobs], self.followed(self.labels[label], last))
                self.first[jobs + 1] = self.count
                cheapest[jobs] = INFINITE
                if self.count > self.first[jobs]:
                    cheapest[jobs] = self.labels[self.count - 1].cost
        return np.asarray(cheapest)

    def ends(self, Py_ssize_t jobs):
        """Pairs of a job and its completion time, in the cheapest label of a set."""
        cdef Label wanted = self.labels[self.first[jobs + 1] - 1], made
        cdef Py_ssize_t last, label
        while jobs:
            for last, label in self._labels_before(jobs):
                made = self.followed(self.labels[label], last)
                if made.end == wanted.end and made.cost == wanted.cost:
                    yield last, made.end
                    wanted, jobs = self.labels[label], jobs ^ 1 << last
                    break

    def _labels_before(self, Py_ssize_t jobs):
        cdef Py_ssize_t last, rest
        for last in range(self.jobs):
            rest = jobs ^ 1 << last
            if rest < jobs:
                yield from [(last, label) for label in range(self.first[rest], self.first[rest + 1])]

    cdef inline Label followed(self, Label label, Py_ssize_t job) noexcept nogil:
        cdef int64_t end = max(label.end, self.release[job]) + self.length[job]
        cdef Py_ssize_t piece = self.first_piece[job + 1] - 1
        if end > self.deadline[job]:
            return Label(end, INFINITE)
        while end <= self.piece_after[piece]:
            piece -= 1
        cdef int64_t rise = self.piece_slope[piece] * (end - self.piece_after[piece])
        return Label(end, label.cost + self.piece_value[piece] + rise - self.least[job])

    cdef inline void add(self, Py_ssize_t first, Label label) noexcept nogil:
        """Add to the last set's labels, which begin at ``first``."""
        cdef Py_ssize_t index, kept = first
        if label.cost > self.limit:
            return
        for index in range(first, self.count):
            if self.labels[index].end <= label.end and self.labels[index].cost <= label.cost:
                return
        for index in range(first, self.count):
            if self.labels[index].end < label.end or self.labels[index].cost < label.cost:
                self.labels[kept] = self.labels[index]
                kept += 1
        self.count = kept + 1
        while kept > first and self.labels[kept - 1].end > label.end:
            self.labels[kept] = self.labels[kept - 1]
            kept -= 1
        self.labels[kept] = label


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
    # A set has 1.5 to the power of the jobs parts, on average.
    cdef double work = SETS_PER_POLL * alone.shape[0] ** 0.585
    with nogil:
        for jobs in range(2, alone.shape[0], 2):
            if jobs % SETS_PER_POLL == 0 and clock.spend(work):
                with gil:
                    return None
            costs[jobs] = share(&alone[0], &others[0], jobs)[0]
    return np.asarray(costs)
