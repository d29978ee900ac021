"""Removes from a graph the paths that take one of some jobs twice, and the paths that are too dear.

Between a job's first and last layer a path is either level with the reference, or off by one take. That is
one bit, which serves a whole group of jobs whose spans do not overlap. A node splits into a state for each
value of the groups' bits, and states are plain array positions: (node << groups) + bits.
"""

cimport cython
from libc.stdint cimport int32_t, int64_t, uint32_t, uint64_t

import numpy as np

from stepcore.dual._relaxation cimport INFINITE
from stepcore.diagrams._graph cimport DEAD, END, Graph, Layer, Node

from stepcore.diagrams._graph import LAYER, NODE

cdef extern from *:
    void prefetch "__builtin_prefetch"(const void* address) noexcept nogil

cdef enum:
    MOST_BITS = 2  # A third saves rounds, but loses as much to its labels, which then outgrow a cache line.
    AMPLE_STATES = 1 << 25  # The system refuses to reserve far more memory than it has.

# Where an arc from a state leads. The arc exists if the `checked` bits are as `expected`, and toggles the
# `flipped` ones. A bit has no meaning below node `zone[bit]`: there it is cleared or, if `fatal`, must be
# clear. Past node `plain_after`, none of this changes anything.
cdef packed struct Rule:
    int32_t checked, expected, flipped, fatal
    int32_t zone[MOST_BITS]
    uint32_t plain_after

# The layer's nodes are those from `start` to `end`, and its live states those from `first` to `last`.
cdef packed struct LayerRules:
    int32_t start, end, first, last, bits_in_use
    Rule follow, deviate

# The least value of a path up to a state, and from it on.
cdef packed struct Label:
    int64_t reach, to_go

# A state that a path within the limit passes: the states that its arcs lead to, and the least value by each.
cdef packed struct Live:
    int32_t state, follow, deviate
    int64_t by_follow, by_deviate

# With one group: a node's two states, the node itself, and room for two more in the new graph.
BYTES_PER_NODE = 2 * (sizeof(Label) + sizeof(int32_t) + sizeof(Live)) + 3 * (sizeof(Node) + sizeof(int64_t))
MOST_GROUPS, MOST_NODES = MOST_BITS, 2**30 >> MOST_BITS


cdef inline bint is_plain(const Rule* rule, int32_t child) noexcept nogil:
    """Whether every state keeps its bits. DEAD wraps round to be plain, since all its states are dead."""
    return <uint32_t>(child - 1) >= rule.plain_after


cdef inline Py_ssize_t arrival(const Rule* rule, int groups, Py_ssize_t bits, int32_t child) noexcept nogil:
    if is_plain(rule, child):
        return (child << groups) + bits
    cdef Py_ssize_t bit, cleared = 0, after = bits ^ rule.flipped
    for bit in range(MOST_BITS):
        cleared |= (child < rule.zone[bit]) << bit
    cdef bint exists = (bits & rule.checked == rule.expected) & (after & cleared & rule.fatal == 0)
    return ((child << groups) + (after & ~cleared)) * exists


cdef inline void carry(Rule* rule, int bit, int32_t zone, bint fatal) noexcept nogil:
    rule.zone[bit] = zone
    rule.fatal |= fatal << bit
    rule.plain_after = max(rule.plain_after, <uint32_t>(zone - 1))


cdef inline int64_t extend(Label* label, int64_t reach) noexcept nogil:
    """Reach a state at this value, and return the least value of a path that does."""
    label.reach = min(label.reach, reach)
    return reach + label.to_go


cdef inline uint64_t hash_pair(uint64_t first, uint64_t second) noexcept nogil:
    return (first * 0x9E3779B97F4A7C15ULL + second * 0xC2B2AE3D27D4EB4FULL) >> 32


