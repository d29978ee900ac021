"""The time-indexed relaxation as a shortest path, which every machine follows.

A node is a completion time, and an arc runs one job. Machines may wait from a node to the next. A path may
take a job many times, at its price each time, but never twice in a row.

`Tiles` finds such paths four times as fast, but only on the whole grid of time. This is for the instances
that have far fewer times than ticks.
"""

cimport cython
from libc.stdint cimport int32_t, int64_t, uint8_t

import numpy as np

from stepcore.dual._relaxation cimport INFINITE, Relaxation

# The best path to or from a node, the job next to the node on it, and the best path with another job there.
cdef packed struct Label:
    int64_t best
    int64_t second
    int32_t job
    int32_t best_arc
    int32_t second_arc
    int32_t unused

LABEL = np.dtype(
    [("best", np.int64), ("second", np.int64)]
    + [(name, np.int32) for name in ("job", "best_arc", "second_arc", "unused")]
)
cdef Label EMPTY_PATH = Label(0, 0, -1, -1, -1, 0)


cdef inline int64_t beside(const Label* label, int32_t job) noexcept nogil:
    return label.second if label.job == job else label.best


cdef inline void relax(Label* label, int64_t value, int32_t job, int32_t arc) noexcept nogil:
    if value >= label.second:
        return
    if value < label.best:
        if job != label.job:
            label.second, label.second_arc = label.best, label.best_arc
        label.best, label.job, label.best_arc = value, job, arc
    elif job != label.job:
        label.second, label.second_arc = value, arc


@cython.final
cdef class Paths(Relaxation):
    """The arcs into node v are ``first[v]`` to ``first[v + 1] - 1``. Node 0 is time 0, and has none.

    A job may be left out at its cost in ``omission``. No cost or price is larger than ``price_limit``.
    """

    cdef readonly object time, first, job, tail, cost
    # How many of the paths so far took each arc.
    cdef readonly object visits
    cdef int64_t machines
    cdef const int64_t[::1] node_time, arc_cost
    cdef const int32_t[::1] first_arc, arc_job, arc_tail
    cdef const uint8_t[::1] has_arcs
    cdef int32_t[::1] arc_visits
    cdef Label[::1] labels

    def __init__(self, time, first, job, tail, cost, machines, price_limit, omission, has_arcs):
        Relaxation.__init__(self, len(omission), price_limit, omission)
        self.has_arcs, self.work = has_arcs, 2.0 * len(job) + 8 * len(time)
        self.node_time = self.time = time
        self.first_arc = self.first = first
        self.arc_job = self.job = job
        self.arc_tail = self.tail = tail
        self.arc_cost = self.cost = cost
        self.arc_visits = self.visits = np.zeros(len(job), np.int32)
        self.machines, self.labels = machines, np.empty(len(time), LABEL)

    cdef int64_t label_forwards(self, const int64_t* prices) noexcept nogil:
        cdef Label* labels = &self.labels[0]
        cdef Label label = EMPTY_PATH
        cdef Py_ssize_t node, arc
        cdef int32_t job
        cdef int64_t before
        for node in range(self.labels.shape[0]):
            for arc in range(self.first_arc[node], self.first_arc[node + 1]):
                job = self.arc_job[arc]
                before = beside(&labels[self.arc_tail[arc]], job)
                relax(&label, before + self.arc_cost[arc] + prices[job], job, arc)
            labels[node] = label
        return label.best

    cdef int64_t solve(self, const int64_t* prices, int32_t* counts) noexcept nogil:
        """The Lagrangean value. ``counts`` gets how often the machines take each job."""
        cdef int64_t value = self.machines * self.label_forwards(prices)
        cdef Py_ssize_t job, arc = self.labels[self.labels.shape[0] - 1].best_arc
        cdef Label* before
        for job in range(self.jobs):
            # A job without arcs is left out for certain, so its price does not matter.
            counts[job] = not self.has_arcs[job]
            value -= prices[job] if self.has_arcs[job] else self.price_floor[job]
        while arc >= 0:
            job, before = self.arc_job[arc], &self.labels[self.arc_tail[arc]]
            counts[job] += self.machines
            self.arc_visits[arc] += 1
            arc = before.second_arc if before.job == job else before.best_arc
        return value

    def within(self, const int64_t[::1] prices, int64_t slack):
        """Mark the arcs of the paths that are at most ``slack`` longer than the shortest."""
        cdef uint8_t[::1] keep = np.empty(self.arc_job.shape[0], np.uint8)
        cdef Label[::1] onwards = np.empty(self.labels.shape[0], LABEL)
        cdef Label label = EMPTY_PATH
        cdef Label* leaving
        cdef Py_ssize_t node, arc
        cdef int64_t limit, rest
        cdef int32_t job, tail
        with nogil:
            limit = self.label_forwards(&prices[0]) + slack
            onwards[:] = EMPTY_PATH
            for node in range(self.labels.shape[0] - 1, 0, -1):
                leaving = &onwards[node]
                relax(&label, leaving.best, leaving.job, -1)
                # The second path's job is unknown, but is not that of the first, which is all that counts.
                label.second = min(label.second, leaving.second)
                for arc in range(self.first_arc[node], self.first_arc[node + 1]):
                    job, tail = self.arc_job[arc], self.arc_tail[arc]
                    rest = self.arc_cost[arc] + prices[job] + beside(&label, job)
                    relax(&onwards[tail], rest, job, -1)
                    keep[arc] = beside(&self.labels[tail], job) + rest <= limit
        return np.asarray(keep)

    def select(
        self,
        const uint8_t[::1] keep,
        const int64_t[::1] earliest,
        const int64_t[::1] latest,
        const int64_t[::1] length,
        const int64_t[::1] waits_until,
    ):
        """The arrays of the marked arcs inside the windows, then the windows that are left.

        An arc goes too if it neither starts when another completes, nor by its job's ``waits_until``.
        """
        cdef Py_ssize_t nodes = self.labels.shape[0], most = np.count_nonzero(keep)
        cdef int64_t[::1] time = np.zeros(nodes, np.int64), cost = np.empty(most, np.int64)
        cdef int32_t[::1] first = np.zeros(nodes + 1, np.int32), renamed = np.zeros(nodes, np.int32)
        cdef int32_t[::1] jobs = np.empty(most, np.int32), tails = np.empty(most, np.int32)
        cdef int64_t[::1] low = np.full(self.jobs, INFINITE), high = np.zeros(self.jobs, np.int64)
        cdef Py_ssize_t node, arc, job, tail, arcs = 0, last = 0
        cdef int64_t end, start
        with nogil:
            for node in range(1, nodes):
                end = self.node_time[node]
                for arc in range(self.first_arc[node], self.first_arc[node + 1]):
                    job = self.arc_job[arc]
                    if not (keep[arc] and earliest[job] <= end <= latest[job]):
                        continue
                    start, tail = end - length[job], renamed[self.arc_tail[arc]]
                    if time[tail] == start or start <= waits_until[job]:
                        jobs[arcs], tails[arcs], cost[arcs] = job, tail, self.arc_cost[arc]
                        low[job], high[job] = min(low[job], end), end
                        arcs += 1
                if arcs > first[last + 1]:
                    last += 1
                    time[last], first[last + 1] = end, arcs
                renamed[node] = last
        parts = time[: last + 1], first[: last + 2], jobs[:arcs], tails[:arcs], cost[:arcs]
        return tuple([np.asarray(part) for part in parts]), np.asarray(low), np.asarray(high)
