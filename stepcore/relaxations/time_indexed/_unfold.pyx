"""Unfolds the time-indexed relaxation into a graph that also knows the last job.

A layer is one job at one start time. The state "this job has just ended" is a chain of nodes, one for each
job that may follow it, which ends in waiting. The sets of successors are mostly nested, so chains share their
tails, and the graph has little more than one node for each layer.
"""

cimport cython
from libc.stdint cimport int32_t, int64_t, uint64_t
from libc.string cimport memset

import numpy as np

from stepcore.relaxations.time_indexed._adjacent cimport AdjacentPairs
from stepcore.relaxations.time_indexed._tiles cimport TILE, Tile, Tiles
from stepcore.runtime._bits cimport bit_count, lowest_bit
from stepcore.runtime._clock cimport Clock
from stepcore.dual._relaxation cimport INFINITE
from stepcore.diagrams._graph cimport DEAD, END, Graph, Layer, Node

from stepcore.diagrams._graph import LAYER, NODE

cdef enum:
    NONE = -1

# A job at one time: the state that it leads to, and the next arc with the same start.
cdef packed struct Arc:
    int64_t cost
    int64_t to_go
    int32_t job
    int32_t state
    int32_t next

# A node of the present time, in the tree of chains. The first two are the ends: stop, and wait.
cdef packed struct Link:
    int64_t to_go
    int32_t follow
    int32_t position
    int32_t child
    int32_t sibling
    int32_t node

# A state of the present time: after `job`, or after idle time if that is NONE.
cdef packed struct State:
    int64_t cost
    int32_t job
    int32_t waits
    int32_t choices
    int32_t link

_ARC = np.dtype([("cost", "i8"), ("to_go", "i8"), ("job", "i4"), ("state", "i4"), ("next", "i4")])
_LINK = np.dtype([("to_go", "i8"), *((name, "i4") for name in "follow position child sibling node".split())])
_STATE = np.dtype([("cost", "i8"), *((name, "i4") for name in "job waits choices link".split())])

# A node and its layer, with what a filter and a search keep for each, and a smaller copy of them.
BYTES_PER_NODE = 200


def unfold(Tiles tiles, prices, int64_t limit, rank, Py_ssize_t most_nodes, Clock clock):
    """The graph of the undominated paths of value up to ``limit``, or ``None`` at the clock's limit.

    It is also ``None`` past ``most_nodes``. The label of a layer is start * jobs + job.
    """
    tiles.evaluate(prices)
    return _Unfolder(tiles, prices, limit, AdjacentPairs(tiles.table, rank)).run(most_nodes, clock)


