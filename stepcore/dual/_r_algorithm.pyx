"""Dual ascent by Shor's r-algorithm.

It steps along a line until the slope turns, then shrinks its metric across the ridge that it has crossed.
Time-indexed duals have long narrow ridges, on which subgradient and volume methods stall. This one reaches
the optimum in about ten steps for each price, though not monotonically, and holds a square matrix.
"""

from libc.math cimport sqrt
from libc.stdint cimport int32_t, int64_t

import numpy as np

from stepcore.dual._relaxation cimport Relaxation
from stepcore.runtime._clock cimport Clock

cdef extern from *:
    """
    #if defined(__x86_64__) && defined(__GNUC__) && defined(__linux__) && defined(__GLIBC__)
    __attribute__((target_clones("avx512f", "avx2", "default")))
    #endif
    static void add_multiple(double *restrict to, const double *row, double factor, Py_ssize_t size) {
        for (Py_ssize_t index = 0; index < size; index++) to[index] += factor * row[index];
    }
    """
    void add_multiple(double* to, const double* row, double factor, Py_ssize_t size) nogil

# Each turn takes this share off the metric across the ridge.
cdef double SHRINKAGE = 0.8
# The step grows by this factor at every third move along one line.
cdef double STEP_GROWTH = 1.2
cdef double LONGEST_STEP = 1e60
# The weight of the last pass in the averages.
cdef double NEWS = 0.04


cdef inline double dot(const double* left, const double* right, Py_ssize_t size) noexcept nogil:
    cdef double total = 0
    cdef Py_ssize_t index
    for index in range(size):
        total += left[index] * right[index]
    return total


cdef class RAlgorithm:
    """Has the interface of `Volume`. ``weight`` is the first metric, and what it learns carries over.

    Attributes
    ----------
    passes, mean
        How often the last run solved the relaxation, and the mean of the values.
    """

    cdef public object prices
    cdef public double step
    cdef readonly object violation
    cdef readonly int64_t value
    cdef readonly bint feasible
    cdef readonly Py_ssize_t passes
    cdef readonly double mean

    cdef Py_ssize_t size, moves
    cdef object weight
    cdef double[:, ::1] metric
    # The next point to try, the direction of the line search, and the subgradient at which that began.
    cdef double[::1] point, direction, last_slope
    # The metric times the last subgradient, and times the new one.
    cdef double[::1] last_image, image

    def __init__(self, prices, double step, weight=None):
        self.prices, self.step, self.size = np.array(prices, np.int64), step, len(prices)
        self.weight = np.ones(self.size) if weight is None else weight
        self.metric, self.point, self.violation = np.diag(self.weight), self.prices * 1.0, np.zeros(self.size)
        self.direction, self.last_slope, self.last_image, self.image = np.zeros((4, self.size))

    def settle(self, jobs):
        """Stop moving the prices of jobs that can no longer be violated."""
        metric = np.asarray(self.metric)
        metric[jobs] = metric[:, jobs] = self.violation[jobs] = 0

    def lengthen(self, double step):
        """Allow moves of ``step`` again, in every price that is not settled."""
        metric = np.asarray(self.metric)
        metric[:] = metric * self.step**2 + np.diag(self.weight * (metric.diagonal() != 0)) * step**2
        self.step = 1

    def run(self, Relaxation relaxation, Py_ssize_t passes, int64_t goal, Clock clock, bint resume=False):
        """Solve up to ``passes`` times, and stop early at a value above ``goal`` or a feasible solution.

        It starts from ``prices`` or, to ``resume``, from where the last run left off.
        """
        cdef int64_t[::1] best = self.prices, trial = self.prices.copy(), floor = relaxation.price_floor
        cdef int32_t[::1] counts = np.zeros(self.size, np.int32)
        cdef double[::1] slope = np.zeros(self.size), violation = self.violation, point = self.point
        cdef double limit = relaxation.price_limit, total = 0, excess
        cdef double work = relaxation.work + 0.3 * self.size**2
        cdef Py_ssize_t job
        cdef int64_t value
        cdef bint feasible
        if not resume:
            np.asarray(point)[:], self.direction[:], self.moves = self.prices, 0, 0
        self.passes = 0
        with nogil:
            while self.passes < passes:
                for job in range(self.size):
                    if (self.passes or resume) and -limit < point[job] < limit:
                        trial[job] = <int64_t>point[job]
                    trial[job] = max(trial[job], floor[job])
                value, feasible = relaxation.solve(&trial[0], &counts[0]), True
                total, self.passes = total + value, self.passes + 1
                for job in range(self.size):
                    # Below its floor a price is pushed back up, as by an exact penalty.
                    slope[job] = 1 if trial[job] == floor[job] else counts[job] - 1
                    excess = 0 if trial[job] == floor[job] and counts[job] == 0 else abs(counts[job] - 1)
                    violation[job] += max(NEWS, 1.0 / self.passes) * (excess - violation[job])
                    feasible &= excess == 0
                if self.passes == 1 or value >= self.value or feasible:
                    self.value, self.feasible, best[:] = value, feasible, trial
                if value > goal or feasible or clock.spend(work):
                    break
                self.follow(&slope[0])
        self.mean = total / self.passes
        return self.value

    cdef void follow(self, const double* slope) noexcept nogil:
        if dot(&self.direction[0], slope, self.size) <= 0:
            self.turn(slope)
        elif self.moves % 3 == 0:
            self.step = min(self.step * STEP_GROWTH, LONGEST_STEP)
        self.moves += 1
        add_multiple(&self.point[0], &self.direction[0], self.step, self.size)

    cdef void turn(self, const double* slope) noexcept nogil:
        cdef Py_ssize_t size = self.size, row
        cdef double* image = &self.image[0]
        cdef double* across = &self.last_image[0]
        cdef double width = 0, length
        self.image[:] = 0
        for row in range(size):
            if slope[row] != 0:
                add_multiple(image, &self.metric[row, 0], slope[row], size)
        for row in range(size):
            across[row] = image[row] - across[row]
            width += across[row] * (slope[row] - self.last_slope[row])
        if self.moves and width > 0:
            for row in range(size):
                add_multiple(&self.metric[row, 0], across, -SHRINKAGE / width * across[row], size)
            add_multiple(image, across, -SHRINKAGE / width * dot(across, slope, size), size)

        length = dot(image, slope, size)
        if not length > 1e-200:
            # Rounding has spoilt the metric, or the slope is zero. Start again with moves of the same size.
            self.metric[:, :] = 0
            self.step *= sqrt(dot(&self.direction[0], &self.direction[0], size)) or 1
            for row in range(size):
                self.metric[row, row], image[row] = 1, slope[row]
            length = max(dot(slope, slope, size), 1e-200)
        for row in range(size):
            self.direction[row] = image[row] / sqrt(length)
            self.last_image[row], self.last_slope[row] = image[row], slope[row]
        self.moves = 0
