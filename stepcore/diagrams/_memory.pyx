"""Removes from a graph the paths that come back to a job which they still remember.

These are the ng-paths of Baldacci, Mingozzi and Roberti. A path remembers a job from taking it until it takes
one that does not ``keep`` it. Each node splits into a state for each memory with which a path arrives.
"""

cimport cython
from libc.stdint cimport int32_t, int64_t, uint64_t

import numpy as np

from stepcore.diagrams._graph cimport DEAD, END, Graph, Node
from stepcore.runtime._clock cimport Clock

from stepcore.diagrams._graph import NODE

cdef enum:
    NONE = -1
    SLOTS = 1 << 16
    NODES_PER_CHECK = 1024

# A path on its way to a node. `arc` is twice the state that it comes from, plus 1 if it deviates there.
cdef packed struct Arrival:
    uint64_t memory
    int64_t reach
    int32_t arc
    int32_t next

_ARRIVAL = np.dtype([("memory", "u8"), ("reach", "i8"), ("arc", "i4"), ("next", "i4")])


def with_memory(Graph graph, prices, int64_t limit, bit, keep, Py_ssize_t most_nodes, Clock clock):
    """Its ng-paths of value up to ``limit``, or ``None`` past ``most_nodes`` or at the clock's limit.

    Each job has a ``bit`` in the memory, or 0, and those that it lets a path ``keep``. No layer may be usual.
    """
    return _Product(graph, bit, keep, limit, most_nodes).run(prices, clock)


@cython.final
cdef class _Product:
    cdef Graph graph
    cdef const uint64_t[::1] bit, keep
    cdef int64_t limit
    # For each node, the memories that forbid some path from it, and the last arrival.
    cdef uint64_t[::1] needed
    cdef int32_t[::1] waiting
    cdef Arrival[::1] arrivals
    cdef Py_ssize_t arrival_count, free_arrival
    # States are made from the end of `made` down, after one that only points to the root.
    cdef Node[::1] made
    cdef Py_ssize_t lowest
    # The present node's states, and a hash table of them.
    cdef Arrival[::1] states
    cdef int32_t[::1] table

    def __init__(self, Graph graph, bit, keep, int64_t limit, Py_ssize_t most_nodes):
        self.graph, self.bit, self.keep, self.limit = graph, bit, keep, limit
        self.needed, self.waiting = np.zeros(len(graph), np.uint64), np.full(len(graph), NONE, np.int32)
        # Pages that are never written take no memory.
        self.made = np.empty(most_nodes + 2 * SLOTS, NODE)
        self.arrivals = np.empty(most_nodes + 4 * SLOTS, _ARRIVAL)
        self.states, self.table = np.empty(SLOTS, _ARRIVAL), np.full(SLOTS, NONE, np.int32)
        self.free_arrival, self.lowest = NONE, self.made.shape[0] - 1

    def run(self, const int64_t[::1] prices, Clock clock):
        cdef Py_ssize_t node, top = self.lowest, counted = self.lowest
        cdef int64_t start = self.graph.set_prices(&prices[0])
        with nogil:
            self.graph.find_costs_to_go()
            self.find_needed()
            self.send(self.graph.root, 0, start, 2 * top)
            for node in range(self.graph.root, END, -1):
                if node % NODES_PER_CHECK == 0:
                    if clock.spend(8 * NODES_PER_CHECK + 40 * (counted - self.lowest)):
                        with gil:
                            return None
                    counted = self.lowest
                if self.lowest < 2 * SLOTS or not self.visit(node):
                    with gil:
                        return None
        nodes = np.asarray(self.made)[self.lowest - END - 1:]
        nodes[:END + 1] = 0
        for child in (nodes["follow"], nodes["deviate"]):
            child -= (child > END) * np.int32(self.lowest - END - 1)
        return Graph(self.graph, nodes[:len(nodes) - 1], self.graph.layers, nodes["follow"][len(nodes) - 1])

    cdef void find_needed(self) noexcept nogil:
        cdef Py_ssize_t index, job
        cdef Node node
        for index in range(END + 1, self.graph.nodes.shape[0]):
            node = self.graph.nodes[index]
            job = self.graph.layers[node.layer].job
            self.needed[index] = self.needed[node.follow] | self.bit[job]
            self.needed[index] |= self.needed[node.deviate] & self.keep[job]

    cdef inline bint visit(self, Py_ssize_t index) noexcept nogil:
        """Make a state of each memory that has arrived, and send it on. False if they are too many."""
        cdef Node node = self.graph.nodes[index]
        cdef Py_ssize_t count = 0, entry = self.waiting[index], number, slot, first = self.lowest - 1
        cdef Py_ssize_t job = self.graph.layers[node.layer].job
        cdef Arrival arrival
        while entry != NONE:
            arrival = self.arrivals[entry]
            slot = arrival.memory * 0x9E3779B97F4A7C15ULL >> 48
            while self.table[slot] != NONE and self.states[self.table[slot]].memory != arrival.memory:
                slot = (slot + 1) % SLOTS
            if self.table[slot] == NONE:
                if 2 * count == SLOTS:
                    return False
                self.table[slot], self.states[count] = count, Arrival(arrival.memory, arrival.reach, 0, slot)
                count += 1
            number = self.table[slot]
            self.states[number].reach = min(self.states[number].reach, arrival.reach)
            self.point(arrival.arc, first - number)
            self.arrivals[entry].next, self.free_arrival, entry = self.free_arrival, entry, arrival.next
        self.lowest -= count
        for number in range(count):
            arrival = self.states[number]
            self.table[arrival.next], self.made[first - number].layer = NONE, node.layer
            self.send(node.follow, arrival.memory, arrival.reach, 2 * (first - number))
            self.send(
                node.deviate,
                arrival.memory & self.keep[job] | self.bit[job],
                arrival.reach + self.graph.deviation[node.layer],
                2 * (first - number) + 1,
            )
        return self.arrival_count + SLOTS < self.arrivals.shape[0]

    cdef inline void send(self, Py_ssize_t index, uint64_t memory, int64_t reach, int32_t arc) noexcept nogil:
        """Let an arc lead to the first node, from this one on, whose job the path may take."""
        cdef const int64_t* to_go = &self.graph.to_go[0]
        cdef Py_ssize_t entry = self.free_arrival
        cdef Node node
        while index > END and reach + to_go[index] <= self.limit:
            node = self.graph.nodes[index]
            if memory & self.bit[self.graph.layers[node.layer].job] == 0:
                if reach + self.graph.deviation[node.layer] + to_go[node.deviate] <= self.limit:
                    break
            index = node.follow
        else:
            self.point(arc, END if index == END and reach <= self.limit else DEAD)
            return
        if entry == NONE:
            entry, self.arrival_count = self.arrival_count, self.arrival_count + 1
        else:
            self.free_arrival = self.arrivals[entry].next
        self.arrivals[entry] = Arrival(memory & self.needed[index], reach, arc, self.waiting[index])
        self.waiting[index] = entry

    cdef inline void point(self, int32_t arc, int32_t state) noexcept nogil:
        if arc & 1:
            self.made[arc >> 1].deviate = state
        else:
            self.made[arc >> 1].follow = state
