"""An approximate dual solution of the dominant-order LP, much faster than a simplex method finds one.

The LP's dual gives each unit of time a price, which never rises with time. Each job then takes its cheapest
occurrence. Smoothing that choice makes the dual differentiable, and the smoothing is lowered step by step.
"""

from libc.math cimport exp
from libc.stdint cimport int64_t

import numpy as np

from stepcore.runtime._clock cimport Clock

# Past this many temperatures above its job's cheapest, an occurrence's share is negligible.
cdef double NEGLIGIBLE = 12
cdef double MOMENTUM = 0.75
# Keeps a step short where every job is decided and the dual is flat. It falls with the
# temperature, as the share of undecided jobs does.
cdef double DAMPING = 0.1


cdef class SmoothedDual:
    """``time_price`` and ``share`` hold the dual and the primal value at each occurrence."""

    cdef readonly object time_price, share
    cdef const int64_t[::1] job
    cdef const double[::1] length, room, cost, omission
    cdef double[::1] price, previous, shares, cheapest, total, pool_sum, pool_weight
    cdef int64_t[::1] pool_end

    def __init__(self, occurrences, omission):
        """The occurrences are in order of deadline. ``omission`` is in cost units, infinite if required."""
        self.job, self.omission = occurrences.job, omission
        self.length, self.cost = occurrences.length.astype(float), occurrences.cost.astype(float)
        self.room = np.diff(occurrences.deadline, prepend=0).astype(float)
        self.time_price, self.share = np.zeros((2, len(occurrences)))
        self.price, self.shares = self.time_price, self.share
        self.previous, self.pool_sum, self.pool_weight = np.zeros((3, len(occurrences)))
        self.cheapest, self.total = np.zeros((2, len(omission)))
        self.pool_end = np.zeros(len(occurrences), np.int64)

    def anneal(self, double temperature, double cooling, Py_ssize_t steps, Clock clock):
        """Take Newton steps, multiplying the temperature, in cost units, by ``cooling`` before each."""
        cdef double first_temperature = temperature
        with nogil:
            for _ in range(steps):
                if clock.spend(25 * self.job.shape[0]):
                    break
                temperature *= cooling
                self.choose(temperature)
                self.newton_step(temperature, min(DAMPING, 4 * temperature / first_temperature))
            self.choose(temperature)

    cdef void choose(self, double temperature) noexcept nogil:
        """Share each job among its occurrences by a soft minimum."""
        cdef Py_ssize_t k, job
        cdef double coldness = 1 / temperature
        self.cheapest[:] = self.omission
        for k in range(self.job.shape[0]):
            self.shares[k] = self.cost[k] + self.length[k] * self.price[k]
            self.cheapest[self.job[k]] = min(self.cheapest[self.job[k]], self.shares[k])
        for job in range(self.omission.shape[0]):
            self.total[job] = soft_weight((self.omission[job] - self.cheapest[job]) * coldness)
        for k in range(self.job.shape[0]):
            self.shares[k] = soft_weight((self.shares[k] - self.cheapest[self.job[k]]) * coldness)
            self.total[self.job[k]] += self.shares[k]
        for k in range(self.job.shape[0]):
            self.shares[k] /= self.total[self.job[k]]

    cdef void newton_step(self, double temperature, double damping) noexcept nogil:
        """A step on the Hessian's diagonal, kept non-increasing by pooling adjacent violators."""
        cdef Py_ssize_t k, pool, pools = 0
        cdef double work, weight, target, price
        for k in range(self.job.shape[0]):
            work = self.length[k] * self.shares[k]
            weight = self.length[k] * (work * (1 + damping - self.shares[k]) + 1e-6) * 2 / temperature
            price = self.price[k] + MOMENTUM * (self.price[k] - self.previous[k])
            target = weight * price + work - self.room[k]
            while pools and self.pool_sum[pools - 1] * weight <= target * self.pool_weight[pools - 1]:
                pools -= 1
                target += self.pool_sum[pools]
                weight += self.pool_weight[pools]
            self.pool_sum[pools], self.pool_weight[pools], self.pool_end[pools] = target, weight, k + 1
            pools += 1
        self.previous[:] = self.price
        for pool in range(pools):
            price = max(self.pool_sum[pool] / self.pool_weight[pool], 0)
            for k in range(self.pool_end[pool - 1] if pool else 0, self.pool_end[pool]):
                self.price[k] = price


cdef inline double soft_weight(double excess) noexcept nogil:
    if excess <= 0:
        return 1
    return exp(-excess) if excess < NEGLIGIBLE else 0
