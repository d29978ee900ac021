"""The Lagrangean relaxation of "each job once" and of the precedences, over all machines' paths.

There is a price for each job, and then one for each precedence and date, on the rule that a job has begun by
that date only if its predecessor has ended. A count above 1 says that a rule is broken.
"""

from libc.stdint cimport int32_t, int64_t

import numpy as np

from stepcore.dual._relaxation cimport Relaxation
from stepcore.relaxations.machine_paths._paths cimport Paths


cdef class Network(Relaxation):
    def __init__(self, model, list paths, weight):
        jobs, dates = model.instance.jobs, len(model.dates)
        omission = np.append(model.omission, np.zeros(len(model.arcs) * dates, np.int64))
        super().__init__(len(omission), model.price_limit, omission)
        pointers = bytearray(len(paths) * sizeof(void*))
        self.owned, self.paths, self.weight = [paths, pointers], <void**><char*>pointers, weight
        for machine in range(len(paths)):
            self.paths[<Py_ssize_t>machine] = <void*>paths[machine]
        self.arcs, self.dates, self.bits = model.arcs, model.dates, model.bits
        self.owed, self.arc_tail = np.zeros(jobs, np.int64), np.zeros((len(model.arcs), dates), np.int64)
        self.job_prices = np.zeros((jobs, 2, dates), np.int64)
        self.taken = np.zeros((jobs, 2, dates), np.int32)

    cdef int64_t solve(self, const int64_t* prices, int32_t* counts) noexcept nogil:
        cdef Py_ssize_t jobs = self.owed.shape[0], dates = self.dates.shape[0], machine, job, arc, date, row
        cdef int64_t value = 0
        cdef int32_t excess
        self.spread(prices)
        self.taken[:, :, :] = 0
        self.work = 10 * self.jobs
        for machine in range(self.weight.shape[0]):
            if self.weight[machine]:
                (<Paths>self.paths[machine]).sweep(&self.job_prices[0, 0, 0], dates)
                value += (<Paths>self.paths[machine]).follow(self.taken, self.weight[machine])
                self.work += (<Paths>self.paths[machine]).work
        for job in range(jobs):
            value += self.owed[job]
            counts[job] = 0
            for date in range(dates):
                counts[job] += self.taken[job, 0, date]
        for arc in range(self.arcs.shape[0]):
            excess = 0
            for date in range(dates):
                excess += self.taken[self.arcs[arc, 1], 0, date] - self.taken[self.arcs[arc, 0], 1, date]
                row = jobs + arc * dates + date
                counts[row] = 1 + (excess if prices[row] > 0 else max(excess, 0))
        return value

    cdef void spread(self, const int64_t* prices) noexcept nogil:
        """Charge each precedence's prices to its two jobs."""
        cdef Py_ssize_t jobs = self.owed.shape[0], dates = self.dates.shape[0], job, arc, date
        cdef int64_t tail
        for job in range(jobs):
            self.owed[job] = -prices[job]
            for date in range(dates):
                self.job_prices[job, 0, date], self.job_prices[job, 1, date] = prices[job] << self.bits, 0
        for arc in range(self.arcs.shape[0]):
            tail = 0
            for date in reversed(range(dates)):
                tail += prices[jobs + arc * dates + date]
                self.arc_tail[arc, date] = tail
                self.job_prices[self.arcs[arc, 1], 0, date] += tail << self.bits
                self.job_prices[self.arcs[arc, 0], 1, date] += tail << self.bits
