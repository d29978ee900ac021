"""Steps 2 to 7 of the Lagrangean algorithm.

Multiplier k prices "position k starts after position k - 1 ends". The first and the one past the last are 0.
Floating point steers the search, and only `exact_value` supports a bound.
"""

from libc.math cimport INFINITY, fabs, ldexp, sqrt
from libc.stdint cimport int64_t, uint64_t
from libc.stdlib cimport free, malloc

import math

import numpy as np

from stepcore.methods.papers.dauzere_peres_sevaux._fitting cimport Fitting
from stepcore.runtime._clock cimport Clock


cdef extern from *:
    ctypedef long long int128 "__int128"

# Times and the total weight are below 2**54, and there are fewer than 2**31 positions. So with fixed-point
# multipliers below 2**40, and no more than 64 bits after the point, every sum stays below 2**127.
cdef int MULTIPLIER_BITS = 40
cdef int MOST_FRACTION_BITS = 64
# A value counts as past a whole number only by more than its likely rounding error.
cdef double TOLERANCE = 1e-6


cdef class Subgradient:
    """``value`` is the best value of the relaxation so far, in the model's unit of weight."""

    cdef readonly double value, step
    cdef readonly int64_t iterations
    # The value that an iteration must pass to count as an improvement.
    cdef double to_beat
    cdef double decay, least_step
    cdef bint reset
    cdef int64_t patience, stalled, total_weight
    cdef Fitting fitting
    cdef const int64_t[::1] job, length, earliest, delay, latest, advance, weight
    cdef double[::1] multiplier, best_multiplier, cheapest
    # The relaxation's solution: each job's position or -1, each position's start and end, and the sequence.
    cdef int64_t[::1] position, start, end, sequence

    def __init__(
        self, model, Fitting fitting, multipliers, double step, int64_t patience, double decay,
        double least_step, bint reset=True,
    ):
        self.job, self.length, self.weight = model.job, model.length, model.weight
        self.earliest, self.delay = model.earliest, model.delay
        self.latest, self.advance = model.latest, model.advance
        self.fitting, self.total_weight, self.value = fitting, model.weight.sum(), -INFINITY
        self.step, self.patience, self.decay, self.least_step = step, patience, decay, least_step
        self.reset, self.to_beat = reset, -INFINITY
        self.multiplier = np.concatenate([[0.0], multipliers[1:], [0.0]])
        self.best_multiplier = self.multiplier.copy()
        self.cheapest = np.zeros(len(model.weight))
        self.position = np.zeros(len(model.weight), np.int64)
        self.start, self.end, self.sequence = np.zeros((3, len(model)), np.int64)

    @property
    def converged(self):
        return self.iterations > 0 and self.step <= self.least_step

    def iterate(self, int64_t count, Clock clock):
        """Stop early if the step is too short, or the bound seems to have met the best schedule."""
        cdef double value
        with nogil:
            for _ in range(count):
                value = self.relax()
                self.fitting.fit(&self.sequence[0], self.occupy())
                self.record(value)
                self.move_multipliers()
                if self.value - TOLERANCE > self.total_weight - self.fitting.weight - 1:
                    break
                if self.step <= self.least_step or clock.stopped():
                    break

    def exact_value(self):
        """The relaxation's value at the best multipliers, rounded to fixed point, as (numerator, scale)."""
        cdef int bits = min(MULTIPLIER_BITS - math.frexp(np.max(self.best_multiplier))[1], MOST_FRACTION_BITS)
        cdef Py_ssize_t k, job
        cdef int128 here = 0, after, rise, price, total = 0
        cdef int128* cheapest
        if bits < 0:
            return 0, 1
        cheapest = <int128*>malloc(self.weight.shape[0] * sizeof(int128))
        if cheapest == NULL:
            raise MemoryError
        for job in range(self.weight.shape[0]):
            cheapest[job] = <int128>self.weight[job] << bits
        for k in range(self.job.shape[0]):
            after = <int64_t>ldexp(self.best_multiplier[k + 1], bits)
            rise, here = after - here, after
            total += rise * (self.earliest[k] if rise >= 0 else self.latest[k])
            price = after * self.length[k] + rise * (self.delay[k] if rise >= 0 else -self.advance[k])
            if price < cheapest[self.job[k]]:
                cheapest[self.job[k]] = price
        for job in range(self.weight.shape[0]):
            total += cheapest[job]
        free(cheapest)
        cdef object high = <int64_t>(total >> 64), low = <uint64_t>total, one = 1
        return (high << 64) + low, one << bits

    cdef double relax(self) noexcept nogil:
        """Steps 3 and 4: each job pays for its cheapest position, or its weight if that is less."""
        cdef Py_ssize_t k, job
        cdef double rise, up, down, price, value = 0
        cdef const double* multiplier = &self.multiplier[0]
        cdef double* cheapest = &self.cheapest[0]
        for job in range(self.weight.shape[0]):
            cheapest[job], self.position[job] = INFINITY, -1
        for k in range(self.job.shape[0]):
            # The sign of the rise is as good as random, so nothing here branches on it.
            rise = multiplier[k + 1] - multiplier[k]
            up = (rise + fabs(rise)) / 2
            down = up - rise
            value += up * self.earliest[k] - down * self.latest[k]
            self.start[k] = self.earliest[k] + (rise < 0) * (self.latest[k] - self.earliest[k])
            self.end[k] = self.start[k]
            price = multiplier[k + 1] * self.length[k] + up * self.delay[k] + down * self.advance[k]
            job = self.job[k]
            self.position[job] += (price < cheapest[job]) * (k - self.position[job])
            cheapest[job] = min(cheapest[job], price)
        for job in range(self.weight.shape[0]):
            if cheapest[job] > self.weight[job]:
                cheapest[job], self.position[job] = self.weight[job], -1
            value += cheapest[job]
        return value

    cdef Py_ssize_t occupy(self) noexcept nogil:
        """Time the chosen positions, list their jobs in order, and count them."""
        cdef Py_ssize_t k, count = 0
        for k in range(self.job.shape[0]):
            if self.position[self.job[k]] == k:
                if self.multiplier[k + 1] >= self.multiplier[k]:
                    self.start[k] += self.delay[k]
                else:
                    self.start[k] -= self.advance[k]
                self.end[k] = self.start[k] + self.length[k]
                self.sequence[count] = self.job[k]
                count += 1
        return count

    cdef void record(self, double value) noexcept nogil:
        self.iterations += 1
        self.stalled += 1
        if value > self.value:
            self.value = value
            self.best_multiplier[:] = self.multiplier
        if value > self.to_beat:
            self.to_beat, self.stalled = value, 0
        elif self.stalled == self.patience:
            self.step, self.stalled = self.step * self.decay, 0
            # Long steps go far below the first value, and would shrink all the while that they climb back.
            if self.reset:
                self.to_beat = -INFINITY

    cdef void move_multipliers(self) noexcept nogil:
        """Step 6: a step along the overlaps of adjacent positions, divided by their Euclidean norm."""
        cdef Py_ssize_t k
        cdef double overlap, moved, rate, squares = 0
        for k in range(1, self.job.shape[0]):
            overlap = self.end[k - 1] - self.start[k]
            squares += overlap * overlap
        rate = self.step / sqrt(max(squares, 1))
        for k in range(1, self.job.shape[0]):
            moved = self.multiplier[k] + rate * (self.end[k - 1] - self.start[k])
            self.multiplier[k] = (moved + fabs(moved)) / 2
