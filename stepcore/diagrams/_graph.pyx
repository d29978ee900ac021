"""A set of relaxed schedules, as a zero-suppressed decision diagram of their deviations from a reference.

A layer is one way to run one job, at a cost. The reference takes some layers and skips the others. At a
node, a path either follows the reference or deviates from it, and it follows at every layer that its arcs
jump over. Cheap paths differ from a good reference in few layers, so they need few nodes.
"""

from libc.stdint cimport int32_t, int64_t
from libc.string cimport memset

from collections import namedtuple

import numpy as np

from stepcore.dual._relaxation cimport INFINITE, Relaxation

NODE = np.dtype([(name, np.int32) for name in ("follow", "deviate", "layer")])
LAYER = np.dtype([(name, np.int64) for name in ("job", "cost", "label", "usual")])

# For each job: its first and last layer, how many it has, the nodes between, and 1 if every path takes it.
Spans = namedtuple("Spans", "first last layers nodes certain")


cdef class Graph(Relaxation):
    """``nodes`` and ``layers`` are arrays of `NODE` and `LAYER`, which `_graph.pxd` describes.

    The graph has the jobs, the price limit and a copy of the price floors of the relaxation ``like``.
    """

    def __init__(self, Relaxation like, nodes, layers, int32_t root):
        self.jobs, self.price_limit, self.price_floor = like.jobs, like.price_limit, like.floor.copy()
        self.nodes, self.layers, self.root = nodes, layers, root
        self.work = 1.5 * len(nodes) + 2.5 * len(layers)
        self.deviation = np.empty(len(layers), np.int64)
        self.to_go = np.empty(len(nodes), np.int64)

    def __len__(self):
        return self.nodes.shape[0]

    def layer_array(self):
        return np.asarray(self.layers)

    cdef int64_t set_prices(self, const int64_t* prices) noexcept nogil:
        """Set ``deviation``, and return the Lagrangean value of the reference."""
        cdef Py_ssize_t layer, job
        cdef int64_t priced, reference = 0
        for layer in range(1, self.layers.shape[0]):
            priced = self.layers[layer].cost + prices[self.layers[layer].job]
            reference += priced * self.layers[layer].usual
            self.deviation[layer] = priced * (1 - 2 * self.layers[layer].usual)
        for job in range(self.jobs):
            reference -= prices[job]
        return reference

    cdef void find_costs_to_go(self) noexcept nogil:
        cdef const Node* nodes = &self.nodes[0]
        cdef const int64_t* deviation = &self.deviation[0]
        cdef int64_t* to_go = &self.to_go[0]
        cdef Py_ssize_t index
        to_go[DEAD], to_go[END] = INFINITE, 0
        for index in range(END + 1, self.nodes.shape[0]):
            to_go[index] = min(
                to_go[nodes[index].follow], to_go[nodes[index].deviate] + deviation[nodes[index].layer]
            )

    cdef int32_t next_deviation(self, int32_t node) noexcept nogil:
        """The first node at which the shortest path from this one deviates, else END or DEAD."""
        while node > END and self.to_go[node] == self.to_go[self.nodes[node].follow]:
            node = self.nodes[node].follow
        return node

    cdef int64_t solve(self, const int64_t* prices, int32_t* counts) noexcept nogil:
        cdef int64_t reference = self.set_prices(prices)
        self.find_costs_to_go()
        cdef int32_t node = self.next_deviation(self.root)
        cdef Py_ssize_t index
        cdef Layer* layer
        memset(counts, 0, self.jobs * sizeof(int32_t))
        for index in range(1, self.layers.shape[0]):
            counts[self.layers[index].job] += self.layers[index].usual
        while node > END:
            layer = &self.layers[self.nodes[node].layer]
            counts[layer.job] += 1 - 2 * layer.usual
            node = self.next_deviation(self.nodes[node].deviate)
        return reference + self.to_go[self.root] if node == END else INFINITE

    def shortest_path(self, const int64_t[::1] prices):
        """The labels of the layers that the shortest path takes, in order."""
        layers = np.asarray(self.layers)
        taken = layers["usual"] == 1
        self.set_prices(&prices[0])
        self.find_costs_to_go()
        cdef int32_t node = self.next_deviation(self.root)
        while node > END:
            taken[self.nodes[node].layer] ^= True
            node = self.next_deviation(self.nodes[node].deviate)
        return layers["label"][taken][::-1].copy()

    def halves(self, Py_ssize_t job, path, int64_t penalty):
        """Two graphs that share the schedules out: the job runs up to some layer, or later or not at all.

        The other layers cost ``penalty`` more. The cut follows the job's first label in ``path``.
        """
        layers = np.asarray(self.layers)
        own = np.flatnonzero(layers["job"][1:] == job) + 1
        taken = own[np.isin(layers["label"][own], path)]
        cut = max((taken if len(taken) else own).max(), own[1])
        early, late = layers.copy(), layers.copy()
        early["cost"][own[own < cut]] += penalty
        late["cost"][own[own >= cut]] += penalty
        first, second = Graph(self, self.nodes, early, self.root), Graph(self, self.nodes, late, self.root)
        first.floor[job] = -INFINITE
        return first, second

    def spans(self):
        """Where each job's layers lie."""
        spans = Spans(*np.zeros((5, self.jobs), np.int64))
        cdef int64_t[::1] first = spans.first, last = spans.last, count = spans.layers
        cdef int64_t[::1] nodes = spans.nodes, certain = spans.certain, lowest = np.zeros(self.jobs, np.int64)
        cdef Py_ssize_t layer, job, start, end = END + 1
        for layer in range(1, self.layers.shape[0]):
            start, job = end, self.layers[layer].job
            end = self.end_of_layer(layer, start)
            if count[job] == 0:
                last[job], lowest[job] = layer, start
            first[job], nodes[job] = layer, start - lowest[job]
            count[job] += 1
            certain[job] |= start == end and self.layers[layer].usual
        return spans

    cdef Py_ssize_t end_of_layer(self, Py_ssize_t layer, Py_ssize_t start) noexcept nogil:
        """The first node, from ``start`` on, of a higher layer."""
        cdef Py_ssize_t stride = 1
        while stride:
            if start + stride <= self.nodes.shape[0] and self.nodes[start + stride - 1].layer <= layer:
                start += stride
                stride *= 2
            else:
                stride //= 2
        return start
