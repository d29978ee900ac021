cimport cython
from libc.stdint cimport int64_t, uint64_t

from stepcore.heuristics._activity_list cimport ActivityList, Entry
from stepcore.heuristics._screen cimport Screen, String
from stepcore.problem._shop cimport Shop
from stepcore.runtime._clock cimport Clock


@cython.final
cdef class ListMoves:
    cdef Shop shop
    cdef ActivityList list
    cdef Screen screen
    cdef uint64_t random_state
    cdef object owned
    # Whether most jobs have set-ups of their own, so that a good order is a short tour.
    cdef readonly bint reconnects
    cdef double temperature
    # The largest rise in cost that the present trial may bring, in temperatures.
    cdef double luck
    # The positions that the present trial edits, and the order before it.
    cdef Py_ssize_t first, last
    cdef int64_t* committed
    # Plus or minus the trial's number, for a job that it moves later or earlier.
    cdef int64_t* heading
    # The best list that `anneal` has met, with its entries by position.
    cdef int64_t* best_order
    cdef Entry* best_entry
    cdef double best_total
    cdef bint best_overdue

    cdef void anneal(self, Py_ssize_t moves, double hottest, double coldest, Clock clock) noexcept nogil
    cdef void try_move(self) noexcept nogil
    cdef void keep_if_best(self) noexcept nogil
    cdef void sort_by_time(self) noexcept nogil
    cdef Py_ssize_t random(self, Py_ssize_t choices) noexcept nogil
    cdef Py_ssize_t random_scale(self, Py_ssize_t most) noexcept nogil
    cdef Py_ssize_t near_breakpoint(self, Py_ssize_t job) noexcept nogil
    cdef bint propose(self) noexcept nogil
    cdef String string_at(self, Py_ssize_t first, Py_ssize_t size, Py_ssize_t stop) noexcept nogil
    cdef bint exchange(self, Py_ssize_t early, Py_ssize_t late) noexcept nogil
    cdef bint reconnect(self, Py_ssize_t position) noexcept nogil
    cdef Py_ssize_t close_successor(self, Py_ssize_t position, Py_ssize_t low, Py_ssize_t high) noexcept nogil
    cdef bint swap(self, String one, String two) noexcept nogil
    cdef void move_holds(self, const String* one, const String* two) noexcept nogil
    cdef void reorder(self, const String* one, const String* two) noexcept nogil
    cdef bint send(self, const String* string, Py_ssize_t machine, int64_t heading) noexcept nogil
    cdef bint take_along(self) noexcept nogil
    cdef bint cross(self, Py_ssize_t first, Py_ssize_t last, Py_ssize_t other) noexcept nogil
    cdef bint change_hold(self, Py_ssize_t position) noexcept nogil
    cdef int64_t ideal_hold(self, Py_ssize_t job) noexcept nogil
