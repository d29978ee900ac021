"""Extends partial schedules job by job. A label stands for the best one with some jobs and machine states.

Where the machines are filled side by side, jobs are added in the order in which they begin. So only a
predecessor that is the last job of its machine can hold a job up.
"""

cimport cython
from libc.stdint cimport int64_t, uint64_t
from libc.string cimport memcpy

import numpy as np

from stepcore.dual._relaxation cimport INFINITE
from stepcore.exact.labels._completion cimport Completion, family_in, holds, running_in, tag_of
from stepcore.exact.labels._layer cimport Label, Lane, Layer, lanes_of
from stepcore.problem._shop cimport NEVER, Machine, Shop, cost_there, place
from stepcore.runtime._bits cimport lowest_bit
from stepcore.runtime._clock cimport Clock

TRAIL_FIELD, STEP_FIELD, BEGIN_FIELD = 3, 4, 5
# A job that gains by waiting is tried at this many times, or at as many as a layer is wide.
cdef int64_t FEWEST_TRIES = 4096


@cython.final
cdef class Search:
    """Each `advance` extends every label by a job, and keeps the ``width`` whose bounds are lowest.

    Attributes
    ----------
    cutoff
        The highest cost that is still of interest.
    found
        The trail entry, step and begin with which the best schedule ends, if there is one.
    """

    cdef Shop shop
    cdef Completion completion
    cdef Clock clock
    cdef readonly Layer layer
    cdef Layer following
    cdef const int64_t[::1] head, latest, leaves, last_fall
    cdef Py_ssize_t stage
    cdef public int64_t cutoff
    cdef int64_t[::1] ending
    # The label being extended: the prices' share of its bound, and when a cheaper rival frees the machine.
    cdef const Label* parent
    cdef int64_t owed, until
    # The lane that takes the next job, and its place among the parent's.
    cdef Lane lane
    cdef Py_ssize_t index
    cdef double work

    def __init__(self, model, Completion completion, Py_ssize_t width, int64_t cutoff, Clock clock):
        self.shop, self.completion, self.clock, self.cutoff = completion.shop, completion, clock, cutoff
        self.head, self.latest, self.leaves = model.head, model.latest, model.leaves
        self.last_fall, self.ending = model.instance.costs.last_falls, np.full(3, -2, np.int64)
        self.layer, self.following = [
            Layer(completion.lanes, completion.words, width, int(model.latest.max())) for _ in range(2)
        ]
        self.following.rows[0, :] = 0
        cdef Label* root = self.following.label(0)
        cdef Py_ssize_t lane
        root.trail = root.step = -1
        for lane in range(completion.lanes):
            lanes_of(root)[lane] = Lane(0, tag_of(self.kind(lane), self.shop.machine[lane].family, -1), lane)
        # The bits past the last job count as done.
        completion.jobs_of(root)[completion.words - 1] = ~(<uint64_t>0) << self.shop.jobs % 64
        completion.symmetric = False
        self.admit(root)
        # Only the first machine's path has seen which jobs the root leaves out, and twins must count alike.
        completion.root = root.bound - completion.paths(root)
        completion.root += completion.path(0, self.shop.machine[0].family, 0, NULL)
        completion.symmetric = completion.lanes == 1 and completion.shift >= 0 and not self.shop.twins().any()
        self.layer, self.following = self.following, self.layer

    @property
    def found(self):
        return None if self.ending[0] == -2 else tuple(self.ending)

    @property
    def lost(self):
        """The least bound of any label that was dropped for want of room, or a huge number."""
        return min(self.layer.lost, self.following.lost)

    def advance(self):
        """Returns false if the clock stopped it, which leaves the search of no further use."""
        cdef Py_ssize_t index
        cdef bint stopped = False
        self.following.count, self.following.threshold = 0, INFINITE
        with nogil:
            for index in range(self.layer.count):
                self.extend(index)
                if self.work > 50_000:
                    stopped, self.work = self.clock.spend(self.work), 0
                    if stopped:
                        break
        if stopped:
            return False
        self.following.thin()
        self.layer, self.following, self.stage = self.following, self.layer, self.stage + 1
        return not self.clock.spend(30_000)

    cdef void extend(self, Py_ssize_t index) noexcept nogil:
        cdef const Label* label = self.layer.label(index)
        cdef const Lane* lanes = lanes_of(label)
        cdef Py_ssize_t lane, machine
        cdef int64_t omitted
        if label.bound > self.completion.fixed(self.cutoff):
            return
        if label.size > self.stage:  # It has left jobs out, and waits to meet its rivals.
            memcpy(self.vacant(), label, 8 * self.layer.fields)
            self.following.count += 1
            return
        self.parent, self.owed, self.until = label, self.completion.owed(label, &omitted), NEVER
        if self.completion.lanes > 1:
            for lane in range(self.completion.lanes):
                if not lane or lanes[lane].tag != self.lane.tag or lanes[lane].free != self.lane.free:
                    self.try_jobs(lane, lanes[lane])
            return
        if index + 1 < self.layer.count and self.layer.rivals(label, self.layer.label(index + 1)):
            if self.layer.label(index + 1).cost < label.cost:
                self.until = lanes_of(self.layer.label(index + 1)).free
        self.try_jobs(0, lanes[0])
        if self.until == NEVER:
            for machine in range(lanes.machine + 1, self.shop.machines):
                self.try_jobs(0, Lane(0, tag_of(machine, self.shop.machine[machine].family, -1), machine))

    cdef void try_jobs(self, Py_ssize_t index, Lane lane) noexcept nogil:
        cdef const uint64_t* done = self.completion.jobs_of(self.parent)
        cdef const Lane* lanes = lanes_of(self.parent)
        cdef Py_ssize_t word, job, arc, other
        cdef int64_t ready
        cdef uint64_t rest
        self.index, self.lane = index, lane
        if self.bound_waiting(lane.free) > self.limit():
            return
        for word in range(self.completion.words):
            rest = ~done[word]
            while rest:
                job, rest = 64 * word + lowest_bit(rest), rest & rest - 1
                ready = max(lane.free, self.head[job])
                for arc in range(self.shop.first_predecessor[job], self.shop.first_predecessor[job + 1]):
                    if not holds(done, self.shop.predecessor[arc]):
                        break
                    for other in range(self.completion.lanes):
                        if running_in(&lanes[other]) == self.shop.predecessor[arc]:
                            ready = max(ready, lanes[other].free)
                else:
                    if self.shop.machine[lane.machine].length[job]:
                        self.try_times(job, ready)

    cdef void try_times(self, Py_ssize_t job, int64_t ready) noexcept nogil:
        """Run the job as early as it can, and at every later time at which it costs less."""
        cdef const Machine* machine = &self.shop.machine[self.lane.machine]
        cdef int64_t work = self.shop.setup_before(job, family_in(&self.lane)) + machine.length[job]
        cdef int64_t owed = self.owed - self.completion.network.owed[job], cheapest = NEVER
        cdef int64_t begin, end, cost, bound, stride = 1
        cdef int64_t wait = min(self.last_fall[job], self.latest[job]) - ready
        cdef bint awaited = self.shop.first_successor[job + 1] > self.shop.first_successor[job]
        if wait > FEWEST_TRIES:
            stride += wait // max(self.layer.width, FEWEST_TRIES)
        while True:
            self.work += 15 * self.completion.lanes
            end = place(machine, ready, work, self.shop.pause[job], &begin)
            if end > self.latest[job] or begin >= self.until:
                return
            cost = self.parent.cost + cost_there(machine, job, end)
            if cost < cheapest:
                cheapest = cost
                # The quick bound lacks what a predecessor pays back.
                if awaited or self.quick_bound(begin, cost, owed, self.leaves[job], end) <= self.limit():
                    self.add(job, begin, end, cost, awaited)
            if end >= self.last_fall[job]:
                return
            bound, ready = self.bound_waiting(begin + 1), begin + stride
            if bound > self.limit():
                return
            if stride > 1:
                self.following.lost = min(self.following.lost, bound)

    cdef inline int64_t bound_waiting(self, int64_t time) noexcept nogil:
        return self.quick_bound(time, self.parent.cost, self.owed, family_in(&self.lane), time)

    cdef int64_t quick_bound(
        self, int64_t now, int64_t cost, int64_t owed, int64_t family, int64_t free
    ) noexcept nogil:
        """The bound once the lane has this family and is free then, if no other begins before ``now``."""
        cdef const Lane* lanes = lanes_of(self.parent)
        cdef const uint64_t* done = self.completion.jobs_of(self.parent)
        cdef int64_t bound = self.completion.fixed(cost) + owed
        cdef Py_ssize_t other
        for other in range(self.completion.lanes):
            if other == self.index:
                bound += self.completion.path(self.lane.machine, family, free, done)
            else:
                bound += self.completion.path(
                    lanes[other].machine, family_in(&lanes[other]), max(lanes[other].free, now), done
                )
        return self.completion.in_turn(bound, self.lane.machine)

    cdef void add(
        self, Py_ssize_t job, int64_t begin, int64_t end, int64_t cost, bint awaited
    ) noexcept nogil:
        cdef Label* label = self.vacant()
        cdef Lane* lanes = lanes_of(label)
        cdef Py_ssize_t other, count = self.completion.lanes, machine = self.lane.machine
        memcpy(label, self.parent, 8 * self.layer.fields)
        label.cost, label.size = cost, label.size + 1
        label.step, label.begin = job * self.shop.machines + machine, begin
        self.completion.jobs_of(label)[job >> 6] |= <uint64_t>1 << (job & 63)
        lanes[self.index] = Lane(
            end, tag_of(self.kind(machine), self.leaves[job], job if awaited and count > 1 else -1), machine
        )
        for other in range(count):
            if lanes[other].free <= begin:
                lanes[other].free = begin
                lanes[other].tag = tag_of(self.kind(lanes[other].machine), family_in(&lanes[other]), -1)
        sort_lanes(lanes, count)
        self.admit(label)

    cdef void admit(self, Label* label) noexcept nogil:
        """Bound the label in the vacant row, and keep it if it may lead to a better schedule."""
        cdef int64_t omitted
        self.work += 80 + 2 * (self.shop.jobs - label.size + self.completion.network.arcs.shape[0])
        if not self.completion.leave_out_missed(label):
            return
        label.bound = self.completion.fixed(label.cost) + self.completion.owed(label, &omitted)
        label.bound += self.completion.paths(label)
        label.bound = self.completion.in_turn(label.bound, lanes_of(label).machine)
        if omitted < NEVER and label.cost + omitted <= self.cutoff:
            self.cutoff = label.cost + omitted - 1
            self.ending[0], self.ending[1], self.ending[2] = label.trail, label.step, label.begin
        if label.size < self.shop.jobs and label.bound <= self.limit():
            self.following.count += 1
            self.work += 150

    cdef inline int64_t limit(self) noexcept nogil:
        return min(self.completion.fixed(self.cutoff), self.following.threshold)

    cdef inline int64_t kind(self, Py_ssize_t machine) noexcept nogil:
        return self.shop.machine[machine].twin if self.completion.lanes > 1 else machine

    cdef inline Label* vacant(self) noexcept nogil:
        if self.following.count == self.following.rows.shape[0]:
            with gil:
                self.following.make_room()
        return self.following.label(self.following.count)


cdef inline void sort_lanes(Lane* lanes, Py_ssize_t count) noexcept nogil:
    """Labels that differ only by a swap of twins become equal."""
    cdef Py_ssize_t index, at
    cdef Lane lane
    for index in range(1, count):
        lane, at = lanes[index], index
        while at and (lanes[at - 1].tag - lane.tag or lanes[at - 1].free - lane.free) > 0:
            lanes[at] = lanes[at - 1]
            at -= 1
        lanes[at] = lane
