"""Unfolds a machine's cheap paths into a graph, with each job as early as it can run.

A layer is one job at one completion time. A state is a family, the time from which the machine is free, and a
job that may not come next. It becomes a chain with a node for each job that may.
"""

cimport cython
from libc.stdint cimport int32_t, int64_t

import numpy as np

from stepcore.diagrams._graph cimport END, Graph, Layer, Node
from stepcore.dual._relaxation cimport INFINITE, Relaxation
from stepcore.problem._shop cimport Machine, Shop, cost_there, place, resumes, worked_by
from stepcore.relaxations.machine_paths._network cimport Network
from stepcore.relaxations.machine_paths._paths cimport Paths
from stepcore.runtime._clock cimport Clock

from stepcore.diagrams._graph import LAYER, NODE

cdef enum:
    NONE = -1

cdef packed struct State:
    int64_t reach
    int32_t barred
    int32_t next  # With the same family and time.

cdef packed struct Arc:
    int32_t tail
    int32_t head
    int32_t key  # Its end times the number of jobs, plus its job.

_STATE = np.dtype([("reach", "i8"), ("barred", "i4"), ("next", "i4")])
_ARC = np.dtype([(name, "i4") for name in ("tail", "head", "key")])

# A node and its layer, with what a filter and a search keep for each, and a smaller copy of them.
BYTES_PER_NODE = 200


def last_gain(Network network):
    """At the last prices, the time from which no path gains by another job."""
    cdef Paths paths = <Paths>network.paths[0]
    return resumes(paths.machine, paths.origin + paths.top)


def unfold(model, prices, int64_t slack, latest, Py_ssize_t most_nodes, Clock clock):
    """The first machine's paths that end each job by ``latest`` and are within ``slack`` of the shortest.

    The network must have one tick to a cell and be solved at ``prices``, and no cost may ever fall. A label
    is the end less the job's length, times the number of jobs, plus the job. ``None`` past ``most_nodes``, or
    at the clock's limit.
    """
    return _Unfolder(model, prices, slack, latest, most_nodes).run(model, clock)


