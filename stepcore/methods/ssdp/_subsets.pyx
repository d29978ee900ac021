"""Dynamic programming over the sets of jobs that come first. Its work does not grow with the times.

The least cost of a set, if it ends by time t, is piecewise linear in t. A label is one falling or level piece
of that function, from a block of jobs that can slide. Past its last time a label's cost stays as it is.
"""

cimport cython
from libc.stdint cimport int32_t, int64_t, uint64_t
from libc.string cimport memcmp, memcpy

import numpy as np

from stepcore.methods.ssdp._outlook cimport Outlook
from stepcore.search._clock cimport Clock
from stepcore.search._dual cimport INFINITE
from stepcore.search._jobs cimport Job, Jobs, Stretch, cost_on, stretch_at

cdef enum:
    NONE = -1
    POOL = 3  # Labels gather up to this many times the width before the dearest are dropped.

cdef struct Label:
    int64_t first
    int64_t last
    int64_t cost  # At the time `first`.
    int64_t slope
    int64_t bound  # In fixed point, on any schedule that starts like this. INFINITE once it is dominated.
    int64_t parent
    int32_t job
    int32_t next  # In its bucket of the hash table.

_LABEL = np.dtype(
    [(name, np.int64) for name in ("first", "last", "cost", "slope", "bound", "parent")]
    + [("job", np.int32), ("next", np.int32)]
)


