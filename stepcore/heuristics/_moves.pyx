"""Annealing on moves and swaps of jobs, for any costs on any number of machines.

A move changes the order within a window of one machine, or of two. The window's jobs are then timed afresh
between the two jobs that border it, so a move takes the same time however many jobs there are.
"""

cimport cython
from libc.math cimport log
from libc.stdint cimport int32_t, int64_t, uint64_t
from libc.string cimport memmove

import numpy as np

from stepcore.runtime._clock cimport Clock
from stepcore.dual._relaxation cimport INFINITE
from stepcore.problem._jobs cimport Job, Jobs, Segment, cheapest_end, cost_at, segment_at
from stepcore.heuristics._timing cimport Timing

cdef enum:
    NONE = -1
    FARTHEST = 63  # In places, between the two jobs of a move.
    WIDEST_MARGIN = 48
    CAPACITY = FARTHEST + 2 * WIDEST_MARGIN + 2

cdef packed struct Place:
    int32_t before
    int32_t after
    int64_t machine
    int64_t end
    int64_t cost

PLACE = np.dtype(
    [("before", np.int32), ("after", np.int32), ("machine", np.int64), ("end", np.int64), ("cost", np.int64)]
)

# Successive jobs of one machine, between the jobs `before` and `after`, and what they cost now.
cdef struct Window:
    int32_t before
    int32_t after
    int64_t machine
    int64_t cost
    Py_ssize_t size
    int32_t job[CAPACITY]
    int64_t end[CAPACITY]


