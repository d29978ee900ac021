"""A shop's schedule as one list of jobs, predecessors first, each with its machine, priced incrementally.

`Sequences` prices a position in constant time, since its machines are independent and a delay passes through
a job unchanged. Precedences couple the machines, and set-ups and breaks change a delay, so here a change is
followed down the list until it dies out. A job that is too late to be of use keeps its place without running,
and comes back by itself once there is room.
"""

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport int64_t

import numpy as np

from stepcore.problem._jobs cimport Segment, cost_on, segment_at
from stepcore.problem._shop cimport NEVER, Machine, Shop, cost_cap, place

from stepcore.problem import Feature

# Stands for a saving that nothing bounds, and can still be added and subtracted.
cdef double UNBOUNDED = 1e300


@cython.final
cdef class ActivityList:
    """`_activity_list.pxd` describes the layout. ``omission`` and ``rejects`` fill the `Terms`."""

    def __init__(self, instance, Shop shop, const double[::1] omission, const unsigned char[::1] rejects):
        self.shop, self.jobs, self.machines, self.owned = shop, shop.jobs, shop.machines, []
        self.has_setups = Feature.SETUPS in instance.features
        self.has_precedences = Feature.PRECEDENCES in instance.features
        self.has_breaks = Feature.BREAKS in instance.features
        self.mean_length = instance.processing_time.mean()
        cdef Py_ssize_t index, count = self.jobs + self.machines
        self.entry = <Entry*>zeros(self.owned, count * sizeof(Entry))
        self.log = <Change*>zeros(self.owned, count * sizeof(Change))
        self.order = <int64_t*>zeros(self.owned, count * sizeof(int64_t))
        self.stale = <int64_t*>zeros(self.owned, count * sizeof(int64_t))
        self.logged = <int64_t*>zeros(self.owned, count * sizeof(int64_t))
        self.terms = <Terms*>zeros(self.owned, self.jobs * sizeof(Terms))
        self.tail = <Tail*>zeros(self.owned, self.machines * sizeof(Tail))
        self.front = <Front*>zeros(self.owned, self.machines * sizeof(Front))
        self.opening = <MachineState*>zeros(self.owned, self.machines * sizeof(MachineState))
        for index in range(self.jobs):
            self.terms[index] = Terms(
                shop.release[index], shop.machine[0].job[index].latest, omission[index],
                REJECTED if rejects[index] else DEFERRED,
            )
        for index in range(self.machines):
            self.entry[self.jobs + index].machine = index

    cdef inline void decode(self, Py_ssize_t job, MachineState state) noexcept nogil:
        """Time and price a job that finds its machine in this state."""
        cdef Entry* entry = &self.entry[job]
        entry.before = entry.after = state
        if job >= self.jobs:
            entry.cost = tail_cost(&self.tail[entry.machine], state.free)
            return
        cdef const Terms* terms = &self.terms[job]
        cdef const Machine* machine = &self.shop.machine[entry.machine]
        cdef const Entry* other
        cdef const Segment* segment
        cdef int64_t ready = max(state.free, terms.release, entry.hold), work = machine.length[job]
        cdef int64_t end, begin
        cdef Py_ssize_t index
        entry.fate = RUNS
        if self.has_precedences:
            for index in range(self.shop.first_predecessor[job], self.shop.first_predecessor[job + 1]):
                other = &self.entry[self.shop.predecessor[index]]
                ready, entry.fate = max(ready, other.after.free), max(entry.fate, other.fate)
        if entry.fate == RUNS:
            if self.has_setups:
                work += self.shop.setup_before(job, state.family)
            end = ready + work
            if self.has_breaks:
                end = place(machine, ready, work, self.shop.pause[job], &begin)
                if end == NEVER:
                    end = max(ready, terms.latest) + work
            segment = segment_at(&machine.job[job], min(end, terms.latest))
            entry.overdue = end > terms.latest
            entry.cost, entry.tightness = cost_on(segment, min(end, terms.latest)), 1
            if entry.cost > cost_cap(machine, job):
                entry.cost, segment = cost_cap(machine, job), machine.job[job].last
            if segment.slope == 0 and not entry.overdue:
                entry.tightness = <float>self.mean_length / (
                    self.mean_length + min(segment.until, terms.latest) - end
                )
            if self.shop.bottleneck:
                entry.cost = max(entry.cost - self.target, 0)
            if entry.overdue:
                entry.cost += self.overdue_price * (end - terms.latest + 0.25 * self.mean_length)
            if terms.omission == INFINITY or (
                not entry.overdue and (entry.cost < terms.omission or entry.kept)
            ):
                entry.after = MachineState(min(end, NEVER), self.shop.family[job] if self.has_setups else 0)
                return
        entry.cost = self.shop.rejection_cost[job] if entry.fate == REJECTED else terms.omission
        entry.fate, entry.overdue, entry.tightness = max(entry.fate, terms.fate_if_out), False, 0

    cdef void decode_all(self) noexcept nogil:
        cdef Py_ssize_t index
        cdef Entry* entry
        for index in range(self.machines):
            self.front[index].state = self.opening[index]
        self.total, self.overdue_jobs = 0, 0
        for index in range(self.size + self.machines):
            entry = &self.entry[self.order[index]]
            self.decode(self.order[index], self.front[entry.machine].state)
            self.front[entry.machine].state = entry.after
            self.total, self.overdue_jobs = self.total + entry.cost, self.overdue_jobs + entry.overdue
        self.work += 25 * (self.size + self.machines)

    cdef inline MachineState state_at(self, Py_ssize_t machine, Py_ssize_t position) noexcept nogil:
        while position:
            position -= 1
            if self.entry[self.order[position]].machine == machine:
                return self.entry[self.order[position]].after
        return self.opening[machine]

    cdef void begin_trial(self) noexcept nogil:
        self.trial, self.log_size, self.fronts = self.trial + 1, 0, 0

    cdef inline Entry* edit(self, Py_ssize_t job) noexcept nogil:
        """The job's entry, for this trial to change."""
        self.stale[job] = self.trial
        if self.logged[job] != self.trial:
            self.logged[job] = self.trial
            self.log[self.log_size].job, self.log[self.log_size].entry = job, self.entry[job]
            self.log_size += 1
        return &self.entry[job]

    cdef inline void open_front(self, Py_ssize_t machine, MachineState state) noexcept nogil:
        self.front[machine] = Front(state, self.trial, UNBOUNDED)
        self.fronts += 1

    cdef double propagate(self, Py_ssize_t first, Py_ssize_t last, double most) noexcept nogil:
        """The rise in cost after edits between these positions, or infinity once it must pass ``most``."""
        cdef Py_ssize_t position, job, waiting = 0, hopeful, decoded = 0
        cdef double rise = 0, tightness = 0
        cdef Entry old
        cdef Entry* entry
        cdef Front* front
        for position in range(self.log_size):
            job = self.log[position].entry.machine
            if self.front[job].trial != self.trial:
                self.open_front(job, self.state_at(job, first))
        hopeful = self.fronts
        for position in range(first, self.size + self.machines):
            job = self.order[position]
            entry = &self.entry[job]
            front = &self.front[entry.machine]
            if front.trial != self.trial:
                if position > last and self.stale[job] != self.trial:
                    continue
                self.open_front(
                    entry.machine, entry.before if position > last else self.state_at(entry.machine, first)
                )
                hopeful += 1
            old = entry[0]
            if self.stale[job] == self.trial or not same(front.state, entry.before):
                waiting -= self.stale[job] == self.trial and self.logged[job] != self.trial
                self.edit(job)
                self.decode(job, front.state)
                rise, decoded = rise + (entry.cost - old.cost), decoded + 1
                tightness += entry.tightness - old.tightness
                if self.has_precedences and job < self.jobs:
                    waiting += self.tell_successors(job, &old)
            front.state = entry.after
            if position <= last:
                continue
            hopeful -= front.hope > 0
            if same(entry.after, old.after) or job >= self.jobs:
                front.trial, self.fronts = 0, self.fronts - 1
                if self.fronts == 0 and waiting == 0:
                    break
            else:
                front.hope = UNBOUNDED * (
                    entry.after.free < old.after.free or entry.after.family != old.after.family
                    or not self.shop.regular
                )
                hopeful += front.hope > 0
            if rise > most and hopeful == 0 and (waiting == 0 or self.machines == 1):
                rise = INFINITY
                break
        self.added_tightness = tightness
        self.work += 8 * (position - first)
        self.work += (18 + 30 * self.has_breaks + 15 * self.has_precedences) * decoded
        return rise

    cdef inline Py_ssize_t tell_successors(self, Py_ssize_t job, const Entry* old) noexcept nogil:
        """Mark those that the job's change may reach as stale, and return how many more that are."""
        cdef const Entry* entry = &self.entry[job]
        cdef Py_ssize_t index, other, marked = 0
        cdef int64_t end = NEVER if entry.fate != old.fate else max(entry.after.free, old.after.free)
        if entry.fate != old.fate or (entry.fate == RUNS and entry.after.free != old.after.free):
            for index in range(self.shop.first_successor[job], self.shop.first_successor[job + 1]):
                other = self.shop.successor[index]
                if self.stale[other] != self.trial and end > self.entry[other].before.free:
                    self.stale[other], marked = self.trial, marked + 1
        return marked

    cdef void commit(self, double rise) noexcept nogil:
        cdef Py_ssize_t index
        self.total += rise
        for index in range(self.log_size):
            self.overdue_jobs += self.entry[self.log[index].job].overdue - self.log[index].entry.overdue

    cdef void undo(self) noexcept nogil:
        """Restore the entries. The caller restores the order."""
        cdef Py_ssize_t index
        for index in range(self.log_size):
            self.entry[self.log[index].job] = self.log[index].entry


cdef inline bint same(MachineState one, MachineState other) noexcept nogil:
    return one.free == other.free and one.family == other.family


cdef inline double tail_cost(const Tail* tail, int64_t free) noexcept nogil:
    if free > tail.free:
        return tail.delay_price * (free - tail.free)
    return -tail.advance_price * min(tail.free - free, tail.advance)


cdef void* zeros(list owner, Py_ssize_t size) except NULL:
    cdef unsigned char[::1] block = np.zeros(size + 1, np.uint8)
    owner.append(block)
    return &block[0]