def bytes_per_width(jobs):
    return (jobs + 2 * POOL) * sizeof(Label) + 2 * POOL * (8 * (jobs // 64 + 1) + 24)


cdef inline int64_t cost_by(const Label* label, int64_t time) noexcept nogil:
    return label.cost + label.slope * (min(time, label.last) - label.first)


cdef inline bint covers(const Label* rival, const Label* label, int64_t time) noexcept nogil:
    return rival.first <= time and cost_by(rival, time) <= cost_by(label, time)


cdef inline bint trim(Label* label, const Label* rival) noexcept nogil:
    """Cut off the end of a label at which the rival is as good, and return whether anything is left."""
    cdef bint at_first = covers(rival, label, label.first), at_last = covers(rival, label, label.last)
    cdef int64_t low = label.first, high = label.last, middle
    if at_first == at_last:
        return not at_first
    # The rival's cost is convex, so the times that it covers are an interval.
    while high - low > 1:
        middle = low + (high - low) // 2
        if covers(rival, label, middle) == at_first:
            low = middle
        else:
            high = middle
    if at_first:
        label.cost = cost_by(label, high)
        label.first = high
    else:
        label.last = low
    return True


@cython.final
cdef class SubsetSearch:
    """Keeps at most ``width`` labels for each size of set, those of least bound, and none above ``limit``.

    After `run`, ``lowest_dropped`` bounds the schedules that it lost to the width or the clock.
    """

    cdef Jobs jobs
    cdef Outlook outlook
    cdef Py_ssize_t width, words, count
    cdef int64_t limit
    cdef int64_t threshold
    cdef readonly int64_t lowest_dropped
    cdef readonly Py_ssize_t labels
    cdef Label[::1] pool
    # As bits, the jobs that are left after each label of the pool, and after the one being made.
    cdef uint64_t[:, ::1] sets
    cdef uint64_t[::1] left
    cdef int32_t[::1] buckets

    def __init__(self, Jobs jobs, Outlook outlook, Py_ssize_t width, int64_t limit):
        self.jobs, self.outlook, self.width, self.limit = jobs, outlook, width, limit
        self.words, self.lowest_dropped = jobs.count // 64 + 1, INFINITE
        self.pool = np.empty(POOL * width, _LABEL)
        self.sets = np.empty((POOL * width, self.words), np.uint64)
        self.left = np.empty(self.words, np.uint64)
        self.buckets = np.empty(1 << int(POOL * width).bit_length(), np.int32)

    def run(self, Clock clock):
        """The completion times of the best schedule found, or ``None``."""
        everyone = np.arange(64 * self.words) < self.jobs.count
        sets = np.packbits(everyone, bitorder="little").view("<u8").astype(np.uint64).reshape(1, -1)
        parents, levels = np.zeros(1, _LABEL), []
        parents["bound"] = -INFINITE
        while len(parents) and len(levels) < self.jobs.count:
            self.count, self.threshold = 0, INFINITE
            self.buckets[:] = NONE
            if not self.expand(parents, sets, clock):
                self.lowest_dropped = min(self.lowest_dropped, parents["bound"][0])
                return None
            kept = self.best_labels()
            parents, sets = self.pool.base.take(kept), self.sets.base.take(kept, axis=0)
            levels.append(parents)
            self.labels += len(kept)
        return self.trace_back(levels[::-1]) if len(parents) else None

    cdef trace_back(self, levels):
        ends, time, whole = np.empty(self.jobs.count, np.int64), self.jobs.horizon, levels[0]
        index = np.argmin(whole["cost"] + whole["slope"] * (whole["last"] - whole["first"]))
        cdef Py_ssize_t job
        for level in levels:
            label = level[index]
            job, index = label["job"], label["parent"]
            ends[job] = min(time, label["last"])
            time = ends[job] - self.jobs.job[job].length
        return ends

    cdef best_labels(self):
        """The positions of the labels to keep, the best first."""
        bounds = self.pool.base["bound"][:self.count]
        order = np.argsort(bounds, kind="stable")[:np.count_nonzero(bounds < INFINITE)]
        if len(order) > self.width:
            self.threshold = bounds[order[self.width]]
            self.lowest_dropped = min(self.lowest_dropped, self.threshold)
        return order[:self.width]

    cdef thin(self):
        kept = self.best_labels()
        self.count = len(kept)
        self.pool.base[:self.count] = self.pool.base.take(kept)
        self.sets.base[:self.count] = self.sets.base.take(kept, axis=0)
        self.buckets[:] = NONE
        cdef Py_ssize_t index
        cdef int32_t* bucket
        for index in range(self.count):
            bucket = self.bucket_of(&self.sets[index, 0])
            self.pool[index].next, bucket[0] = bucket[0], index

    cdef inline int32_t* bucket_of(self, const uint64_t* left) noexcept nogil:
        cdef uint64_t mixed = 0
        cdef Py_ssize_t word
        for word in range(self.words):
            mixed = (mixed ^ left[word] ^ left[word] >> 32) * 0x9E3779B97F4A7C15ULL
        return &self.buckets[(mixed >> 32) & (self.buckets.shape[0] - 1)]

    cdef bint expand(self, const Label[::1] parents, const uint64_t[:, ::1] sets, Clock clock) except -1:
        cdef Py_ssize_t parent, job
        cdef uint64_t bit
        with nogil:
            for parent in range(parents.shape[0]):
                if clock.stopped():
                    return False
                memcpy(&self.left[0], &sets[parent, 0], self.words * sizeof(uint64_t))
                for job in range(self.jobs.count):
                    bit = 1ULL << (job & 63)
                    if self.left[job >> 6] & bit:
                        self.left[job >> 6] ^= bit
                        self.append_job(&parents[parent], parent, job)
                        self.left[job >> 6] ^= bit
        return True

    cdef int append_job(self, const Label* parent, Py_ssize_t index, Py_ssize_t chosen) except -1 nogil:
        """Add a label for each stretch of completion times on which the cost reaches a new low."""
        cdef const Job* job = &self.jobs.job[chosen]
        cdef int64_t time = max(parent.first + job.length, job.earliest), until, least = INFINITE
        cdef const Stretch* stretch = stretch_at(job, time)
        cdef Label child = Label(0, 0, 0, 0, 0, index, chosen, NONE)
        while time <= job.latest:
            until, child.slope = min(stretch.until, job.latest), stretch.slope
            if time < parent.last + job.length:
                until = min(until, parent.last + job.length)
                child.slope += parent.slope
            if child.slope >= 0 or until == time:
                child.slope = 0
            child.first, child.last = time, until if child.slope else time
            child.cost = cost_by(parent, time - job.length) + cost_on(stretch, time)
            if cost_by(&child, until) < least:
                least = cost_by(&child, until)
                self.add(child, parent.bound)
            time = until + 1
            stretch += time > stretch.until
        return 0

    cdef int add(self, Label label, int64_t inherited) except -1 nogil:
        cdef const uint64_t* left = &self.left[0]
        label.bound = max(inherited, self.outlook.bound(left, label.first, label.last, label.cost, label.slope))
        if label.bound > self.limit or label.bound >= self.threshold:
            return 0
        cdef size_t size = self.words * sizeof(uint64_t)
        cdef int32_t* link = self.bucket_of(left)
        cdef Label* rival
        while link[0] != NONE:
            rival = &self.pool[link[0]]
            if memcmp(&self.sets[link[0], 0], left, size) == 0:
                if not trim(&label, rival):
                    return 0
                if not trim(rival, &label):
                    rival.bound, link[0] = INFINITE, rival.next
                    continue
            link = &rival.next
        link[0] = self.count
        self.pool[self.count] = label
        memcpy(&self.sets[self.count, 0], left, size)
        self.count += 1
        if self.count == self.pool.shape[0]:
            with gil:
                self.thin()
        return 0
