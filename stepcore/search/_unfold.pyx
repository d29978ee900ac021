"""Unfolds the cheap paths of the dense relaxation into a graph, in exact time."""

cimport cython
from libc.math cimport sqrt
from libc.stdint cimport int32_t, int64_t
from libc.string cimport memcpy

import numpy as np

from stepcore.search._clock cimport Clock
from stepcore.search._dense cimport DenseRelaxation
from stepcore.search._dual cimport INFINITE
from stepcore.search._graph cimport DEAD, END, Graph, Node

from stepcore.search._graph import LAYER, NODE


cdef packed struct State:
    int64_t time
    int64_t cost
    int64_t best_total  # The cost of the cheapest whole path through the state.
    int64_t slot  # Where arcs into the state will find the node that it becomes.

STATE = np.dtype([(name, np.int64) for name in ("time", "cost", "best_total", "slot")])


@cython.final
cdef class Unfolder:
    """The cost-to-go of ``dense`` guides the search. It counts time in multiples of ``unit``.

    Its whole table would fill the memory. So only every few rows are kept, and the rows between are
    computed again, for just the times that the search can reach.
    """

    cdef DenseRelaxation dense
    cdef int64_t unit, price_sum
    cdef const int64_t[::1] length, release, deadline, earliest
    cdef readonly int64_t value, lowest_dropped
    cdef Py_ssize_t stride
    cdef int32_t[::1] checkpoints, block
    cdef int64_t[::1] checkpoint_at, block_high
    cdef int64_t block_low, block_width

    cdef State[::1] states, following, arrivals
    cdef Py_ssize_t width, size, slots
    cdef Node[::1] nodes
    cdef int32_t[::1] node_in_slot

    def __init__(self, DenseRelaxation dense, occurrences, int64_t unit):
        self.dense, self.unit = dense, unit
        self.length, self.release = occurrences.length, occurrences.release
        self.deadline = occurrences.deadline
        self.earliest = np.asarray(dense.earliest) * unit
        self.stride = max(16, <Py_ssize_t>sqrt(dense.layers) // 2)
        ends = np.minimum(np.arange(0, dense.layers, self.stride) + self.stride, dense.layers)
        widths = np.asarray(dense.latest)[ends] - np.asarray(dense.earliest)[ends] + 1
        self.checkpoint_at = np.append(0, np.cumsum(widths))
        self.checkpoints = np.empty(widths.sum() + 1, np.int32)
        self.block = np.empty(self.stride * dense.row.shape[0], np.int32)
        self.block_high = np.zeros(self.stride + 1, np.int64)

    def set_prices(self, const int64_t[::1] prices, Clock clock):
        """Run the full dynamic program, and set its fixed-point ``value``. False if the clock stopped it."""
        cdef DenseRelaxation dense = self.dense
        cdef Py_ssize_t k, block
        with nogil:
            self.price_sum = dense.set_prices(&prices[0])
            dense.reset_row()
            for k in range(dense.layers - 1, -1, -1):
                if k % self.stride == self.stride - 1 or k == dense.layers - 1:
                    if clock.stopped():
                        with gil:
                            return False
                    block = k // self.stride
                    memcpy(
                        &self.checkpoints[self.checkpoint_at[block]],
                        &dense.row[dense.earliest[k + 1]],
                        (self.checkpoint_at[block + 1] - self.checkpoint_at[block]) * sizeof(int32_t),
                    )
                dense.step_back(k, dense.earliest[k], dense.latest[k], NULL)
        self.value = self.in_fixed_point(dense.row[dense.earliest[0]])
        return True

    def unfold(self, const int64_t[::1] usual, int64_t limit, Py_ssize_t most_states, Clock clock):
        """The graph of the paths with a value of at most ``limit``, or ``None`` if the clock stopped.

        Past ``most_states`` at one layer, the dearest are dropped. Every path below ``lowest_dropped`` is in
        the graph. Its labels are positions of occurrences, and its reference takes the ``usual`` ones.
        """
        cdef DenseRelaxation dense = self.dense
        cdef Py_ssize_t k
        self.states, self.following, self.arrivals = np.empty((3, 2 * most_states), STATE)
        self.nodes, self.node_in_slot = np.empty(0, NODE), np.empty(END + 2, np.int32)
        self.states[0] = State(self.earliest[0], 0, 0, END + 1)
        self.node_in_slot[DEAD] = self.node_in_slot[END + 1] = -1 - DEAD
        self.width, self.size, self.slots, self.lowest_dropped = 1, 0, END + 2, limit + 1
        limit = (limit >> dense.shift) + self.price_sum
        for k in range(dense.layers):
            if self.width == 0:
                break
            if k % self.stride == 0:
                if clock.stopped():
                    return None
                self.recompute_block(k)
            self.reserve()
            with nogil:
                self.advance(k, usual[k], limit)
            if self.width > most_states:
                self.narrow(most_states)
        for k in range(self.width):
            self.node_in_slot[self.states[k].slot] = -1 - END
        return self.graph(usual)

    cdef inline int64_t in_fixed_point(self, int64_t path_cost) noexcept nogil:
        return (path_cost - self.price_sum) * (<int64_t>1 << self.dense.shift)

    cdef inline int64_t cell(self, int64_t time) noexcept nogil:
        return time if self.unit == 1 else time // self.unit

    cdef void recompute_block(self, Py_ssize_t first) noexcept nogil:
        """Fill ``block`` with the cost-to-go after each of the next ``stride`` occurrences."""
        cdef Py_ssize_t count = min(self.stride, self.dense.layers - first), offset, k
        cdef int64_t low, reach = self.states[self.width - 1].time
        cdef int32_t* row = &self.dense.row[0]
        self.block_low, self.block_high[0] = self.cell(self.states[0].time), self.cell(reach)
        for offset in range(count):
            k = first + offset
            reach = max(reach, min(max(reach, self.release[k]) + self.length[k], self.deadline[k]))
            reach = max(reach, self.earliest[k + 1])
            self.block_high[offset + 1] = self.cell(reach)
        self.block_width = self.block_high[count] - self.block_low + 1

        low = max(self.block_low, self.dense.earliest[first + count])
        offset = self.checkpoint_at[first // self.stride] + low - self.dense.earliest[first + count]
        memcpy(row + low, &self.checkpoints[offset], (self.block_high[count] - low + 1) * sizeof(int32_t))
        for offset in range(count - 1, -1, -1):
            k = first + offset
            memcpy(
                &self.block[offset * self.block_width],
                row + self.block_low,
                (self.block_high[offset + 1] - self.block_low + 1) * sizeof(int32_t),
            )
            low = max(self.block_low, self.dense.earliest[k])
            self.dense.step_back(k, low, self.block_high[offset], NULL)

    cdef reserve(self):
        if self.size + self.width > self.nodes.shape[0]:
            self.nodes = grown(self.nodes, self.size, NODE, 2 * (self.size + self.width))
            slots = 2 * self.nodes.shape[0] + END + 2
            self.node_in_slot = grown(self.node_in_slot, self.slots, np.int32, slots)

    cdef void advance(self, Py_ssize_t k, bint usual, int64_t limit) noexcept nogil:
        """Move the states, which are sorted by time, past occurrence k. Those that can deviate become nodes.

        Until the nodes are numbered, their children hold where they will be found: a slot.
        """
        cdef const int32_t* to_go = &self.block[k % self.stride * self.block_width] - self.block_low
        cdef int64_t priced = self.dense.priced[k], earliest = self.earliest[k + 1]
        cdef int64_t length = self.length[k], release = self.release[k], deadline = self.deadline[k]
        cdef State* states = &self.states[0]
        cdef State* arrivals = &self.arrivals[0]
        cdef Py_ssize_t index, staying = 0, arriving = 0
        cdef State skip, take
        for index in range(self.width):
            skip = states[index]
            take.time = max(max(skip.time, release) + length, earliest)
            if max(skip.time, release) + length <= deadline:
                take.cost = skip.cost + priced
                take.best_total = take.cost + to_go[self.cell(take.time)]
            else:
                take.best_total = INFINITE
            skip.time = max(skip.time, earliest)
            skip.best_total = skip.cost + to_go[self.cell(skip.time)]
            take.slot = skip.slot
            if (skip.best_total if usual else take.best_total) <= limit:
                self.node_in_slot[skip.slot] = self.size
                skip.slot = self.new_slot() if skip.best_total <= limit else DEAD
                take.slot = self.new_slot() if take.best_total <= limit else DEAD
                if usual:
                    self.nodes[self.size] = Node(take.slot, skip.slot, k)
                else:
                    self.nodes[self.size] = Node(skip.slot, take.slot, k)
                self.size += 1
            if take.best_total <= limit:
                arrivals[arriving] = take
                arriving += 1
            if skip.best_total <= limit:
                states[staying] = skip
                staying += 1
        self.merge(staying, arriving)

    cdef inline int64_t new_slot(self) noexcept nogil:
        self.node_in_slot[self.slots] = -1 - DEAD
        self.slots += 1
        return self.slots - 1

    cdef void merge(self, Py_ssize_t staying, Py_ssize_t arriving) noexcept nogil:
        """Merge two sorted lists. A state at the same time as the one before forwards its slot to that."""
        cdef const State* states = &self.states[0]
        cdef const State* arrivals = &self.arrivals[0]
        cdef State* merged = &self.following[0]
        cdef Py_ssize_t stayed = 0, arrived = 0, width = 0
        cdef State state
        while stayed < staying or arrived < arriving:
            if arrived == arriving or (stayed < staying and states[stayed].time <= arrivals[arrived].time):
                state = states[stayed]
                stayed += 1
            else:
                state = arrivals[arrived]
                arrived += 1
            if width and merged[width - 1].time == state.time:
                self.node_in_slot[state.slot] = -1 - merged[width - 1].slot
                merged[width - 1].cost = min(merged[width - 1].cost, state.cost)
                merged[width - 1].best_total = min(merged[width - 1].best_total, state.best_total)
            else:
                merged[width] = state
                width += 1
        self.width = width
        memcpy(&self.states[0], merged, width * sizeof(State))

    cdef narrow(self, Py_ssize_t width):
        states = np.asarray(self.states[:self.width]).view(np.int64).reshape(self.width, 4)
        order = np.argsort(states[:, 2], kind="stable")
        self.lowest_dropped = min(self.lowest_dropped, self.in_fixed_point(states[order[width], 2]))
        states[:width] = states[np.sort(order[:width])]
        self.width = width

    cdef inline int32_t number(self, int32_t slot) noexcept nogil:
        """A slot holds a node's position in the order of creation, or -1 - s to forward to slot s."""
        while slot > END and self.node_in_slot[slot] < 0:
            slot = -1 - self.node_in_slot[slot]
        return slot if slot <= END else END + self.size - self.node_in_slot[slot]

    cdef Graph graph(self, usual):
        cdef Node[::1] nodes = np.zeros(self.size + END + 1, NODE)
        cdef Py_ssize_t index
        cdef Node node
        for index in range(self.size):
            node = self.nodes[index]
            nodes[END + self.size - index] = Node(
                self.number(node.follow), self.number(node.deviate), self.dense.layers - node.layer
            )
        layers = np.zeros(self.dense.layers + 1, LAYER)
        in_order = layers[:0:-1]
        in_order["job"], in_order["cost"], in_order["usual"] = self.dense.job, self.dense.cost, usual
        in_order["label"] = np.arange(self.dense.layers)
        return Graph(self.dense, nodes, layers, self.number(END + 1))


cdef grown(array, Py_ssize_t used, dtype, Py_ssize_t size):
    larger = np.empty(size, dtype)
    larger.view(np.uint8)[:used * larger.itemsize] = np.asarray(array)[:used].view(np.uint8)
    return larger
