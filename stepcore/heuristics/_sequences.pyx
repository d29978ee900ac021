"""The order of jobs on a few machines, with each job as early as it can be, priced incrementally.

It is meant for costs that never fall. A job whose cost has stopped rising is left out, since it can as well
follow all the others. A missed deadline is priced above every feasible schedule.
"""

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport int64_t, uint64_t
from libc.string cimport memcpy, memmove

import numpy as np

from stepcore.problem._jobs cimport Job, Jobs, Segment, cost_on, segment_at
from stepcore.runtime._random cimport random_below, random_share

from stepcore.problem import NO_DEADLINE

cdef enum:
    CELLS_PER_JOB = 8  # In the table of prices.


@cython.final
cdef class Sequences:
    """Each machine takes up to ``capacity`` jobs. `_sequences.pxd` describes the layout."""

    def __init__(self, Jobs jobs, optional, double overdue_price, Py_ssize_t capacity, uint64_t seed):
        self.jobs, self.overdue_price, self.capacity, self.random_state = jobs, overdue_price, capacity, seed
        self.price_until = np.zeros(2)
        self.machine_of = np.full(jobs.count, OUT)
        self.omission, self.last_useful = np.zeros(jobs.count), np.full(jobs.count, NO_DEADLINE)
        cdef Py_ssize_t index
        for index in np.flatnonzero(optional):
            self.omission[index] = jobs.job[index].last.value
            self.last_useful[index] = jobs.job[index].last.after
        self.slot_bytes = np.empty((2 * MOST_MACHINES, capacity * sizeof(Slot)), np.uint8)
        cdef unsigned char[:, ::1] rows = self.slot_bytes
        for index in range(MOST_MACHINES):
            self.machine[index].slots = <Slot*>&rows[2 * index, 0]
            self.saved[index].slots = <Slot*>&rows[2 * index + 1, 0]

    def set_prices(self, edges, rate):
        """Guide insertions by this price for a unit of time between each two edges."""
        self.price_shift = int(edges[len(rate)] // (CELLS_PER_JOB * self.jobs.count)).bit_length()
        times = np.arange((edges[len(rate)] >> self.price_shift) + 3) << self.price_shift
        self.price_until = np.interp(times, edges, np.append(0, np.cumsum(rate * np.diff(edges))))

    cdef double cost_at(self, Py_ssize_t job, int64_t end) noexcept nogil:
        cdef const Job* data = &self.jobs.job[job]
        cdef double cost = cost_on(segment_at(data, end), end) - self.omission[job]
        return cost + self.overdue_price * (end - data.latest) if end > data.latest else cost

    cdef inline void price(self, Slot* slot, int64_t end) noexcept nogil:
        if slot.after < end <= slot.until:
            slot.cost += slot.slope * (end - slot.end)
            slot.end = end
            return
        cdef const Job* job = &self.jobs.job[slot.job]
        cdef const Segment* segment = segment_at(job, end)
        slot.end, slot.cost, slot.slope = end, self.cost_at(slot.job, end), segment.slope
        # An overdue job is priced afresh each time, since its price is too large to add and subtract exactly.
        slot.after, slot.until = segment.after, min(segment.until, job.latest)
        if end > job.latest:
            slot.after = slot.until = end

    cdef inline double tail_cost(self, const Tail* tail, int64_t end) noexcept nogil:
        if end <= tail.latest_start:
            return -tail.advance_price * min(max(tail.end - end, 0), tail.advance)
        return tail.delay_price * (end - tail.latest_start) + self.overdue_price * max(end - tail.limit, 0)

    cdef double total(self) noexcept nogil:
        cdef double total = 0
        cdef Py_ssize_t machine
        for machine in range(self.machines):
            total += self.machine[machine].cost
        return total

    cdef void insert(self, Py_ssize_t job, Position position) noexcept nogil:
        self.save(position.machine)
        cdef Machine* machine = &self.machine[position.machine]
        cdef Slot* slot = &machine.slots[position.index]
        memmove(slot + 1, slot, (machine.size - position.index) * sizeof(Slot))
        slot[0] = Slot(job, self.jobs.job[job].length, self.jobs.job[job].earliest, 0, 0, 0, 0, 0, 0)
        machine.size, machine.stale = machine.size + 1, machine.stale + 1
        self.machine_of[job] = position.machine
        self.retime(position.machine, position.index)

    cdef void remove(self, Position position, Py_ssize_t count) noexcept nogil:
        self.save(position.machine)
        cdef Machine* machine = &self.machine[position.machine]
        cdef Slot* slot = &machine.slots[position.index]
        cdef Py_ssize_t index
        for index in range(count):
            self.machine_of[slot[index].job] = OUT
        machine.size -= count
        memmove(slot, slot + count, (machine.size - position.index) * sizeof(Slot))
        self.retime(position.machine, position.index)

    cdef void exchange_ends(self, Position one, Position other) noexcept nogil:
        """Let two machines exchange their jobs from these positions on. It must be a round's first change."""
        self.save(one.machine)
        self.save(other.machine)
        cdef Machine* machine
        cdef Py_ssize_t index, count
        for _ in range(2):
            machine, count = &self.machine[one.machine], self.saved[other.machine].size - other.index
            memcpy(
                machine.slots + one.index, self.saved[other.machine].slots + other.index, count * sizeof(Slot)
            )
            machine.size = machine.stale = one.index + count
            for index in range(one.index, machine.size):
                self.machine_of[machine.slots[index].job] = one.machine
            self.retime(one.machine, one.index)
            one, other = other, one

    cdef void retime(self, Py_ssize_t number, Py_ssize_t index) noexcept nogil:
        """Time the slots from this one on, and leave out the jobs that are now too late to be of use."""
        cdef Machine* machine = &self.machine[number]
        cdef Slot* slots = machine.slots
        cdef int64_t end, free = slots[index - 1].end if index else machine.opens
        cdef double cost = 0
        while index < machine.size:
            end = max(free + slots[index].length, slots[index].earliest)
            if end == slots[index].end:
                break
            if end > slots[index].until and end > self.last_useful[slots[index].job]:
                self.machine_of[slots[index].job] = OUT
                machine.size -= 1
                memmove(&slots[index], &slots[index + 1], (machine.size - index) * sizeof(Slot))
                continue
            self.price(&slots[index], end)
            free, index = end, index + 1
        machine.stale = min(max(machine.stale, index), machine.size)
        for index in range(machine.size):
            cost += slots[index].cost
        free = slots[machine.size - 1].end if machine.size else machine.opens
        machine.cost = cost + self.tail_cost(&machine.tail, free)
        self.steps += 10 + machine.size

    cdef inline void find_latest_starts(self, Machine* machine) noexcept nogil:
        cdef Slot* slot = machine.slots + machine.stale
        cdef int64_t latest = slot.latest_start
        if machine.stale == machine.size:
            latest = machine.tail.latest_start
            if machine.size and machine.tail.advance_price > 0:
                latest = min(latest, (slot - 1).end)
        while slot > machine.slots:
            slot -= 1
            latest = slot.latest_start = min(latest, slot.end if slot.slope > 0 else slot.until) - slot.length
        machine.stale = 0

    cdef Position best_position(self, Py_ssize_t job, double guidance, double blink) noexcept nogil:
        """Where the job adds least, with ``guidance`` times the price of its time. OUT if it saves nothing.

        Ties go at random, and a better position is overlooked with the chance ``blink``.
        """
        cdef const Job* data = &self.jobs.job[job]
        cdef Position best = Position(OUT, 0)
        cdef Py_ssize_t number, index, ties = 1
        cdef int64_t end, known_at, last_free = self.last_useful[job] - data.length
        cdef double most = INFINITY if last_free > self.jobs.horizon else 0, least = INFINITY
        cdef double cheapest = self.cost_at(job, data.earliest), cost, delay
        cdef Machine* machine
        for number in range(self.machines):
            machine, known_at, delay = &self.machine[number], -1, 0
            if machine.opens > last_free:
                continue
            self.find_latest_starts(machine)
            index = machine.size
            while index and machine.slots[index - 1].end > last_free:
                index -= 1
            while index >= 0:
                end = machine.slots[index - 1].end if index else machine.opens
                end = max(end + data.length, data.earliest)
                cost = self.cost_at(job, end)
                if cost <= most:
                    # Going backwards, each position delays the next job as much as the last one did.
                    delay = self.delay_cost(machine, index, end, most - cheapest, known_at, delay)
                    known_at, cost = end, cost + delay
                if cost <= most:
                    cost += guidance * (self.time_price(end) - self.time_price(end - data.length))
                    if cost <= least and (best.machine == OUT or random_share(&self.random_state) > blink):
                        ties = ties + 1 if cost == least else 1
                        if ties == 1 or random_below(&self.random_state, ties) == 0:
                            least, most, best = cost, min(most, cost), Position(number, index)
                # Any earlier position would only make the job wait.
                index = -1 if end == data.earliest else index - 1
                self.steps += 3
        return best

    cdef inline double time_price(self, int64_t time) noexcept nogil:
        cdef Py_ssize_t cell = min(time >> self.price_shift, self.price_until.shape[0] - 2)
        cdef double share = <double>(time - (cell << self.price_shift)) / (<int64_t>1 << self.price_shift)
        return self.price_until[cell] + share * (self.price_until[cell + 1] - self.price_until[cell])

    cdef inline double delay_cost(
        self, const Machine* machine, Py_ssize_t index, int64_t free, double most,
        int64_t known_at, double known,
    ) noexcept nogil:
        """What it costs to keep the machine busy until ``free`` before this slot, or just more than ``most``.

        The answer for the next slot at the time ``known_at`` is ``known``.
        """
        cdef const Slot* slot = machine.slots + index
        cdef const Slot* stop = machine.slots + machine.size
        cdef double cost = 0
        cdef int64_t end
        while slot < stop:
            if free <= slot.latest_start or cost > most:
                return cost
            end = max(free + slot.length, slot.earliest)
            if end <= slot.until:
                free, cost = end, cost + slot.slope * (end - slot.end)
            elif end <= self.last_useful[slot.job]:
                free, cost = end, cost + self.cost_at(slot.job, end) - slot.cost
            else:
                cost -= slot.cost
            if free == known_at:
                return cost + known
            slot, known_at = slot + 1, -1
            self.steps += 1
        end = (stop - 1).end if machine.size else machine.opens
        return cost + self.tail_cost(&machine.tail, free) - self.tail_cost(&machine.tail, end)

    cdef inline void save(self, Py_ssize_t machine) noexcept nogil:
        if not self.changed >> machine & 1:
            self.changed |= 1 << machine
            copy_machine(&self.saved[machine], &self.machine[machine])

    cdef void commit(self) noexcept nogil:
        self.changed = 0

    cdef void roll_back(self) noexcept nogil:
        """Undo all changes since `commit`."""
        cdef Py_ssize_t number, index
        for number in range(self.machines):
            if self.changed >> number & 1:
                for index in range(self.machine[number].size):
                    self.machine_of[self.machine[number].slots[index].job] = OUT
        for number in range(self.machines):
            if self.changed >> number & 1:
                self.machine[number], self.saved[number] = self.saved[number], self.machine[number]
                for index in range(self.machine[number].size):
                    self.machine_of[self.machine[number].slots[index].job] = number
        self.changed = 0


cdef inline void copy_machine(Machine* target, const Machine* source) noexcept nogil:
    cdef Slot* slots = target.slots
    memcpy(slots, source.slots, source.size * sizeof(Slot))
    target[0] = source[0]
    target.slots = slots
