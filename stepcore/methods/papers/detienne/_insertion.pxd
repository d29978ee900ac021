from libc.stdint cimport int64_t, uint64_t

from stepcore.runtime._clock cimport Clock


# One position of a sequence without idle time. Its job is on `piece` of its cost, up to the time `due`.
cdef packed struct Place:
    int64_t job
    int64_t end
    int64_t piece
    int64_t due


cdef class Insertion:
    cdef public Py_ssize_t runs
    cdef public bint local_search
    cdef readonly int64_t cost, plain_cost
    cdef readonly double seconds
    cdef Clock clock
    cdef uint64_t random_state
    cdef const int64_t[::1] length, first, due, value
    cdef int64_t[::1] best, candidate, order, copies, kept
    cdef Place[::1] places
    cdef Py_ssize_t size
    cdef int64_t current_cost

    # Turn the jobs of a Lagrangean solution, in order and with any repeats, into schedules.
    cdef void repair(self, const int64_t* jobs, Py_ssize_t count) noexcept nogil

    cdef void construct(self, const int64_t* jobs, Py_ssize_t count, int64_t to_beat) noexcept nogil
    cdef void improve(self) noexcept nogil
    cdef void append(self, int64_t job) noexcept nogil
    cdef void insert(self, int64_t job, bint earliest) noexcept nogil
    cdef void extract(self, int64_t job) noexcept nogil
    cdef void settle(self, Place* place) noexcept nogil
    cdef Py_ssize_t below(self, Py_ssize_t bound) noexcept nogil
