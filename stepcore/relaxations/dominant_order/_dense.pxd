from libc.stdint cimport int32_t, int64_t, uint16_t

from stepcore.dual._relaxation cimport Relaxation

cdef extern from "stepcore/relaxations/dominant_order/shift_min.h" nogil:
    ctypedef void (*shift_min_loop)(int32_t*, int64_t, int64_t, int64_t, int32_t, uint16_t*) noexcept nogil
    shift_min_loop shift_min_for(int level)
    int64_t group_of(int64_t t)
    enum: GROUP


# Block b holds the occurrences first[b] to first[b + 1] - 1: any copies, and last their generator.
# Before it, the machine is free from some time in [earliest[b], latest[b]]. Every earlier time is as good
# as earliest[b], since nothing that remains is released by then.
cdef class DenseRelaxation(Relaxation):
    cdef readonly Py_ssize_t layers, blocks
    cdef readonly int64_t cells
    cdef const int64_t[::1] job, length, release, deadline, cost, first, earliest, latest
    cdef int64_t total_length
    cdef shift_min_loop shift_min

    # Priced costs, in units of 2**shift fixed-point units.
    cdef int shift
    cdef int64_t[::1] priced

    # The cost-to-go between blocks, and within one. The second row follows the first in memory.
    cdef int32_t[::1] rows
    cdef int32_t* row
    cdef int32_t* inner
    cdef Py_ssize_t width

    # An occurrence is taken at the times from waits_from to before entry, and later where its bit is set.
    cdef uint16_t[::1] taken
    cdef const int64_t[::1] first_word
    cdef int64_t[::1] waits_from, entry, path
    cdef Py_ssize_t path_length

    cdef int64_t set_prices(self, const int64_t* prices) noexcept nogil
    cdef void reset_row(self) noexcept nogil
    cdef void step_back(self, Py_ssize_t block, int64_t low, int64_t high, bint record) noexcept nogil
    cdef int64_t start_inner(self, Py_ssize_t generator, const int32_t* after, int64_t low) noexcept nogil
    cdef int64_t step_inner(self, Py_ssize_t copy, int64_t known, int64_t low, bint record) noexcept nogil
    cdef bint is_taken(self, Py_ssize_t k, int64_t t) noexcept nogil
    cdef void trace(self, int32_t* counts) noexcept nogil
