"""Annealing on an activity list: strings of jobs move or change places, and machines exchange their work.

The temperature follows the share of dearer moves that are accepted, so it needs no scale of costs.
"""

cimport cython
from libc.math cimport log, pow
from libc.stdint cimport int64_t, uint64_t
from libc.string cimport memcpy

import numpy as np

from stepcore.heuristics._activity_list cimport RUNS, ActivityList, Entry
from stepcore.problem._jobs cimport Job, cheapest_end
from stepcore.problem._shop cimport Machine, resumes, worked_by
from stepcore.runtime._clock cimport Clock
from stepcore.runtime._random cimport random_below, random_share

cdef enum:
    LONGEST_STRING = 16
    BATCH = 256  # Moves between two looks at the clock.
    BATCHES_PER_SORT = 8

# What an accepted rise takes off the temperature.
cdef double COOLING = 0.02
# Subramanian and Farias skip moves that add more set-up time than most good moves did. A few still pass.
cdef double SETUP_QUANTILE = 0.95, SETUP_PASS = 0.01


@cython.final
cdef class ListMoves:
    def __init__(self, ActivityList activities, uint64_t seed, double temperature):
        self.list, self.random_state, self.temperature = activities, seed, temperature
        self.shop, self.setup_limit = activities.shop, activities.mean_length
        cdef Py_ssize_t count = activities.jobs + activities.machines
        cdef int64_t[:, ::1] rows = np.zeros((3, count), np.int64)
        cdef unsigned char[::1] entries = np.empty(count * sizeof(Entry), np.uint8)
        self.owned, self.best_entry = (rows, entries), <Entry*>&entries[0]
        self.committed, self.heading, self.best_order = &rows[0, 0], &rows[1, 0], &rows[2, 0]

    cdef void anneal(self, Py_ssize_t moves, double first_rate, double last_rate, Clock clock) noexcept nogil:
        """Leave the list at the best that is met, while the rate of acceptance falls from first to last."""
        cdef Py_ssize_t batch, index, batches = moves // BATCH + 1, tried
        cdef double rate, work
        cdef bint ends_at_zero = self.shop.bottleneck and self.list.size == self.list.jobs
        self.best_overdue, self.best_total = True, 1e308
        self.keep_if_best()
        for batch in range(batches):
            if batch % BATCHES_PER_SORT == 0:
                self.sort_by_time()
            tried, rate = 0, first_rate * pow(last_rate / first_rate, (batch + 1.0) / batches)
            for _ in range(BATCH):
                tried += self.try_move()
            self.temperature = min(max(self.temperature * (1 + COOLING * rate * tried), 0.05), 1e30)
            work, self.list.work = self.list.work + 40 * BATCH + 60 * tried, 0
            if clock.spend(work) or (ends_at_zero and self.best_total < 0.5):
                break
        for index in range(self.list.size):
            self.list.order[index] = self.best_order[index]
            self.list.entry[self.best_order[index]] = self.best_entry[index]
        self.list.decode_all()

    cdef inline bint try_move(self) noexcept nogil:
        """Whether the move was a dearer one."""
        self.list.begin_trial()
        self.added_setup = 0
        if not self.propose():
            self.list.undo()
            return False
        cdef double most = -self.temperature * log(random_share(&self.random_state))
        cdef double rise = self.list.propagate(self.first, self.last, most)
        cdef size_t size = (self.last + 1 - self.first) * sizeof(int64_t)
        if rise > most:
            self.list.undo()
            memcpy(self.list.order + self.first, self.committed + self.first, size)
            return True
        self.list.commit(rise)
        memcpy(self.committed + self.first, self.list.order + self.first, size)
        if self.added_setup > 0 and rise != 0:
            self.setup_limit *= 1 + 0.02 * (SETUP_QUANTILE - (self.added_setup <= self.setup_limit))
        if rise > 0:
            self.temperature *= 1 - COOLING
        self.keep_if_best()
        return rise > 0

    cdef inline void keep_if_best(self) noexcept nogil:
        cdef Py_ssize_t index
        cdef bint overdue = self.list.overdue_jobs > 0
        if self.list.total < self.best_total if overdue == self.best_overdue else self.best_overdue:
            self.best_overdue, self.best_total = overdue, self.list.total
            for index in range(self.list.size):
                self.best_order[index] = self.list.order[index]
                self.best_entry[index] = self.list.entry[self.list.order[index]]
            self.list.work += 4 * self.list.size

    cdef void sort_by_time(self) noexcept nogil:
        """Bring jobs that run at the same time together in the list, which changes no schedule."""
        cdef int64_t* order = self.list.order
        cdef const Entry* entry
        cdef const Entry* other
        cdef Py_ssize_t position, place, job, index
        for position in range(self.list.size if self.list.machines > 1 else 0):
            job, place = order[position], position
            entry = &self.list.entry[job]
            for index in range(self.shop.first_predecessor[job], self.shop.first_predecessor[job + 1]):
                self.heading[self.shop.predecessor[index]] = self.list.trial + 1
            while place:
                other = &self.list.entry[order[place - 1]]
                if (
                    other.before.free + other.after.free <= entry.before.free + entry.after.free
                    or other.machine == entry.machine or self.heading[order[place - 1]] == self.list.trial + 1
                ):
                    break
                order[place], place = order[place - 1], place - 1
            order[place] = job
            self.list.begin_trial()
        memcpy(self.committed, order, self.list.size * sizeof(int64_t))

    cdef inline Py_ssize_t random(self, Py_ssize_t choices) noexcept nogil:
        return random_below(&self.random_state, choices)

    cdef inline Py_ssize_t random_scale(self, Py_ssize_t most) noexcept nogil:
        """From 1 to ``most``, and more often small."""
        return 1 + self.random(((most - 1) >> self.random(5)) + 1)

    cdef inline bint propose(self) noexcept nogil:
        """Edit the list at random, or return that the move that was drawn makes no sense."""
        cdef Py_ssize_t size = self.list.size, position = self.random(size), kind = self.random(64)
        cdef Py_ssize_t job = self.list.order[position], other = self.random_scale(size)
        self.first = self.last = position
        if kind == 0:
            if self.list.entry[job].fate == RUNS and not self.list.entry[job].kept:
                return False
            self.list.edit(job).kept ^= 1
            return True
        if kind < 12 and not self.shop.regular:
            return self.change_hold(position)
        if kind >= 56 and self.list.machines > 1:
            other = position if kind < 59 else min(position + other, size - 1) if kind < 62 else size - 1
            return self.cross(position, other, self.random(self.list.machines))
        other = position + other if self.random(2) else position - other
        if other == size:
            other += self.random(self.list.machines)
        elif not 0 <= other < size:
            return False
        return self.exchange(min(position, other), max(position, other))

    cdef inline String string_at(self, Py_ssize_t first, Py_ssize_t size, Py_ssize_t stop) noexcept nogil:
        """Up to so many jobs from this position, and before ``stop``."""
        cdef const int64_t* order = self.list.order
        cdef String string = String(self.list.entry[order[first]].machine, 0, first, first - 1, first)
        while string.size < size and string.next < min(stop, self.list.size):
            string.size, string.last, string.next = string.size + 1, string.next, string.next + 1
            while self.list.entry[order[string.next]].machine != string.machine:
                string.next += 1
        return string

    cdef inline int64_t setups_around(self, const String* gap, const String* string) noexcept nogil:
        """The set-up times before and after a string, if it stood in the place of ``gap``."""
        cdef const int64_t* order = self.list.order
        cdef int64_t total = 0, family = self.list.entry[order[gap.first]].before.family
        if string.size:
            total = self.shop.setup_before(order[string.first], family)
            family = self.shop.family[order[string.last]]
        return total + (self.shop.setup_before(order[gap.next], family) if gap.next < self.list.size else 0)

    cdef inline bint exchange(self, Py_ssize_t early, Py_ssize_t late) noexcept nogil:
        """Let the strings at two positions change places. One of them may be empty."""
        cdef Py_ssize_t kind = self.random(3), longest = LONGEST_STRING if self.list.has_setups else 4
        cdef String one = self.string_at(early, self.random_scale(longest) * (kind != 0), late)
        cdef String two = self.string_at(late, self.random_scale(longest) * (kind != 1), self.list.size)
        if one.next == late or one.size + two.size == 0:
            return False
        cdef int64_t* order = self.list.order
        cdef Entry* entry = self.list.entry
        if self.list.has_setups and entry[order[early]].fate == entry[order[late]].fate == RUNS:
            self.added_setup = (
                self.setups_around(&one, &two) + self.setups_around(&two, &one)
                - self.setups_around(&one, &one) - self.setups_around(&two, &two)
            )
            if self.added_setup > self.setup_limit and random_share(&self.random_state) > SETUP_PASS:
                return False
        self.first, self.last = early, min(two.last, self.list.size - 1)
        cdef int64_t trial = self.list.trial, hold = entry[order[early]].hold
        if not (self.send(&one, two.machine, trial) and self.send(&two, one.machine, -trial)):
            return False
        if self.list.has_precedences and not self.take_along():
            return False
        if not self.shop.regular:
            # Idle time stays where it is, unless a string takes it along or waits for its own best time.
            self.last = max(self.last, min(late, self.list.size - 1))
            if two.size and one.size:
                entry[order[early]].hold, entry[order[late]].hold = entry[order[late]].hold, hold
            elif two.size and self.random(2):
                self.list.edit(order[early]).hold = 0
                entry[order[late]].hold = hold
            else:
                kind = order[early if one.size else late]
                if one.size and hold and one.next <= self.last and self.random(2):
                    self.list.edit(order[one.next]).hold = hold
                entry[kind].hold = 0 if self.random(2) else self.ideal_hold(kind)
        cdef Py_ssize_t position, job, place = early, stop = min(two.last + 1, self.list.size)
        cdef int64_t heading
        for kind in range(0 if two.size else 1, 3 if one.size else 2):
            for position in range(early, stop):
                if place == stop:
                    break
                job = self.committed[position]
                heading = self.heading[job]
                order[place] = job
                place += kind == 1 + (heading == trial) - (heading == -trial)
        self.list.work += 4 * (stop - early)
        return True

    cdef inline bint send(self, const String* string, Py_ssize_t machine, int64_t heading) noexcept nogil:
        cdef Py_ssize_t position, job
        cdef Entry* entry
        for position in range(string.first, string.last + 1):
            job = self.list.order[position]
            if self.list.entry[job].machine == string.machine:
                if not self.shop.machine[machine].length[job]:
                    if string.size > 1:
                        return False
                    machine = string.machine
                entry, self.heading[job] = self.list.edit(job), heading
                entry.machine = machine
                if entry.kept:
                    entry.kept = self.random(2)
        return True

    cdef bint take_along(self) noexcept nogil:
        """Jobs take the successors or the predecessors that they would pass. False if two would collide."""
        cdef Py_ssize_t position, job, index
        cdef int64_t trial = self.list.trial
        for position in range(self.first, self.last + 1):
            job = self.list.order[position]
            if self.heading[job] == trial:
                self.list.edit(job)
                for index in range(self.shop.first_successor[job], self.shop.first_successor[job + 1]):
                    if self.heading[self.shop.successor[index]] == -trial:
                        return False
                    self.heading[self.shop.successor[index]] = trial
        for position in range(self.last, self.first - 1, -1):
            job = self.list.order[position]
            if self.heading[job] == -trial:
                self.list.edit(job)
                for index in range(self.shop.first_predecessor[job], self.shop.first_predecessor[job + 1]):
                    self.heading[self.shop.predecessor[index]] = -trial
        return True

    cdef bint cross(self, Py_ssize_t first, Py_ssize_t last, Py_ssize_t other) noexcept nogil:
        """Let the machine at the first position and another exchange their jobs up to the last."""
        cdef Py_ssize_t position, job, machine, own = self.list.entry[self.list.order[first]].machine
        self.last = last
        for position in range(first, last + 1 if other != own else 0):
            job = self.list.order[position]
            machine = self.list.entry[job].machine
            if machine in (own, other) and self.shop.machine[own + other - machine].length[job]:
                self.list.edit(job).machine = own + other - machine
        return self.list.log_size > 0

    cdef bint change_hold(self, Py_ssize_t position) noexcept nogil:
        """Let a job wait for another time, or shift the block of jobs that it is in."""
        cdef const int64_t* order = self.list.order
        cdef Py_ssize_t job = order[position], kind = self.random(8)
        cdef const Entry* entry = &self.list.entry[job]
        cdef const Machine* machine = &self.shop.machine[entry.machine]
        if kind < 2:
            self.list.edit(job).hold = self.ideal_hold(job) if kind else 0
            return True
        cdef int64_t shift = self.random_scale(min(self.list.mean_length, 1 << 30) + 1)
        shift *= 2 * self.random(2) - 1
        if kind < 5:
            shift = worked_by(machine, self.ideal_hold(job)) - worked_at_begin(self.list, job)
        for position in range(position if kind != 7 else -1, -1, -1):
            if self.list.entry[order[position]].machine == entry.machine:
                job, self.first = order[position], position
                if self.list.entry[job].hold > self.list.entry[job].before.free:
                    break
                self.list.edit(job).hold = 0
        self.list.edit(job).hold = min(
            resumes(machine, max(worked_at_begin(self.list, job) + shift, 0)), self.list.terms[job].latest
        )
        return True

    cdef int64_t ideal_hold(self, Py_ssize_t job) noexcept nogil:
        """When the job's set-up would begin for it to end at its cheapest time, or at a cheap one."""
        cdef const Entry* entry = &self.list.entry[job]
        cdef const Machine* machine = &self.shop.machine[entry.machine]
        cdef const Job* data = &machine.job[job]
        cdef int64_t end = data.earliest
        if self.random(2):
            end = max(end, (data.first + self.random(data.last - data.first + 1)).after + 1)
        end = cheapest_end(data, min(end, data.latest), data.latest)
        return resumes(machine, max(worked_by(machine, end) - work_of(self.list, job), 0))


cdef inline int64_t work_of(ActivityList activities, Py_ssize_t job) noexcept nogil:
    cdef const Entry* entry = &activities.entry[job]
    cdef int64_t length = activities.shop.machine[entry.machine].length[job]
    return length + (activities.shop.setup_before(job, entry.before.family) if activities.has_setups else 0)


cdef inline int64_t worked_at_begin(ActivityList activities, Py_ssize_t job) noexcept nogil:
    cdef const Entry* entry = &activities.entry[job]
    return worked_by(&activities.shop.machine[entry.machine], entry.after.free) - work_of(activities, job)
