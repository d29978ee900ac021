cimport cython
from libc.stdint cimport int64_t, uint64_t

from stepcore.problem._jobs cimport Jobs

# What a scan of one job's completion times has found, and where it writes the rest.
cdef struct Scan:
    int64_t least
    int64_t cheapest_end
    # The first and last completion time with a total of at most `most`.
    int64_t most
    int64_t first
    int64_t last
    # Unless NULL: for each interval, at a stride of the job count, the least total of a start in it.
    int64_t* by_start


@cython.final
cdef class Pricing:
    cdef Jobs jobs
    cdef readonly int64_t scale
    # Interval k holds the times from edges[k] to edges[k + 1], at one rate. `income` is the price up to it.
    cdef const int64_t[::1] edges, rate, omission
    cdef int64_t[::1] income
    cdef readonly int64_t total_income
    # After `tabulate`, for each interval and job: its least total, if it starts in that interval or later.
    cdef int64_t[:, ::1] least

    cdef Py_ssize_t interval_at(self, int64_t time) noexcept nogil
    cdef int64_t price_until(self, Py_ssize_t interval, int64_t time) noexcept nogil
    cdef Py_ssize_t scan(self, Py_ssize_t index, Scan* found) noexcept nogil
    cdef int64_t bound(
        self, const uint64_t* left, int64_t first, int64_t last, int64_t cost, int64_t slope
    ) noexcept nogil
