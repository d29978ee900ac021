"""The Lagrangean heuristic with release dates."""

from libc.stdint cimport INT64_MAX, int64_t, uint64_t

from stepcore.methods.papers.detienne._insertion cimport Insertion, Place
from stepcore.runtime._clock cimport Clock


cdef class WaitingInsertion(Insertion):
    """Idle time absorbs a delay, so each position is priced by following its delay along the sequence."""

    cdef const int64_t[::1] release

    def __init__(self, instance, Py_ssize_t runs, bint local_search, uint64_t seed, Clock clock):
        Insertion.__init__(self, instance, runs, local_search, seed, clock)
        self.release = instance.release_date

    cdef void append(self, int64_t job) noexcept nogil:
        self.put(job, self.size)

    cdef void insert(self, int64_t job, bint earliest) noexcept nogil:
        cdef Py_ssize_t position, chosen = 0
        cdef int64_t cheapest = INT64_MAX, rise
        for position in range(self.size, -1, -1):
            rise = self.rise(job, position, cheapest)
            if rise - earliest < cheapest:
                cheapest, chosen = rise, position
        self.put(job, chosen)

    cdef void extract(self, int64_t job) noexcept nogil:
        cdef Py_ssize_t found = 0, position
        while self.places[found].job != job:
            found += 1
        self.current_cost -= self.value[self.places[found].piece]
        self.size -= 1
        for position in range(found, self.size):
            self.places[position] = self.places[position + 1]
        self.retime(found)

    cdef int64_t rise(self, int64_t job, Py_ssize_t position, int64_t enough) noexcept nogil:
        """What it costs to put the job at this position, or some part of that which is above ``enough``."""
        cdef int64_t end = self.end_after(job, self.places[position - 1].end if position else 0)
        cdef int64_t total = self.value[self.piece_at(self.first[job], end)]
        cdef Place* place
        while position < self.size and total <= enough:
            place = &self.places[position]
            end = self.end_after(place.job, end)
            if end == place.end:
                break
            if end > place.due:
                total += self.value[self.piece_at(place.piece, end)] - self.value[place.piece]
            position += 1
        return total

    cdef void put(self, int64_t job, Py_ssize_t position) noexcept nogil:
        cdef Py_ssize_t later
        for later in range(self.size, position, -1):
            self.places[later] = self.places[later - 1]
        self.places[position] = Place(job, 0, self.first[job], 0)
        self.current_cost += self.value[self.first[job]]
        self.size += 1
        self.retime(position)

    cdef void retime(self, Py_ssize_t first) noexcept nogil:
        cdef Py_ssize_t position
        cdef int64_t end = self.places[first - 1].end if first else 0
        for position in range(first, self.size):
            end = self.end_after(self.places[position].job, end)
            self.places[position].end = end
            self.settle(&self.places[position])

    cdef inline int64_t end_after(self, int64_t job, int64_t free) noexcept nogil:
        return max(free, self.release[job]) + self.length[job]

    cdef inline int64_t piece_at(self, int64_t piece, int64_t end) noexcept nogil:
        while end > self.due[piece]:
            piece += 1
        return piece
