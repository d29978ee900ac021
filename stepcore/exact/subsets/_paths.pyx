"""The search over sets of jobs along the paths of a graph, whose costs to go bound and guide it."""

cimport cython
from libc.stdint cimport int32_t, int64_t, uint64_t

import numpy as np

from stepcore.exact.subsets._beam cimport Beam, Label, flip, is_ready
from stepcore.runtime._bits cimport lowest_bit
from stepcore.diagrams._filter cimport PathFilter
from stepcore.dual._relaxation cimport INFINITE
from stepcore.diagrams._graph cimport END, Graph, Layer, Node
from stepcore.problem._jobs cimport Jobs

cdef enum:
    MOST_ROWS = 256


@cython.final
cdef class PathBeam(Beam):
    """A label's cost is its Lagrangean value so far. No limit may be above that of the filter."""

    cdef Graph graph
    cdef int64_t[::1] reach
    # For each node, as bits, the jobs that some path from it takes.
    cdef uint64_t[:, ::1] ahead
    # For each job, how far above its cheapest path is the cheapest that takes it in a row of layers or later.
    cdef int64_t[:, ::1] regret
    cdef int64_t[::1] cheapest
    cdef int row_shift

    def __init__(self, Jobs jobs, before, PathFilter filtered):
        Beam.__init__(self, jobs, before)
        self.graph, self.reach = filtered.graph, filtered.reach
        self.root.cost, self.root.node = filtered.start, self.graph.root
        layers = self.graph.layers.shape[0]
        self.row_shift = int(layers // MOST_ROWS).bit_length()
        self.ahead = np.zeros((len(self.graph), self.words), np.uint64)
        through = np.full(((layers >> self.row_shift) + 1, jobs.count), INFINITE, np.int64)
        self.look_ahead(filtered, through)
        np.minimum.accumulate(through, out=through)
        self.cheapest = cheapest = through[len(through) - 1]
        self.regret = through - cheapest

    cdef void look_ahead(self, PathFilter filtered, int64_t[:, ::1] through) noexcept nogil:
        cdef Py_ssize_t index, word, job
        cdef Node node
        for index in range(END + 1, self.graph.nodes.shape[0]):
            node = self.graph.nodes[index]
            for word in range(self.words):
                self.ahead[index, word] = self.ahead[node.follow, word] | self.ahead[node.deviate, word]
            job = self.graph.layers[node.layer].job
            self.ahead[index, job >> 6] |= 1ULL << (job & 63)
        cdef int64_t* least
        for index in range(filtered.count):
            node = self.graph.nodes[filtered.taken[index]]
            least = &through[node.layer >> self.row_shift, self.graph.layers[node.layer].job]
            least[0] = min(least[0], filtered.through[index])

    cdef void expand(self, const Label* parent, int32_t index) noexcept nogil:
        cdef const Node* nodes = &self.graph.nodes[0]
        cdef const int64_t* to_go = &self.graph.to_go[0]
        cdef const Layer* layer
        cdef Py_ssize_t node = parent.node
        cdef Label child = parent[0]
        child.parent = index
        while node > END and parent.cost + to_go[node] <= self.limit:
            if parent.cost + to_go[node] >= self.threshold:
                self.lowest_dropped = min(self.lowest_dropped, max(parent.cost + to_go[node], parent.bound))
                break
            layer = &self.graph.layers[nodes[node].layer]
            child.cost = parent.cost + self.graph.deviation[nodes[node].layer]
            child.node = nodes[node].deviate
            child.score = child.cost + to_go[child.node]
            if child.score <= self.limit and is_ready(self, layer.job):
                child.job, child.bound = layer.job, max(child.score, parent.bound)
                child.first = child.last = layer.label // self.jobs.count + self.jobs.job[layer.job].length
                flip(self.left, layer.job)
                if self.can_finish(&child):
                    self.add(&child)
                flip(self.left, layer.job)
            node = nodes[node].follow

    cdef inline bint can_finish(self, Label* label) noexcept nogil:
        """Whether each job left lies ahead. If so, charge the label for those that are past their best."""
        cdef Py_ssize_t word, job
        for word in range(self.words):
            if self.left[word] & ~self.ahead[label.node, word]:
                return False
        if label.score >= self.threshold:
            return True
        cdef const int64_t* regret = &self.regret[self.graph.nodes[label.node].layer >> self.row_shift, 0]
        cdef int64_t dearest = -INFINITE
        cdef double total = 0
        cdef uint64_t bits
        for word in range(self.words):
            bits = self.left[word]
            while bits:
                job = 64 * word + lowest_bit(bits)
                bits &= bits - 1
                total += regret[job]
                dearest = max(dearest, regret[job] + self.cheapest[job])
        label.bound = max(label.bound, label.cost - self.reach[label.node] + dearest)
        label.score += <int64_t>min(total, INFINITE // 4)
        return True

    cdef bint survives(self, Label* label, const Label* rival) noexcept nogil:
        """On a tie both stay, since the graph may hold the best sequel of only one of them."""
        if rival.node == label.node and rival.first <= label.first:
            return label.cost < rival.cost
        return label.cost <= rival.cost or label.first < rival.first
