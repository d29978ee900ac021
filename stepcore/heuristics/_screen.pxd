cimport cython
from libc.stdint cimport int64_t

from stepcore.heuristics._activity_list cimport ActivityList, MachineState

# Successive jobs of one machine, at positions from `first` to `last`, and the position of its next entry.
cdef struct String:
    Py_ssize_t machine
    Py_ssize_t size
    Py_ssize_t first
    Py_ssize_t last
    Py_ssize_t next

# The entries from one position on that follow each other on a machine without idle time.
cdef packed struct Block:
    double slope
    int64_t last


@cython.final
cdef class Screen:
    cdef ActivityList list
    cdef bint convex
    # Whether the list has changed since the `blocks` were found.
    cdef bint stale
    cdef Block[::1] blocks
    cdef int64_t[::1] next_entry
    # The set-up time that the last exchange adds, and a high quantile of that among accepted ones.
    cdef double added_setup, setup_limit
    # The machine that `least_rise` is following, and the rise so far.
    cdef MachineState state
    cdef double rise

    cdef bint adds_long_setups(self, const String* one, const String* two) noexcept nogil
    cdef void note_accepted(self, double rise) noexcept nogil
    cdef double least_rise(self, const String* one, const String* two) noexcept nogil

    cdef int64_t setups_around(self, const String* gap, const String* string) noexcept nogil
    cdef void find_blocks(self) noexcept nogil
    cdef void run_job(self, Py_ssize_t position, Py_ssize_t machine) noexcept nogil
    cdef void run_string(self, const String* string, Py_ssize_t machine) noexcept nogil
    cdef void run_between(self, Py_ssize_t first, Py_ssize_t stop) noexcept nogil
