"""Dual ascent by the volume algorithm of Barahona and Anbil."""

from libc.math cimport INFINITY, fabs, sqrt
from libc.stdint cimport int32_t, int64_t

import numpy as np

from stepcore.dual._relaxation cimport Relaxation
from stepcore.runtime._clock cimport Clock


cdef class Volume:
    """Raises a relaxation's value. The step length and direction carry over from one `run` to the next.

    Each job's step is multiplied by its ``weight``. A subgradient whose weighted root mean square exceeds
    ``clip`` is scaled down to that, so that one wild solution does not swamp the direction.

    Attributes
    ----------
    prices, value
        The best point of the last run.
    violation
        How far each job's count was from 1, averaged over the last passes.
    step, growth, decay
        The fixed-point step length, and its factors after a good and a bad step.
    memory
        The weight of the past in the averages.
    feasible
        Whether the solution at ``prices`` takes every job once or pays for its omission.
    """

    cdef public object prices, violation
    cdef public double step, memory, growth, decay
    cdef readonly int64_t value
    cdef readonly bint feasible
    cdef readonly Py_ssize_t passes
    cdef double clip
    cdef double[::1] direction, excess, weight
    cdef int64_t[::1] trial
    cdef int32_t[::1] counts

    def __init__(self, prices, double step, weight=None, double clip=INFINITY):
        jobs = len(prices)
        self.prices = np.array(prices, np.int64)
        self.violation = np.zeros(jobs)
        self.step, self.clip = step, clip
        self.weight = np.ones(jobs) if weight is None else np.array(weight, float)
        self.memory, self.growth, self.decay = 0.93, 1.2, 0.97
        self.direction, self.excess = np.zeros(jobs), np.zeros(jobs)
        self.trial = np.zeros(jobs, np.int64)
        self.counts = np.zeros(jobs, np.int32)

    def run(self, Relaxation relaxation, Py_ssize_t passes, int64_t goal, Clock clock):
        """Solve up to ``passes`` times, and stop early at a value above ``goal`` or a feasible solution."""
        cdef int64_t[::1] best = self.prices
        cdef double[::1] violation = self.violation
        cdef Py_ssize_t done, job
        cdef int64_t value
        cdef bint feasible
        cdef double share
        with nogil:
            for done in range(passes):
                self.move(relaxation, &best[0], self.step if done else 0)
                value = relaxation.solve(&self.trial[0], &self.counts[0])
                feasible = self.measure_excess(relaxation)
                if done:
                    self.adapt_step(value)
                if done == 0 or value > self.value or feasible:
                    self.value, self.feasible = value, feasible
                    best[:] = self.trial
                share = max(1 - self.memory, 1.0 / (self.passes + 1))
                for job in range(relaxation.jobs):
                    self.direction[job] += share * (self.excess[job] - self.direction[job])
                    violation[job] += share * (fabs(self.excess[job]) - violation[job])
                self.passes += 1
                if feasible or value > goal or clock.spend(relaxation.work + 10 * relaxation.jobs):
                    break
        return self.value

    def settle(self, jobs):
        """Stop moving the prices of jobs that can no longer be violated."""
        np.asarray(self.direction)[jobs] = 0
        self.violation[jobs] = 0

    def lengthen(self, double step):
        """Allow moves of ``step`` again."""
        self.step = max(self.step, step)

    cdef void move(self, Relaxation relaxation, const int64_t* best, double step) noexcept nogil:
        cdef Py_ssize_t job
        cdef double limit = relaxation.price_limit, change
        cdef int64_t price
        for job in range(relaxation.jobs):
            change = min(max(step * self.weight[job] * self.direction[job], -limit), limit)
            price = min(max(best[job] + <int64_t>change, -relaxation.price_limit), relaxation.price_limit)
            if best[job] == relaxation.price_floor[job] and change <= 0:
                price = best[job]
            self.trial[job] = max(price, relaxation.price_floor[job])

    cdef bint measure_excess(self, Relaxation relaxation) noexcept nogil:
        """Set the subgradient of the last solution, and return whether it is zero."""
        cdef Py_ssize_t job
        cdef int32_t excess, any_excess = 0
        for job in range(relaxation.jobs):
            excess = self.counts[job] - 1
            excess += (excess < 0) & (self.trial[job] == relaxation.price_floor[job])
            self.excess[job] = excess
            any_excess |= excess
        if self.clip < INFINITY:
            self.clip_excess()
        return any_excess == 0

    cdef void clip_excess(self) noexcept nogil:
        cdef Py_ssize_t job, jobs = self.excess.shape[0]
        cdef double size = 0
        for job in range(jobs):
            size += self.weight[job] * self.excess[job] * self.excess[job]
        size = sqrt(size / jobs)
        if size > self.clip:
            for job in range(jobs):
                self.excess[job] *= self.clip / size

    cdef void adapt_step(self, int64_t value) noexcept nogil:
        cdef Py_ssize_t job
        cdef double agreement = 0
        if value <= self.value:
            self.step *= self.decay
            return
        for job in range(self.excess.shape[0]):
            agreement += self.weight[job] * self.direction[job] * self.excess[job]
        if agreement >= 0:
            self.step *= self.growth