@cython.final
cdef class _Unfolder:
    cdef Paths paths
    cdef Shop shop
    cdef const int64_t[::1] prices, head, latest
    cdef int64_t limit
    cdef int shift
    # The set-up from each of the paths' states to each job, and the cell of each time.
    cdef int64_t[:, ::1] setup
    cdef int64_t[::1] cell
    # By time and state of the paths, the last state that was made.
    cdef int32_t[:, ::1] last_made
    cdef State[::1] states
    cdef Arc[::1] arcs
    cdef Py_ssize_t state_count, arc_count

    def __init__(self, model, prices, int64_t slack, latest, Py_ssize_t most_nodes):
        self.paths = paths = <Paths>(<Network>model.network).paths[0]
        self.shop, self.prices, self.head, self.latest = paths.shop, prices, model.head, latest
        self.limit, self.shift = paths.to_go(paths.initial, 0, NULL) + slack, model.shift
        self.setup = np.empty((paths.best.shape[0], self.shop.jobs), np.int64)
        cdef int64_t time, family, state, job, times = latest.max() + 1
        for family in (paths.machine.family, *model.leaves):
            state = model.state_of[family]
            for job in range(self.shop.jobs):
                self.setup[state, job] = self.shop.setup_before(job, family)
        self.cell = np.empty(times, np.int64)
        for time in range(times):
            self.cell[time] = min(max(worked_by(paths.machine, time) - paths.origin, 0), paths.cells)
        self.last_made = np.full((times, paths.best.shape[0]), NONE, np.int32)
        # Pages that are never written take no memory.
        self.states, self.arcs = [np.empty(most_nodes + self.shop.jobs + 1, each) for each in (_STATE, _ARC)]

    def run(self, model, Clock clock):
        cdef Py_ssize_t time, family, state, visited
        with nogil:
            self.arrive(0, self.paths.initial, NONE, 0)
            for time in range(self.last_made.shape[0]):
                visited = 0
                for family in range(self.last_made.shape[1]):
                    state = self.last_made[time, family]
                    while state != NONE:
                        if self.arc_count + self.shop.jobs >= self.arcs.shape[0]:
                            with gil:
                                return None
                        self.leave(time, family, state)
                        state, visited = self.states[state].next, visited + 1
                if visited and clock.spend(visited * (100 + 8 * self.shop.jobs)):
                    with gil:
                        return None
        clock.spend(30 * self.arc_count + 3 * self.last_made.size)
        return self.graph(model)

    cdef void leave(self, int64_t time, Py_ssize_t family, Py_ssize_t state) noexcept nogil:
        cdef State origin = self.states[state]
        cdef Py_ssize_t job, barred, then, head
        cdef int64_t end, later_end, later, reach
        for job in range(self.shop.jobs):
            if job == origin.barred or (self.paths.one_job_each and job == family):
                continue
            reach, barred = origin.reach, self.bars(family, job)
            if self.value(time, family, job, &reach, &end) > self.limit:
                continue
            # The bar is worth a state of its own only if the job could come next.
            later, then = reach, self.paths.state[job]
            if barred != NONE and self.value(end, then, barred, &later, &later_end) > self.limit:
                barred = NONE
            head = self.arrive(end, then, barred, reach)
            self.arcs[self.arc_count] = Arc(state, head, end * self.shop.jobs + job)
            self.arc_count += 1

    cdef inline Py_ssize_t bars(self, Py_ssize_t family, Py_ssize_t job) noexcept nogil:
        """The job that may not follow this one: itself or, where a family is one job, the one before it."""
        if not self.paths.one_job_each:
            return job
        return family if family < self.shop.jobs else NONE

    cdef inline int64_t value(
        self, int64_t time, Py_ssize_t family, Py_ssize_t job, int64_t* reach, int64_t* end
    ) noexcept nogil:
        """The least value of a path that takes the job next. Adds it to ``reach``, and sets its ``end``."""
        cdef const Machine* machine = self.paths.machine
        cdef int64_t begin, work = self.setup[family, job] + machine.length[job], then = self.paths.state[job]
        end[0] = place(machine, max(time, self.head[job]), work, self.shop.pause[job], &begin)
        if end[0] > self.latest[job]:
            return INFINITE
        reach[0] += (cost_there(machine, job, end[0]) << self.shift) + self.prices[job]
        cdef int64_t on = self.paths.best[then, self.cell[end[0]]]
        if on & self.paths.mask == self.bars(family, job):
            on = self.paths.second[then, self.cell[end[0]]]
        return reach[0] + (on >> self.paths.bits)

    cdef int32_t arrive(self, int64_t time, Py_ssize_t family, int32_t barred, int64_t reach) noexcept nogil:
        cdef int32_t state = self.last_made[time, family]
        while state != NONE and self.states[state].barred != barred:
            state = self.states[state].next
        if state == NONE:
            state, self.state_count = self.state_count, self.state_count + 1
            self.states[state] = State(reach, barred, self.last_made[time, family])
            self.last_made[time, family] = state
        self.states[state].reach = min(self.states[state].reach, reach)
        return state

    cdef graph(self, model):
        """Sort the arcs from the last layer to the first, and chain each to the later ones of its state."""
        cdef const int64_t[::1] length = model.instance.processing_time
        cdef Py_ssize_t jobs = self.shop.jobs, index, key, layer = 0, size = END + 1, job
        cdef int32_t[::1] next_node = np.zeros(self.cell.shape[0] * jobs, np.int32)
        for index in range(self.arc_count):
            next_node[self.arcs[index].key] += 1
        nodes = np.zeros(self.arc_count + END + 1, NODE)
        layers = np.zeros(np.count_nonzero(next_node) + 1, LAYER)
        cdef Node[::1] new_nodes = nodes
        cdef Layer[::1] new_layers = layers
        cdef int32_t[::1] chain = np.full(self.state_count, END, np.int32)
        cdef int64_t end, cost
        cdef Arc arc
        cdef Node* node
        with nogil:
            for key in range(next_node.shape[0] - 1, -1, -1):
                if next_node[key]:
                    layer, end, job = layer + 1, key // jobs, key % jobs
                    cost = cost_there(self.paths.machine, job, end) << self.shift
                    new_layers[layer] = Layer(job, cost, (end - length[job]) * jobs + job, 0)
                    for index in range(size, size + next_node[key]):
                        new_nodes[index].layer = layer
                    next_node[key], size = size, size + next_node[key]
            for index in range(self.arc_count):
                arc = self.arcs[index]
                node = &new_nodes[next_node[arc.key]]
                node.follow, node.deviate = arc.tail, arc.head
                next_node[arc.key] += 1
            for index in range(END + 1, size):
                arc.tail, arc.head = new_nodes[index].follow, new_nodes[index].deviate
                new_nodes[index].follow, new_nodes[index].deviate = chain[arc.tail], chain[arc.head]
                chain[arc.tail] = index
        return Graph(Relaxation(jobs, model.price_limit), nodes, layers, chain[0])
