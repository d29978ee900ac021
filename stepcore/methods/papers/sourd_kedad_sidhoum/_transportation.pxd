cimport cython
from libc.stdint cimport int64_t, uint64_t

from stepcore.runtime._clock cimport Clock


@cython.final
cdef class Transportation:
    # The rows are the jobs, then the idle job. Slot s is the time from s to s + 1.
    cdef readonly Py_ssize_t idle
    cdef readonly Py_ssize_t slots
    cdef int64_t[:, ::1] cost
    cdef int64_t[::1] supply
    # Each solve starts from these, whatever they are, and leaves its own.
    cdef int64_t[::1] job_dual
    cdef readonly bint optimal
    cdef readonly int64_t dual_updates
    cdef Clock clock

    cdef int64_t[::1] slot_dual
    cdef int64_t[::1] reached_dual
    # Sets of slots, as bits. The row of `owned` after the idle job's holds the free slots.
    cdef uint64_t[:, ::1] tight
    cdef uint64_t[:, ::1] owned
    cdef uint64_t[::1] reached
    cdef int64_t[::1] missing
    cdef int64_t[::1] slack
    cdef int64_t unmatched
    # The rows of this solve. The first `reached_count` are those that the last search reached.
    cdef Py_ssize_t[::1] rows
    cdef Py_ssize_t row_count, reached_count
    cdef Py_ssize_t[::1] takes_from
    cdef Py_ssize_t[::1] busy_words
    cdef Py_ssize_t first_word, words

    # The least cost of giving the slots from `begin` to `end` - 1 to these jobs and the idle job. The jobs
    # must fit. Stopped by the clock or above `limit`, it returns a lower bound and is not `optimal`.
    cdef int64_t solve(
        self, const int64_t* jobs, Py_ssize_t count, Py_ssize_t begin, Py_ssize_t end, int64_t limit
    ) noexcept nogil
    # After an optimal solve, the job's slot of this rank, from 1.
    cdef Py_ssize_t slot_of(self, Py_ssize_t job, int64_t rank) noexcept nogil

    cdef int64_t _start_duals(self, Py_ssize_t begin, Py_ssize_t end) noexcept nogil
    cdef void _start_matching(self, Py_ssize_t begin, Py_ssize_t end) noexcept nogil
    cdef bint _search(self) noexcept nogil
    cdef bint _augment(self, Py_ssize_t last) noexcept nogil
    cdef void _move(self, Py_ssize_t giver, Py_ssize_t taker, int64_t count) noexcept nogil
    cdef int64_t _update_duals(self) noexcept nogil
    cdef void _mark_tight(self, Py_ssize_t row, Py_ssize_t first, Py_ssize_t words) noexcept nogil
