"""Each job's cheapest completion time, when it pays rent for the machine time that it uses.

The rent for each unit of time is constant between two edges. A job's total is then linear except where its
start or end meets an edge, or its end a kink of its cost, so the work does not depend on the horizon.
"""

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport int64_t

import numpy as np

# A place of one job in time.
cdef struct Cursor:
    int64_t start
    int64_t end
    Py_ssize_t start_stretch
    Py_ssize_t end_stretch


@cython.final
cdef class Tenants:
    """Jobs that complete between ``earliest`` and ``latest``."""

    cdef const int64_t[::1] length, earliest, latest, first_piece, piece_after, piece_value, piece_slope
    # Segment k runs from edge k to edge k + 1. The first edge is 0, and the last is past every window.
    cdef const int64_t[::1] edges
    cdef const double[::1] rent, rent_until
    cdef int64_t[::1] chosen

    def __init__(self, instance, earliest, latest):
        costs = instance.costs
        self.length, self.earliest, self.latest = instance.processing_time, earliest, latest
        self.first_piece, self.piece_after = costs.first, costs.after
        self.piece_value, self.piece_slope = costs.value, costs.slope
        self.chosen = earliest.copy()

    def charge(self, edges, rent):
        """Set the rent of each stretch, and return what one machine earns over all of them."""
        self.edges, self.rent = edges, rent
        self.rent_until = np.append(0, np.cumsum(rent * np.diff(edges)))
        return self.rent_until[self.rent.shape[0]]

    def choose(self):
        """Each job's least total and its completion time, and the time that they use of each stretch."""
        cdef double[::1] least = np.empty(self.length.shape[0]), load = np.zeros(self.rent.shape[0])
        cdef Py_ssize_t job, stretch
        cdef int64_t start, end
        with nogil:
            for job in range(self.length.shape[0]):
                least[job] = self.move_to_cheapest(job)
                end = self.chosen[job]
                start = end - self.length[job]
                stretch = self.stretch_of(start)
                while self.edges[stretch] < end:
                    load[stretch] += min(end, self.edges[stretch + 1]) - max(start, self.edges[stretch])
                    stretch += 1
        return np.asarray(least), np.array(self.chosen), np.asarray(load)

    def windows(self, const double[::1] most):
        """Narrower windows, outside which each job's total is above ``most``."""
        cdef int64_t[::1] first = np.array(self.latest) + 1, last = np.array(self.earliest) - 1
        cdef Py_ssize_t job, piece
        cdef Cursor at
        cdef int64_t limit, before
        cdef double total, total_before
        with nogil:
            for job in range(self.length.shape[0]):
                for piece in range(self.first_piece[job], self.first_piece[job + 1]):
                    at, limit = self.cursor(job, self.first_end(job, piece)), self.last_end(job, piece)
                    before, total_before = at.end, INFINITY
                    while at.end <= limit:
                        total = self.cost(piece, at.end) + self.rent_at(at)
                        if min(total, total_before) <= most[job]:
                            first[job], last[job] = min(first[job], before), at.end
                        before, total_before = at.end, total
                        self.advance(&at, limit)
        return np.asarray(first), np.asarray(last)

    cdef double move_to_cheapest(self, Py_ssize_t job) noexcept nogil:
        cdef Py_ssize_t piece = self.first_piece[job]
        cdef Cursor at = self.cursor(job, self.chosen[job])
        cdef int64_t end, limit
        cdef double least, cost, total
        while self.last_end(job, piece) < at.end:
            piece += 1
        least = self.cost(piece, at.end) + self.rent_at(at)
        for piece in range(self.first_piece[job], self.first_piece[job + 1]):
            end, limit = self.first_end(job, piece), self.last_end(job, piece)
            # Rent is never negative, so only the times at which the cost alone is lower can be cheaper.
            if end > limit or min(self.cost(piece, end), self.cost(piece, limit)) >= least:
                continue
            if self.piece_slope[piece] < 0:
                total = (least - self.cost(piece, limit)) / -self.piece_slope[piece] * (1 + 1e-9) + 2
                if total < limit - end:
                    end = limit - <int64_t>total
            at = self.cursor(job, end)
            while at.end <= limit:
                cost = self.cost(piece, at.end)
                if cost >= least and self.piece_slope[piece] >= 0:
                    break
                total = cost + self.rent_at(at)
                if total < least:
                    least, self.chosen[job] = total, at.end
                self.advance(&at, limit)
        return least

    cdef inline int64_t first_end(self, Py_ssize_t job, Py_ssize_t piece) noexcept nogil:
        return max(self.piece_after[piece] + 1, self.earliest[job])

    cdef inline int64_t last_end(self, Py_ssize_t job, Py_ssize_t piece) noexcept nogil:
        if piece + 1 == self.first_piece[job + 1]:
            return self.latest[job]
        return min(self.piece_after[piece + 1], self.latest[job])

    cdef inline double cost(self, Py_ssize_t piece, int64_t end) noexcept nogil:
        return self.piece_value[piece] + self.piece_slope[piece] * (end - self.piece_after[piece])

    cdef inline Py_ssize_t stretch_of(self, int64_t time) noexcept nogil:
        cdef Py_ssize_t low = 0, count = self.rent.shape[0], half
        while count > 1:
            half = count // 2
            low += half if self.edges[low + half] <= time else 0
            count -= half
        return low

    cdef inline Cursor cursor(self, Py_ssize_t job, int64_t end) noexcept nogil:
        cdef int64_t start = end - self.length[job]
        return Cursor(start, end, self.stretch_of(start), self.stretch_of(end))

    cdef inline double rent_at(self, Cursor at) noexcept nogil:
        cdef Py_ssize_t first = at.start_stretch, last = at.end_stretch
        return (self.rent_until[last] + self.rent[last] * (at.end - self.edges[last])) - (
            self.rent_until[first] + self.rent[first] * (at.start - self.edges[first])
        )

    cdef inline void advance(self, Cursor* at, int64_t limit) noexcept nogil:
        """Move until the start or the end meets an edge, or the end meets ``limit`` or, if there, leaves."""
        cdef int64_t to_start = self.edges[at.start_stretch + 1] - at.start
        cdef int64_t to_end = self.edges[at.end_stretch + 1] - at.end
        cdef int64_t delay = min(to_start, to_end, max(limit - at.end, 1))
        at.start, at.end = at.start + delay, at.end + delay
        at.start_stretch += delay == to_start
        at.end_stretch += delay == to_end
