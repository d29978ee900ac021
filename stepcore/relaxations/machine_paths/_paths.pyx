"""The shortest paths of one machine through its working time, on which a job may occur any number of times.

A path's state is the family that the machine is set up for. No job follows itself. Where each family is one
job, none follows itself after one other either.

``prices[job, 0, a] - prices[job, 1, b]`` is the price of a job that has begun by date a and ended by date b.
"""

cimport cython
from libc.stdint cimport int32_t, int64_t
from libc.string cimport memset

import numpy as np

from stepcore.dual._relaxation cimport INFINITE
from stepcore.problem._jobs cimport cheapest_end
from stepcore.problem._shop cimport NEVER, Machine, Shop, cost_there, place, resumes, worked_by

cdef Py_ssize_t LONGEST_BLOCK = 64
# After so many set-ups, a sweep asks whether longer ones could still gain.
cdef Py_ssize_t BATCH = 6


@cython.final
cdef class Paths:
    """``model`` is a `PathModel`. ``changeover`` has a row for each state, and perhaps one for the start."""

    def __init__(self, model, Shop shop, Py_ssize_t index, changeover, Py_ssize_t initial):
        self.shop, self.machine, self.unit = shop, &shop.machine[index], model.unit
        self.origin = worked_by(self.machine, model.head.min())
        self.cells = max(worked_by(self.machine, model.last_end.max()) - self.origin, 0) // self.unit + 1
        self.bits, self.one_job_each = model.bits, model.one_job_each
        self.mask = (1 << self.bits) - 1
        own = model.instance.shop.lengths[:, index]
        runs = (own > 0) & model.on_path
        self.length = lengths = np.minimum((own + model.lead) // self.unit, self.cells) * runs
        shortest = min(lengths[runs].min(initial=LONGEST_BLOCK), LONGEST_BLOCK)
        self.block = shortest // 8 * 8 or shortest // 4 * 4 or shortest
        self.state, self.initial, self.by_state = model.state, initial, model.state.argsort()
        self.first_of = np.searchsorted(np.sort(model.state), np.arange(changeover.shape[1] + 1))
        self.changeover = changeover = np.minimum(changeover // self.unit, self.cells)
        self.nearest = changeover.argsort(axis=1, kind="stable")
        opens = np.full(changeover.shape[1], self.cells)
        heads = [(worked_by(self.machine, head) - self.origin) // self.unit for head in model.head]
        np.minimum.at(opens, model.state, heads)
        self.opens = opens

        shape = self.cells // self.block + 1, shop.jobs, self.block
        self.cost = np.full(shape, INFINITE, np.int64)
        self.block_least = np.full(shape[:2], INFINITE, np.int64)
        self.begun, self.ended = np.zeros((2, *shape), np.uint8)
        for job in np.flatnonzero(runs):
            self._price_starts(model, job)

        self.top = shape[0] * self.block + lengths.max() + changeover.max() + 1
        self.best, self.second = np.empty((2, len(changeover), self.top), np.int64)
        self.set_best, self.set_second = self.best, self.second
        if len(changeover) > 1:
            self.set_best, self.set_second = np.empty((2, len(opens), self.top), np.int64)
        self.set_least = np.empty(self.top, np.int64)
        self.clear(0, self.top)
        self.top, self.lowest = 0, np.empty(len(opens), np.int64)
        self.ramp, self.priced = np.repeat([INFINITE, 0], self.block), np.empty(shape[1:], np.int64)
        self.offer_bytes = bytearray(shop.jobs * sizeof(Offer))
        self.offers = <Offer*><char*>self.offer_bytes

    def _price_starts(self, model, Py_ssize_t job):
        """A cell costs the least of its starts. The job's shortest set-up, ``lead``, counts as part of it."""
        cdef const Machine* machine = self.machine
        cdef const int64_t[::1] dates = model.dates
        cdef int64_t work = model.lead[job] + machine.length[job], latest = model.last_end[job]
        cdef int64_t first = worked_by(machine, model.head[job]), shift = model.shift
        cdef int64_t last, begin, end, last_begin, last_end, cost
        cdef Py_ssize_t cell, block, at, begun = 0, ended = 0
        with nogil:
            while True:
                begin = min(resumes(machine, first), NEVER - 1)
                end = place(machine, begin, work, self.shop.pause[job], &begin)
                if end > latest:
                    break
                cell = (worked_by(machine, begin) - self.origin) // self.unit
                last = self.origin + (cell + 1) * self.unit - 1
                last_begin, last_end = begin, end
                if self.unit > 1:
                    last_begin = min(resumes(machine, last), latest)
                    last_end = min(resumes(machine, last + work - 1) + 1, latest)
                cost = cost_there(machine, job, cheapest_end(&machine.job[job], end, last_end))
                cost = (cost << shift if shift >= 0 else cost >> -shift) << self.bits
                block, at, first = cell // self.block, cell % self.block, last + 1
                self.cost[block, job, at] = cost
                self.block_least[block, job] = min(self.block_least[block, job], cost)
                while dates[begun] < last_begin:
                    begun += 1
                while dates[ended] < end:
                    ended += 1
                # Both rise through a block, also over the cells in which the job cannot start.
                memset(&self.begun[block, job, at], begun, self.block - at)
                memset(&self.ended[block, job, at], ended, self.block - at)

    cdef void sweep(self, const int64_t* prices, Py_ssize_t dates) noexcept nogil:
        """Find the two best paths from every state and cell."""
        cdef Py_ssize_t blocks = self.cost.shape[0], block, state, low
        while blocks and not self.any_gain(prices, dates, blocks - 1):
            blocks -= 1
        self.clear(blocks * self.block, self.top)
        self.top, self.work = blocks * self.block, 3 * self.cost.shape[0] * self.shop.jobs
        self.lowest[:] = INFINITE
        for block in reversed(range(blocks)):
            low = block * self.block
            self.clear(low, low + self.block)
            self.offer_jobs(prices, dates, block)
            if self.best.shape[0] > 1:
                self.offer_setups(low)
            for state in range(self.best.shape[0]):
                self.offer_waiting(state, low)
        self.work += 5 * self.top * self.best.shape[0]

    cdef bint any_gain(self, const int64_t* prices, Py_ssize_t dates, Py_ssize_t block) noexcept nogil:
        cdef Py_ssize_t job
        for job in range(self.shop.jobs):
            if self.block_least[block, job] + self.price(prices, dates, block, job, self.block - 1, 0) < 0:
                return True
        return False

    cdef void clear(self, Py_ssize_t low, Py_ssize_t high) noexcept nogil:
        cdef Py_ssize_t state, cell
        for state in range(self.set_best.shape[0] if self.best.shape[0] > 1 else 0):
            for cell in range(low, high):
                self.set_best[state, cell] = self.set_second[state, cell] = INFINITE
        for cell in range(low, high):
            self.set_least[cell] = INFINITE
        for state in range(self.best.shape[0]):
            for cell in range(low, high):
                self.best[state, cell], self.second[state, cell] = self.mask, INFINITE

    cdef void offer_jobs(self, const int64_t* prices, Py_ssize_t dates, Py_ssize_t block) noexcept nogil:
        cdef Py_ssize_t state, job, entry, cell, then, count, low = block * self.block, last = self.block - 1
        cdef const int64_t* cost
        cdef int64_t price, least
        # Where a state is one job, its paths go on naming the job after it, for `offer_setups` to bar.
        cdef int64_t mask = 0 if self.one_job_each else self.mask
        for state in range(self.set_best.shape[0]):
            count = 0
            for entry in range(self.first_of[state], self.first_of[state + 1]):
                job = self.by_state[entry]
                least = self.block_least[block, job]
                if least == INFINITE:
                    continue
                price = self.price(prices, dates, block, job, last, 0)
                # Without set-ups, waiting is as good as a job that gains nothing.
                if self.best.shape[0] == 1 and least + price >= 0:
                    continue
                cost, then = &self.cost[block, job, 0], low + self.length[job]
                if price != self.price(prices, dates, block, job, 0, last):
                    for cell in range(self.block):
                        price = self.price(prices, dates, block, job, cell, cell)
                        self.priced[job, cell] = cost[cell] + price
                    cost, price = &self.priced[job, 0], 0
                self.offers[count] = Offer(
                    cost, &self.best[state, then], &self.second[state, then], price, job, job
                )
                count += 1
            if count:
                take_offers(
                    &self.set_best[state, low], &self.set_second[state, low],
                    self.block, self.offers, count, mask
                )
                self.lowest[state] = low
                self.work += 10 + count * (6 + self.block)

    cdef void offer_setups(self, Py_ssize_t low) noexcept nogil:
        cdef Py_ssize_t state, target, rank, then, count, targets = self.set_best.shape[0]
        cdef int64_t mask = self.mask if self.one_job_each else 0
        self.find_set_least(low)
        for state in range(self.best.shape[0]):
            rank = 0
            while rank < targets:
                if not self.may_gain(state, low, low + self.changeover[state, self.nearest[state, rank]]):
                    break
                count = 0
                while rank < targets and count < BATCH:
                    target, rank = self.nearest[state, rank], rank + 1
                    then = low + self.changeover[state, target]
                    if then + self.block <= self.lowest[target] or low + self.block <= self.opens[target]:
                        continue
                    self.offers[count] = Offer(
                        &self.ramp[self.block - max(self.opens[target] - low, 0)],
                        &self.set_best[target, then], &self.set_second[target, then], 0, target, state,
                    )
                    count += not (self.one_job_each and state == target)
                take_offers(
                    &self.best[state, low], &self.second[state, low], self.block, self.offers, count, mask
                )
                self.work += 10 + self.block + count * (6 + 0.7 * self.block)
            self.work += 10 + rank

    cdef void find_set_least(self, Py_ssize_t low) noexcept nogil:
        cdef int64_t* least = &self.set_least[0]
        cdef Py_ssize_t state, cell
        for state in range(self.set_best.shape[0]):
            for cell in range(low, low + self.block):
                least[cell] = min(least[cell], self.set_best[state, cell] & ~self.mask)
        for cell in reversed(range(low, low + self.block)):
            least[cell] = min(least[cell], least[cell + 1])

    cdef inline bint may_gain(self, Py_ssize_t state, Py_ssize_t low, Py_ssize_t then) noexcept nogil:
        """Whether a set-up until ``then`` or later could give one of the two best paths that gain."""
        cdef Py_ssize_t cell
        for cell in range(self.block):
            if self.set_least[then + cell] < min(self.second[state, low + cell] & ~self.mask, 0):
                return True
        return False

    cdef void offer_waiting(self, Py_ssize_t state, Py_ssize_t low) noexcept nogil:
        cdef int64_t* best = &self.best[state, 0]
        cdef int64_t* second = &self.second[state, 0]
        cdef int64_t later = best[low + self.block], other = second[low + self.block], beaten
        cdef Py_ssize_t cell
        for cell in reversed(range(low, low + self.block)):
            beaten = max(best[cell], later) if (best[cell] ^ later) & self.mask else INFINITE
            best[cell] = later = min(best[cell], later)
            second[cell] = other = min(second[cell], other, beaten)

    cdef int64_t follow(self, int32_t[:, :, ::1] taken, int32_t weight) noexcept nogil:
        """Count the jobs on so many shortest paths, as ``prices`` lays them out, and return their value."""
        cdef Py_ssize_t state = self.initial, cell = 0, job, last = -1, barred = -1
        cdef int64_t value
        while True:
            value = self.best[state, cell]
            if value & self.mask == barred:
                value = self.second[state, cell]
            job = value & self.mask
            if job == self.mask:
                return weight * (self.best[self.initial, 0] >> self.bits)
            while self.best[state, cell + 1] == value or self.second[state, cell + 1] == value:
                cell += 1
            cell += self.changeover[state, self.state[job]]
            taken[job, 0, self.begun[cell // self.block, job, cell % self.block]] += weight
            taken[job, 1, self.ended[cell // self.block, job, cell % self.block]] += weight
            state, cell = self.state[job], cell + self.length[job]
            barred, last = last if self.one_job_each else job, job
