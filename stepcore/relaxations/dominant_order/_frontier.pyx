"""The times that cheap paths can reach, moved past one choice after another while their graph is written."""

cimport cython
from libc.stdint cimport int32_t, int64_t

import numpy as np

from stepcore.dual._relaxation cimport INFINITE
from stepcore.diagrams._graph cimport DEAD, END, Node

from stepcore.diagrams._graph import NODE

cdef enum:
    ROOT_SLOT = END + 1


cdef inline int64_t cell(int64_t time, int64_t unit) noexcept nogil:
    return time if unit == 1 else time // unit


cdef grown(array, Py_ssize_t used, dtype, Py_ssize_t size):
    larger = np.empty(size, dtype)
    larger.view(np.uint8)[:used * larger.itemsize] = np.asarray(array)[:used].view(np.uint8)
    return larger


@cython.final
cdef class Frontier:
    """Keeps the states on paths of cost up to ``limit``, but only the cheapest ``most_states`` at a time."""

    def __init__(self, int64_t start, int64_t unit, int64_t limit, Py_ssize_t most_states):
        cdef int64_t[:, :, ::1] lists = np.empty((4, 2 * most_states, 4), np.int64)
        self.unit, self.limit, self.most_states, self.lowest_dropped = unit, limit, most_states, limit + 1
        self.lists = lists
        self.states, self.arrivals = <State*>&lists[0, 0, 0], <State*>&lists[1, 0, 0]
        self.set_aside, self.spare = <State*>&lists[2, 0, 0], <State*>&lists[3, 0, 0]
        self.nodes, self.node_in_slot = np.empty(0, NODE), np.empty(ROOT_SLOT + 1, np.int32)
        self.slots, self.width = ROOT_SLOT, 1
        self.states[0] = State(start, 0, 0, self.new_slot())

    cdef int choose(self, const Choice* choice) except -1 nogil:
        """Leave the states that skip in place, and those that take in ``arrivals``.

        A state becomes a node only if it can deviate. Otherwise it keeps its slot.
        """
        cdef Py_ssize_t index, stayed = 0, arrived = 0
        cdef int64_t limit = self.limit, unit = self.unit
        cdef State skip, take
        if self.size + self.width > self.nodes.shape[0]:
            with gil:
                self.reserve()
        for index in range(self.width):
            skip = self.states[index]
            take.time = max(skip.time, choice.release) + choice.length
            take.cost, take.best_total, take.slot = skip.cost + choice.cost, INFINITE, skip.slot
            if take.time <= choice.deadline:
                take.time = max(take.time, choice.taken.earliest)
                take.best_total = take.cost + choice.taken.to_go[cell(take.time, unit)]
            skip.time = max(skip.time, choice.skipped.earliest)
            skip.best_total = skip.cost + choice.skipped.to_go[cell(skip.time, unit)]

            if (skip.best_total if choice.usual else take.best_total) <= limit:
                self.node_in_slot[skip.slot] = self.size
                skip.slot = self.new_slot() if skip.best_total <= limit else DEAD
                take.slot = self.new_slot() if take.best_total <= limit else DEAD
                if choice.usual:
                    self.nodes[self.size] = Node(take.slot, skip.slot, self.layer)
                else:
                    self.nodes[self.size] = Node(skip.slot, take.slot, self.layer)
                self.size += 1
            self.arrivals[arrived], self.states[stayed] = take, skip
            arrived += take.best_total <= limit
            stayed += skip.best_total <= limit
        self.width, self.arrived = stayed, arrived
        self.layer += 1
        return 0

    cdef int merge(self) except -1 nogil:
        """Merge the arrivals into the states. Of two at one time, the second forwards its slot."""
        cdef const State* state = self.states
        cdef const State* arrival = self.arrivals
        cdef const State* states_end = state + self.width
        cdef const State* arrivals_end = arrival + self.arrived
        cdef const State* earliest
        cdef State* merged = self.spare
        cdef Py_ssize_t width = 0
        while state < states_end or arrival < arrivals_end:
            if arrival == arrivals_end or (state < states_end and state.time <= arrival.time):
                earliest = state
                state += 1
            else:
                earliest = arrival
                arrival += 1
            if width and merged[width - 1].time == earliest.time:
                self.node_in_slot[earliest.slot] = -1 - merged[width - 1].slot
                merged[width - 1].cost = min(merged[width - 1].cost, earliest.cost)
                merged[width - 1].best_total = min(merged[width - 1].best_total, earliest.best_total)
            else:
                merged[width] = earliest[0]
                width += 1
        self.states, self.spare, self.width = merged, self.states, width
        if width > self.most_states:
            with gil:
                self.narrow()
        return 0

    cdef int enter_block(self) except -1 nogil:
        """Go on with just the arrivals, which have chosen a generator and may now take its copies."""
        self.states, self.set_aside, self.aside, self.width = self.set_aside, self.states, self.width, 0
        return self.merge()

    cdef int leave_block(self, int64_t release, int64_t length, int64_t earliest) except -1 nogil:
        """Run the generator in every state, and rejoin the states that were set aside."""
        cdef Py_ssize_t index
        for index in range(self.width):
            self.states[index].time = max(max(self.states[index].time, release) + length, earliest)
        self.arrivals, self.states, self.set_aside = self.states, self.set_aside, self.arrivals
        self.arrived, self.width = self.width, self.aside
        return self.merge()

    cdef finish(self):
        """The nodes, numbered from the end as a graph has them, and the root."""
        cdef Node[::1] nodes = np.zeros(self.size + END + 1, NODE)
        cdef Py_ssize_t index
        cdef Node node
        for index in range(self.width):
            self.node_in_slot[self.states[index].slot] = -1 - END
        for index in range(self.size):
            node = self.nodes[index]
            node = Node(self.number(node.follow), self.number(node.deviate), self.layer - node.layer)
            nodes[END + self.size - index] = node
        return nodes, self.number(ROOT_SLOT)

    cdef int64_t new_slot(self) noexcept nogil:
        self.node_in_slot[self.slots] = -1 - DEAD
        self.slots += 1
        return self.slots - 1

    cdef int32_t number(self, int32_t slot) noexcept nogil:
        while slot > END and self.node_in_slot[slot] < 0:
            slot = -1 - self.node_in_slot[slot]
        return slot if slot <= END else END + self.size - self.node_in_slot[slot]

    cdef reserve(self):
        cdef Py_ssize_t nodes = 2 * (self.size + self.width)
        self.nodes = grown(self.nodes, self.size, NODE, nodes)
        self.node_in_slot = grown(self.node_in_slot, self.slots, np.int32, 2 * nodes + ROOT_SLOT + 1)

    cdef narrow(self):
        states = np.asarray(<int64_t[:self.width, :4]><int64_t*>self.states)
        order = np.argsort(states[:, 2], kind="stable")
        self.lowest_dropped = min(self.lowest_dropped, states[order[self.most_states], 2])
        states[:self.most_states] = states[np.sort(order[:self.most_states])]
        self.width = self.most_states
