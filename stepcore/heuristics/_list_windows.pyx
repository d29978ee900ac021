"""A shop's whole activity list, which is built greedily and then annealed one window after another."""

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport int64_t

import numpy as np

from stepcore.heuristics._activity_list cimport DEFERRED, RUNS, ActivityList, Entry, MachineState, Tail, Terms
from stepcore.heuristics._list_moves cimport ListMoves
from stepcore.problem._shop cimport NEVER, Machine, Shop, cost_there, place, resumes, worked_by
from stepcore.runtime._clock cimport Clock

from stepcore.problem.schedule import REJECTED

cdef enum:
    CHUNK = 64  # Jobs between two looks at the clock.
    HURRIED = 4  # The machines that a job tries once the clock has stopped.


@cython.final
cdef class ListWindows:
    cdef Shop shop
    cdef ActivityList list
    cdef ListMoves moves
    cdef int64_t[::1] whole
    cdef unsigned char[::1] saved
    cdef Tail[::1] tails

    def __init__(self, ListMoves moves):
        cdef Shop shop = moves.shop
        self.shop, self.list, self.moves = shop, moves.list, moves
        self.saved = np.empty(shop.jobs * sizeof(Entry), np.uint8)
        self.tails = np.zeros(shop.machines, "i8, i8, f8, f8")

    def dispatch(self, order, Py_ssize_t choices, double impatience, Clock clock):
        """Take, of the next few jobs, the one and the machine that end first, not counting its own length.

        Each job that it passes in the order adds ``impatience`` to that time. Once the clock has stopped,
        the next job takes the best of a few machines, in rotation.
        """
        cdef Py_ssize_t position, index, job, machine, chosen, best_machine, jobs = self.shop.jobs
        cdef Py_ssize_t tried, machines = self.shop.machines
        cdef bint hurried = False
        cdef double score, least, barred = 4 * (self.shop.reach + impatience * jobs)
        cdef Entry* entry
        self.whole = order.copy()
        cdef int64_t[::1] rank = np.argsort(order)
        with nogil:
            self.reset()
            for job in range(jobs):
                self.list.entry[job].machine, self.list.entry[job].kept, self.list.entry[job].hold = -1, 0, 0
            for position in range(jobs):
                least, chosen, best_machine = INFINITY, position, 0
                for index in range(position, min(position + choices, jobs)):
                    job = self.whole[index]
                    entry = &self.list.entry[job]
                    machine, tried = HURRIED * position % machines if hurried else 0, 0
                    for _ in range(machines if self.is_ready(job) else 0):
                        if self.shop.machine[machine].length[job]:
                            entry.machine, tried = machine, tried + 1
                            self.list.decode(job, self.list.front[machine].state)
                            score = entry.after.free - self.shop.machine[0].job[job].length
                            score += impatience * rank[job]
                            score += barred if entry.overdue or entry.fate != RUNS else 0
                            if score < least:
                                least, chosen, best_machine = score, index, machine
                            if hurried and tried >= HURRIED and least < barred / 2:
                                break
                        machine = machine + 1 if machine + 1 < machines else 0
                    entry.machine = -1
                    if least >= barred / 2:
                        break
                job = self.whole[chosen]
                for index in range(chosen, position, -1):
                    self.whole[index] = self.whole[index - 1]
                self.whole[position] = job
                self.append(job, best_machine)
                if position % CHUNK == 0 and clock.spend(20.0 * CHUNK * choices * machines):
                    choices, hurried = 1, True
            self.open_whole()

    def start_from(self, order, const int64_t[::1] machines, const int64_t[::1] starts):
        """A job on the machine `REJECTED` gets the first that can run it, and no other job is left out."""
        cdef Py_ssize_t job, machine
        cdef int64_t worked
        self.whole = order.copy()
        self.reset()
        for job in self.whole:
            machine = max(machines[job], 0)
            while not self.shop.machine[machine].length[job]:
                machine += 1
            self.list.entry[job].hold, self.list.entry[job].kept = 0, False
            if not self.shop.regular and machines[job] >= 0:
                worked = worked_by(&self.shop.machine[machine], starts[job])
                if self.list.has_setups:
                    worked -= self.shop.setup_before(job, self.list.front[machine].state.family)
                self.list.entry[job].hold = min(
                    resumes(&self.shop.machine[machine], max(worked, 0)), self.list.terms[job].latest
                )
            self.append(job, machine)
            if self.list.entry[job].fate != RUNS and machines[job] >= 0:
                self.list.entry[job].kept = True
                self.append(job, machine)
        self.open_whole()

    def reprice(self):
        """Take note of a new target or price."""
        self.list.decode_all()

    def schedule(self):
        """The start and the machine of each job, and whether that is feasible."""
        cdef int64_t[::1] starts = np.zeros(self.shop.jobs, np.int64), ends = starts.copy()
        cdef int64_t[::1] machines = np.full(self.shop.jobs, REJECTED)
        cdef Py_ssize_t job, number
        cdef const Machine* machine
        cdef bint feasible = self.list.overdue_jobs == 0
        for number in range(self.shop.machines):
            self.list.front[number].state = self.list.entry[self.shop.jobs + number].after
        for job in self.whole:
            if self.list.entry[job].fate == RUNS:
                machines[job], ends[job] = self.list.entry[job].machine, self.list.entry[job].after.free
            elif self.list.entry[job].fate != DEFERRED:
                continue
            elif not self.run_last(job, ends, machines):
                feasible = False
                continue
            machine = &self.shop.machine[machines[job]]
            starts[job] = resumes(machine, worked_by(machine, ends[job]) - machine.length[job])
        return np.asarray(starts), np.asarray(machines), feasible

    def improve(
        self, Py_ssize_t first, Py_ssize_t stop, Py_ssize_t moves, double hottest, double coldest,
        Clock clock,
    ):
        """Anneal the jobs at these positions, and keep an outcome that is no worse."""
        cdef Entry* saved = <Entry*>&self.saved[0]
        cdef Terms* terms = self.list.terms
        cdef Py_ssize_t index, job
        cdef bint overdue = self.list.overdue_jobs > 0
        cdef double total = self.list.total
        cdef int64_t[::1] order = self.whole[first:stop].copy()
        cdef int64_t[::1] latest = order.copy()
        cdef double[::1] omission = np.empty(stop - first)
        with nogil:
            for index in range(stop - first):
                job = order[index]
                saved[index] = self.list.entry[job]
                latest[index], omission[index] = terms[job].latest, terms[job].omission
            self.open_window(first, stop, clock)
            self.moves.anneal(moves, hottest, coldest, clock)
            for index in range(stop - first):
                self.whole[first + index] = self.list.order[index]
                terms[order[index]].latest, terms[order[index]].omission = latest[index], omission[index]
            self.open_whole()
            if self.list.total > total if overdue == (self.list.overdue_jobs > 0) else not overdue:
                for index in range(stop - first):
                    self.whole[first + index], self.list.entry[order[index]] = order[index], saved[index]
                self.open_whole()

    cdef void reset(self) noexcept nogil:
        cdef MachineState state
        cdef Py_ssize_t machine
        for machine in range(self.shop.machines):
            state = MachineState(0, self.shop.machine[machine].family * self.list.has_setups)
            self.list.opening[machine] = self.list.front[machine].state = state
            self.list.tail[machine] = Tail(0, 0, 0, 0)

    cdef void append(self, Py_ssize_t job, Py_ssize_t machine) noexcept nogil:
        self.list.entry[job].machine = machine
        self.list.decode(job, self.list.front[machine].state)
        self.list.front[machine].state = self.list.entry[job].after

    cdef bint is_ready(self, Py_ssize_t job) noexcept nogil:
        cdef Py_ssize_t index
        for index in range(self.shop.first_predecessor[job], self.shop.first_predecessor[job + 1]):
            if self.list.entry[self.shop.predecessor[index]].machine < 0:
                return False
        return True

    cdef bint run_last(self, Py_ssize_t job, int64_t[::1] ends, int64_t[::1] machines) noexcept nogil:
        """Put a deferred job where it costs least, and then ends first."""
        cdef Py_ssize_t index
        cdef const Machine* machine
        cdef MachineState state
        cdef int64_t ready = self.shop.release[job], least = NEVER, begin, end, work, cost
        for index in range(self.shop.first_predecessor[job], self.shop.first_predecessor[job + 1]):
            ready = max(ready, ends[self.shop.predecessor[index]])
        for index in range(self.shop.machines):
            machine, state = &self.shop.machine[index], self.list.front[index].state
            work = machine.length[job] + self.list.has_setups * self.shop.setup_before(job, state.family)
            end = place(machine, max(ready, state.free), work, self.shop.pause[job], &begin)
            if machine.length[job] and end < NEVER:
                cost = cost_there(machine, job, end)
                if cost < least or (cost == least and end < ends[job]):
                    least, ends[job], machines[job] = cost, end, index
        if least < NEVER:
            self.list.front[machines[job]].state = MachineState(ends[job], self.shop.family[job])
        return least < NEVER

    cdef void load(self, Py_ssize_t first, Py_ssize_t stop) noexcept nogil:
        cdef Py_ssize_t index
        self.list.size = stop - first
        for index in range(stop - first):
            self.list.order[index] = self.whole[first + index]
        for index in range(self.shop.machines):
            self.list.order[stop - first + index] = self.shop.jobs + index
        self.list.decode_all()

    cdef void open_whole(self) noexcept nogil:
        self.reset()
        self.load(0, self.shop.jobs)

    cdef void open_window(self, Py_ssize_t first, Py_ssize_t stop, Clock clock) noexcept nogil:
        """Price each machine's later jobs by secants, and let no job delay a successor among them."""
        cdef Py_ssize_t machine, position, job, index
        cdef int64_t shift = self.list.mean_length // 2 + 1
        cdef double price, saving
        cdef const Entry* entry
        cdef Terms* terms
        for machine in range(self.shop.machines if stop < self.shop.jobs else 0):
            saving = -self.shift_cost(machine, stop, -shift) / shift
            price = max(self.shift_cost(machine, stop, shift) / shift, saving)
            self.tails[machine] = Tail(self.list.state_at(machine, stop).free, shift, price, saving)
            if clock.stopped():
                break
        for machine in range(self.shop.machines if stop < self.shop.jobs else 0):
            self.list.tail[machine] = self.tails[machine]
        for position in range(first, stop):
            self.list.stale[self.whole[position]] = -1
        for position in range(first, stop):
            job = self.whole[position]
            terms = &self.list.terms[job]
            for index in range(self.shop.first_successor[job], self.shop.first_successor[job + 1]):
                entry = &self.list.entry[self.shop.successor[index]]
                if self.list.stale[self.shop.successor[index]] != -1 and entry.fate == RUNS:
                    terms.latest = min(terms.latest, max(entry.before.free, self.list.entry[job].after.free))
                    terms.omission = INFINITY
        for position in range(first, stop):
            self.list.stale[self.whole[position]] = 0
        for machine in range(self.shop.machines):
            self.list.opening[machine] = self.list.state_at(machine, first)
        self.load(first, stop)

    cdef double shift_cost(self, Py_ssize_t machine, Py_ssize_t position, int64_t shift) noexcept nogil:
        cdef MachineState state = self.list.state_at(machine, position)
        state.free += shift
        self.list.begin_trial()
        self.list.open_front(machine, state)
        cdef double rise = self.list.propagate(position, position - 1, INFINITY)
        self.list.undo()
        return rise
