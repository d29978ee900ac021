"""Keeps the cheap paths of a graph of jobs at start times.

These graphs have about as many layers as nodes, so unlike `Splitter` this goes node by node, and merges none.
"""

cimport cython
from libc.stdint cimport int32_t, int64_t

import numpy as np

from stepcore.dual._relaxation cimport INFINITE
from stepcore.diagrams._graph cimport DEAD, END, Graph, Layer, Node

from stepcore.diagrams._graph import LAYER, NODE

cdef enum:
    SAMPLE = 1024


@cython.final
cdef class PathFilter:
    """The paths of value up to ``limit``. Solving the graph again spoils them. No layer may be usual."""

    def __init__(self, Graph graph, const int64_t[::1] prices, int64_t limit):
        self.graph, self.start = graph, graph.set_prices(&prices[0])
        self.reach = np.full(len(graph), INFINITE, np.int64)
        self.taken, self.through = np.empty(len(graph), np.int32), np.empty(len(graph), np.int64)
        cdef const Node* nodes = &graph.nodes[0]
        cdef const int64_t* to_go = &graph.to_go[0]
        cdef int64_t* reach = &self.reach[0]
        cdef Py_ssize_t index, count = 0
        cdef int64_t value
        cdef Node node
        with nogil:
            graph.find_costs_to_go()
            reach[graph.root] = self.start
            for index in range(graph.root, END, -1):
                if reach[index] + to_go[index] > limit:
                    continue
                node = nodes[index]
                reach[node.follow] = min(reach[node.follow], reach[index])
                value = reach[index] + graph.deviation[node.layer]
                if value + to_go[node.deviate] <= limit:
                    reach[node.deviate] = min(reach[node.deviate], value)
                    self.taken[count], self.through[count] = index, value + to_go[node.deviate]
                    count += 1
        self.count = count
        self.value = self.start + to_go[graph.root] if to_go[graph.root] < INFINITE // 2 else INFINITE

    def __len__(self):
        return self.count

    def extract(self):
        """The graph of the paths within the limit."""
        kept = np.zeros(len(self.graph), np.uint8)
        kept[self.taken.base[:self.count]] = True
        return restricted(self.graph, kept)

    def core(self, Py_ssize_t size):
        """The graph of each job's cheapest paths, through about ``size`` nodes in all and those between."""
        if self.count <= size:
            return self.extract()
        cdef Graph graph = self.graph
        cdef int64_t[::1] least = np.full(graph.jobs, INFINITE, np.int64)
        cdef int64_t[::1] regret = np.empty(self.count, np.int64)
        cdef unsigned char[::1] kept = np.zeros(len(graph), np.uint8)
        cdef Py_ssize_t rank, job, stride = self.count // SAMPLE + 1
        for rank in range(self.count):
            regret[rank] = job = graph.layers[graph.nodes[self.taken[rank]].layer].job
            least[job] = min(least[job], self.through[rank])
        for rank in range(self.count):
            regret[rank] = self.through[rank] - least[regret[rank]]
        sample = np.sort(regret.base[::stride])
        cdef int64_t most = sample[min(size // stride, len(sample) - 1)]
        for rank in range(self.count):
            kept[self.taken[rank]] = regret[rank] <= most
        self.complete_paths(kept, kept.base.copy(), np.zeros(len(graph), np.uint8))
        return restricted(self.graph, kept)

    cdef void complete_paths(
        self, unsigned char[::1] kept, unsigned char[::1] needs_start, unsigned char[::1] needs_end
    ) noexcept:
        """Also keep a cheapest way from the root to each node kept, and from there to the end."""
        cdef const Node* nodes = &self.graph.nodes[0]
        cdef const int64_t* to_go = &self.graph.to_go[0]
        cdef const int64_t* reach = &self.reach[0]
        cdef const int64_t* deviation = &self.graph.deviation[0]
        cdef Py_ssize_t index
        cdef Node node
        for index in range(self.graph.root, END, -1):
            node = nodes[index]
            if needs_end[index]:
                if to_go[index] == to_go[node.follow]:
                    needs_end[node.follow] = True
                else:
                    kept[index] = True
            needs_end[node.deviate] |= kept[index]
        for index in range(END + 1, self.graph.root + 1):
            node = nodes[index]
            if needs_start[node.follow] and reach[index] == reach[node.follow]:
                needs_start[index], needs_start[node.follow] = True, False
            if needs_start[node.deviate] and reach[index] + deviation[node.layer] == reach[node.deviate]:
                needs_start[index], needs_start[node.deviate], kept[index] = True, False, True


def with_layers(Graph graph, kept):
    """The graph in which only the ``kept`` layers offer their job."""
    return restricted(graph, kept[np.asarray(graph.nodes)["layer"]])


def restricted(Graph graph, const unsigned char[::1] kept):
    """The graph in which only the ``kept`` nodes offer their job."""
    cdef Py_ssize_t most = np.count_nonzero(kept)
    nodes, layers = np.zeros(most + END + 1, NODE), np.zeros(most + 1, LAYER)
    cdef Node[::1] new_nodes = nodes
    cdef Layer[::1] new_layers = layers
    # What each node becomes: a copy, or else whatever follows it.
    cdef int32_t[::1] becomes = np.empty(len(graph), np.int32)
    cdef Py_ssize_t index, size = END + 1, count = 0, layer = 0
    cdef Node node
    becomes[DEAD], becomes[END] = DEAD, END
    with nogil:
        for index in range(END + 1, graph.root + 1):
            node = graph.nodes[index]
            becomes[index] = becomes[node.follow]
            if kept[index]:
                count += node.layer != layer
                layer = node.layer
                new_layers[count] = graph.layers[layer]
                new_nodes[size] = Node(becomes[node.follow], becomes[node.deviate], count)
                becomes[index] = size
                size += 1
    return Graph(graph, nodes, layers[:count + 1], becomes[graph.root])
