"""Annealing on an activity list: strings of jobs move or change places, and machines exchange work."""

cimport cython
from libc.math cimport log, pow
from libc.stdint cimport int64_t, uint64_t
from libc.string cimport memcpy

import numpy as np

from stepcore.heuristics._activity_list cimport RUNS, ActivityList, Entry
from stepcore.heuristics._screen cimport Screen, String
from stepcore.problem._jobs cimport Job, cheapest_end
from stepcore.problem._shop cimport NEVER, Machine, resumes, worked_by
from stepcore.runtime._clock cimport Clock
from stepcore.runtime._random cimport random_below, random_share

cdef enum:
    # In jobs. Where there are set-ups, a string may have to hold a whole batch of one family.
    LONGEST_STRING = 4
    LONGEST_BATCH = 16
    # One in so many moves that add long set-ups is tried all the same.
    SETUP_ODDS = 100
    # A short set-up is the shortest of so many.
    CANDIDATES = 12
    # Of so many draws, the first toggles `kept`, and the others begin each kind of move.
    KINDS = 64
    PLAIN = 12  # Before these come changes of holds, where idle time can pay.
    RECONNECTIONS = 22  # So many of the plain moves, if `reconnects` holds.
    AIMED = 44
    CROSS = 60
    ROUND = 256  # Moves between two looks at the clock.
    ROUNDS_PER_SORT = 8

# Anneals the moves that leave the cost as it is.
cdef double TIGHTNESS_TEMPERATURE = 0.05


