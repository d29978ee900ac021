"""The depth-first search of section 3.3."""

cimport cython
from libc.stdint cimport int64_t
from libc.string cimport memcpy

from stepcore.methods.papers.sourd_kedad_sidhoum._chain cimport Chain
from stepcore.methods.papers.sourd_kedad_sidhoum._partial cimport PartialSchedule
from stepcore.methods.papers.sourd_kedad_sidhoum._transportation cimport Transportation
from stepcore.heuristics._timing cimport UNTIMELY, Timing

import numpy as np


@cython.final
cdef class Tree:
    """``ranks[job]`` says which of the job's slots is its α-point. ``offer`` gets each better sequence."""

    cdef PartialSchedule node
    cdef Transportation transportation
    cdef Timing timing
    cdef object offer
    cdef const int64_t[::1] ranks
    cdef bint forward, backward, swap, move, smith, plus
    cdef int64_t cutoff
    # For each depth, the children in the order of their α-points, and the duals that they start from.
    cdef int64_t[:, ::1] children
    cdef int64_t[:, ::1] duals
    cdef int64_t[::1] points, sequence, ends, is_open
    cdef readonly int64_t nodes, dominated, closures, plus_bounds, equal_bounds

    def __init__(
        self, instance, PartialSchedule root, ranks, offer, *, forward, backward, swap, move, smith, plus
    ):
        self.node, self.transportation, self.timing = root, root.transportation, Timing(instance)
        self.ranks, self.offer = ranks, offer
        self.forward, self.backward, self.plus = forward, backward, plus
        self.swap, self.move, self.smith = swap, move, smith
        self.children, self.duals = np.zeros((2, instance.jobs, instance.jobs + 1), np.int64)
        self.points, self.sequence, self.ends, self.is_open = np.zeros((4, instance.jobs), np.int64)

    def search(self, int64_t bound, int64_t cutoff):
        """Look for sequences that cost ``cutoff`` or less. Return a bound on those left unexamined."""
        cdef int64_t left
        self.cutoff, self.nodes = cutoff, 1
        with nogil:
            left = self._explore(0, bound)
        return left

    cdef int64_t _explore(self, Py_ssize_t depth, int64_t bound) except? -1 nogil:
        cdef int64_t minus
        if self.node.count == 0 or self.smith and self._surely_late(self.node.initial):
            return self._close(self.node.initial)
        if self.smith and self._surely_late(self.node.terminal):
            return self._close(self.node.terminal)
        minus = self.node.minus_bound(self.cutoff)
        bound = max(bound, minus)
        if not self.transportation.optimal:
            return bound if bound <= self.cutoff else UNTIMELY
        memcpy(&self.duals[depth, 0], &self.transportation.job_dual[0], self.duals.shape[1] * sizeof(int64_t))
        cdef bint forward = self.forward
        if self.forward and self.backward:
            forward = self.node.initial.size <= self.node.terminal.size
        self._rank_children(&self.children[depth, 0], forward)
        if self.plus and depth:
            bound = max(bound, self._plus_bound(minus))
        if forward:
            return self._branch(self.node.initial, depth, bound)
        return self._branch(self.node.terminal, depth, bound)

    cdef int64_t _branch(self, Chain chain, Py_ssize_t depth, int64_t bound) except? -1 nogil:
        cdef Py_ssize_t child, size = self.duals.shape[1] * sizeof(int64_t)
        cdef int64_t left = UNTIMELY
        for child in range(self.node.count):
            if bound > self.cutoff:
                break
            if self.transportation.clock.stopped():
                return bound
            self.nodes += 1
            self.node.fix(chain, self.children[depth, child])
            if self.move and chain.move_dominates() or self.swap and chain.swap_dominates():
                self.dominated += 1
            else:
                memcpy(&self.transportation.job_dual[0], &self.duals[depth, 0], size)
                left = min(left, self._explore(depth + 1, bound))
            self.node.release(chain)
        return left

    cdef int64_t _plus_bound(self, int64_t minus) noexcept nogil:
        cdef int64_t plus = self.node.plus_bound(minus)
        if not self.transportation.clock.stopped():
            self.plus_bounds += 1
            self.equal_bounds += plus == minus
        return plus

    cdef void _rank_children(self, int64_t* children, bint forward) noexcept nogil:
        cdef Py_ssize_t count, at
        cdef int64_t job, point
        for count in range(self.node.count):
            job, at = self.node.unsequenced[count], count
            if forward:
                point = self.transportation.slot_of(job, self.ranks[job])
            else:
                point = -self.transportation.slot_of(job, self.timing.length[job] + 1 - self.ranks[job])
            while at and self.points[at - 1] > point:
                self.points[at], children[at] = self.points[at - 1], children[at - 1]
                at -= 1
            self.points[at], children[at] = point, job

    cdef bint _surely_late(self, Chain chain) noexcept nogil:
        return chain.makes_late(&self.node.unsequenced[0], self.node.count)

    cdef int64_t _close(self, Chain chain) except? -1 nogil:
        """Add any jobs that are left to the chain by Smith's rule, and time the whole sequence afresh."""
        cdef Py_ssize_t at, jobs = self.timing.jobs, count = self.node.count
        self.closures += count > 0
        for at in range(jobs):
            self.is_open[self.node.unsequenced[at]] = at < count
        for at in range(jobs):
            if self.is_open[chain.smith_order[at]]:
                self.node.fix(chain, chain.smith_order[at])
        for at in range(self.node.initial.size):
            self.sequence[at] = self.node.initial.sequence[at]
        for at in range(self.node.terminal.size):
            self.sequence[jobs - 1 - at] = self.node.terminal.sequence[at]
        for _ in range(count):
            self.node.release(chain)
        cdef int64_t cost = self.timing.solve(&self.sequence[0], jobs, &self.ends[0])
        if cost <= self.cutoff:
            self.cutoff = cost - 1
            with gil:
                self.offer(np.array(self.sequence))
        return UNTIMELY
