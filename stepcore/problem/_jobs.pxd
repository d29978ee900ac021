cimport cython
from libc.stdint cimport int64_t

# Completing at t, for `after` < t <= `until`, costs value + slope * (t - after).
cdef packed struct Segment:
    int64_t after
    int64_t until
    int64_t value
    int64_t slope

# A job may complete from `earliest` to `latest`, which is within the horizon.
cdef packed struct Job:
    int64_t length
    int64_t earliest
    int64_t latest
    const Segment* first
    const Segment* last


@cython.final
cdef class Jobs:
    cdef readonly Py_ssize_t count
    cdef readonly int64_t horizon
    # Whether the machine may have reason to stand idle.
    cdef readonly bint idles
    cdef readonly bint regular
    cdef const Job* job
    cdef object job_bytes, segments


cdef inline const Segment* segment_at(const Job* job, int64_t end) noexcept nogil:
    cdef const Segment* segment = job.first
    cdef Py_ssize_t count = job.last - job.first + 1, half
    while count > 1:
        half = count >> 1
        segment += half * (end > segment[half].after)
        count -= half
    return segment


cdef inline int64_t cost_on(const Segment* segment, int64_t end) noexcept nogil:
    return segment.value + segment.slope * (end - segment.after)


cdef inline int64_t cost_at(const Job* job, int64_t end) noexcept nogil:
    return cost_on(segment_at(job, end), end)


cdef inline int64_t cheapest_end(const Job* job, int64_t first, int64_t last) noexcept nogil:
    """The earliest of the cheapest completion times from ``first`` to ``last``."""
    cdef const Segment* segment = segment_at(job, first)
    cdef int64_t best = first, least = cost_on(segment, first), end
    while True:
        end = min(segment.until, last) if segment.slope < 0 else max(segment.after + 1, first)
        if cost_on(segment, end) < least:
            best, least = end, cost_on(segment, end)
        if segment.until >= last:
            return best
        segment += 1