@cython.final
cdef class Splitter:
    """`split` finds the live states of a graph, and `extract` makes graphs of them. Its memory is reused."""

    cdef Graph graph
    cdef int groups
    cdef object rule_bytes
    cdef LayerRules* rules
    # Room for so many states: their labels, the nodes that they become, and those that are live.
    cdef Py_ssize_t room, live_count
    cdef unsigned char[::1] memory
    cdef Label* labels
    cdef int32_t* merged
    cdef Live* live

    def split(self, Graph graph, const int64_t[::1] prices, groups, int64_t limit):
        """Make these groups exact, keep the paths of value up to ``limit``, and return the least value."""
        if len(groups) > MOST_BITS:
            raise ValueError("there are more groups than bits")
        cdef int64_t reference = graph.set_prices(&prices[0])
        self.graph, self.groups = graph, len(groups)
        self.make_room(len(graph) << self.groups)
        self.write_rules(groups)
        with nogil:
            self.find_costs_to_go()
            self.find_live(reference, limit)
        cdef int64_t to_go = self.labels[graph.root << self.groups].to_go
        return reference + to_go if to_go < INFINITE // 2 else INFINITE

    def sample_values(self, Py_ssize_t stride):
        """At every ``stride``-th live state, the least value of a path that deviates there."""
        cdef int64_t[::1] values = np.empty(self.live_count // stride, np.int64)
        cdef Py_ssize_t index
        for index in range(values.shape[0]):
            values[index] = self.live[index * stride].by_deviate
        return np.asarray(values)

    def extract(self, int64_t limit):
        """The graph of the arcs on paths of value up to ``limit``, at most the split's. Equal nodes merge."""
        cdef Graph graph = self.graph
        cdef Py_ssize_t layer, widest = 0, kept = 1, root = graph.root << self.groups
        cdef int32_t size = END + 1, grown
        for layer in range(1, graph.layers.shape[0]):
            widest = max(widest, self.rules[layer].last - self.rules[layer].first)
        nodes, layers = np.empty(END + 1 + self.live_count, NODE), np.zeros(graph.layers.shape[0], LAYER)
        cdef Node[::1] new_nodes = nodes
        cdef Layer[::1] new_layers = layers
        cdef int32_t[::1] table = np.zeros(6 * widest + 8, np.int32), chosen = np.empty(widest + 1, np.int32)
        new_nodes[DEAD] = new_nodes[END] = Node(DEAD, DEAD, 0)
        self.merged[root] = self.merged[DEAD] = DEAD
        self.merged[END << self.groups] = END if self.labels[END << self.groups].reach <= limit else DEAD
        with nogil:
            for layer in range(1, graph.layers.shape[0]):
                grown = self.merge_layer(layer, limit, &new_nodes[0], size, kept, &table[0], &chosen[0])
                if grown > size or graph.layers[layer].usual:
                    new_layers[kept] = graph.layers[layer]
                    kept += 1
                size = grown
        return Graph(graph, nodes[:size], layers[:kept], self.merged[root])

    cdef make_room(self, Py_ssize_t states):
        """Generously, since only the pages that get used count, and fresh ones are slow."""
        if states < self.room:
            return
        self.room, self.memory = max(min(4 * states, AMPLE_STATES), 3 * states // 2), None
        self.memory = np.empty(self.room * (sizeof(Label) + sizeof(int32_t) + sizeof(Live)) + 64, np.uint8)
        self.labels = <Label*>(&self.memory[0] + (-<size_t>&self.memory[0] & 63))  # At a cache line.
        self.merged = <int32_t*>(self.labels + self.room)
        self.live = <Live*>(self.merged + self.room)

    cdef write_rules(self, groups):
        cdef Graph graph = self.graph
        cdef Py_ssize_t layer
        cdef int32_t end = END + 1
        self.rule_bytes = bytearray(graph.layers.shape[0] * sizeof(LayerRules))
        self.rules = <LayerRules*><char*>self.rule_bytes
        for layer in range(1, graph.layers.shape[0]):
            self.rules[layer].start = end
            self.rules[layer].end = end = graph.end_of_layer(layer, end)
        for bit, jobs in enumerate(groups):
            for job in jobs:
                self.write_job_rules(job, bit)

    cdef write_job_rules(self, Py_ssize_t job, int bit):
        """Up to its usual layer, the bit says that the job is taken already. After it, that it is not yet."""
        cdef Layer[::1] layers = self.graph.layers
        cdef Py_ssize_t layer, first = 0, last = 0, usual = 0, until
        for layer in range(1, layers.shape[0]):
            if layers[layer].job == job:
                first, last = layer, last or layer
                usual = layer if layers[layer].usual else usual
        if first == 0:
            return
        cdef LayerRules* rules
        cdef int32_t mask = 1 << bit
        for layer in range(last, first + 1):
            rules = &self.rules[layer]
            if rules.bits_in_use & mask:
                raise ValueError("the spans in a group overlap")
            rules.bits_in_use |= mask
            # A path that has taken the job must not follow the reference through the usual layer.
            until = usual if layer >= usual else 0
            carry(&rules.follow, bit, self.rules[until or last].start, until > 0)
            until = usual if layer > usual else 0
            carry(&rules.deviate, bit, self.rules[until or last].start, until > 0)
            if layers[layer].job == job:
                rules.deviate.flipped, rules.deviate.plain_after = mask, <uint32_t>-1
                rules.deviate.checked = mask * (layer != usual)
                rules.deviate.expected = mask * (layer < usual)

    cdef void find_costs_to_go(self) noexcept nogil:
        cdef const Node* nodes = &self.graph.nodes[0]
        cdef Label* labels = self.labels
        cdef int groups = self.groups
        cdef Py_ssize_t layer, bits, index, states = 1 << groups
        cdef int64_t deviation, follow, deviate
        cdef LayerRules rules
        cdef Node node
        for bits in range(states):
            labels[states * DEAD + bits] = Label(INFINITE, INFINITE)
            labels[states * END + bits] = Label(INFINITE, 0)
        for layer in range(1, self.graph.layers.shape[0]):
            rules, deviation = self.rules[layer], self.graph.deviation[layer]
            for index in range(rules.start, rules.end):
                node = nodes[index]
                for bits in range(states):
                    follow = labels[arrival(&rules.follow, groups, bits, node.follow)].to_go
                    deviate = labels[arrival(&rules.deviate, groups, bits, node.deviate)].to_go
                    labels[states * index + bits] = Label(INFINITE, min(follow, deviate + deviation))

    cdef void find_live(self, int64_t reference, int64_t limit) noexcept nogil:
        """Most states are never reached, or too dear. So each layer lists the others, and extends those."""
        cdef const Node* nodes = &self.graph.nodes[0]
        cdef Label* labels = self.labels
        cdef Live* live = self.live
        cdef Live* each
        cdef int groups = self.groups
        cdef Py_ssize_t layer, state, index, first, count = 0, mask = (1 << groups) - 1
        cdef int64_t deviation, reach
        cdef LayerRules rules
        labels[self.graph.root << groups].reach = reference
        for layer in range(self.graph.layers.shape[0] - 1, 0, -1):
            rules, deviation, first = self.rules[layer], self.graph.deviation[layer], count
            for state in range(rules.start << groups, rules.end << groups):
                live[count].state = state
                count += labels[state].to_go <= limit - labels[state].reach
            self.rules[layer].first, self.rules[layer].last = first, count
            for index in range(first, count):
                each, state = &live[index], live[index].state
                each.follow = arrival(&rules.follow, groups, state & mask, nodes[state >> groups].follow)
                each.deviate = arrival(&rules.deviate, groups, state & mask, nodes[state >> groups].deviate)
                prefetch(&labels[each.follow])
                prefetch(&labels[each.deviate])
            for index in range(first, count):
                each, reach = &live[index], labels[live[index].state].reach
                each.by_follow = extend(&labels[each.follow], reach)
                each.by_deviate = extend(&labels[each.deviate], reach + deviation)
        self.live_count = count

    cdef inline int32_t merge_layer(
        self, Py_ssize_t layer, int64_t limit, Node* made, int32_t size, int32_t new_layer, int32_t* table,
        int32_t* chosen,
    ) noexcept nogil:
        """Turn the layer's states into nodes after the ``size`` that there are, and return the new size."""
        cdef const Live* live = self.live
        cdef const Live* each
        cdef int32_t* merged = self.merged
        cdef int32_t first_new = size, follow, deviate
        cdef Py_ssize_t count = 0, index
        # A state that does not deviate is the node that it follows to.
        for index in range(self.rules[layer].first, self.rules[layer].last):
            each, chosen[count] = &live[index], index
            merged[each.state] = merged[each.follow & -<int32_t>(each.by_follow <= limit)]
            count += each.by_deviate <= limit
        cdef uint64_t slot, slots = 4
        while slots < <uint64_t>(3 * count):
            slots *= 2
        for index in range(count):
            each = &live[chosen[index]]
            follow, deviate = merged[each.state], merged[each.deviate]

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
            merged[each.state] = table[slot]
        return size
