from libc.stdint cimport int32_t, int64_t, uint64_t
from libcpp.unordered_map cimport unordered_map
from libcpp.vector cimport vector

cdef enum:
    EMPTY = 0
    INADMISSIBLE = -1


cdef struct Parts:
    int32_t left
    int32_t right


# Label 0 is EMPTY, label k + 1 is occurrence k alone, and each later one joins two lower labels.
cdef class Labels:
    cdef Py_ssize_t occurrences, words
    cdef const int64_t[::1] job
    cdef int64_t scale
    cdef vector[Parts] parts
    cdef vector[int64_t] cost, priced
    # Each label's set of jobs, in `words` words.
    cdef vector[uint64_t] job_bits
    cdef unordered_map[uint64_t, int32_t] joined

    cdef void set_prices(self, const int64_t* prices) noexcept nogil
    cdef bint overlap(self, int32_t first, int32_t second) noexcept nogil
    cdef int32_t join(self, int32_t first, int32_t second) except -2 nogil
    cdef Py_ssize_t list_jobs(self, int32_t label, int64_t* jobs) noexcept nogil
    cdef void mark_parts(self, int32_t* used) noexcept nogil
    cdef int keep(self, int32_t* used) except -1 nogil