@cython.final
cdef class _Unfolder:
    cdef Tiles tiles
    cdef AdjacentPairs order
    cdef const int64_t[::1] prices
    cdef int64_t limit, time
    cdef Py_ssize_t jobs, words

    cdef Node[::1] nodes
    cdef Layer[::1] layers
    cdef Arc[::1] arcs
    cdef int32_t[::1] first_arc
    cdef Py_ssize_t node_count, layer_count, arc_count, free_arc
    # The state after idle time, one unit later.
    cdef int32_t idle_node
    cdef int64_t idle_to_go

    # For the present time. Jobs have positions, from the tails of the chains.
    cdef State[::1] states
    cdef uint64_t[:, ::1] successors
    cdef uint64_t[::1] starting
    cdef Link[::1] links
    cdef int32_t[::1] arc_of, position_of, job_at, by_choices, tally
    cdef Py_ssize_t state_count, link_count, positions

    def __init__(self, Tiles tiles, const int64_t[::1] prices, int64_t limit, AdjacentPairs order):
        self.tiles, self.prices, self.limit, self.order = tiles, prices, limit, order
        self.jobs, self.words = tiles.jobs, order.words
        self.node_count, self.layer_count = END + 1, 1
        # An arc waits from its job's end to its start.
        work = sum([tiles.table.job[job].length for job in range(self.jobs)])
        self.arcs, self.free_arc = np.empty(min(len(tiles) * TILE, work) + self.jobs, _ARC), NONE
        self.first_arc = np.full(tiles.table.horizon + 1, NONE, np.int32)
        self.states = np.empty(self.jobs + 1, _STATE)
        # The row after the states' own stays empty.
        self.successors = np.zeros((self.jobs + 2, self.words), np.uint64)
        self.starting = np.zeros(self.words, np.uint64)
        self.links = np.empty((self.jobs + 1) * self.jobs + 2, _LINK)
        self.arc_of, self.position_of, self.job_at, self.by_choices, self.tally = np.zeros(
            (5, self.jobs + 2), np.int32
        )

    def run(self, Py_ssize_t most_nodes, Clock clock):
        # Pages that are never written take no memory.
        most_layers = min(len(self.tiles) * TILE, most_nodes) + self.jobs + 1
        most_nodes = min(most_nodes, most_layers * (self.jobs + 1))
        nodes = np.empty(most_nodes + self.links.shape[0], NODE)
        layers = np.empty(most_layers, LAYER)
        nodes[:END + 1] = layers[0] = 0
        self.nodes, self.layers, self.idle_node, self.idle_to_go = nodes, layers, END, 0
        cdef int64_t time
        cdef double work = 0
        with nogil:
            for time in range(self.tiles.table.horizon, -1, -1):
                if self.node_count > most_nodes or (time % 64 == 0 and clock.spend(work)):
                    with gil:
                        return None
                self.time = time
                self.order.step_back()
                self.list_states()
                self.link_states()
                self.write_nodes()
                self.write_arcs()
                work = 64 * (60 + 30 * self.state_count + 15 * self.link_count)
        return Graph(self.tiles, nodes[:self.node_count], layers[:self.layer_count], self.idle_node)

    cdef void list_states(self) noexcept nogil:
        """Find the jobs that can start now, the states, and which of the jobs may follow in each state."""
        cdef int64_t time = self.time, end, cost, allowance = self.limit
        cdef const int64_t* reach = &self.tiles.reach[TILE]
        cdef bint idles = self.tiles.table.idles, over = time == self.tiles.table.horizon
        cdef int64_t least = self.idle_to_go if idles or over else INFINITE
        cdef Py_ssize_t arc = self.first_arc[time], index, job, count = 1
        cdef uint64_t* after_idle = &self.successors[0, 0]
        cdef Tile tile
        memset(&self.starting[0], 0, self.words * sizeof(uint64_t))
        memset(after_idle, 0, self.words * sizeof(uint64_t))
        while arc != NONE:
            job = self.arcs[arc].job
            self.arc_of[job], self.position_of[job] = arc, NONE
            self.starting[job >> 6] |= 1ULL << (job & 63)
            end = time + self.tiles.table.job[job].length
            if (idles or time == 0) and self.order.may_follow_idle(job, end):
                after_idle[job >> 6] |= 1ULL << (job & 63)
            least = min(least, self.arcs[arc].to_go)
            # The arc is free for reuse, which starts only after its last reading, in `write_arcs`.
            index, self.arcs[arc].next = self.arcs[arc].next, self.free_arc
            self.free_arc, arc = arc, index
        self.states[0] = State(0, NONE, idles, 0, 0)

        allowance -= least
        if reach[time] <= allowance:
            for index in range(self.tiles.first[time // TILE], self.tiles.first[time // TILE + 1]):
                tile, cost = self.tiles.tiles[index], self.tiles.costs[index, time % TILE]
                if reach[time - tile.length] + cost + self.prices[tile.job] <= allowance:
                    self.states[count] = State(
                        cost, tile.job, over or (idles and self.order.may_precede_idle(tile.job, time)), 0, 0
                    )
                    self.order.successors(tile.job, &self.starting[0], &self.successors[count, 0])
                    count += 1
        self.state_count = count

    cdef void link_states(self) noexcept nogil:
        """Build the chains from the shortest, each on what it shares with the last that ends the same way."""
        cdef Py_ssize_t index, state, word, waits, position, lowest, job, link
        cdef Py_ssize_t previous[2]
        cdef Py_ssize_t head[2]
        cdef const uint64_t* chosen
        cdef uint64_t changed
        self.sort_states()
        self.links[0] = Link(INFINITE, NONE, NONE, NONE, NONE, DEAD)
        self.links[1] = Link(self.idle_to_go, NONE, NONE, NONE, NONE, self.idle_node)
        self.link_count, self.positions = 2, 0
        previous[0] = previous[1] = self.jobs + 1
        head[0], head[1] = 0, 1
        for index in range(self.state_count):
            state = self.by_choices[index]
            chosen, waits, lowest = &self.successors[state, 0], self.states[state].waits, self.jobs
            for word in range(self.words):
                changed = chosen[word] ^ self.successors[previous[waits], word]
                while changed:
                    job = 64 * word + lowest_bit(changed)
                    changed &= changed - 1
                    if self.position_of[job] == NONE:
                        self.position_of[job], self.job_at[self.positions] = self.positions, job
                        self.positions += 1
                    lowest = min(lowest, self.position_of[job])
            link = head[waits]
            while self.links[link].position >= lowest:
                link = self.links[link].follow
            for position in range(lowest, self.positions):
                job = self.job_at[position]
                if chosen[job >> 6] >> (job & 63) & 1:
                    link = self.extended(link, position)
            self.states[state].link = head[waits] = link
            previous[waits] = state

    cdef void sort_states(self) noexcept nogil:
        cdef Py_ssize_t state, word, choices, most = 0
        for state in range(self.state_count):
            choices = 0
            for word in range(self.words):
                choices += bit_count(self.successors[state, word])
            self.states[state].choices, most = choices, max(most, choices)
        memset(&self.tally[0], 0, (most + 2) * sizeof(int32_t))
        for state in range(self.state_count):
            self.tally[self.states[state].choices + 1] += 1
        for choices in range(most):
            self.tally[choices + 1] += self.tally[choices]
        for state in range(self.state_count):
            self.by_choices[self.tally[self.states[state].choices]] = state
            self.tally[self.states[state].choices] += 1

    cdef inline Py_ssize_t extended(self, Py_ssize_t link, Py_ssize_t position) noexcept nogil:
        """The chain that offers the job at ``position``, and then goes on as ``link``."""
        cdef Link* links = &self.links[0]
        cdef Py_ssize_t child = links[link].child
        cdef int64_t to_go
        while child != NONE and links[child].position != position:
            child = links[child].sibling
        if child == NONE:
            child, to_go = self.link_count, self.arcs[self.arc_of[self.job_at[position]]].to_go
            links[child] = Link(min(to_go, links[link].to_go), link, position, NONE, links[link].child, DEAD)
            links[link].child = child
            self.link_count += 1
        return child

    cdef void write_nodes(self) noexcept nogil:
        cdef Py_ssize_t position, link, node, count, size = self.node_count
        cdef Link* links = &self.links[0]
        cdef int64_t label
        cdef Arc arc
        memset(&self.tally[0], 0, self.positions * sizeof(int32_t))
        for link in range(2, self.link_count):
            self.tally[links[link].position] += 1
        for position in range(self.positions):
            arc = self.arcs[self.arc_of[self.job_at[position]]]
            label = self.time * self.jobs + arc.job
            self.layers[self.layer_count + position] = Layer(arc.job, arc.cost, label, 0)
            count, self.tally[position] = self.tally[position], size
            size += count
        for link in range(2, self.link_count):
            position = links[link].position
            links[link].node = node = self.tally[position]
            self.tally[position] += 1
            self.nodes[node] = Node(
                links[links[link].follow].node,
                self.arcs[self.arc_of[self.job_at[position]]].state,
                self.layer_count + position,
            )
        self.node_count = size
        self.layer_count += self.positions

    cdef void write_arcs(self) noexcept nogil:
        cdef Py_ssize_t index, arc
        cdef State state
        cdef Link link = self.links[self.states[0].link]
        cdef int64_t start, to_go
        self.idle_node, self.idle_to_go = link.node, link.to_go
        for index in range(1, self.state_count):
            state = self.states[index]
            link, start = self.links[state.link], self.time - self.tiles.table.job[state.job].length
            to_go = state.cost + self.prices[state.job] + link.to_go
            if self.tiles.reach[TILE + start] + to_go <= self.limit:
                arc = self.arc_count if self.free_arc == NONE else self.free_arc
                if arc == self.arc_count:
                    self.arc_count += 1
                else:
                    self.free_arc = self.arcs[arc].next
                self.arcs[arc] = Arc(state.cost, to_go, state.job, link.node, self.first_arc[start])
                self.first_arc[start] = arc
