"""Ruin and recreate under annealing, with the string removals and blinks of Christiaens and Vanden Berghe."""

cimport cython
from libc.math cimport INFINITY, log, pow
from libc.stdint cimport int64_t

import numpy as np

from stepcore.heuristics._sequences cimport MOST_MACHINES, OUT, Machine, Position, Sequences, Slot
from stepcore.problem._jobs cimport Job, cost_at
from stepcore.runtime._clock cimport Clock
from stepcore.runtime._random cimport random_below, random_share

cdef enum:
    LONGEST_STRING = 4
    MOST_STRINGS = 3
    MOST_INVITED = 6
    RECALL_DRAWS = 16

# The chance of removing one more job from anywhere, and of overlooking a position.
cdef double SCATTER = 0.5, BLINK = 0.02
# The chances of recalling a job from a later step, and that the jobs with deadlines go back first.
cdef double RECALL = 0.7, DEADLINES_FIRST = 0.3
# The chance that two machines first exchange all their later jobs.
cdef double CROSS = 0.15
# The chance that the jobs go back in nearly random order.
cdef double SHUFFLE = 0.2
# Invitations favour the front of the pool by this power.
cdef double BIAS = 3
# The quantile of the rises in cost that counts as a small rise.
cdef double SMALL = 0.1


