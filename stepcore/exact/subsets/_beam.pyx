"""Dynamic programming over the sets of jobs that come first, one more job at each level.

With a limit on the labels of a level it is a beam search. If it never meets that limit, it is exact.
"""

from libc.stdint cimport int32_t, int64_t, uint64_t
from libc.string cimport memcpy, memmove, memset

import numpy as np

from stepcore.runtime._clock cimport Clock
from stepcore.dual._relaxation cimport INFINITE
from stepcore.problem._jobs cimport Jobs

cdef enum:
    POOL = 2  # Labels gather up to this many times the width before the dearest are dropped.
    # Until a label is dropped, one level may be this many times wider, and the mean level this many.
    BURST = 16
    MEAN_BURST = 4
    WORK_PER_CHECK = 20_000


def bytes_per_width(jobs, machines=1):
    steps, row_words = (MEAN_BURST + 1) * jobs + BURST, jobs // 64 + 1 + 2 * machines
    return steps * sizeof(Step) + BURST * POOL * (2 * sizeof(Label) + 16 * row_words + 16)


cdef class Beam:
    """After `run`, ``lowest_dropped`` bounds the schedules that were lost to the width or the clock.

    ``value`` is the cost of the label that it returned, and infinite if there is none.
    It also ends once it has used up ``work_left`` and, if it ``gives_up``, at the first loss.
    """

    def __init__(self, Jobs jobs, const uint64_t[:, ::1] before, Py_ssize_t keys=0, Py_ssize_t others=0):
        """After its jobs, a row has so many more words that are ``keys``, and so many ``others``."""
        self.jobs, self.before, self.words = jobs, before, before.shape[1]
        self.key_words, self.row_words = self.words + keys, self.words + keys + others
        self.label_work, self.work_left = 200 + 10 * jobs.count, float("inf")
        self.root = Label(0, 0, 0, 0, -INFINITE, -INFINITE, 0, NONE, NONE, 0, NONE)
        self.root_row = np.zeros(self.row_words, np.uint64)
        for job in range(jobs.count):
            flip(&self.root_row[0], job)

    def run(self, Py_ssize_t width, int64_t limit, Clock clock, int64_t[::1] cheapest=None):
        """The completion times of the best schedule found whose bound is at most ``limit``, or ``None``.

        ``cheapest`` is lowered to the least cost found for each set, at the bit mask of the other jobs.
        """
        cdef Py_ssize_t capacity = BURST * POOL * width, index, left, parents = 1, best = 0
        cdef unsigned char[:, ::1] labels = np.empty((2, capacity * sizeof(Label)), np.uint8)
        cdef uint64_t[:, ::1] sets = np.empty((3, capacity * self.row_words), np.uint64)
        cdef unsigned char[::1] history = np.empty(
            ((MEAN_BURST + 1) * self.jobs.count + BURST) * width * sizeof(Step), np.uint8
        )
        cdef Step* steps = <Step*>&history[0]
        self.limit, self.lowest_dropped, self.value, self.labels = limit, INFINITE, INFINITE, 0
        self.pool, self.parents = <Label*>&labels[0, 0], <Label*>&labels[1, 0]
        self.sets, self.parent_sets, self.left = &sets[0, 0], &sets[1, 0], &sets[2, 0]
        self.buckets, self.scores = np.empty(2 * capacity, np.int32), np.empty(capacity, np.int64)
        self.parents[0], sets[1, :self.row_words] = self.root, self.root_row
        for self.level in range(self.jobs.count):
            exact = self.lowest_dropped == INFINITE and self.labels < MEAN_BURST * self.jobs.count * width
            self.width = BURST * width if exact else width
            self.slots = 1 << int(min(POOL * self.width, 16 * parents)).bit_length()
            parents = self.next_level(parents, steps, clock)
            if parents <= 0 or (self.gives_up and self.lowest_dropped < INFINITE):
                for index in range(parents):
                    self.lowest_dropped = min(self.lowest_dropped, self.parents[index].bound)
                return None
            for index in range(0 if cheapest is None else parents):
                left = self.parent_sets[index]
                cheapest[left] = min(cheapest[left], cost_by(&self.parents[index], self.jobs.horizon))
        for index in range(parents):
            if cost_by(&self.parents[index], INFINITE) < cost_by(&self.parents[best], INFINITE):
                best = index
        self.value = cost_by(&self.parents[best], INFINITE)
        return self.trace_back(steps, self.labels - parents + best)

    cdef Py_ssize_t next_level(self, Py_ssize_t parents, Step* steps, object clock) except -2:
        """Make the children the parents, and return how many they are."""
        cdef Clock watch = clock
        cdef Py_ssize_t index, open_label, before = self.labels - parents
        with nogil:
            self.count, self.threshold = 0, INFINITE
            memset(&self.buckets[0], NONE, self.slots * sizeof(int32_t))
            for index in range(parents):
                if self.unspent > WORK_PER_CHECK and self.spend(watch):
                    for open_label in range(parents):
                        self.lowest_dropped = min(self.lowest_dropped, self.parents[open_label].bound)
                    return -1
                memcpy(self.left, self.parent_sets + index * self.row_words, 8 * self.row_words)
                self.expand(&self.parents[index], before + index)
                self.unspent += self.label_work
            self.thin()
            for index in range(self.count):
                steps[self.labels + index] = Step(
                    self.pool[index].last, self.pool[index].parent, self.pool[index].job
                )
            self.labels += self.count
            self.pool, self.parents = self.parents, self.pool
            self.sets, self.parent_sets = self.parent_sets, self.sets
        return self.count

    cdef bint spend(self, Clock clock) noexcept nogil:
        cdef double work = self.unspent
        self.work_left, self.unspent = self.work_left - work, 0
        return clock.spend(work) or self.work_left < 0

    cdef trace_back(self, const Step* steps, Py_ssize_t last):
        cdef int64_t[::1] ends = np.empty(self.jobs.count, np.int64)
        cdef int64_t time = self.jobs.horizon
        cdef Py_ssize_t index = last
        while index != NONE:
            ends[steps[index].job] = time = min(time, steps[index].last)
            time -= self.jobs.job[steps[index].job].length
            index = steps[index].parent
        return np.asarray(ends)

    cdef void expand(self, const Label* parent, int32_t index) noexcept nogil:
        pass

    cdef bint survives(self, Label* label, const Label* rival, bint alike) noexcept nogil:
        return True

    cdef void add(self, Label* label) noexcept nogil:
        if label.bound > self.limit:
            return
        if label.score >= self.threshold:
            self.lowest_dropped = min(self.lowest_dropped, label.bound)
            return
        cdef size_t size = self.row_words * sizeof(uint64_t)
        cdef int32_t* link = self.bucket_of(self.left)
        cdef Label* rival
        cdef const uint64_t* row
        cdef bint alike
        while link[0] != NONE:
            rival, row = &self.pool[link[0]], self.sets + link[0] * self.row_words
            if equal(row, self.left, 0, self.key_words):
                alike = equal(row, self.left, self.key_words, self.row_words)
                if not self.survives(label, rival, alike):
                    return
                if not self.survives(rival, label, alike):
                    rival.score, link[0] = INFINITE, rival.next
                    continue
            link = &rival.next
        link[0], label.next = self.count, NONE
        self.pool[self.count] = label[0]
        memcpy(self.sets + self.count * self.row_words, self.left, size)
        self.count += 1
        if self.count < POOL * self.width:
            return

        self.thin()
        memset(&self.buckets[0], NONE, self.slots * sizeof(int32_t))
        cdef Py_ssize_t index
        for index in range(self.count):
            link = self.bucket_of(self.sets + index * self.row_words)
            self.pool[index].next, link[0] = link[0], index

    cdef void thin(self) noexcept nogil:
        """Keep the labels of least score, and of those that tie at the threshold as many as fit."""
        cdef Py_ssize_t index, kept = 0, ties = self.width
        cdef size_t size = self.row_words * sizeof(uint64_t)
        cdef const Label* label
        if self.count > self.width:
            for index in range(self.count):
                self.scores[index] = self.pool[index].score
            self.threshold = min(self.threshold, select(&self.scores[0], self.count, self.width))
        for index in range(self.count):
            ties -= self.pool[index].score < self.threshold
        for index in range(self.count):
            label = &self.pool[index]
            if label.score == INFINITE:
                continue
            if label.score > self.threshold or (label.score == self.threshold and ties == 0):
                self.lowest_dropped = min(self.lowest_dropped, label.bound)
                continue
            ties -= label.score == self.threshold
            self.pool[kept] = label[0]
            memmove(self.sets + kept * self.row_words, self.sets + index * self.row_words, size)
            kept += 1
        self.count = kept

    cdef int32_t* bucket_of(self, const uint64_t* left) noexcept nogil:
        cdef uint64_t mixed = 0
        cdef Py_ssize_t word
        for word in range(self.key_words):
            mixed = (mixed ^ left[word] ^ left[word] >> 32) * 0x9E3779B97F4A7C15ULL
        return &self.buckets[(mixed >> 32) & (self.slots - 1)]


cdef inline bint equal(const uint64_t* one, const uint64_t* other, size_t low, size_t high) noexcept nogil:
    while low < high and one[low] == other[low]:
        low += 1
    return low == high


cdef int64_t select(int64_t* values, Py_ssize_t count, Py_ssize_t rank) noexcept nogil:
    """The value that would stand at ``rank`` if they were sorted, by Hoare's method."""
    cdef Py_ssize_t low = 0, high = count - 1, up, down
    cdef int64_t pivot
    while low < high:
        pivot, up, down = values[rank], low, high
        while up <= down:
            while values[up] < pivot:
                up += 1
            while values[down] > pivot:
                down -= 1
            if up <= down:
                values[up], values[down] = values[down], values[up]
                up, down = up + 1, down - 1
        if down < rank:
            low = up
        if rank < up:
            high = down
    return values[rank]
