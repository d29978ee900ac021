"""The search over sets of jobs at exact times, whose work does not grow with the horizon.

The least cost of a set, if it ends by time t, is piecewise linear in t. A label is one falling or level piece
of that function, from a block of jobs that can slide. Past its last time a label's cost stays as it is.
"""

cimport cython
from libc.stdint cimport int32_t, int64_t

from stepcore.exact.subsets._beam cimport Beam, Label, cost_by, flip, is_ready
from stepcore.relaxations.capacity._pricing cimport Pricing
from stepcore.dual._relaxation cimport INFINITE
from stepcore.problem._jobs cimport Job, Jobs, Segment, cost_on, segment_at


cdef inline bint covers(const Label* rival, const Label* label, int64_t time) noexcept nogil:
    return rival.first <= time and cost_by(rival, time) <= cost_by(label, time)


@cython.final
cdef class TimedBeam(Beam):
    """``pricing`` bounds the jobs that are left. Without it they count at their least, on any machine."""

    cdef Pricing pricing
    cdef const int64_t[::1] least

    def __init__(self, Jobs jobs, before, Pricing pricing=None):
        Beam.__init__(self, jobs, before)
        self.pricing, self.label_work = pricing, jobs.count * (30 + jobs.count / 4.0)
        self.least = jobs.costs_at(jobs.cheapest_ends())

    cdef inline int64_t bound(self, const Label* label) noexcept nogil:
        if self.pricing is not None:
            return self.pricing.bound(self.left, label.first, label.last, label.cost, label.slope)
        cdef int64_t total = cost_by(label, label.last)
        cdef Py_ssize_t job
        for job in range(self.jobs.count):
            total += self.least[job] * <int64_t>(self.left[job >> 6] >> (job & 63) & 1)
        return total

    cdef void expand(self, const Label* parent, int32_t index) noexcept nogil:
        cdef Label child = parent[0]
        cdef Py_ssize_t job
        child.parent = index
        for job in range(self.jobs.count):
            if is_ready(self, job):
                child.job = job
                flip(self.left, job)
                self.append(parent, &child)
                flip(self.left, job)

    cdef void append(self, const Label* parent, Label* child) noexcept nogil:
        """Add a label for each segment of completion times on which the cost reaches a new low."""
        cdef const Job* job = &self.jobs.job[child.job]
        cdef int64_t time = max(parent.first + job.length, job.earliest), until, least = INFINITE
        cdef const Segment* segment = segment_at(job, time)
        while time <= job.latest:
            until, child.slope = min(segment.until, job.latest), segment.slope
            if time < parent.last + job.length:
                until = min(until, parent.last + job.length)
                child.slope += parent.slope
            if child.slope >= 0 or until == time:
                child.slope = 0
            child.first, child.last = time, until if child.slope else time
            child.cost = cost_by(parent, time - job.length) + cost_on(segment, time)
            if cost_by(child, until) < least:
                least = cost_by(child, until)
                child.score = self.bound(child)
                child.bound = max(child.score, parent.bound)
                self.add(child)
            time = until + 1
            segment += time > segment.until

    cdef bint survives(self, Label* label, const Label* rival, bint alike) noexcept nogil:
        """Cut off the end of the label at which the rival is as good."""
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
