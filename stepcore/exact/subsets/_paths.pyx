"""The search over sets of jobs along the paths of a graph, whose costs to go bound and guide it.

Each machine follows a path of its own, and they take their jobs in the order of the graph's layers. After its
jobs, a label's row holds a key for each machine, in rising order, and then each one's node. The key is the
family of the machine's last job and, if there are several machines, the end of that job.
"""

cimport cython
from libc.stdint cimport int32_t, int64_t, uint64_t
from libc.string cimport memcpy, memset

import numpy as np

from stepcore.exact.subsets._beam cimport NONE, Beam, Label, Step, flip, is_ready
from stepcore.runtime._bits cimport lowest_bit
from stepcore.diagrams._filter cimport PathFilter
from stepcore.dual._relaxation cimport INFINITE
from stepcore.diagrams._graph cimport END, Graph, Layer, Node
from stepcore.problem._jobs cimport Jobs

cdef enum:
    MOST_ROWS = 256
    MACHINES = 8
    TIME_BITS = 40

MOST_MACHINES = MACHINES


@cython.final
cdef class PathBeam(Beam):
    """A label's cost is its Lagrangean value so far. The filter must keep each path that the limit allows.

    `run` gives an end of 0 to a job that it leaves out, and sets each job's ``machine``.

    Parameters
    ----------
    omission
        What leaving each job out adds to the value, price included, or `NO_SOLUTION`.
    family
        With set-ups, the family that each job leaves behind. The graph must then hold every order of jobs.
    weight
        Otherwise it need hold only the optimum with the least sum of ends, weighted by these.

    Attributes
    ----------
    busy_until
        If it is set, each machine works without a break from its first job until then.
    """

    cdef Graph graph
    cdef Py_ssize_t machines
    cdef const int64_t[::1] omission, family, weight
    # Whether whatever follows a label in the graph can follow a rival that is no later.
    cdef bint same_sequels
    cdef readonly object machine
    cdef public int64_t busy_until
    cdef int64_t[::1] reach
    # For each node, as bits, the jobs that some path from it takes.
    cdef uint64_t[:, ::1] ahead
    # For each job, how far above its cheapest path is the cheapest that takes it in a row of layers or later.
    cdef int64_t[:, ::1] regret
    cdef int64_t[::1] cheapest
    cdef int row_shift
    cdef uint64_t[::1] parent_row

    def __init__(
        self, Jobs jobs, before, PathFilter filtered, machines=1, omission=None, family=None, weight=None
    ):
        Beam.__init__(self, jobs, before, machines, machines)
        self.graph, self.reach, self.machines = filtered.graph, filtered.reach, machines
        self.omission = np.full(jobs.count, INFINITE) if omission is None else omission
        zeros = np.zeros(jobs.count, np.int64)
        self.family, self.weight = zeros if family is None else family, zeros if weight is None else weight
        # Of several machines, one may have passed a job that ends just when the last one does.
        self.same_sequels, self.parent_row = family is not None and machines == 1, self.root_row.copy()
        self.root.cost, self.root_row[self.key_words:] = filtered.start, self.graph.root
        self.label_work = 200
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
        cdef Label child = parent[0]
        child.parent, child.job = index, NONE
        if parent.size > self.level:  # It has left jobs out, and waits to meet its rivals.
            self.add(&child)
            return
        cdef const Node* nodes = &self.graph.nodes[0]
        cdef const int64_t* to_go = &self.graph.to_go[0]
        cdef uint64_t* row = &self.parent_row[0]
        cdef uint64_t* at = row + self.key_words
        cdef uint64_t was_at[MACHINES]
        cdef Py_ssize_t machine, layer
        cdef int64_t value, rest
        memcpy(row, self.left, 8 * self.row_words)
        self.stop_here(child)
        while True:
            value, layer = parent.cost, 0
            self.unspent += 8 * self.machines
            for machine in range(self.machines):
                was_at[machine] = at[machine]
                value, layer = min(value + to_go[at[machine]], INFINITE), max(layer, nodes[at[machine]].layer)
            if layer == 0 or value > self.limit:
                return
            if value >= self.threshold:
                self.lowest_dropped = min(self.lowest_dropped, max(value, parent.bound))
                return
            rest = value + self.graph.deviation[layer]
            for machine in range(self.machines):
                if nodes[at[machine]].layer == layer:
                    at[machine] = nodes[at[machine]].follow
            if not is_ready(self, self.graph.layers[layer].job):
                continue
            for machine in range(self.machines):
                if nodes[was_at[machine]].layer == layer:
                    if rest - to_go[was_at[machine]] + to_go[nodes[was_at[machine]].deviate] <= self.limit:
                        self.append(child, machine, nodes[was_at[machine]])
                        memcpy(self.left, row, 8 * self.words)

    cdef void append(self, Label label, Py_ssize_t machine, Node node) noexcept nogil:
        """Add the label in which the machine takes the job of this node."""
        cdef const Layer* layer = &self.graph.layers[node.layer]
        cdef uint64_t* keys = self.left + self.words
        cdef uint64_t* at = self.left + self.key_words
        memcpy(keys, &self.parent_row[self.words], 16 * self.machines)
        flip(self.left, layer.job)
        label.job, label.size = machine * self.jobs.count + layer.job, label.size + 1
        label.last = layer.label // self.jobs.count + self.jobs.job[layer.job].length
        label.first = label.last if self.machines == 1 else 0
        label.cost += self.graph.deviation[node.layer]
        label.tie += self.weight[layer.job] * label.last
        keys[machine], at[machine] = self.key(layer.job, label.last), node.deviate
        for machine in range(self.machines):
            while at[machine] > END and self.offers_done_job(at[machine]):
                at[machine], self.unspent = self.graph.nodes[at[machine]].follow, self.unspent + 4
        self.unspent += 40 + 20 * self.machines + self.jobs.count - label.size
        sort_by_key(keys, at, self.machines)
        if self.leave_out_missed(&label) and self.fills_time(layer) and self.set_bound(&label):
            self.add(&label)

    cdef inline bint fills_time(self, const Layer* layer) noexcept nogil:
        """Whether the jobs that are left can just fill the machines. Once all have begun, that stays so."""
        if not self.busy_until or self.machines == 1 or self.parent_row[self.words]:
            return True
        cdef int64_t least_room = 0, most_room = 0, least_work = 0, most_work = 0, end
        cdef Py_ssize_t machine, job
        for machine in range(self.machines):
            end = self.left[self.words + machine] % (1LL << TIME_BITS)
            least_room += self.busy_until - end if end else 0
            most_room += self.busy_until - (end or layer.label // self.jobs.count)
        for job in range(self.jobs.count):
            if self.left[job >> 6] >> (job & 63) & 1:
                most_work += self.jobs.job[job].length
                least_work += self.jobs.job[job].length if self.omission[job] == INFINITE else 0
        return least_work <= most_room and least_room <= most_work

    cdef inline bint offers_done_job(self, Py_ssize_t node) noexcept nogil:
        cdef Py_ssize_t job = self.graph.layers[self.graph.nodes[node].layer].job
        return not self.left[job >> 6] >> (job & 63) & 1

    cdef void stop_here(self, Label label) noexcept nogil:
        """Add the label that leaves out all the other jobs, if it may. No width drops it."""
        cdef Py_ssize_t word
        for word in range(self.words):
            if not self.charge(&label, word, self.left[word]):
                return
        label.bound, label.score, label.first = label.cost, -INFINITE, 0
        memset(self.left, 0, 8 * self.row_words)
        self.add(&label)
        memcpy(self.left, &self.parent_row[0], 8 * self.words)

    cdef inline bint leave_out_missed(self, Label* label) noexcept nogil:
        """Leave out the jobs that lie ahead of no machine. False if one must run."""
        cdef Py_ssize_t word, machine
        cdef uint64_t missed
        for word in range(self.words):
            missed = self.left[word]
            for machine in range(self.machines):
                missed &= ~self.ahead[self.left[self.key_words + machine], word]
            if not self.charge(label, word, missed):
                return False
            self.left[word] ^= missed
        return True

    cdef inline bint charge(self, Label* label, Py_ssize_t word, uint64_t jobs) noexcept nogil:
        cdef int64_t omission
        while jobs:
            omission, jobs = self.omission[64 * word + lowest_bit(jobs)], jobs & jobs - 1
            if omission == INFINITE:
                return False
            label.cost, label.size = label.cost + omission, label.size + 1
        return True

    cdef inline bint set_bound(self, Label* label) noexcept nogil:
        """Charge the label for the jobs that are past their best times. False if it is above the limit."""
        cdef const uint64_t* at = self.left + self.key_words
        cdef Py_ssize_t word, job, machine, node, first = END
        cdef int64_t value = label.cost, own = -INFINITE, extra = 0
        for machine in range(self.machines):
            node = at[machine]
            value = min(value + self.graph.to_go[node], INFINITE)
            if node > END:
                first, own = max(first, node), max(own, self.reach[node] + self.graph.to_go[node])
        label.bound, label.score = max(label.bound, value), value
        if value > self.limit or value >= self.threshold:
            return value <= self.limit
        cdef const int64_t* regret = &self.regret[self.graph.nodes[first].layer >> self.row_shift, 0]
        cdef double total = 0
        cdef uint64_t bits
        for word in range(self.words):
            bits = self.left[word]
            while bits:
                job, bits = 64 * word + lowest_bit(bits), bits & bits - 1
                total += min(regret[job], self.omission[job])
                extra = max(extra, min(regret[job] + self.cheapest[job] - own, self.omission[job]))
        label.bound = max(label.bound, value + extra)
        label.score += <int64_t>min(total, INFINITE // 4)
        return True

    cdef inline uint64_t key(self, Py_ssize_t job, int64_t end) noexcept nogil:
        return (self.family[job] + 1) << TIME_BITS | (end if self.machines > 1 else 0)

    cdef bint survives(self, Label* label, const Label* rival, bint alike) noexcept nogil:
        """On a tie at different nodes both stay, if the graph may hold the best sequel of only one."""
        if label.first < rival.first or label.cost != rival.cost:
            return label.first < rival.first or label.cost < rival.cost
        return label.tie < rival.tie or (label.tie == rival.tie and not alike and not self.same_sequels)

    cdef trace_back(self, const Step* steps, Py_ssize_t last):
        moves, jobs = [], self.jobs.count
        while last != NONE:
            if steps[last].job != NONE:
                moves.append((steps[last].job // jobs, steps[last].job % jobs, steps[last].last))
            last = steps[last].parent
        ends, self.machine = np.zeros((2, self.jobs.count), np.int64)
        by_key = [(0, machine) for machine in range(self.machines)]
        for place, job, end in reversed(moves):
            ends[job], self.machine[job] = end, by_key[place][1]
            by_key[place] = self.key(job, end), by_key[place][1]
            by_key.sort()
        return ends


cdef inline void sort_by_key(uint64_t* keys, uint64_t* nodes, Py_ssize_t count) noexcept nogil:
    cdef Py_ssize_t index, at
    for index in range(1, count):
        at = index
        while at and (keys[at - 1] > keys[at] or (keys[at - 1] == keys[at] and nodes[at - 1] > nodes[at])):
            keys[at - 1], keys[at] = keys[at], keys[at - 1]
            nodes[at - 1], nodes[at] = nodes[at], nodes[at - 1]
            at -= 1
