"""Removes from a graph the paths that take one of some jobs twice, and the paths that are too dear.

Between a job's first and last layer each node splits into two states: level with the reference, or off by
one take. The jobs' spans do not overlap, so one bit serves them all, and states are plain array positions:
2 * node + bit.
"""

cimport cython
from libc.stdint cimport int32_t, int64_t, uint64_t

import numpy as np

from stepcore.dual._relaxation cimport INFINITE
from stepcore.diagrams._graph cimport DEAD, END, Graph, Layer, Node

from stepcore.diagrams._graph import LAYER, NODE

# Where an arc from a state leads. Its child gets `bit` if it is node `zone` or higher. Below that the bit
# has no meaning, and the child's state is masked by `outside`: all ones to go on level, 0 for DEAD.
cdef packed struct Rule:
    int32_t zone
    int32_t bit
    int32_t outside

cdef packed struct LayerRules:
    int32_t start
    int32_t end
    int32_t states
    Rule follow[2]
    Rule deviate[2]

cdef Rule LEVEL = Rule(0, 0, -1)
cdef Rule FORBIDDEN = Rule(2**31 - 1, 0, 0)

# The labels of a node's two states, the node itself, and room for two more in the new graph.
BYTES_PER_NODE = 2 * (2 * sizeof(int64_t) + sizeof(int32_t)) + 3 * (sizeof(Node) + sizeof(int64_t))
MOST_NODES = 2**29


cdef inline int32_t arrival(Rule rule, int32_t child) noexcept nogil:
    return 2 * child + rule.bit if child >= rule.zone else 2 * child & rule.outside


cdef inline uint64_t hash_pair(uint64_t first, uint64_t second) noexcept nogil:
    return (first * 0x9E3779B97F4A7C15ULL + second * 0xC2B2AE3D27D4EB4FULL) >> 32


