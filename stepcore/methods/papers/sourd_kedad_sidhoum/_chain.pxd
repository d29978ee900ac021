cimport cython
from libc.stdint cimport int64_t

from stepcore.heuristics._timing cimport Timing


@cython.final
cdef class Chain:
    cdef Timing timing
    cdef int64_t horizon
    cdef readonly Py_ssize_t size
    cdef int64_t[::1] sequence
    # packed[k] is the total length of the first k jobs, and ends[k] is when the next one ends at best.
    cdef int64_t[::1] packed
    cdef int64_t[::1] ends
    cdef int64_t[::1] sigma
    cdef bint timed, profiled
    cdef const int64_t[::1] due_from, due_date, earliness_weight, weight
    cdef int64_t[::1] smith_order

    cdef void push(self, int64_t job) noexcept nogil
    cdef void pop(self) noexcept nogil
    # Σ(t), for t from the chain's length to the horizon.
    cdef const int64_t* costs(self) noexcept nogil
    # Whether another order of these jobs is strictly cheaper, whatever time they must end by.
    cpdef bint swap_dominates(self) noexcept nogil
    cpdef bint move_dominates(self) noexcept nogil
    # Whether none of these jobs can be early after the chain.
    cdef bint makes_late(self, const int64_t* jobs, Py_ssize_t count) noexcept nogil

    cdef Py_ssize_t _last_block(self) noexcept nogil
    cdef int64_t _cost(self, int64_t job, int64_t end) noexcept nogil
    cdef int64_t _delay_cost(self, Py_ssize_t position, int64_t delay) noexcept nogil
    cdef int64_t _advance_cost(self, Py_ssize_t position, int64_t advance) noexcept nogil
