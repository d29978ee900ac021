"""Shor's r-algorithm, which maximises a concave function from its subgradients.

It steps along a line until the slope turns, then shrinks its metric across the ridge that it has crossed.
Time-indexed duals have long narrow ridges, on which subgradient and volume methods stall. This one reaches
the optimum in about ten steps for each variable, though not monotonically.
"""

from libc.math cimport sqrt

import numpy as np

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


cdef inline double dot(const double* left, const double* right, Py_ssize_t size) noexcept nogil:
    cdef double total = 0
    cdef Py_ssize_t index
    for index in range(size):
        total += left[index] * right[index]
    return total


cdef class Dilation:
    """Evaluate the function at `point`, `tell` it a subgradient there, and repeat. Keep the best yourself."""

    def __init__(self, point, double step):
        self.size, self.step, self.moves = len(point), step, 0
        self.trial = np.array(point, np.float64)
        self.metric = np.eye(self.size)
        self.direction, self.last_slope, self.last_image, self.image = np.zeros((4, self.size))

    @property
    def point(self):
        return np.asarray(self.trial)

    def tell(self, const double[::1] slope):
        self.follow(&slope[0])

    cdef void follow(self, const double* slope) noexcept nogil:
        if dot(&self.direction[0], slope, self.size) <= 0:
            self.turn(slope)
        elif self.moves % 3 == 0:
            self.step = min(self.step * STEP_GROWTH, LONGEST_STEP)
        self.moves += 1
        add_multiple(&self.trial[0], &self.direction[0], self.step, self.size)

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
