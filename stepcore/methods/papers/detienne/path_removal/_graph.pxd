from libc.stdint cimport int32_t, int64_t
from libcpp.vector cimport vector

from stepcore.methods.papers.detienne._insertion cimport Insertion
from stepcore.methods.papers.detienne.path_removal._labels cimport Labels
from stepcore.dual._relaxation cimport Relaxation

cdef enum:
    SOURCE = 0
    # The label of an edge that `sweep` will delete.
    REMOVED = -1


cdef struct Edge:
    int32_t tail
    int32_t head
    int32_t label


# Nodes are numbered in order of layer, from SOURCE to the sink, which is last. Edges are in order of tail.
# An edge holds only occurrences from its tail's layer up to, but not including, its head's.
cdef class Graph(Relaxation):
    cdef vector[Edge] edges
    cdef vector[int32_t] layer
    cdef Labels labels
    cdef Insertion heuristic
    cdef int64_t dearest, price_sum
    # The paper's d+ and d-, at the prices last set.
    cdef vector[int64_t] to_go, reach
    cdef vector[int64_t] path_jobs

    cdef int64_t limit(self) noexcept nogil
    cdef void find_costs_to_go(self, const int64_t* prices) noexcept nogil
    cdef void prune(self) noexcept nogil
    cdef Py_ssize_t trace(self) noexcept nogil
    cdef Py_ssize_t sweep(self) noexcept nogil
    cdef int count_degrees(self, vector[int32_t]& entering, vector[int32_t]& leaving) except -1 nogil
