cimport cython
from libc.stdint cimport int64_t

from stepcore.heuristics._sequences cimport MOST_MACHINES, Sequences
from stepcore.runtime._clock cimport Clock

cdef enum:
    MOST_LOOSE = 32


@cython.final
cdef class RuinAndRecreate:
    cdef Sequences sequences
    # The jobs that may be left out or taken in, the most promising first.
    cdef int64_t[::1] pool
    cdef Py_ssize_t pool_size
    # The best sequences that `anneal` has met, and their cost.
    cdef int64_t[:, ::1] best
    cdef Py_ssize_t best_size[MOST_MACHINES]
    cdef double best_total

    # A running low quantile of the rises in cost that rounds propose. It scales the temperature.
    cdef public double small_rise

    cdef double[::1] density
    cdef int64_t loose[MOST_LOOSE]
    cdef Py_ssize_t loose_count

    cdef void anneal(self, Py_ssize_t rounds, double hottest, double coldest, Clock clock) noexcept nogil
    cdef void keep_best(self) noexcept nogil
    cdef Py_ssize_t random(self, Py_ssize_t choices) noexcept nogil
    cdef double share(self) noexcept nogil
    cdef int64_t ruin(self) noexcept nogil
    cdef Py_ssize_t index_at(self, Py_ssize_t machine, int64_t time) noexcept nogil
    cdef void remove_string(self, Py_ssize_t machine, Py_ssize_t around, Py_ssize_t longest) noexcept nogil
    cdef void recall(self, int64_t time) noexcept nogil
    cdef void invite(self, int64_t time) noexcept nogil
    cdef void recreate(self) noexcept nogil
