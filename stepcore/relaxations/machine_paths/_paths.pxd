cimport cython
from libc.stdint cimport int32_t, int64_t, uint8_t, uint64_t

from stepcore.problem._shop cimport Machine, Shop, worked_by

cdef extern from "stepcore/relaxations/machine_paths/sweep.h" nogil:
    ctypedef struct Offer:
        const int64_t* cost
        const int64_t* best
        const int64_t* second
        int64_t price
        int64_t job
        int64_t barred

    void take_offers(int64_t*, int64_t*, int64_t, const Offer*, int64_t, int64_t)


@cython.final
cdef class Paths:
    cdef Shop shop
    cdef const Machine* machine
    # Cell c holds the working times from `origin + c * unit` on. No job starts in the cells from `cells` on.
    cdef readonly int64_t origin, unit
    cdef readonly Py_ssize_t cells
    # No job is shorter than a block, so its cells do not depend on each other.
    cdef Py_ssize_t block
    # Values are shifted left by `bits`, to hold a job below. `mask` itself stands for the end of a path.
    cdef int bits
    cdef int64_t mask
    cdef bint one_job_each

    # By job: its cells and its state. `by_state[first_of[s]:first_of[s + 1]]` are the jobs of state s.
    cdef const int64_t[::1] length, state, by_state, first_of
    # By block, job and cell: the cost of a start, and the first of the precedences' dates by which the job
    # has then surely begun, and may have ended.
    cdef int64_t[:, :, ::1] cost
    cdef uint8_t[:, :, ::1] begun, ended
    cdef int64_t[:, ::1] block_least
    # By state: the cells of a set-up to each other, those others from the nearest, and the first cell in
    # which a set-up to it may begin.
    cdef const int64_t[:, ::1] changeover, nearest
    cdef const int64_t[::1] opens
    cdef Py_ssize_t initial

    # By state and cell: the two best paths of a machine that is free, and of one whose set-up is done.
    cdef int64_t[:, ::1] best, second, set_best, set_second
    # By cell: no state has a lower `set_best` there or later.
    cdef int64_t[::1] set_least
    # Cells from `top` on hold empty paths. No job of a state starts below `lowest`.
    cdef Py_ssize_t top
    cdef int64_t[::1] lowest
    # A block of infinite costs and then one of zeros, and each job's costs with its precedences' prices.
    cdef const int64_t[::1] ramp
    cdef int64_t[:, ::1] priced
    cdef Offer* offers
    cdef bytearray offer_bytes
    cdef double work

    cdef void sweep(self, const int64_t* prices, Py_ssize_t dates) noexcept nogil
    cdef int64_t follow(self, int32_t[:, :, ::1] taken, int32_t weight) noexcept nogil
    cdef void offer_jobs(self, const int64_t* prices, Py_ssize_t dates, Py_ssize_t block) noexcept nogil
    cdef bint any_gain(self, const int64_t* prices, Py_ssize_t dates, Py_ssize_t block) noexcept nogil
    cdef void offer_setups(self, Py_ssize_t low) noexcept nogil
    cdef void find_set_least(self, Py_ssize_t low) noexcept nogil
    cdef bint may_gain(self, Py_ssize_t state, Py_ssize_t low, Py_ssize_t then) noexcept nogil
    cdef void offer_waiting(self, Py_ssize_t state, Py_ssize_t low) noexcept nogil
    cdef void clear(self, Py_ssize_t low, Py_ssize_t high) noexcept nogil

    cdef inline int64_t price(
        self, const int64_t* prices, Py_ssize_t dates, Py_ssize_t block, Py_ssize_t job, int begun, int ended
    ) noexcept nogil:
        """A job's price, as a successor that starts in one cell of a block and a predecessor in another."""
        prices += 2 * job * dates
        if dates == 1:
            return prices[0]
        return prices[self.begun[block, job, begun]] - prices[dates + self.ended[block, job, ended]]

    cdef inline int64_t to_go(self, Py_ssize_t state, int64_t time, const uint64_t* done) noexcept nogil:
        """The value of the best path from ``time`` whose first job is not among the bits ``done``, if any."""
        cdef int64_t cell = max(worked_by(self.machine, time) - self.origin, 0)
        cell = min(cell // self.unit if self.unit > 1 else cell, self.cells)
        cdef int64_t value = self.best[state, cell], job = value & self.mask
        if done != NULL and job != self.mask and done[job >> 6] >> (job & 63) & 1:
            value = self.second[state, cell]
        return value >> self.bits
