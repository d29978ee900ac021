"""The shortest paths of one machine through its working time, on which a job may occur any number of times.

A path's state is the family that the machine is set up for. No job follows itself. Where each family is one
job, none follows itself after one other either.

``prices[job, 0, a] - prices[job, 1, b]`` is the price of a job that has begun by date a and ended by date b.
"""

cimport cython
from libc.stdint cimport int32_t, int64_t

import numpy as np

from stepcore.dual._relaxation cimport INFINITE
from stepcore.problem._jobs cimport cheapest_end, cost_at
from stepcore.problem._shop cimport NEVER, Machine, Shop, place, resumes, worked_by

cdef extern from "sweep.h" nogil:
    void offer_job(
        int64_t*, int64_t*, const int64_t*, int64_t, const int64_t*, const int64_t*, int64_t,
        int64_t, int64_t, int64_t,
    )
    void offer_priced(int64_t*, const int64_t*, int64_t, const int64_t*, int64_t)
    void offer_pair(int64_t*, int64_t*, const int64_t*, const int64_t*, int64_t)

cdef Py_ssize_t LONGEST_BLOCK = 64


@cython.final
cdef class Paths:
    """``model`` is a `PathModel`. ``changeover`` has a row for each state, and perhaps one for the start."""

    def __init__(self, model, Shop shop, Py_ssize_t index, changeover, Py_ssize_t initial):
        self.shop, self.machine, self.unit = shop, &shop.machine[index], model.unit
        self.origin = worked_by(self.machine, model.head.min())
        self.cells = max(worked_by(self.machine, model.latest.max()) - self.origin, 0) // self.unit + 1
        self.bits, self.one_job_each = model.bits, model.one_job_each
        self.mask = (1 << self.bits) - 1
        own = model.instance.shop.lengths[:, index]
        runs = (own > 0) & model.on_path
        self.length = lengths = np.minimum((own + model.lead) // self.unit, self.cells) * runs
        shortest = min(lengths[runs].min(initial=LONGEST_BLOCK), LONGEST_BLOCK)
        self.block = shortest // 8 * 8 or shortest
        self.state, self.initial = model.state, initial
        self.changeover = changeover = np.minimum(changeover // self.unit, self.cells)
        opens = np.full(changeover.shape[1], self.cells)
        heads = [(worked_by(self.machine, head) - self.origin) // self.unit for head in model.head]
        np.minimum.at(opens, model.state, heads)
        self.opens = opens

        width = (self.cells // self.block + 1) * self.block
        self.cost = np.full((shop.jobs, width), INFINITE, np.int64)
        self.begun, self.ended = np.zeros((2, shop.jobs, width), np.uint8)
        for job in np.flatnonzero(runs):
            self._price_starts(model, job)
        self.block_least = np.asarray(self.cost).reshape(shop.jobs, -1, self.block).min(axis=2)

        self.top = width + lengths.max() + changeover.max() + 1
        self.best, self.second = np.empty((2, len(changeover), self.top), np.int64)
        self.set_best, self.set_second = self.best, self.second
        if len(changeover) > 1:
            self.set_best, self.set_second = np.empty((2, len(opens), self.top), np.int64)
        self.clear(0, self.top)
        self.top, self.lowest = 0, np.empty(len(opens), np.int64)
        self.scratch, self.zeros = np.zeros((2, self.block), np.int64)

    def _price_starts(self, model, Py_ssize_t job):
        """A cell costs the least of its starts. The job's shortest set-up, ``lead``, counts as part of it."""
        cdef const Machine* machine = self.machine
        cdef const int64_t[::1] dates = model.dates
        cdef int64_t work = model.lead[job] + machine.length[job], latest = model.latest[job]
        cdef int64_t first = worked_by(machine, model.head[job]), shift = model.shift
        cdef int64_t last, begin, end, last_begin, last_end, cost
        cdef Py_ssize_t cell, begun = 0, ended = 0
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
                cost = cost_at(&machine.job[job], cheapest_end(&machine.job[job], end, last_end))
                self.cost[job, cell] = (cost << shift if shift >= 0 else cost >> -shift) << self.bits
                while dates[begun] < last_begin:
                    begun += 1
                while dates[ended] < end:
                    ended += 1
                self.begun[job, cell], self.ended[job, cell], first = begun, ended, last + 1
        if dates.shape[0] > 1:
            for row in np.asarray(self.begun[job]), np.asarray(self.ended[job]):
                np.maximum.accumulate(row, out=row)

    cdef void sweep(self, const int64_t[:, :, ::1] prices) noexcept nogil:
        """Find the two best paths from every state and cell."""
        cdef Py_ssize_t blocks = self.block_least.shape[1], block, state, low
        while blocks and not self.any_gain(prices, blocks - 1):
            blocks -= 1
        self.clear(blocks * self.block, self.top)
        self.top, self.work = blocks * self.block, 2 * self.block_least.shape[1] * self.shop.jobs
        self.lowest[:] = INFINITE
        for block in reversed(range(blocks)):
            low = block * self.block
            self.clear(low, low + self.block)
            self.offer_jobs(prices, block)
            if self.best.shape[0] > 1:
                self.offer_setups(low)
            for state in range(self.best.shape[0]):
                self.offer_waiting(state, low)
        self.work += 3 * self.top * self.best.shape[0]

    cdef bint any_gain(self, const int64_t[:, :, ::1] prices, Py_ssize_t block) noexcept nogil:
        cdef Py_ssize_t job, low = block * self.block, last = low + self.block - 1
        for job in range(self.shop.jobs):
            if self.block_least[job, block] + self.price(prices, job, last, low) < 0:
                return True
        return False

    cdef void clear(self, Py_ssize_t low, Py_ssize_t high) noexcept nogil:
        cdef Py_ssize_t state, cell
        for state in range(self.set_best.shape[0] if self.best.shape[0] > 1 else 0):
            for cell in range(low, high):
                self.set_best[state, cell] = self.set_second[state, cell] = INFINITE
        for state in range(self.best.shape[0]):
            for cell in range(low, high):
                self.best[state, cell], self.second[state, cell] = self.mask, INFINITE

    cdef void offer_jobs(self, const int64_t[:, :, ::1] prices, Py_ssize_t block) noexcept nogil:
        cdef Py_ssize_t job, state, cell, then
        cdef Py_ssize_t count = self.block, low = block * count, last = low + count - 1
        cdef const int64_t* cost
        cdef int64_t price, least
        for job in range(self.shop.jobs):
            least = self.block_least[job, block]
            if least == INFINITE:
                continue
            price = self.price(prices, job, last, low) if prices.shape[2] > 1 else prices[job, 0, 0]
            # Without set-ups, waiting is as good as a job that gains nothing.
            if self.best.shape[0] == 1 and least + price >= 0:
                continue
            cost, state, then = &self.cost[job, low], self.state[job], low + self.length[job]
            if prices.shape[2] > 1 and price != self.price(prices, job, low, last):
                for cell in range(count):
                    self.scratch[cell] = cost[cell] + self.price(prices, job, low + cell, low + cell)
                cost, price = &self.scratch[0], 0
            self.lowest[state] = low
            self.work += 8 + 0.4 * count
            if self.one_job_each:
                # These paths go on naming the job after this one, for `offer_setups` to bar.
                offer_priced(&self.set_best[state, low], cost, price, &self.best[state, then], count)
                offer_priced(&self.set_second[state, low], cost, price, &self.second[state, then], count)
            else:
                offer_job(
                    &self.set_best[state, low], &self.set_second[state, low], cost, price,
                    &self.best[state, then], &self.second[state, then], job, job, self.mask, count,
                )

    cdef void offer_setups(self, Py_ssize_t low) noexcept nogil:
        cdef Py_ssize_t state, target, first, then, size
        for target in range(self.set_best.shape[0]):
            first = max(low, self.opens[target])
            size = low + self.block - first
            for state in range(self.best.shape[0] if size > 0 and self.lowest[target] < INFINITE else 0):
                then = first + self.changeover[state, target]
                if then + size <= self.lowest[target]:
                    continue
                self.work += 4 + 0.25 * size
                if not self.one_job_each:
                    offer_pair(
                        &self.best[state, first], &self.second[state, first],
                        &self.set_best[target, then], &self.set_second[target, then], size,
                    )
                elif state != target:
                    offer_job(
                        &self.best[state, first], &self.second[state, first], &self.zeros[0], 0,
                        &self.set_best[target, then], &self.set_second[target, then],
                        target, state, self.mask, size,
                    )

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
            taken[job, 0, self.begun[job, cell]] += weight
            taken[job, 1, self.ended[job, cell]] += weight
            state, cell = self.state[job], cell + self.length[job]
            barred, last = last if self.one_job_each else job, job
