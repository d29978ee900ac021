"""Iterated greedy search: take a few jobs out, and put each back where it costs least.

It takes any costs that never fall with time, on any number of machines, with every job as early as it can
be. A missed deadline is priced above every feasible schedule.
"""

cimport cython
from libc.math cimport INFINITY, log
from libc.stdint cimport int32_t, int64_t, uint64_t

import numpy as np

from stepcore.runtime._clock cimport Clock
from stepcore.runtime._random cimport random_below, random_share

cdef enum:
    MOST_REMOVED = 6

# Each machine is a ring of its jobs through a head of its own, which follows the jobs in the array.
cdef packed struct Place:
    int32_t before
    int32_t after
    int64_t end
    double cost

PLACE = np.dtype([("before", np.int32), ("after", np.int32), ("end", np.int64), ("cost", np.float64)])


@cython.final
cdef class InsertionSearch:
    """Starts from a schedule, which may miss deadlines."""

    cdef Py_ssize_t jobs
    cdef const int64_t[::1] length, release, deadline, first_piece, piece_after, piece_value, piece_slope
    cdef int64_t[::1] last_piece
    cdef double overdue_price, total
    cdef uint64_t random_state
    cdef Place[::1] places, accepted, best
    cdef readonly double best_total
    # What it costs to delay each job's machine by the length of the job being inserted.
    cdef double[::1] push_cost

    def __init__(self, instance, schedule, uint64_t seed):
        costs = instance.costs
        self.jobs, self.random_state = instance.jobs, seed
        self.length, self.release = instance.processing_time, instance.release_date
        self.deadline, self.overdue_price = instance.deadline, instance.most_cost - instance.least_cost + 1
        self.first_piece, self.last_piece = costs.first, costs.first.copy()
        self.piece_after, self.piece_value, self.piece_slope = costs.after, costs.value, costs.slope
        self.push_cost = np.zeros(self.jobs)

        places = np.zeros(self.jobs + min(instance.machines, self.jobs), PLACE)
        places["before"] = places["after"] = np.arange(len(places))
        self.places = places
        machine = np.unique(schedule.machine, return_inverse=True)[1].tolist()
        for job in schedule.sequence().tolist():
            self.insert(job, self.jobs + machine[job])
        self.accepted, self.best, self.best_total = places.copy(), places.copy(), self.total

    def best_schedule(self):
        """The start and the machine of each job."""
        cdef int64_t[::1] machine = np.zeros(self.jobs, np.int64)
        cdef Py_ssize_t head, job
        for head in range(self.jobs, self.best.shape[0]):
            job = self.best[head].after
            while job != head:
                machine[job] = head - self.jobs
                job = self.best[job].after
        return np.asarray(self.best)["end"][:self.jobs] - self.length, np.asarray(machine)

    def typical_cost(self):
        """The mean cost of the jobs that cost something in the best schedule, and meet their deadlines."""
        costs = np.abs(np.asarray(self.best)["cost"])
        costs = costs[(costs > 0) & (costs < self.overdue_price)]
        return costs.mean() if len(costs) else 1.0

    def descend(self, const int64_t[::1] jobs, Clock clock):
        """Move each of these jobs in turn to its best place."""
        cdef Py_ssize_t index
        with nogil:
            for index in range(jobs.shape[0]):
                if clock.stopped():
                    break
                self.remove(jobs[index])
                self.insert(jobs[index], self.best_successor(jobs[index]))
            self.accept()

    def anneal(self, Py_ssize_t iterations, double temperature, Clock clock):
        """Rebuild a few jobs each iteration, and keep a worse schedule by the rule of Metropolis."""
        cdef double accepted_total
        with nogil:
            for _ in range(iterations):
                if clock.stopped():
                    break
                accepted_total = self.total
                self.rebuild_some()
                if self.total <= accepted_total - temperature * log(random_share(&self.random_state)):
                    self.accept()
                else:
                    self.places[:] = self.accepted
                    self.total = accepted_total

    cdef void accept(self) noexcept nogil:
        cdef Py_ssize_t job
        self.total = 0  # Summed afresh, because deadline prices are too large to add and subtract exactly.
        for job in range(self.jobs):
            self.total += self.places[job].cost
        self.accepted[:] = self.places
        if self.total < self.best_total:
            self.best[:] = self.places
            self.best_total = self.total

    cdef void rebuild_some(self) noexcept nogil:
        """Remove jobs that are mostly close together, since those compete for the same time."""
        cdef Py_ssize_t removed[MOST_REMOVED]
        cdef Py_ssize_t wanted = min(2 + self.random(MOST_REMOVED - 1), self.jobs), count = 0, index
        cdef Py_ssize_t job = self.random(self.jobs), next_job
        while count < wanted:
            if job >= self.jobs or self.places[job].after == job:
                job = self.random(self.jobs)
                continue
            next_job = self.places[job].after
            self.remove(job)
            index = self.random(count + 1)
            removed[count] = job
            removed[count], removed[index] = removed[index], job
            count += 1
            for _ in range(self.random(4)):
                next_job = self.places[next_job].after
            job = next_job if self.random(4) else self.random(self.jobs)
        for index in range(count):
            self.insert(removed[index], self.best_successor(removed[index]))

    cdef inline Py_ssize_t random(self, Py_ssize_t choices) noexcept nogil:
        return random_below(&self.random_state, choices)

    cdef inline double cost_at(self, Py_ssize_t job, int64_t end) noexcept nogil:
        cdef Py_ssize_t piece = self.last_piece[job]
        while end <= self.piece_after[piece]:
            piece -= 1
        while piece + 1 < self.first_piece[job + 1] and end > self.piece_after[piece + 1]:
            piece += 1
        self.last_piece[job] = piece
        cdef double cost = self.piece_value[piece] + self.piece_slope[piece] * (end - self.piece_after[piece])
        if end > self.deadline[job]:
            cost += self.overdue_price * (end - self.deadline[job])
        return cost

    cdef inline int64_t end_if_free_at(self, Py_ssize_t job, int64_t free) noexcept nogil:
        return max(free, self.release[job]) + self.length[job]

    cdef void retime_from(self, Py_ssize_t job) noexcept nogil:
        cdef int64_t end
        while job < self.jobs:
            end = self.end_if_free_at(job, self.places[self.places[job].before].end)
            if end == self.places[job].end:
                break
            self.total -= self.places[job].cost
            self.places[job].end, self.places[job].cost = end, self.cost_at(job, end)
            self.total += self.places[job].cost
            job = self.places[job].after

    cdef void remove(self, Py_ssize_t job) noexcept nogil:
        cdef Place place = self.places[job]
        self.places[place.before].after, self.places[place.after].before = place.after, place.before
        self.places[job] = Place(job, job, 0, 0)
        self.total -= place.cost
        self.retime_from(place.after)

    cdef void insert(self, Py_ssize_t job, Py_ssize_t successor) noexcept nogil:
        self.places[job].before, self.places[job].after = self.places[successor].before, successor
        self.places[self.places[job].before].after = self.places[successor].before = job
        self.retime_from(job)

    cdef inline double delay_cost(self, Py_ssize_t job, int64_t free, int64_t pushed_by) noexcept nogil:
        """What it costs to keep the machine from ``job`` until ``free``. ``push_cost`` is set from it on."""
        cdef double extra = 0
        while job < self.jobs:
            if free == self.places[self.places[job].before].end + pushed_by:
                return extra + self.push_cost[job]
            free = self.end_if_free_at(job, free)
            if free == self.places[job].end:
                break
            extra += self.cost_at(job, free) - self.places[job].cost
            job = self.places[job].after
        return extra

    cdef Py_ssize_t best_successor(self, Py_ssize_t job) noexcept nogil:
        """The job or head before which ``job`` costs least. Ties are broken at random."""
        cdef Py_ssize_t head, successor, chosen = self.jobs, ties = 0
        cdef int64_t length = self.length[job], free, end
        cdef double least = INFINITY, cost
        for head in range(self.jobs, self.places.shape[0]):
            successor = head
            while True:
                free = self.places[self.places[successor].before].end
                if successor != head:
                    end = self.end_if_free_at(successor, free + length)
                    cost = self.cost_at(successor, end) - self.places[successor].cost
                    cost += self.delay_cost(self.places[successor].after, end, length)
                    self.push_cost[successor] = cost
                end = self.end_if_free_at(job, free)
                cost = self.cost_at(job, end) + self.delay_cost(successor, end, length)
                if cost <= least:
                    ties = ties + 1 if cost == least else 1
                    if self.random(ties) == 0:
                        least, chosen = cost, successor
                # Any earlier place would only make the job wait.
                if free <= self.release[job]:
                    break
                successor = self.places[successor].before
        return chosen
