"""The labels of one stage of the search, without the dominated ones and at most ``width`` of them."""

cimport cython
from libc.stdint cimport int64_t, uint64_t
from libc.string cimport memcpy

import numpy as np

from stepcore.dual._relaxation cimport INFINITE

# A label is compared with this many of its rivals, the nearest in time first.
cdef Py_ssize_t RIVALS = 48
cdef int TIME_BITS = 26
BOUND_FIELD = 1


@cython.final
cdef class Layer:
    def __init__(self, Py_ssize_t lanes, Py_ssize_t words, Py_ssize_t width, latest):
        self.lanes, self.words, self.width = lanes, words, width
        self.fields = (sizeof(Label) + lanes * sizeof(Lane)) // 8 + words
        self.time_shift = max((latest * lanes).bit_length() - TIME_BITS, 0)
        self.rows = np.empty((min(3 * width, 1024) + 64, self.fields), np.int64)
        self.threshold = self.lost = INFINITE

    @property
    def table(self):
        return np.asarray(self.rows)[: self.count]

    def make_room(self):
        if self.rows.shape[0] >= 3 * self.width:
            self.thin()
            return
        rows = np.empty((min(4 * self.rows.shape[0], 3 * self.width + 64), self.fields), np.int64)
        rows[: self.count] = self.table
        self.rows = rows

    def thin(self):
        """Drop the dominated labels and the worst. Rivals end up side by side, in order of time."""
        cdef const int64_t[::1] order = self._keys().argsort()
        cdef int64_t[:, ::1] kept = np.empty((self.rows.shape[0], self.fields), np.int64)
        cdef Py_ssize_t index, other, count = 0, first_rival = 0
        cdef Label* label
        with nogil:
            for index in range(self.count):
                label = self.label(order[index])
                if count and not self.rivals(<Label*>&kept[count - 1, 0], label):
                    first_rival = count
                for other in reversed(range(max(first_rival, count - RIVALS), count)):
                    if self.dominates(<Label*>&kept[other, 0], label):
                        break
                else:
                    while count > first_rival and self.dominates(label, <Label*>&kept[count - 1, 0]):
                        count -= 1
                    memcpy(&kept[count, 0], label, 8 * self.fields)
                    count += 1
        self.rows, self.count = kept, count
        if count > self.width:
            bounds = self.table[:, BOUND_FIELD]
            ranked = bounds.argpartition(self.width)
            self.lost = min(self.lost, bounds[ranked[self.width]])
            self.threshold = min(self.threshold, bounds[ranked[self.width]] - 1)
            np.asarray(self.rows)[: self.width] = self.table[np.sort(ranked[: self.width])]
            self.count = self.width

    def _keys(self):
        """A hash of what rivals share, and below it their time."""
        cdef uint64_t[::1] keys = np.empty(self.count, np.uint64)
        cdef uint64_t key, time
        cdef const Lane* lanes
        cdef Py_ssize_t index, each
        for index in range(self.count):
            lanes, key, time = lanes_of(self.label(index)), 0, 0
            for each in range(self.lanes):
                key, time = mixed(key, lanes[each].tag), time + lanes[each].free
            for each in range(self.words):
                key = mixed(key, (<const int64_t*>(lanes + self.lanes))[each])
            keys[index] = (key >> TIME_BITS << TIME_BITS) + (time >> self.time_shift)
        return np.asarray(keys)

    cdef bint rivals(self, const Label* label, const Label* other) noexcept nogil:
        cdef Py_ssize_t each
        for each in range(self.fields - self.words, self.fields):
            if (<const int64_t*>label)[each] != (<const int64_t*>other)[each]:
                return False
        for each in range(self.lanes):
            if lanes_of(label)[each].tag != lanes_of(other)[each].tag:
                return False
        return True

    cdef bint dominates(self, const Label* label, const Label* other) noexcept nogil:
        """Whether a label costs no more than a rival, and frees each machine no later."""
        cdef Py_ssize_t each
        if label.cost > other.cost:
            return False
        for each in range(self.lanes):
            if lanes_of(label)[each].free > lanes_of(other)[each].free:
                return False
        return True


cdef inline uint64_t mixed(uint64_t key, uint64_t word) noexcept nogil:
    key = (key ^ word) * 0x9E3779B97F4A7C15ULL
    return (key ^ key >> 32) * 0xD6E8FEB86659FD93ULL