@cython.final
cdef class Splitter:
    """`split` labels the states of a graph, and `extract` makes graphs of them. Its memory is reused."""

    cdef Graph graph
    cdef object rule_bytes
    cdef LayerRules* rules
    # For each state: the least value up to it and from it on, and the node that it becomes.
    cdef int64_t[::1] reach, to_go
    cdef int32_t[::1] merged

    def __init__(self):
        self.reach = np.empty(0, np.int64)

    def split(self, Graph graph, const int64_t[::1] prices, jobs):
        """Label the states for ``jobs``, whose spans must be disjoint, and return the least path value."""
        cdef int64_t reference = graph.set_prices(&prices[0])
        if self.reach.shape[0] < 2 * len(graph):
            self.reach, self.to_go = np.empty((2, 3 * len(graph)), np.int64)
            self.merged = np.empty(3 * len(graph), np.int32)
        self.graph = graph
        self.write_rules(jobs)
        with nogil:
            self.find_costs_to_go()
            self.find_reach(reference)
        cdef int64_t to_go = self.to_go[2 * graph.root]
        return reference + to_go if to_go < INFINITE // 2 else INFINITE

    def sample_values(self, Py_ssize_t stride):
        """At every ``stride``-th node, for each state, the least value of a path that deviates there."""
        cdef int64_t[::1] values = np.empty(2 * (len(self.graph) // stride + 1), np.int64)
        cdef Py_ssize_t index, bit, count = 0
        cdef Node node
        for index in range(END + 1, len(self.graph), stride):
            node = self.graph.nodes[index]
            for bit in range(self.rules[node.layer].states):
                values[count] = self.reach[2 * index + bit] + self.graph.deviation[node.layer]
                values[count] += self.to_go[arrival(self.rules[node.layer].deviate[bit], node.deviate)]
                count += 1
        return np.asarray(values)[:count]

    def extract(self, int64_t limit):
        """The graph of the arcs on paths of value at most ``limit``, with equal nodes merged."""
        cdef Graph graph = self.graph
        cdef Py_ssize_t layer, widest = 0, kept = 1
        cdef int32_t size = END + 1, grown
        for layer in range(1, graph.layers.shape[0]):
            widest = max(widest, self.rules[layer].end - self.rules[layer].start)
        nodes, layers = np.empty(2 * len(graph), NODE), np.zeros(graph.layers.shape[0], LAYER)
        cdef Node[::1] new_nodes = nodes
        cdef Layer[::1] new_layers = layers
        cdef int32_t[::1] table = np.zeros(16 * widest + 8, np.int32)
        new_nodes[DEAD] = new_nodes[END] = Node(DEAD, DEAD, 0)
        self.merged[2 * graph.root] = self.merged[2 * DEAD] = DEAD
        self.merged[2 * END] = END if self.reach[2 * END] <= limit else DEAD
        with nogil:
            for layer in range(1, graph.layers.shape[0]):
                grown = self.merge_layer(layer, limit, &new_nodes[0], size, kept, &table[0])
                if grown > size or graph.layers[layer].usual:
                    new_layers[kept] = graph.layers[layer]
                    kept += 1
                size = grown
        return Graph(graph, nodes[:size], layers[:kept], self.merged[2 * graph.root])

    cdef write_rules(self, jobs):
        cdef Graph graph = self.graph
        cdef Py_ssize_t layer, job
        cdef int32_t end = END + 1
        self.rule_bytes = bytearray(graph.layers.shape[0] * sizeof(LayerRules))
        self.rules = <LayerRules*><char*>self.rule_bytes
        for layer in range(1, graph.layers.shape[0]):
            self.rules[layer].start = end
            self.rules[layer].end = end = graph.end_of_layer(layer, end)
            self.rules[layer].states = 1
            self.rules[layer].follow[0] = self.rules[layer].deviate[0] = LEVEL
        for job in jobs:
            self.write_job_rules(job)

    cdef write_job_rules(self, Py_ssize_t job):
        """Up to its usual layer, the bit says that the job is taken already. After it, that it is not yet."""
        cdef Layer[::1] layers = self.graph.layers
        cdef Py_ssize_t layer, first = 0, last = 0, usual = 0
        for layer in range(1, layers.shape[0]):
            if layers[layer].job == job:
                first, last = layer, last or layer
                usual = layer if layers[layer].usual else usual
        if first == 0:
            return
        cdef Rule until_last = Rule(self.rules[last].start, 1, -1)
        cdef Rule until_usual = Rule(self.rules[usual].start, 1, 0) if usual else until_last
        cdef LayerRules* rules
        for layer in range(last, first + 1):
            rules = &self.rules[layer]
            if rules.states == 2:
                raise ValueError("the jobs' spans overlap")
            rules.states = 2
            rules.follow[1] = rules.deviate[1] = until_usual if layer >= usual else until_last
            if layers[layer].job != job:
                continue
            if layer > usual:
                rules.deviate[0], rules.deviate[1] = until_usual, FORBIDDEN
            else:
                rules.deviate[0], rules.deviate[1] = until_last if layer == usual else FORBIDDEN, LEVEL

    cdef void find_costs_to_go(self) noexcept nogil:
        cdef const Node* nodes = &self.graph.nodes[0]
        cdef int64_t* to_go = &self.to_go[0]
        cdef int64_t* reach = &self.reach[0]
        cdef Py_ssize_t layer, bit, index
        cdef int64_t deviation
        cdef Rule follow, deviate
        to_go[2 * DEAD], to_go[2 * END] = INFINITE, 0
        reach[2 * DEAD] = reach[2 * END] = INFINITE
        for layer in range(1, self.graph.layers.shape[0]):
            deviation = self.graph.deviation[layer]
            for bit in range(self.rules[layer].states):
                follow, deviate = self.rules[layer].follow[bit], self.rules[layer].deviate[bit]
                for index in range(self.rules[layer].start, self.rules[layer].end):
                    reach[2 * index + bit] = INFINITE
                    to_go[2 * index + bit] = min(
                        to_go[arrival(follow, nodes[index].follow)],
                        to_go[arrival(deviate, nodes[index].deviate)] + deviation,
                    )

    cdef void find_reach(self, int64_t reference) noexcept nogil:
        cdef const Node* nodes = &self.graph.nodes[0]
        cdef int64_t* reach = &self.reach[0]
        cdef Py_ssize_t layer, bit, index, child
        cdef int64_t deviation, cost
        cdef Rule follow, deviate
        reach[2 * self.graph.root] = reference
        for layer in range(self.graph.layers.shape[0] - 1, 0, -1):
            deviation = self.graph.deviation[layer]
            for bit in range(self.rules[layer].states):
                follow, deviate = self.rules[layer].follow[bit], self.rules[layer].deviate[bit]
                for index in range(self.rules[layer].start, self.rules[layer].end):
                    cost = reach[2 * index + bit]
                    child = arrival(follow, nodes[index].follow)
                    reach[child] = min(reach[child], cost)
                    child = arrival(deviate, nodes[index].deviate)
                    reach[child] = min(reach[child], cost + deviation)

    cdef inline int32_t merge_layer(
        self, Py_ssize_t layer, int64_t limit, Node* made, int32_t size, int32_t new_layer, int32_t* table
    ) noexcept nogil:
        """Turn the layer's states into nodes after the ``size`` that there are, and return the new size."""
        cdef const Node* nodes = &self.graph.nodes[0]
        cdef const int64_t* to_go = &self.to_go[0]
        cdef const int64_t* reach = &self.reach[0]
        cdef int32_t* merged = &self.merged[0]
        cdef LayerRules rules = self.rules[layer]
        cdef int64_t deviation = self.graph.deviation[layer], budget
        cdef int32_t first_new = size, follow, deviate
        cdef Py_ssize_t bit, index, state
        cdef uint64_t slot, slots = 4
        while slots < <uint64_t>(3 * rules.states * (rules.end - rules.start)):
            slots *= 2
        for bit in range(rules.states):
            for index in range(rules.start, rules.end):
                state = 2 * index + bit
                budget = limit - reach[state]
                if to_go[state] > budget:
                    continue
                follow = arrival(rules.follow[bit], nodes[index].follow)
                deviate = arrival(rules.deviate[bit], nodes[index].deviate)
                follow = merged[follow & -<int32_t>(to_go[follow] <= budget)]
                if to_go[deviate] + deviation > budget:
                    merged[state] = follow
                    continue
                deviate = merged[deviate]

                # Entries from before this layer count as free, so the table is never cleared.
                slot = hash_pair(follow, deviate) & (slots - 1)
                while table[slot] >= first_new and (
                    made[table[slot]].follow != follow or made[table[slot]].deviate != deviate
                ):
                    slot = (slot + 1) & (slots - 1)
                if table[slot] < first_new:
                    made[size] = Node(follow, deviate, new_layer)
                    table[slot] = size
                    size += 1
                merged[state] = table[slot]
        return size
