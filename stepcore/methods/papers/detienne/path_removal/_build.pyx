# distutils: language = c++
"""Builds the first graph from just the states of the dynamic program that pass Proposition 10."""

from libc.math cimport sqrt
from libc.stdint cimport int32_t, int64_t

import numpy as np

from stepcore.methods.papers.detienne.path_removal._graph cimport SOURCE, Edge, Graph
from stepcore.methods.papers.detienne.path_removal._labels cimport EMPTY
from stepcore.runtime._clock cimport Clock
from stepcore.dual._relaxation cimport INFINITE


cdef class Builder:
    """The costs-to-go would fill the memory, so they are kept every ``stride`` layers and computed again."""

    cdef Graph graph
    cdef const int64_t[::1] length, release, deadline
    # Only release dates make the machine wait. Without them, every path ends at the horizon.
    cdef bint waits
    cdef const int64_t* priced
    cdef Py_ssize_t layers, stride, horizon
    cdef int64_t[:, ::1] checkpoints, block
    # The states between two layers lie from time `low` to `high`. The other times have an infinite reach.
    cdef int64_t low, high
    cdef int64_t[::1] reach, next_reach, highs
    cdef int32_t[::1] node, next_node

    def __init__(self, Graph graph, occurrences, Py_ssize_t horizon):
        self.graph, self.length, self.deadline = graph, occurrences.length, occurrences.deadline
        self.release, self.waits = occurrences.release, occurrences.release.any()
        self.layers, self.horizon = len(occurrences), horizon
        self.stride = <Py_ssize_t>sqrt(self.layers) + 1
        self.checkpoints = np.empty((self.layers // self.stride + 1, horizon + 1), np.int64)
        self.block = np.empty((self.stride, horizon + 1), np.int64)
        self.highs = np.empty(self.stride, np.int64)
        self.reach, self.next_reach = np.full((2, horizon + 1), INFINITE, np.int64)
        self.node, self.next_node = np.zeros((2, horizon + 1), np.int32)

    def build(self, const int64_t[::1] prices, size_t most_edges, Clock clock):
        """Fill the graph. False if the clock stopped first, or if it would pass ``most_edges``."""
        cdef Graph graph = self.graph
        cdef Py_ssize_t k
        cdef int64_t[::1] row = np.full(self.horizon + 1, 0 if self.waits else INFINITE, np.int64)
        graph.labels.set_prices(&prices[0])
        graph.price_sum = np.sum(prices)
        self.priced = &graph.labels.priced[1]
        row[self.horizon] = 0
        for k in range(self.layers - 1, -1, -1):
            if k % self.stride == self.stride - 1 or k == self.layers - 1:
                if clock.stopped():
                    return False
                self.checkpoints[k // self.stride, :] = row
            self.step_back(k, &row[0], 0, self.horizon)

        graph.edges.clear()
        graph.layer.assign(1, 0)
        self.low = self.high = self.reach[0] = self.node[0] = SOURCE
        for k in range(self.layers if row[0] <= graph.limit() else 0):
            if k % self.stride == 0:
                self.recompute_block(k)
            if self.can_take(k):
                self.add_layer(k)
            if graph.edges.size() > most_edges or clock.stopped():
                return False
        if graph.edges.empty():
            graph.layer.push_back(self.layers)
        elif self.waits:
            self.add_sink()
        graph.renumber()
        return True

    cdef inline int64_t end(self, Py_ssize_t k, int64_t t) noexcept nogil:
        """When occurrence k ends, if the machine is free from t."""
        return max(t, self.release[k]) + self.length[k]

    cdef void step_back(self, Py_ssize_t k, int64_t* row, int64_t low, int64_t high) noexcept nogil:
        cdef int64_t length = self.length[k], release = self.release[k], priced = self.priced[k], t
        cdef int64_t stop = min(high, self.deadline[k] - length) + 1
        for t in range(low, min(release, stop)):
            row[t] = min(row[t], row[release + length] + priced)
        for t in range(max(low, release), stop):
            row[t] = min(row[t], row[t + length] + priced)

    cdef void recompute_block(self, Py_ssize_t first) noexcept nogil:
        """The cost-to-go after each of the next ``stride`` layers, at the times that they can reach."""
        cdef Py_ssize_t k, last = min(first + self.stride, self.layers) - 1
        cdef int64_t low = self.low, high = self.high
        for k in range(first, last + 1):
            self.highs[k - first] = high
            high = self.end(k, high)
        cdef int64_t end = min(high, self.horizon) + 1
        self.block[last - first, low:end] = self.checkpoints[first // self.stride, low:end]
        for k in range(last, first, -1):
            self.block[k - 1 - first, low:end] = self.block[k - first, low:end]
            self.step_back(k, &self.block[k - 1 - first, 0], low, self.highs[k - first])

    cdef bint can_take(self, Py_ssize_t k) noexcept nogil:
        """If no state can, the layer holds only non-ramified paths, and is merged away at once."""
        cdef const int64_t* to_go = &self.block[k % self.stride, 0]
        cdef int64_t room = self.graph.limit() - self.priced[k], t
        for t in range(self.low, min(self.high, self.deadline[k] - self.length[k]) + 1):
            if self.reach[t] + to_go[self.end(k, t)] <= room:
                return True
        return False

    cdef int add_layer(self, Py_ssize_t k) except -1:
        cdef Graph graph = self.graph
        cdef const int64_t* to_go = &self.block[k % self.stride, 0]
        cdef int64_t priced = self.priced[k], limit = graph.limit(), low = INFINITE, high = 0, t, end
        cdef int64_t last_start = min(self.high, self.deadline[k] - self.length[k])
        cdef size_t index, first_edge = graph.edges.size()
        # Until the next layer's nodes have their numbers, an edge's head is its time.
        for t in range(self.low, self.high + 1):
            if self.reach[t] + to_go[t] <= limit:
                graph.edges.push_back(Edge(self.node[t], t, EMPTY))
                self.next_reach[t] = min(self.next_reach[t], self.reach[t])
            end = self.end(k, t)
            if t <= last_start and self.reach[t] + priced + to_go[end] <= limit:
                graph.edges.push_back(Edge(self.node[t], end, k + 1))
                self.next_reach[end] = min(self.next_reach[end], self.reach[t] + priced)
            self.reach[t] = INFINITE
        for t in range(self.low, max(self.high, self.end(k, last_start)) + 1):
            if self.next_reach[t] < INFINITE:
                self.next_node[t] = graph.layer.size()
                graph.layer.push_back(k + 1)
                low, high = min(low, t), t
        for index in range(first_edge, graph.edges.size()):
            graph.edges[index].head = self.next_node[graph.edges[index].head]
        self.reach, self.next_reach = self.next_reach, self.reach
        self.node, self.next_node = self.next_node, self.node
        self.low, self.high = low, high
        return 0

    cdef int add_sink(self) except -1:
        cdef int64_t t
        for t in range(self.low, self.high + 1):
            if self.reach[t] < INFINITE:
                self.graph.edges.push_back(Edge(self.node[t], self.graph.layer.size(), EMPTY))
        self.graph.layer.push_back(self.layers)
        return 0