@cython.final
cdef class RuinAndRecreate:
    def __init__(self, Sequences sequences):
        cdef Py_ssize_t job, count = sequences.jobs.count
        cdef const Job* data
        self.sequences, self.pool = sequences, np.empty(count, np.int64)
        self.best = np.empty((MOST_MACHINES, sequences.capacity), np.int64)
        self.density = np.full(count, INFINITY)
        for job in range(count):
            data = &sequences.jobs.job[job]
            if data.last.slope == 0:
                self.density[job] = (data.last.value - cost_at(data, data.earliest)) / <double>data.length

    cdef void anneal(self, Py_ssize_t rounds, double hottest, double coldest, Clock clock) noexcept nogil:
        cdef double temperature = hottest, cooling = pow(coldest / hottest, 1.0 / rounds)
        cdef double accepted = self.sequences.total(), total
        cdef Py_ssize_t done
        self.sequences.commit()
        self.keep_best()
        for done in range(rounds):
            self.invite(self.ruin())
            self.recreate()
            total, temperature = self.sequences.total(), temperature * cooling
            if total > accepted + 0.5:
                self.small_rise *= 1 + 0.05 * (SMALL - (total - accepted <= self.small_rise))
            if total <= accepted - temperature * self.small_rise * log(self.share()):
                accepted = total
                self.sequences.commit()
                if total <= self.best_total:
                    self.keep_best()
            else:
                self.sequences.roll_back()
            if done % 16 == 15 or done + 1 == rounds:
                total, self.sequences.steps = self.sequences.steps, 0
                if clock.spend(8 * total + 16 * 1000):
                    break

    cdef void keep_best(self) noexcept nogil:
        cdef Py_ssize_t number, index
        self.best_total = self.sequences.total()
        for number in range(self.sequences.machines):
            self.best_size[number] = self.sequences.machine[number].size
            for index in range(self.best_size[number]):
                self.best[number, index] = self.sequences.machine[number].slots[index].job

    cdef inline Py_ssize_t random(self, Py_ssize_t choices) noexcept nogil:
        return random_below(&self.sequences.random_state, choices)

    cdef inline double share(self) noexcept nogil:
        return random_share(&self.sequences.random_state)

    cdef int64_t ruin(self) noexcept nogil:
        """Remove jobs that run at about one time, since those compete for it, and return that time."""
        cdef Py_ssize_t machines = self.sequences.machines, number = self.random(machines), other
        cdef const Machine* machine = &self.sequences.machine[number]
        cdef int64_t time = machine.slots[self.random(machine.size)].end if machine.size else machine.opens
        self.loose_count = 0
        if machines > 1 and self.share() < CROSS:
            other = (number + 1 + self.random(machines - 1)) % machines
            self.sequences.exchange_ends(
                Position(number, self.index_at(number, time + self.random(2))),
                Position(other, self.index_at(other, time))
            )
        for _ in range(1 + self.random(min(machines, MOST_STRINGS))):
            self.remove_string(number, self.index_at(number, time), LONGEST_STRING)
            number = (number + 1 + self.random(machines - 1)) % machines
        if self.share() < RECALL:
            self.recall(time)
        while self.share() < SCATTER and self.loose_count < MOST_LOOSE // 2:
            number = self.random(machines)
            self.remove_string(number, self.random(self.sequences.machine[number].size), 1)
        return time

    cdef void recall(self, int64_t time) noexcept nogil:
        """Remove a later job that would be on a lower step at this time, if a few draws find one."""
        cdef Py_ssize_t number, index
        cdef const Slot* slot
        for _ in range(RECALL_DRAWS):
            number = self.random(self.sequences.machines)
            if self.sequences.machine[number].size == 0:
                continue
            index = self.random(self.sequences.machine[number].size)
            slot = &self.sequences.machine[number].slots[index]
            if slot.slope == 0 and max(time - slot.length, slot.earliest) <= slot.after:
                if slot.earliest <= time + 2 * slot.length:
                    self.remove_string(number, index, 1)
                    return

    cdef inline Py_ssize_t index_at(self, Py_ssize_t number, int64_t time) noexcept nogil:
        """The first slot that ends no earlier."""
        cdef const Machine* machine = &self.sequences.machine[number]
        cdef Py_ssize_t index = 0
        while index < machine.size and machine.slots[index].end < time:
            index += 1
        return index

    cdef void remove_string(self, Py_ssize_t number, Py_ssize_t around, Py_ssize_t longest) noexcept nogil:
        cdef const Machine* machine = &self.sequences.machine[number]
        cdef Py_ssize_t count = min(1 + self.random(longest), machine.size), index
        cdef Py_ssize_t first = min(max(around - self.random(count), 0), machine.size - count)
        for index in range(first, first + count):
            self.loose[self.loose_count] = machine.slots[index].job
            self.loose_count += 1
        self.sequences.remove(Position(number, first), count)

    cdef void invite(self, int64_t time) noexcept nogil:
        """Add a few of the jobs that are left out, and could use the time."""
        cdef Py_ssize_t wanted = self.loose_count + 1 + self.random(MOST_INVITED), index
        cdef int64_t job, length
        cdef bint known
        for _ in range(24 if self.pool_size else 0):
            job = self.pool[<Py_ssize_t>(self.pool_size * pow(self.share(), BIAS))]
            length = self.sequences.jobs.job[job].length
            known = self.sequences.machine_of[job] != OUT
            if known or self.sequences.jobs.job[job].earliest > time + 4 * length:
                continue
            if self.sequences.last_useful[job] < time - 4 * length and self.random(4):
                continue
            for index in range(self.loose_count):
                known |= self.loose[index] == job
            self.loose[self.loose_count] = job
            self.loose_count += not known
            if self.loose_count == wanted:
                break

    cdef void recreate(self) noexcept nogil:
        """Insert the jobs by what they can save for a unit of time, with noise."""
        cdef double keys[MOST_LOOSE]
        cdef double key, share, noise = 1 if self.share() > SHUFFLE else 100
        cdef bint deadlines_first = self.share() < DEADLINES_FIRST
        cdef double guidance = self.share()
        cdef Py_ssize_t index, place
        cdef int64_t job
        cdef Position position
        for index in range(self.loose_count):
            job, place, share = self.loose[index], index, self.share()
            key = min(self.density[job], 1e200)
            if deadlines_first and self.sequences.last_useful[job] > self.sequences.jobs.horizon:
                key = 1e200
            key *= (1 + noise * share) ** 2
            while place and keys[place - 1] < key:
                keys[place], self.loose[place] = keys[place - 1], self.loose[place - 1]
                place -= 1
            keys[place], self.loose[place] = key, job
        for index in range(self.loose_count):
            position = self.sequences.best_position(self.loose[index], guidance, BLINK)
            if position.machine != OUT:
                self.sequences.insert(self.loose[index], position)
