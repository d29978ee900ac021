"""Local search for late jobs, whose move is to keep the best subsequence of a shuffled order of all jobs.

The jobs on time keep roughly their order, the others are put in at random places, and a dynamic program
chooses among them. So one move exchanges any number of jobs, and packs the machine exactly.
"""

cimport cython
from libc.stdint cimport int32_t, int64_t, uint16_t, uint64_t
from libc.string cimport memset

import numpy as np

from stepcore.runtime._clock cimport Clock
from stepcore.relaxations.dominant_order._dense cimport GROUP, group_of, shift_min_for, shift_min_loop
from stepcore.runtime._random cimport random_below, random_share

from stepcore.relaxations.dominant_order._dense import aligned_row, instruction_sets

cdef enum:
    SWEEPS = 4

# How often a swap of neighbours is tried for no reason, and a job on time is sent to a random place.
cdef double IDLE_SWAPS = 0.1
cdef double RELOCATIONS = 0.3

# A job in the order. The machine is free from `low` at the earliest. The job can start from `entry` to
# `last_start`, and is worth waiting for from `waits_from` on.
cdef packed struct Place:
    int64_t job
    int64_t low
    int64_t entry
    int64_t last_start
    int64_t waits_from


@cython.final
cdef class SubsequenceSearch:
    """Each job fits its window, and gains ``gain`` there. ``scale`` turns gains into 32-bit table units.

    A move shifts no job by more than ``reach``. It blurs gains by up to ``noise``, and charges up to as
    much for a mean length of machine time, to lead the search away from local optima.
    """

    cdef Py_ssize_t jobs, count, best_count, words
    cdef const int64_t[::1] length, release, due
    cdef const double[::1] gain
    cdef double scale, noise, mean_length
    cdef int64_t reach
    cdef uint64_t random_state
    cdef readonly double best_gain

    # The jobs on time in order, and each job's start, or -1.
    cdef int64_t[::1] sequence, best, start
    # The other jobs, as a list before each position of the sequence.
    cdef int64_t[::1] first_guest, next_guest
    cdef Place[::1] order
    cdef int32_t[::1] row
    cdef uint16_t[::1] taken
    cdef shift_min_loop shift_min

    def __init__(self, length, release, due, gain, double scale, double noise, int64_t reach, uint64_t seed):
        self.jobs, self.length, self.release, self.due, self.gain = len(length), length, release, due, gain
        self.scale, self.noise, self.mean_length = scale, noise, length.mean()
        self.reach, self.random_state, self.words = reach, seed, 2 * reach // GROUP + 2
        self.sequence, self.best, self.start = np.zeros((3, self.jobs), np.int64)
        self.first_guest, self.next_guest = np.zeros((2, self.jobs + 1), np.int64)
        self.order = np.zeros(self.jobs, "i8,i8,i8,i8,i8")
        self.row = aligned_row(due.max() + 1)
        self.taken = np.empty(self.jobs * self.words, np.uint16)
        self.shift_min = shift_min_for(len(instruction_sets()) - 1)
        self.start[:] = -1

    def best_sequence(self):
        return np.array(self.best[:self.best_count])

    def search(self, Py_ssize_t moves, double goal, Clock clock):
        """Go on from the last move, unless the best gain has reached ``goal``."""
        with nogil:
            for _ in range(moves):
                if self.best_gain >= goal or clock.spend(self.jobs * (100 + 0.2 * self.reach)):
                    break
                self.shuffle()
                self.order_all_jobs()
                self.choose_backwards()
                self.follow_choices()

    cdef inline int64_t free_time(self, Py_ssize_t position) noexcept nogil:
        if position == 0:
            return 0
        return self.start[self.sequence[position - 1]] + self.length[self.sequence[position - 1]]

    cdef void shuffle(self) noexcept nogil:
        """Swap neighbours where that costs nothing, so as to make room around a random pivot.

        Jobs before it tend to the order of release, which lets them move left, and jobs after it to the order
        of due dates, which lets them move right.
        """
        cdef Py_ssize_t pivot = random_below(&self.random_state, self.count + 1), sweep, index, position
        cdef const int64_t* key
        for sweep in range(SWEEPS):
            for index in range(1, self.count):
                position = index if sweep % 2 else self.count - index
                key = &self.release[0] if position < pivot else &self.due[0]
                if (
                    key[self.sequence[position]] < key[self.sequence[position - 1]]
                    or random_share(&self.random_state) < IDLE_SWAPS
                ):
                    self.swap_if_free(position)

    cdef inline void swap_if_free(self, Py_ssize_t position) noexcept nogil:
        cdef int64_t first = self.sequence[position - 1], second = self.sequence[position]
        cdef int64_t start = max(self.free_time(position - 1), self.release[second])
        cdef int64_t later_start = max(start + self.length[second], self.release[first])
        if later_start + self.length[first] <= min(self.due[first], self.free_time(position + 1)):
            self.sequence[position - 1], self.sequence[position] = second, first
            self.start[second], self.start[first] = start, later_start

    cdef Py_ssize_t random_position(self, Py_ssize_t job) noexcept nogil:
        """A position within the job's window, often at either end, where time tends to be cheapest."""
        cdef double share = min(max(1.6 * random_share(&self.random_state) - 0.3, 0), 1)
        cdef double time = self.release[job] + share * (self.due[job] - self.length[job] - self.release[job])
        cdef Py_ssize_t low = 0, high = self.count, middle
        time += (2 * random_share(&self.random_state) - 1) * self.mean_length
        while low < high:
            middle = (low + high) // 2
            if self.free_time(middle + 1) <= time:
                low = middle + 1
            else:
                high = middle
        return low

    cdef void order_all_jobs(self) noexcept nogil:
        cdef Py_ssize_t job, position, size = 0, moved = -1
        self.first_guest[:] = -1
        if self.count and random_share(&self.random_state) < RELOCATIONS:
            moved = self.sequence[random_below(&self.random_state, self.count)]
        for job in range(self.jobs):
            if self.start[job] < 0 or job == moved:
                position = self.random_position(job)
                self.next_guest[job], self.first_guest[position] = self.first_guest[position], job
        for position in range(self.count + 1):
            job = self.first_guest[position]
            while job >= 0:
                self.order[size] = self.place(job, self.free_time(position))
                job, size = self.next_guest[job], size + 1
            if position < self.count and self.sequence[position] != moved:
                self.order[size] = self.place(self.sequence[position], self.free_time(position))
                size += 1

    cdef inline Place place(self, Py_ssize_t job, int64_t time) noexcept nogil:
        cdef int64_t low = max(time - self.reach, 0), entry = max(low, self.release[job])
        cdef int64_t last_start = min(self.due[job] - self.length[job], max(time, entry) + self.reach)
        return Place(job, low, entry, last_start, entry)

    cdef void choose_backwards(self) noexcept nogil:
        cdef int32_t* row = &self.row[0]
        cdef Py_ssize_t index
        cdef int64_t known_from = self.order[self.jobs - 1].low, t, length
        cdef double blur = self.noise * random_share(&self.random_state) ** 2, gain
        cdef double time_price = self.noise / self.mean_length * random_share(&self.random_state) ** 2
        cdef int32_t cost, value
        cdef Place* place
        cdef uint16_t* taken
        memset(row + known_from, 0, (self.row.shape[0] - known_from) * sizeof(int32_t))
        for index in range(self.jobs - 1, -1, -1):
            place, value = &self.order[index], row[known_from]
            for t in range(place.low, known_from):
                row[t] = value
            known_from = place.low
            if place.last_start < place.entry:
                continue
            length = self.length[place.job]
            gain = self.gain[place.job] - time_price * length
            gain += blur * (2 * random_share(&self.random_state) - 1)
            cost = <int32_t>(-self.scale * max(gain, -self.noise))
            value = row[place.entry + length] + cost
            while place.waits_from > place.low and row[place.waits_from - 1] > value:
                place.waits_from -= 1
                row[place.waits_from] = value
            taken = &self.taken[index * self.words]
            self.shift_min(row, place.entry, place.last_start + 1, length, cost, taken)

    cdef inline bint is_taken(self, Py_ssize_t index, int64_t t) noexcept nogil:
        cdef const Place* place = &self.order[index]
        if max(t, place.entry) > place.last_start or t < place.waits_from:
            return False
        cdef int64_t cell = t - group_of(place.entry)
        return t < place.entry or self.taken[index * self.words + cell // GROUP] >> cell % GROUP & 1

    cdef void follow_choices(self) noexcept nogil:
        cdef Py_ssize_t index, job
        cdef int64_t t = 0
        cdef double gain = 0
        self.start[:], self.count = -1, 0
        for index in range(self.jobs):
            t, job = max(t, self.order[index].low), self.order[index].job
            if self.is_taken(index, t):
                t = max(t, self.release[job]) + self.length[job]
                self.sequence[self.count] = job
                self.start[job] = max(self.free_time(self.count), self.release[job])
                self.count += 1
                gain += self.gain[job]
        if gain > self.best_gain:
            self.best[:], self.best_count, self.best_gain = self.sequence, self.count, gain
