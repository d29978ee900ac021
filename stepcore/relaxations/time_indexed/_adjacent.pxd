cimport cython
from libc.stdint cimport int32_t, int64_t, uint64_t

from stepcore.problem._jobs cimport Jobs


@cython.final
cdef class AdjacentPairs:
    cdef Jobs table
    cdef const int64_t[::1] rank
    cdef Py_ssize_t words
    cdef int64_t time
    # For each job, as sets of bits: the jobs that may follow it, among those for which that is known.
    cdef uint64_t[:, ::1] allowed, known
    # For each time, a linked list of the pairs whose verdict holds no earlier.
    cdef int32_t[::1] expiring, next_expiring

    cdef void step_back(self) noexcept nogil
    cdef void successors(self, Py_ssize_t job, const uint64_t* among, uint64_t* chosen) noexcept nogil
    cdef void judge(self, Py_ssize_t first, Py_ssize_t second) noexcept nogil
    cdef bint may_precede_idle(self, Py_ssize_t job, int64_t end) noexcept nogil
    cdef bint may_follow_idle(self, Py_ssize_t job, int64_t end) noexcept nogil
