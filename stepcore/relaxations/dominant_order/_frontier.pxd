from libc.stdint cimport int32_t, int64_t

from stepcore.diagrams._graph cimport Node

cdef packed struct State:
    int64_t time
    int64_t cost
    int64_t best_total  # A lower bound on the cost of a whole path through the state.
    int64_t slot  # Where arcs into the state will find the node that it becomes.

# What follows one side of a choice: the least time worth telling apart, and the cost-to-go by cell.
cdef struct Future:
    int64_t earliest
    const int32_t* to_go

cdef struct Choice:
    int64_t release
    int64_t length
    int64_t deadline
    int64_t cost
    bint usual
    Future skipped
    Future taken


cdef class Frontier:
    cdef int64_t unit, limit, lowest_dropped
    cdef Py_ssize_t most_states, layer

    # Each list is sorted by time.
    cdef object lists
    cdef State* states
    cdef State* arrivals
    cdef State* set_aside
    cdef State* spare
    cdef Py_ssize_t width, arrived, aside

    # Nodes in order of creation. Their children are slots, which hold a node, or -1 - s to forward to s.
    cdef Node[::1] nodes
    cdef int32_t[::1] node_in_slot
    cdef Py_ssize_t size, slots

    cdef int choose(self, const Choice* choice) except -1 nogil
    cdef int merge(self) except -1 nogil
    cdef int enter_block(self) except -1 nogil
    cdef int leave_block(self, int64_t release, int64_t length, int64_t earliest) except -1 nogil
    cdef int64_t new_slot(self) noexcept nogil
    cdef int32_t number(self, int32_t slot) noexcept nogil
    cdef finish(self)
    cdef reserve(self)
    cdef narrow(self)
