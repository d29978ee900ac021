cimport cython
from libc.stdint cimport int64_t

cdef extern from *:
    """
    #define STEPCORE_UNTIMELY ((int64_t)1 << 61)
    """
    # The cost of a sequence that cannot meet its deadlines.
    const int64_t UNTIMELY "STEPCORE_UNTIMELY"


# The slope of a convex function rises by `weight` at `time`.
cdef struct Kink:
    int64_t time
    int64_t weight


@cython.final
cdef class Timing:
    # Whether every cost is convex between the job's first and last completion. `solve` needs that.
    cdef readonly bint convex
    cdef readonly Py_ssize_t jobs
    cdef const int64_t[::1] length
    cdef int64_t[::1] earliest
    cdef int64_t[::1] latest
    # Job j costs last_cost at `latest`, has last_slope before it, and owns the kinks from first[j], in order.
    cdef int64_t[::1] last_cost
    cdef int64_t[::1] last_slope
    cdef Py_ssize_t[::1] first
    cdef Kink[::1] kinks
    # A max-heap of the kinks of the chain's cost, as a function of the idle time before its last job.
    cdef Kink[::1] heap
    cdef Py_ssize_t size
    cdef int64_t least_idle
    cdef int64_t total_length
    cdef int64_t total_cost

    # The job's cost at a completion time from earliest[job] to latest[job].
    cdef int64_t cost(self, Py_ssize_t job, int64_t completion) noexcept nogil
    # The least cost of `count` distinct jobs in this order, or UNTIMELY. Sets ends[position], as early as
    # that cost allows. O(count log count).
    cdef int64_t solve(self, const int64_t* sequence, Py_ssize_t count, int64_t* ends) noexcept nogil
    # After a `solve` that succeeded: sigma[t], for t from 0 to `last`, is that sequence's least cost if it
    # ends by t, or UNTIMELY. Call it at most once for each `solve`.
    cdef void profile(self, int64_t last, int64_t* sigma) noexcept nogil

    cdef int64_t _settle(self, int64_t slope, int64_t most_idle) noexcept nogil
    cdef void _push(self, int64_t time, int64_t weight) noexcept nogil
    cdef void _pop(self) noexcept nogil
