cimport cython
from libc.stdint cimport int64_t, uint64_t

from stepcore.problem._jobs cimport Jobs


@cython.final
cdef class Pricing:
    cdef Jobs jobs
    cdef readonly int64_t scale
    # Cell c holds the times from edges[c] to edges[c + 1] - 1, at one rate. `income` is the rent up to it.
    cdef const int64_t[::1] edges, rate
    cdef int64_t[::1] income
    cdef int64_t total_income
    # For each cell and job: its least cost and rent, if it starts in that cell or later.
    cdef int64_t[:, ::1] least

    cdef Py_ssize_t cell_at(self, int64_t time) noexcept nogil
    cdef int64_t rent_by(self, Py_ssize_t cell, int64_t time) noexcept nogil
    cdef void tabulate(self, Py_ssize_t index) noexcept nogil
    cdef int64_t bound(
        self, const uint64_t* left, int64_t first, int64_t last, int64_t cost, int64_t slope
    ) noexcept nogil