@cython.final
cdef class MoveSearch:
    """Starts from a feasible schedule, and stays feasible."""

    cdef Jobs jobs
    cdef bint one_machine
    cdef uint64_t random_state
    cdef Place[::1] places, best
    cdef int64_t total
    cdef readonly int64_t best_total
    cdef int64_t[::1] by_time
    cdef Window first, second
    cdef Timing timing
    cdef int64_t[::1] chain, chain_ends

    def __init__(self, Jobs jobs, ends, machines, uint64_t seed):
        self.jobs, self.random_state = jobs, seed
        order = np.lexsort((ends, machines))
        together = machines[order[1:]] == machines[order[:len(order) - 1]]
        earlier, later = order[:len(order) - 1][together], order[1:][together]
        places = np.full(jobs.count, NONE, PLACE)
        places["after"][earlier], places["before"][later] = later, earlier
        places["machine"], places["end"], places["cost"] = machines, ends, jobs.costs_at(ends)
        self.one_machine = together.all()
        self.places, self.best = places, places.copy()
        self.total = self.best_total = places["cost"].sum()

    def best_schedule(self):
        """The completion time and the machine of each job."""
        return np.asarray(self.best)["end"].copy(), np.asarray(self.best)["machine"].copy()

    def slide_with(self, Timing timing):
        """Time whole machines optimally, now and every so often, since a long block fits in no window."""
        self.timing = timing
        self.chain, self.chain_ends = np.empty((2, self.jobs.count), np.int64)
        self.slide()
        self.keep_if_best()

    def anneal(self, Py_ssize_t moves, double temperature, Clock clock):
        """Try this many moves, and accept a dearer one by the rule of Metropolis."""
        cdef Py_ssize_t move
        cdef double work = 120 if self.jobs.regular else 400
        cdef bint often = self.jobs.count <= 4 * CAPACITY
        if not self.one_machine:
            self.by_time = np.argsort(np.asarray(self.places)["end"], kind="stable")
        with nogil:
            for move in range(moves):
                if move % 64 == 0 and clock.spend(64 * work):
                    break
                self.try_move(temperature)
                if (moves - move) % (self.jobs.count + 64) == 1 and self.timing is not None:
                    self.slide()
                if often:
                    self.keep_if_best()
            self.keep_if_best()

    cdef void slide(self) noexcept nogil:
        cdef Py_ssize_t head, job, count, index
        self.total = 0
        for head in range(self.jobs.count):
            if self.places[head].before != NONE:
                continue
            job, count = head, 0
            while job != NONE:
                self.chain[count], job = job, self.places[job].after
                count += 1
            self.total += self.timing.solve(&self.chain[0], count, &self.chain_ends[0])
            for index in range(count):
                job = self.chain[index]
                self.places[job].end = self.chain_ends[index]
                self.places[job].cost = cost_at(&self.jobs.job[job], self.chain_ends[index])

    cdef inline void keep_if_best(self) noexcept nogil:
        if self.total < self.best_total:
            self.best[:] = self.places
            self.best_total = self.total

    cdef inline Py_ssize_t random(self, Py_ssize_t choices) noexcept nogil:
        self.random_state = self.random_state * 6364136223846793005ULL + 1442695040888963407ULL
        return (self.random_state >> 32) * <uint64_t>choices >> 32

    cdef inline bint accepts(self, int64_t rise, double temperature) noexcept nogil:
        if rise <= 0 or rise > 16 * temperature:
            return rise <= 0
        return rise <= -temperature * log((self.random(1 << 30) + 1.0) / (1 << 30))

    cdef void try_move(self, double temperature) noexcept nogil:
        cdef Py_ssize_t place = self.random(self.jobs.count), margin = 0, partner
        cdef Py_ssize_t distance = 1 + self.random(FARTHEST >> self.random(5))
        if self.jobs.idles or not self.one_machine:
            margin = WIDEST_MARGIN if self.random(16) == 0 else 1 + self.random(4)
        if self.one_machine or self.random(2):
            self.move_within_machine(place, distance, margin, temperature)
        else:
            partner = self.by_time[(place + distance) % self.jobs.count]
            self.move_across_machines(self.by_time[place], partner, margin, temperature)

    cdef void move_within_machine(
        self, int32_t job, Py_ssize_t distance, Py_ssize_t margin, double temperature
    ) noexcept nogil:
        cdef Window* window = &self.first
        cdef Py_ssize_t low = self.gather(window, job, distance, margin), kind = self.random(3)
        cdef Py_ssize_t high = min(low + distance, window.size - 1)
        if kind == 0:
            window.job[low], window.job[high] = window.job[high], window.job[low]
        elif kind == 1:
            put(window, high, take(window, low))
        else:
            put(window, low, take(window, high))
        if self.accepts(self.retime(window) - window.cost, temperature):
            self.commit(window)

    cdef void move_across_machines(
        self, int32_t job, int32_t partner, Py_ssize_t margin, double temperature
    ) noexcept nogil:
        if self.places[job].machine == self.places[partner].machine:
            return
        if self.random(2):
            job, partner = partner, job
        cdef Py_ssize_t here = self.gather(&self.first, job, 0, margin), kind = self.random(4)
        cdef Py_ssize_t there = self.gather(&self.second, partner, 0, margin)
        if kind >= 2:
            self.first.job[here], self.second.job[there] = partner, job
        elif self.first.size > 1:
            put(&self.second, there + kind, take(&self.first, here))
        cdef int64_t cost = self.retime(&self.first)
        if cost < INFINITE and self.accepts(
            cost + self.retime(&self.second) - self.first.cost - self.second.cost, temperature
        ):
            self.commit(&self.first)
            self.commit(&self.second)

    cdef Py_ssize_t gather(
        self, Window* window, int32_t job, Py_ssize_t distance, Py_ssize_t margin
    ) noexcept nogil:
        """Fill the window with the job, ``distance`` more and a margin, and return the job's position."""
        cdef const Place* places = &self.places[0]
        cdef Py_ssize_t position = 0, size = 0
        cdef int64_t cost = 0
        while position < margin and places[job].before != NONE and not self.jobs.regular:
            job = places[job].before
            position += 1
        window.before, window.machine = places[job].before, places[job].machine
        while job != NONE and size <= position + distance + margin:
            window.job[size] = job
            cost += places[job].cost
            size += 1
            job = places[job].after
        window.after, window.size, window.cost = job, size, cost
        return position

    cdef void commit(self, const Window* window) noexcept nogil:
        cdef Py_ssize_t index
        cdef int32_t job, before = window.before
        self.total -= window.cost
        for index in range(window.size):
            job = window.job[index]
            self.places[job] = Place(
                before, window.after, window.machine, window.end[index],
                cost_at(&self.jobs.job[job], window.end[index]),
            )
            self.total += self.places[job].cost
            if before != NONE:
                self.places[before].after = job
            before = job
        if window.after != NONE:
            self.places[window.after].before = before

    cdef int64_t retime(self, Window* window) noexcept nogil:
        """Set the window's completion times, and return its cost, or INFINITE if its jobs do not fit."""
        cdef const Job* jobs = self.jobs.job
        cdef const Job* job
        cdef Py_ssize_t index
        cdef int64_t opens = 0 if window.before == NONE else self.places[window.before].end
        cdef int64_t closes = self.jobs.horizon, time = opens, work = 0, cost = 0
        if window.after != NONE:
            closes = self.places[window.after].end - jobs[window.after].length
        for index in range(window.size):
            job = &jobs[window.job[index]]
            window.end[index] = time = max(time + job.length, job.earliest)
            work += job.length
            if time > job.latest:
                return INFINITE
        if time > closes:
            return INFINITE
        if not self.jobs.regular and opens + work < closes:
            insert_idle_time(jobs, window, closes)
        for index in range(window.size):
            cost += cost_at(&jobs[window.job[index]], window.end[index])
        return cost


