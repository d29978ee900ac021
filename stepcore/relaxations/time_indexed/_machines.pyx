"""A diagram of one machine's schedules as a relaxation for several: each machine takes the shortest path."""

cimport cython
from libc.stdint cimport int32_t, int64_t, uint8_t

import numpy as np

from stepcore.diagrams._graph cimport END, Graph
from stepcore.dual._relaxation cimport INFINITE, Relaxation


@cython.final
cdef class DiagramPaths(Relaxation):
    """Has the interface of `Paths`, with the graph's layers as its arcs. No layer may be usual."""

    cdef readonly Graph graph
    cdef readonly object job, cost, visits
    cdef int64_t machines
    cdef const uint8_t[::1] has_arcs
    cdef int32_t[::1] layer_visits

    def __init__(self, Graph graph, machines, omission, has_arcs):
        Relaxation.__init__(self, graph.jobs, graph.price_limit, omission)
        self.graph, self.machines, self.has_arcs, self.work = graph, machines, has_arcs, graph.work
        layers = graph.layer_array()
        self.job, self.cost = layers["job"], layers["cost"]
        self.layer_visits = self.visits = np.zeros(len(layers), np.int32)

    cdef int64_t solve(self, const int64_t* prices, int32_t* counts) noexcept nogil:
        cdef int64_t value = 0
        cdef Py_ssize_t job, layer
        self.graph.set_prices(prices)
        self.graph.find_costs_to_go()
        for job in range(self.jobs):
            # A job without arcs is left out for certain, so its price does not matter.
            counts[job] = not self.has_arcs[job]
            value -= prices[job] if self.has_arcs[job] else self.price_floor[job]
        cdef int32_t node = self.graph.next_deviation(self.graph.root)
        while node > END:
            layer = self.graph.nodes[node].layer
            job = self.graph.layers[layer].job
            self.layer_visits[layer] += 1
            counts[job] += self.machines
            node = self.graph.next_deviation(self.graph.nodes[node].deviate)
        if self.graph.to_go[self.graph.root] > INFINITE // 2:
            return INFINITE
        return value + self.machines * self.graph.to_go[self.graph.root]
