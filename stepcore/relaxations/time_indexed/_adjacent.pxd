cimport cython
from libc.stdint cimport int32_t, int64_t, uint64_t

from stepcore.problem._jobs cimport Jobs

cdef extern from * nogil:
    int lowest_bit "__builtin_ctzll"(uint64_t)


cdef inline int bit_count(uint64_t bits) noexcept nogil:
    """Inline, since the compiler's own is a library call unless the instruction set is fixed."""
    bits -= bits >> 1 & 0x5555555555555555ULL
    bits = (bits & 0x3333333333333333ULL) + (bits >> 2 & 0x3333333333333333ULL)
    return ((bits + (bits >> 4)) & 0x0F0F0F0F0F0F0F0FULL) * 0x0101010101010101ULL >> 56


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