cdef inline int32_t take(Window* window, Py_ssize_t position) noexcept nogil:
    cdef int32_t job = window.job[position]
    window.size -= 1
    memmove(&window.job[position], &window.job[position + 1], (window.size - position) * sizeof(int32_t))
    return job


cdef inline void put(Window* window, Py_ssize_t position, int32_t job) noexcept nogil:
    memmove(&window.job[position + 1], &window.job[position], (window.size - position) * sizeof(int32_t))
    window.job[position] = job
    window.size += 1


cdef void insert_idle_time(const Job* jobs, Window* window, int64_t closes) noexcept nogil:
    """Delay jobs from their earliest times. The result is optimal for convex costs, and else a local optimum.

    Each job, from the last, goes to its cheapest time before the next one. If it then touches that one, the
    block that it heads slides later while that pays.
    """
    cdef const Job* job
    cdef const Segment* segment
    cdef int64_t* end = window.end
    cdef Py_ssize_t head, index, last = window.size - 1, tail = last
    cdef int64_t free, room = 0, slope = 0
    for head in range(last, -1, -1):
        job = &jobs[window.job[head]]
        free = closes if head == last else end[head + 1] - jobs[window.job[head + 1]].length
        end[head] = cheapest_end(job, end[head], min(free, job.latest))
        if end[head] < free or head == last:
            tail, room, slope = head, closes - end[head], 0
            if head < last:
                room = free - end[head]
        index = head
        while True:
            # Up to `tail` the block's `slope` holds for `room` more units of delay.
            job = &jobs[window.job[index]]
            segment = segment_at(job, end[index] + 1)
            room = min(room, job.latest - end[index], segment.until - end[index])
            if room > 0 and end[index] == segment.after and segment.value != cost_at(job, end[index]):
                slope += segment.value - cost_at(job, end[index])
                room = 1
            slope += segment.slope
            if index > head:
                index -= 1
                continue
            if slope >= 0 or room == 0:
                break
            for index in range(head, tail + 1):
                end[index] += room
            while tail < last and end[tail] + jobs[window.job[tail + 1]].length == end[tail + 1]:
                tail += 1
            free = closes if tail == last else end[tail + 1] - jobs[window.job[tail + 1]].length
            index, room, slope = tail, free - end[tail], 0
