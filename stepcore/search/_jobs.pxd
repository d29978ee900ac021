cimport cython
from libc.stdint cimport int64_t

# Completing at t, for `after` < t <= `until`, costs value + slope * (t - after).
cdef packed struct Stretch:
    int64_t after
    int64_t until
    int64_t value
    int64_t slope

# A job may complete from `earliest` to `latest`, which is within the horizon.
cdef packed struct Job:
    int64_t length
    int64_t earliest
    int64_t latest
    const Stretch* first
    const Stretch* last


@cython.final
cdef class Jobs:
    cdef readonly Py_ssize_t count
    cdef readonly int64_t horizon
    # Whether the machine may have reason to stand idle.
    cdef readonly bint idles
    cdef readonly bint regular
    cdef const Job* job
    cdef object job_bytes, stretches


cdef inline const Stretch* stretch_at(const Job* job, int64_t end) noexcept nogil:
    cdef const Stretch* stretch = job.first
    cdef Py_ssize_t count = job.last - job.first + 1, half
    while count > 1:
        half = count >> 1
        stretch += half * (end > stretch[half].after)
        count -= half
    return stretch


cdef inline int64_t cost_on(const Stretch* stretch, int64_t end) noexcept nogil:
    return stretch.value + stretch.slope * (end - stretch.after)


cdef inline int64_t cost_at(const Job* job, int64_t end) noexcept nogil:
    return cost_on(stretch_at(job, end), end)


cdef inline int64_t cheapest_end(const Job* job, int64_t first, int64_t last) noexcept nogil:
    """The earliest of the cheapest completion times from ``first`` to ``last``."""
    cdef const Stretch* stretch = stretch_at(job, first)
    cdef int64_t best = first, least = cost_on(stretch, first), end
    while True:
        end = min(stretch.until, last) if stretch.slope < 0 else max(stretch.after + 1, first)
        if cost_on(stretch, end) < least:
            best, least = end, cost_on(stretch, end)
        if stretch.until >= last:
            return best
        stretch += 1
