"""The Lagrangean heuristic of section 2.2: keep one occurrence a job, then insert the missing jobs."""

from libc.stdint cimport INT64_MAX, int32_t, int64_t, uint64_t

import numpy as np

from stepcore.runtime._clock cimport Clock
from stepcore.relaxations.dominant_order._dense cimport DenseRelaxation
from stepcore.dual._relaxation cimport INFINITE, Relaxation

from time import perf_counter

cdef int IDLE_ROUNDS = 21

PLACE = np.dtype([(name, np.int64) for name in ("job", "end", "piece", "due")])


cdef class Insertion:
    """Makes ``runs`` random schedules of each Lagrangean solution, and keeps the best of all.

    Attributes
    ----------
    cost, plain_cost
        The lowest cost so far, and the lowest before any local search.
    seconds
        The time spent on both.
    """

    def __init__(self, instance, Py_ssize_t runs, bint local_search, uint64_t seed, Clock clock):
        costs = instance.costs
        due = np.roll(costs.after, -1)
        due[costs.first[1:] - 1] = INFINITE
        self.length = instance.processing_time
        self.first, self.due, self.value = costs.first, due, costs.value
        self.runs, self.local_search, self.random_state, self.clock = runs, local_search, seed, clock
        self.best, self.candidate, self.order, self.copies, self.kept = np.zeros((5, instance.jobs), np.int64)
        self.places = np.zeros(instance.jobs, PLACE)
        self.cost = self.plain_cost = INT64_MAX

    @property
    def sequence(self):
        return np.array(self.best)

    def derive(self, jobs):
        """Repair these jobs, which may repeat or be missing."""
        cdef const int64_t[::1] listed = np.append(jobs, 0).astype(np.int64)
        self.repair(&listed[0], listed.shape[0] - 1)

    cdef void repair(self, const int64_t* jobs, Py_ssize_t count) noexcept nogil:
        cdef Py_ssize_t position, everyone = self.length.shape[0]
        cdef int64_t to_beat = self.plain_cost
        with gil:
            self.seconds -= perf_counter()
        for _ in range(self.runs):
            self.construct(jobs, count, self.plain_cost)
            if self.size == everyone and self.current_cost < self.plain_cost:
                self.plain_cost = self.current_cost
                for position in range(everyone):
                    self.candidate[position] = self.places[position].job
            # A solution that takes each job once leaves nothing to chance.
            if self.clock.stopped() or (count == everyone and self.order[0] < 0):
                break
        if self.plain_cost < to_beat:
            self.size = self.current_cost = 0
            for position in range(everyone):
                self.append(self.candidate[position])
            if self.local_search:
                self.improve()
            if self.current_cost < self.cost:
                self.cost = self.current_cost
                for position in range(everyone):
                    self.best[position] = self.places[position].job
        with gil:
            self.seconds += perf_counter()

    cdef void construct(self, const int64_t* jobs, Py_ssize_t count, int64_t to_beat) noexcept nogil:
        """One run. It gives up at a cost of ``to_beat``, since no insertion lowers the cost."""
        cdef Py_ssize_t index, job, missing = 0
        cdef bint stopped = False
        self.copies[:] = 0
        for index in range(count):
            job = jobs[index]
            self.copies[job] += 1
            if self.copies[job] == 1 or self.below(self.copies[job]) == 0:
                self.kept[job] = index
        self.size = self.current_cost = 0
        for index in range(count):
            if self.kept[jobs[index]] == index:
                self.append(jobs[index])
        self.order[0] = -1
        for job in range(self.copies.shape[0]):
            if self.copies[job] == 0:
                index = self.below(missing + 1)
                self.order[missing] = self.order[index]
                self.order[index] = job
                missing += 1
        for index in range(missing):
            if self.current_cost >= to_beat:
                return
            stopped = stopped or (index % 256 == 255 and self.clock.stopped())
            if stopped:
                self.append(self.order[index])
            else:
                self.insert(self.order[index], False)

    cdef void improve(self) noexcept nogil:
        """Extract and insert each job in turn, until IDLE_ROUNDS in a row gain nothing.

        Step costs are flat nearly everywhere. So every other idle round sends a quarter of the jobs to the
        first of their cheapest positions, from where other moves may gain.
        """
        cdef int64_t before, job
        cdef int idle = 0
        while idle < IDLE_ROUNDS:
            before = self.current_cost
            for job in range(self.length.shape[0]):
                if job % 64 == 63 and self.clock.stopped():
                    return
                self.extract(job)
                self.insert(job, idle % 2 == 1 and self.below(4) == 0)
            idle = 0 if self.current_cost < before else idle + 1

    cdef void append(self, int64_t job) noexcept nogil:
        cdef int64_t start = self.places[self.size - 1].end if self.size else 0, piece = self.first[job]
        self.places[self.size] = Place(job, start + self.length[job], piece, 0)
        self.current_cost += self.value[piece]
        self.settle(&self.places[self.size])
        self.size += 1

    cdef void insert(self, int64_t job, bint earliest) noexcept nogil:
        """Swap the job forward from the end, and leave it at its last or ``earliest`` cheapest position."""
        cdef Place* places = &self.places[0]
        cdef int64_t length = self.length[job], own = self.first[job + 1] - 1, first = self.first[job]
        cdef int64_t delays = 0, cheapest = INT64_MAX, end, piece
        cdef Py_ssize_t position = self.size, chosen = 0
        while delays + self.value[first] - earliest < cheapest:
            end = length + (places[position - 1].end if position else 0)
            while own > first and end <= self.due[own - 1]:
                own -= 1
            if delays + self.value[own] - earliest < cheapest:
                cheapest, chosen = delays + self.value[own], position
            if position == 0:
                break
            position -= 1
            if end > places[position].due:
                piece = places[position].piece + 1
                while end > self.due[piece]:
                    piece += 1
                delays += self.value[piece] - self.value[places[position].piece]

        for position in range(self.size, chosen, -1):
            places[position] = places[position - 1]
            places[position].end += length
            if places[position].end > places[position].due:
                self.settle(&places[position])
        position, self.size = self.size + 1, chosen
        self.append(job)
        self.size = position

    cdef void extract(self, int64_t job) noexcept nogil:
        cdef Place* places = &self.places[0]
        cdef Py_ssize_t found = 0, position
        while places[found].job != job:
            found += 1
        self.current_cost -= self.value[places[found].piece]
        self.size -= 1
        for position in range(found, self.size):
            places[position] = places[position + 1]
            places[position].end -= self.length[job]
            self.settle(&places[position])

    cdef void settle(self, Place* place) noexcept nogil:
        """Move a place to the piece that holds its end, and update the cost."""
        cdef int64_t piece = place.piece
        while place.end > self.due[piece]:
            piece += 1
        while piece > self.first[place.job] and place.end <= self.due[piece - 1]:
            piece -= 1
        self.current_cost += self.value[piece] - self.value[place.piece]
        place.piece, place.due = piece, self.due[piece]

    cdef Py_ssize_t below(self, Py_ssize_t bound) noexcept nogil:
        """A random number from 0 to ``bound`` - 1, from the high bits of a linear congruential generator."""
        self.random_state = self.random_state * 6364136223846793005ULL + 1442695040888963407ULL
        return (self.random_state >> 32) * bound >> 32


cdef class Repaired(Relaxation):
    """The dense relaxation, with the heuristic run on each of its solutions."""

    cdef DenseRelaxation dense
    cdef Insertion heuristic
    cdef const int64_t[::1] job
    cdef int64_t[::1] sequence

    def __init__(self, DenseRelaxation dense, job, Insertion heuristic):
        Relaxation.__init__(self, dense.jobs, dense.price_limit)
        self.dense, self.job, self.heuristic = dense, job, heuristic
        self.sequence = np.zeros(len(job) + 1, np.int64)

    cdef int64_t solve(self, const int64_t* prices, int32_t* counts) noexcept nogil:
        cdef int64_t value = self.dense.solve(prices, counts)
        cdef Py_ssize_t index
        for index in range(self.dense.path_length):
            self.sequence[index] = self.job[self.dense.path[index]]
        self.heuristic.repair(&self.sequence[0], self.dense.path_length)
        return value
