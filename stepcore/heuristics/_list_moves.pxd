cimport cython
from libc.stdint cimport int64_t, uint64_t

from stepcore.heuristics._activity_list cimport ActivityList, Entry
from stepcore.problem._shop cimport Shop
from stepcore.runtime._clock cimport Clock

# Successive jobs of one machine, at positions from `first` to `last`, and the position of its next entry.
cdef struct String:
    Py_ssize_t machine
    Py_ssize_t size
    Py_ssize_t first
    Py_ssize_t last
    Py_ssize_t next


@cython.final
cdef class ListMoves:
    cdef Shop shop
    cdef ActivityList list
    cdef uint64_t random_state
    cdef object owned
    cdef double temperature
    # The positions that the present trial edits, and the order before it.
    cdef Py_ssize_t first, last
    cdef int64_t* committed
    # Plus or minus the trial's number, for a job that it moves later or earlier.
    cdef int64_t* heading
    # The set-up time that the trial adds, and a high quantile of that among moves that were accepted.
    cdef double added_setup, setup_limit
    # The best list that `anneal` has met, with its entries by position.
    cdef int64_t* best_order
    cdef Entry* best_entry
    cdef double best_total
    cdef bint best_overdue

    cdef void anneal(self, Py_ssize_t moves, double first_rate, double last_rate, Clock clock) noexcept nogil
    cdef bint try_move(self) noexcept nogil
    cdef void keep_if_best(self) noexcept nogil
    cdef void sort_by_time(self) noexcept nogil
    cdef Py_ssize_t random(self, Py_ssize_t choices) noexcept nogil
    cdef Py_ssize_t random_scale(self, Py_ssize_t most) noexcept nogil
    cdef bint propose(self) noexcept nogil
    cdef String string_at(self, Py_ssize_t first, Py_ssize_t size, Py_ssize_t stop) noexcept nogil
    cdef int64_t setups_around(self, const String* gap, const String* string) noexcept nogil
    cdef bint exchange(self, Py_ssize_t early, Py_ssize_t late) noexcept nogil
    cdef bint send(self, const String* string, Py_ssize_t machine, int64_t heading) noexcept nogil
    cdef bint take_along(self) noexcept nogil
    cdef bint cross(self, Py_ssize_t first, Py_ssize_t last, Py_ssize_t other) noexcept nogil
    cdef bint change_hold(self, Py_ssize_t position) noexcept nogil
    cdef int64_t ideal_hold(self, Py_ssize_t job) noexcept nogil