@cython.final
cdef class ListMoves:
    def __init__(self, ActivityList activities, Screen screen, uint64_t seed):
        self.list, self.random_state = activities, seed
        self.shop, self.screen = activities.shop, screen
        self.reconnects = activities.has_setups and 3 * self.shop.changeover.shape[0] > activities.jobs
        cdef Py_ssize_t count = activities.jobs + activities.machines
        cdef int64_t[:, ::1] rows = np.zeros((3, count), np.int64)
        cdef unsigned char[::1] entries = np.empty(count * sizeof(Entry), np.uint8)
        self.owned, self.best_entry = (rows, entries), <Entry*>&entries[0]
        self.committed, self.heading, self.best_order = &rows[0, 0], &rows[1, 0], &rows[2, 0]

    cdef void anneal(self, Py_ssize_t moves, double hottest, double coldest, Clock clock) noexcept nogil:
        """Leave the list at the best that is met."""
        cdef Py_ssize_t done, index, rounds = moves // ROUND + 1
        cdef double work
        cdef bint ends_at_zero = self.shop.bottleneck and self.list.size == self.list.jobs
        self.best_overdue, self.best_total = True, 1e308
        self.keep_if_best()
        for done in range(rounds):
            if done % ROUNDS_PER_SORT == 0:
                self.sort_by_time()
            self.temperature = hottest * pow(coldest / hottest, (done + 1.0) / rounds)
            for _ in range(ROUND):
                self.try_move()
            work, self.list.work = 1.5 * self.list.work + 100 * ROUND, 0
            if clock.spend(work) or (ends_at_zero and self.best_total < 0.5):
                break
        for index in range(self.list.size):
            self.list.order[index] = self.best_order[index]
            self.list.entry[self.best_order[index]] = self.best_entry[index]
        self.list.decode_all()

    cdef inline void try_move(self) noexcept nogil:
        self.list.begin_trial()
        self.screen.added_setup = self.luck = 0
        if not self.propose():
            self.list.undo()
            return
        cdef double luck = self.luck or -log(random_share(&self.random_state))
        cdef double most = self.temperature * luck
        self.list.work += 100
        cdef double rise = self.list.propagate(self.first, self.last, most)
        cdef size_t size = (self.last + 1 - self.first) * sizeof(int64_t)
        if rise > most or (rise == 0 and self.list.added_tightness > TIGHTNESS_TEMPERATURE * luck):
            self.list.undo()
            memcpy(self.list.order + self.first, self.committed + self.first, size)
            return
        self.list.commit(rise)
        memcpy(self.committed + self.first, self.list.order + self.first, size)
        self.screen.note_accepted(rise)
        self.keep_if_best()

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
        self.screen.stale = True
        memcpy(self.committed, order, self.list.size * sizeof(int64_t))

    cdef inline Py_ssize_t random(self, Py_ssize_t choices) noexcept nogil:
        return random_below(&self.random_state, choices)

    cdef inline Py_ssize_t random_scale(self, Py_ssize_t most) noexcept nogil:
        """From 1 to ``most``, and more often small."""
        return 1 + self.random(((most - 1) >> self.random(5)) + 1)

    cdef inline Py_ssize_t near_breakpoint(self, Py_ssize_t job) noexcept nogil:
        """A position at which the job would end shortly before its cost changes."""
        cdef const Job* data = &self.shop.machine[0].job[job]
        cdef int64_t time = (data.first + self.random(data.last - data.first)).until
        cdef Py_ssize_t position = 0, count = self.list.size + 1, half
        while count > 1:
            half = count >> 1
            position += half * (self.list.entry[self.list.order[position + half - 1]].after.free <= time)
            count -= half
        return position + 1 - self.random_scale(8 * self.list.machines)

    cdef inline bint propose(self) noexcept nogil:
        """Edit the list at random, or return that the move that was drawn makes no sense."""
        cdef Py_ssize_t size = self.list.size, position = self.random(size), kind = self.random(KINDS)
        cdef Py_ssize_t job = self.list.order[position], other = self.random_scale(size)
        self.first = self.last = position
        if kind == 0:
            if self.list.entry[job].fate == RUNS and not self.list.entry[job].kept:
                return False
            self.list.edit(job).kept ^= 1
            return True
        if kind < PLAIN and not self.shop.regular:
            return self.change_hold(position)
        if PLAIN <= kind < PLAIN + RECONNECTIONS and self.reconnects:
            return self.reconnect(self.random(size + 1))
        if kind >= CROSS and self.list.machines > 1:
            other = 0 if kind == CROSS else size if kind == CROSS + 1 else other
            return self.cross(position, min(position + other, size - 1), self.random(self.list.machines))
        other = position + other if self.random(2) else position - other
        if kind >= AIMED and self.shop.machine[0].job[job].first != self.shop.machine[0].job[job].last:
            other = self.near_breakpoint(job)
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

    cdef inline bint exchange(self, Py_ssize_t early, Py_ssize_t late) noexcept nogil:
        """Let the strings at two positions change places. One of them may be empty."""
        cdef Py_ssize_t kind = self.random(3)
        cdef Py_ssize_t longest = LONGEST_BATCH if self.list.has_setups else LONGEST_STRING
        cdef String one = self.string_at(early, self.random_scale(longest) * (kind != 0), late)
        cdef String two = self.string_at(late, self.random_scale(longest) * (kind != 1), self.list.size)
        return one.next != late and one.size + two.size and early != late and self.swap(one, two)

    cdef inline bint reconnect(self, Py_ssize_t position) noexcept nogil:
        """A 3-opt move that reverses nothing, and of whose three new set-ups two are chosen to be short."""
        cdef Py_ssize_t size = self.list.size, reach = 4 + (size >> self.random(4))
        cdef Py_ssize_t low = max(position - reach, 0), high = min(position + reach, size)
        cdef Py_ssize_t second = self.close_successor(position, low, high), third, early, middle, late
        if second < 0:
            return False
        if second < position:
            third = self.close_successor(second, second, position)
        elif self.random(2):
            third = self.close_successor(second, second, high)
        else:
            third = self.close_successor(second, low, position)
        if third < 0:
            return False
        early, late = min(position, second, third), max(position, second, third)
        middle = position + second + third - early - late
        if middle - early <= late - middle:
            return self.swap(self.string_at(early, size, middle), self.string_at(late, 0, size))
        return self.swap(self.string_at(early, 0, size), self.string_at(middle, size, late))

    cdef inline Py_ssize_t close_successor(
        self, Py_ssize_t position, Py_ssize_t low, Py_ssize_t high
    ) noexcept nogil:
        """Of a few other positions on its machine, the one whose job needs the least set-up here, or -1."""
        cdef const Entry* entry
        cdef const Entry* here = &self.list.entry[self.list.order[position]]
        cdef Py_ssize_t other, job, best = -1
        cdef int64_t setup, least = NEVER
        for _ in range(min(CANDIDATES, (high - low + 1) // 2)):
            other = low + self.random(high - low)
            job = self.list.order[other]
            entry = &self.list.entry[job]
            if other != position and entry.machine == here.machine and entry.fate == RUNS:
                setup = self.shop.setup_before(job, here.before.family)
                if setup < least:
                    best, least = other, setup
        self.list.work += 40
        return best

    cdef inline bint swap(self, String one, String two) noexcept nogil:
        if self.list.has_setups and self.screen.adds_long_setups(&one, &two) and self.random(SETUP_ODDS):
            return False
        self.list.work += 80
        self.luck = -log(random_share(&self.random_state))
        if self.screen.least_rise(&one, &two) > self.temperature * self.luck:
            return False
        self.first, self.last = one.first, min(two.last, self.list.size - 1)
        cdef int64_t trial = self.list.trial
        if not (self.send(&one, two.machine, trial) and self.send(&two, one.machine, -trial)):
            return False
        if self.list.has_precedences and not self.take_along():
            return False
        if not self.shop.regular:
            self.move_holds(&one, &two)
        self.reorder(&one, &two)
        return True

    cdef void move_holds(self, const String* one, const String* two) noexcept nogil:
        """Idle time stays where it is, unless a string that moves alone waits for its own best time."""
        cdef Entry* entry = self.list.entry
        cdef Py_ssize_t early = self.list.order[one.first], late = self.list.order[two.first]
        cdef Py_ssize_t moved = early if one.size else late
        cdef int64_t hold = entry[early].hold
        self.last = max(self.last, min(two.first, self.list.size - 1))
        if one.size and two.size:
            entry[early].hold, entry[late].hold = entry[late].hold, hold
        elif two.size and self.random(2):
            self.list.edit(early).hold, entry[late].hold = 0, hold
        else:
            if one.size and hold and one.next <= self.last and self.random(2):
                self.list.edit(self.list.order[one.next]).hold = hold
            entry[moved].hold = 0 if self.random(2) else self.ideal_hold(moved)

    cdef inline void reorder(self, const String* one, const String* two) noexcept nogil:
        """The jobs that head earlier come first, and those that head later come last."""
        cdef Py_ssize_t position, job, place = one.first, stop = min(two.last + 1, self.list.size)
        cdef int64_t way, heading, trial = self.list.trial
        for way in range(-1 if two.size else 0, 2 if one.size else 1):
            for position in range(one.first, stop):
                job = self.committed[position]
                heading = self.heading[job]
                if way == (heading == trial) - (heading == -trial):
                    self.list.order[place], place = job, place + 1
        self.list.work += 5 * (stop - one.first)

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
