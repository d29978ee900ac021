from libc.stdint cimport int32_t, int64_t

from stepcore.dual._relaxation cimport Relaxation

cdef enum:
    DEAD = 0  # The node that no path passes.
    END = 1  # The node at which every path ends.

cdef packed struct Node:
    int32_t follow
    int32_t deviate
    int32_t layer

cdef packed struct Layer:
    int64_t job
    int64_t cost  # In fixed point.
    int64_t label  # The builder's own name for the layer.
    int64_t usual  # 1 if the reference takes the layer, else 0. A job has at most one such layer.


# Nodes and layers are both numbered from the end. Layer 0 holds DEAD and END, the nodes are sorted by
# layer, and both children of a node lie in lower layers.
cdef class Graph(Relaxation):
    cdef Node[::1] nodes
    cdef Layer[::1] layers
    cdef readonly int32_t root

    # What deviating at each layer costs, and the cheapest way from each node to the end.
    cdef int64_t[::1] deviation, to_go

    cdef int64_t set_prices(self, const int64_t* prices) noexcept nogil
    cdef void find_costs_to_go(self) noexcept nogil
    cdef int32_t next_deviation(self, int32_t node) noexcept nogil
    cdef Py_ssize_t end_of_layer(self, Py_ssize_t layer, Py_ssize_t start) noexcept nogil
