"""An instance's jobs as kernels read them: a length, a window and a cost for each completion time."""

cimport cython
from libc.stdint cimport int64_t

import numpy as np

from stepcore.problem import NO_DEADLINE


@cython.final
cdef class Jobs:
    """`_jobs.pxd` describes the layout, and holds the functions that read it.

    A ``horizon`` is for one machine of several, which need not be busy until then. ``costs`` replace the
    instance's.
    """

    def __init__(self, instance, horizon=None, costs=None):
        costs = costs or instance.costs
        self.count, self.horizon, self.regular = instance.jobs, horizon or instance.horizon, costs.regular
        self.idles = instance.has_release_dates or not costs.regular or horizon is not None
        until = np.roll(costs.after, -1)
        until[costs.first[1:] - 1] = NO_DEADLINE
        self.segments = np.column_stack([costs.after, until, costs.value, costs.slope])
        self.job_bytes = bytearray(self.count * sizeof(Job))

        cdef const int64_t[:, ::1] rows = self.segments
        cdef const int64_t[::1] length = instance.processing_time, release = instance.release_date
        cdef const int64_t[::1] deadline = instance.deadline, first = costs.first
        cdef Job* job = <Job*><char*>self.job_bytes
        cdef Py_ssize_t index
        for index in range(self.count):
            job[index].length, job[index].earliest = length[index], release[index] + length[index]
            job[index].latest = min(deadline[index], self.horizon)
            job[index].first = <const Segment*>&rows[first[index], 0]
            job[index].last = <const Segment*>&rows[first[index + 1] - 1, 0]
        self.job = job

    def costs_at(self, const int64_t[::1] ends):
        """What each job costs if it completes at its entry of ``ends``, or as near to it as it may."""
        cdef int64_t[::1] costs = np.empty(self.count, np.int64)
        cdef const Job* job
        cdef Py_ssize_t index
        for index in range(self.count):
            job = &self.job[index]
            costs[index] = cost_at(job, max(min(ends[index], job.latest), job.earliest))
        return np.asarray(costs)

    def next_jumps(self, const int64_t[::1] ends):
        """The last time, from each job's entry of ``ends`` on, before its cost jumps or its window ends."""
        cdef int64_t[::1] times = np.empty(self.count, np.int64)
        cdef const Job* job
        cdef const Segment* segment
        cdef Py_ssize_t index
        for index in range(self.count):
            job = &self.job[index]
            segment = segment_at(job, ends[index])
            while segment < job.last and (segment + 1).value == cost_on(segment, segment.until):
                segment += 1
            times[index] = min(segment.until, job.latest)
        return np.asarray(times)

    def cheapest_ends(self):
        """When each job would complete if it had the machine to itself."""
        cdef int64_t[::1] ends = np.empty(self.count, np.int64)
        cdef const Job* job
        cdef Py_ssize_t index
        for index in range(self.count):
            job = &self.job[index]
            ends[index] = cheapest_end(job, job.earliest, max(job.latest, job.earliest))
        return np.asarray(ends)
