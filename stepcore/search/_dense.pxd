from libc.stdint cimport int32_t, int64_t, uint16_t

from stepcore.search._dual cimport Relaxation

cdef extern from "stepcore/search/shift_min.h" nogil:
    ctypedef void (*shift_min_loop)(int32_t*, int64_t, int64_t, int64_t, int32_t, uint16_t*) noexcept nogil
    shift_min_loop shift_min_for(int level)
    int64_t group_of(int64_t t)
    enum: GROUP


# Before occurrence k, the machine is free from some time in [earliest[k], latest[k]]. Every earlier time
# is as good as earliest[k], since nothing that remains is released by then.
cdef class DenseRelaxation(Relaxation):
    cdef readonly Py_ssize_t layers
    cdef readonly int64_t cells
    cdef const int64_t[::1] job, length, release, deadline, cost, earliest, latest
    cdef int64_t total_length
    cdef shift_min_loop shift_min

    # Priced costs, in units of 2**shift fixed-point units.
    cdef int shift
    cdef int64_t[::1] priced

    cdef int32_t[::1] row
    cdef uint16_t[::1] taken
    cdef const int64_t[::1] first_word
    cdef int64_t[::1] waits_from, path
    cdef Py_ssize_t path_length

    cdef int64_t set_prices(self, const int64_t* prices) noexcept nogil
    cdef void reset_row(self) noexcept nogil
    cdef void step_back(self, Py_ssize_t k, int64_t low, int64_t high, uint16_t* taken) noexcept nogil
    cdef void trace(self, int32_t* counts) noexcept nogil
