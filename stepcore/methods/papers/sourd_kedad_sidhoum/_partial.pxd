cimport cython
from libc.stdint cimport int64_t

from stepcore.methods.papers.sourd_kedad_sidhoum._chain cimport Chain
from stepcore.methods.papers.sourd_kedad_sidhoum._transportation cimport Transportation


@cython.final
cdef class PartialSchedule:
    cdef Transportation transportation
    # What each job costs on top of its slots.
    cdef const int64_t[::1] base_cost
    cdef Chain initial
    # In reversed time, so its first job is the schedule's last.
    cdef Chain terminal
    # The first `count` are in neither chain.
    cdef int64_t[::1] unsequenced
    cdef Py_ssize_t count
    cdef int64_t unsequenced_length, unsequenced_base
    cdef int64_t best_split, least_split

    # Add a job to one of the two chains, and take the latest addition back.
    cdef void fix(self, Chain chain, int64_t job) noexcept nogil
    cdef void release(self, Chain chain) noexcept nogil
    # LB⁻, or some lower bound once that is above `limit` or the clock stops. A job must be unsequenced.
    cpdef int64_t minus_bound(self, int64_t limit) noexcept nogil
    # LB⁺, given LB⁻, which it returns instead if the clock stops.
    cpdef int64_t plus_bound(self, int64_t minus) noexcept nogil

    cdef void _try_splits(
        self, int64_t begin, int64_t last_begin, int64_t first_end, int64_t end
    ) noexcept nogil
