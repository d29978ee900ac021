"""A whole schedule that is improved one window of time after another, so that no move depends on its size.

The jobs before a window stay as they are. Those after it keep their order, and `Tail` stands in for them.
"""

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport int64_t

import numpy as np

from stepcore.heuristics._ruin cimport RuinAndRecreate
from stepcore.heuristics._sequences cimport MOST_MACHINES, OUT, Machine, Sequences, Slot, Tail
from stepcore.problem._jobs cimport Job, Jobs, Segment, cost_on, segment_at
from stepcore.runtime._clock cimport Clock
from stepcore.runtime._random cimport random_below

cdef enum:
    NONE = -1
    LOOK_BACK = 100  # Jobs of a machine, among which `start_on_time` looks for one to leave out.

# Each machine is a list of jobs, from a head of its own that follows the jobs in the array.
cdef packed struct Place:
    int64_t next
    int64_t end

# A window holds the jobs of a machine that lie between two others.
cdef struct Cut:
    int64_t before
    int64_t after

PLACE = np.dtype([("next", np.int64), ("end", np.int64)])


@cython.final
cdef class WindowSearch:
    """``total`` is the cost, in which each unit of time past a deadline counts as ``overdue_price``."""

    cdef Jobs jobs
    cdef Sequences sequences
    cdef RuinAndRecreate ruin
    cdef Py_ssize_t machines
    cdef int64_t mean_length
    cdef Place[::1] places
    cdef int64_t[::1] by_merit, machine_order
    cdef unsigned char[::1] outside
    cdef Cut cuts[MOST_MACHINES]
    cdef readonly double total
    # The end of some job that misses its deadline, or 0.
    cdef readonly int64_t overdue_at

    def __init__(self, instance, Jobs jobs, optional, seed, small_rise=1.0):
        self.jobs, self.machines = jobs, min(instance.machines, instance.jobs)
        self.mean_length = instance.processing_time.mean()
        overdue_price = instance.most_cost - instance.least_cost + 1
        self.sequences = Sequences(jobs, optional, overdue_price, jobs.count + 1, seed)
        self.ruin = RuinAndRecreate(self.sequences)
        self.places = np.empty(jobs.count + self.machines, PLACE)
        self.machine_order, self.outside = np.arange(self.machines), np.zeros(jobs.count, np.uint8)
        density = np.asarray(self.ruin.density)
        self.by_merit = np.flatnonzero(optional)[np.argsort(-density[optional], kind="stable")]
        self.ruin.small_rise = small_rise

    def set_prices(self, edges, rate):
        self.sequences.set_prices(edges, rate)

    def start_from(self, const int64_t[::1] order, machines=None):
        """Append these jobs in turn to their machines or, without them, to the one that is free first."""
        cdef int64_t[::1] last = np.arange(self.machines) + self.jobs.count
        cdef const int64_t[::1] given = machines
        cdef Py_ssize_t index, machine, other
        cdef int64_t job, end
        self.places[:] = Place(NONE, 0)
        for index in range(order.shape[0]):
            job, machine = order[index], 0 if given is None else given[order[index]]
            for other in range(self.machines if given is None else 0):
                if self.places[last[other]].end < self.places[last[machine]].end:
                    machine = other
            end = self.end_after(job, self.places[last[machine]].end)
            if end <= self.sequences.last_useful[job]:
                self.places[last[machine]].next, self.places[job].end = job, end
                last[machine] = job
        self.retime()

    def start_on_time(self, const int64_t[::1] order, const int64_t[::1] targets, const double[::1] losses):
        """The same, but whenever a job misses its target, the job that loses least for its time is left out.

        That is the rule of Moore and Hodgson, with weights and release dates.
        """
        cdef int64_t[::1] last = np.arange(self.machines) + self.jobs.count
        cdef int64_t[::1] previous = np.empty(self.jobs.count, np.int64)
        cdef Py_ssize_t index, machine, other
        cdef int64_t job, victim
        self.places[:] = Place(NONE, 0)
        for index in range(order.shape[0]):
            job, machine = order[index], 0
            for other in range(self.machines):
                if self.places[last[other]].end < self.places[last[machine]].end:
                    machine = other
            self.places[job].end = self.end_after(job, self.places[last[machine]].end)
            self.places[last[machine]].next, previous[job], last[machine] = job, last[machine], job
            while last[machine] == job and self.places[job].end > targets[job]:
                victim = self.least_loss(job, &previous[0], &losses[0])
                if victim == NONE:
                    break
                other = self.places[previous[victim]].next = self.places[victim].next
                if victim == job:
                    last[machine] = previous[job]
                else:
                    previous[other] = previous[victim]
                while other != NONE:
                    self.places[other].end = self.end_after(other, self.places[previous[other]].end)
                    other = self.places[other].next
        self.retime()

    cdef int64_t least_loss(self, int64_t job, const int64_t* previous, const double* losses) noexcept nogil:
        """This job or an earlier one. That frees no more time than the jobs after it can move forward."""
        cdef int64_t best = NONE, room = self.jobs.job[job].length + self.mean_length * LOOK_BACK, freed
        cdef double least = INFINITY
        for _ in range(LOOK_BACK):
            freed = min(self.places[job].end - self.places[previous[job]].end, room)
            if losses[job] < least * freed and self.sequences.last_useful[job] <= self.jobs.horizon:
                best, least = job, losses[job] / freed
            room, job = min(room, self.places[job].end - self.jobs.job[job].earliest), previous[job]
            if room == 0 or job >= self.jobs.count:
                break
        return best

    def schedule(self):
        """The end and the machine of each job, with those that are left out after all the others."""
        cdef int64_t[::1] ends = np.zeros(self.jobs.count, np.int64), machines = ends.copy()
        cdef int64_t[::1] free = np.zeros(self.machines, np.int64)
        cdef Py_ssize_t machine, job
        for machine in range(self.machines):
            job = self.places[self.jobs.count + machine].next
            while job != NONE:
                ends[job] = free[machine] = self.places[job].end
                machines[job], job = machine, self.places[job].next
        for job in range(self.jobs.count):
            if ends[job] == 0:
                machine = (machine + 1) % self.machines
                ends[job] = free[machine] = self.end_after(job, free[machine])
                machines[job] = machine
        return np.asarray(ends), np.asarray(machines)

    @property
    def last_end(self):
        return np.asarray(self.places)["end"].max()

    def next_end(self, int64_t time):
        """The first time from this one at which a job completes."""
        ends = np.asarray(self.places)["end"]
        return int(ends[ends >= time].min(initial=max(self.last_end, time)))

    def improve(
        self, int64_t begin, int64_t end, double rounds_per_job, double hottest, double coldest, Clock clock
    ):
        """Anneal the jobs that complete from ``begin`` to ``end``, and keep an outcome that is no worse."""
        cdef Place[::1] before = self.places.copy()
        cdef double total = self.total
        cdef Py_ssize_t size
        with nogil:
            size = self.open_window(begin, end)
            self.fill_pool(begin, end)
            self.ruin.anneal(<Py_ssize_t>(rounds_per_job * size) + 16, hottest, coldest, clock)
            self.close_window()
            if self.total > total:
                self.places[:] = before
                self.retime()
            clock.spend(40 * self.jobs.count)

    cdef inline int64_t end_after(self, Py_ssize_t job, int64_t free) noexcept nogil:
        return max(free + self.jobs.job[job].length, self.jobs.job[job].earliest)

    cdef void retime(self) noexcept nogil:
        """Set every end, 0 for a job that is left out, and the total."""
        cdef Py_ssize_t machine, job
        cdef int64_t free
        self.total, self.overdue_at = 0, 0
        for job in range(self.jobs.count):
            self.places[job].end = 0
            self.total += self.sequences.omission[job]
        for machine in range(self.machines):
            job, free = self.places[self.jobs.count + machine].next, 0
            while job != NONE:
                free = self.places[job].end = self.end_after(job, free)
                self.total += self.sequences.cost_at(job, free)
                if free > self.jobs.job[job].latest and (self.overdue_at == 0 or free < self.overdue_at):
                    self.overdue_at = free
                job = self.places[job].next

    cdef Py_ssize_t open_window(self, int64_t begin, int64_t end) noexcept nogil:
        """Copy the window's part of some machines into the sequences, and return its number of jobs."""
        cdef Py_ssize_t number, other, job, size = 0
        cdef int64_t* order = &self.machine_order[0]
        cdef const Job* data
        cdef Machine* machine
        cdef Cut* cut
        for job in range(self.jobs.count):
            self.sequences.machine_of[job], self.outside[job] = OUT, self.places[job].end > 0
        self.sequences.machines = min(self.machines, MOST_MACHINES)
        for number in range(self.sequences.machines):
            other = number + random_below(&self.sequences.random_state, self.machines - number)
            order[number], order[other] = order[other], order[number]
            machine, cut = &self.sequences.machine[number], &self.cuts[number]
            cut.before = self.jobs.count + order[number]
            job = self.places[cut.before].next
            while job != NONE and self.places[job].end < begin:
                cut.before, job = job, self.places[job].next
            machine.opens, machine.size = self.places[cut.before].end, 0
            machine.tail.end = machine.opens
            while job != NONE and self.places[job].end <= end:
                data, machine.tail.end = &self.jobs.job[job], self.places[job].end
                machine.slots[machine.size] = Slot(job, data.length, data.earliest, 0, 0, 0, 0, 0, 0)
                self.sequences.machine_of[job], self.outside[job] = number, False
                machine.size, job = machine.size + 1, self.places[job].next
            cut.after, machine.stale, size = job, machine.size, size + machine.size
            self.describe_tail(&machine.tail, job)
            self.sequences.retime(number, 0)
        return size

    cdef void describe_tail(self, Tail* tail, Py_ssize_t first) noexcept nogil:
        """The prices are secants, which for convex costs err on the side of leaving the tail where it is."""
        cdef Py_ssize_t job = first
        cdef int64_t work = 0, end, jump
        cdef const Job* data
        cdef const Segment* segment
        tail.latest_start = tail.limit = 2 * self.jobs.horizon
        while job != NONE:
            data, end = &self.jobs.job[job], self.places[job].end
            segment, work = segment_at(data, end), work + data.length
            jump = min(data.latest, self.sequences.last_useful[job])
            if segment < data.last and (segment + 1).value != cost_on(segment, segment.until):
                jump = min(jump, segment.until)
            tail.limit = min(tail.limit, max(jump, end) - work)
            tail.latest_start = min(tail.latest_start, (end if segment.slope > 0 else segment.until) - work)
            job = self.places[job].next
        tail.latest_start, tail.advance = min(tail.latest_start, tail.limit), self.mean_length
        end = min(tail.latest_start + self.mean_length // 2, tail.limit)
        tail.delay_price = self.shift_cost(first, end) / max(end - tail.latest_start, 1)
        tail.advance_price = -self.shift_cost(first, tail.end - tail.advance) / tail.advance

    cdef double shift_cost(self, Py_ssize_t job, int64_t free) noexcept nogil:
        """How much more this job and those after it cost if their machine is free from another time."""
        cdef double cost = 0
        while job != NONE and self.end_after(job, free) != self.places[job].end:
            free = self.end_after(job, free)
            cost += self.sequences.cost_at(job, free) - self.sequences.cost_at(job, self.places[job].end)
            job = self.places[job].next
        return cost

    cdef void fill_pool(self, int64_t begin, int64_t end) noexcept nogil:
        cdef Py_ssize_t index, job
        self.ruin.pool_size = 0
        for index in range(self.by_merit.shape[0]):
            job = self.by_merit[index]
            if not self.outside[job] and self.jobs.job[job].earliest <= end + self.mean_length:
                if self.sequences.last_useful[job] >= max(begin, self.jobs.job[job].earliest):
                    self.ruin.pool[self.ruin.pool_size] = job
                    self.ruin.pool_size += 1

    cdef void close_window(self) noexcept nogil:
        cdef Py_ssize_t number, index, last
        for number in range(self.sequences.machines):
            last = self.cuts[number].before
            for index in range(self.ruin.best_size[number]):
                self.places[last].next = self.ruin.best[number, index]
                last = self.ruin.best[number, index]
            self.places[last].next = self.cuts[number].after
        self.retime()
