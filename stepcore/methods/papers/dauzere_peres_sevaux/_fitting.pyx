"""Step 5: schedules from the jobs that the relaxation chose, which keep their order."""

from libc.stdint cimport INT64_MAX, int64_t

import numpy as np

from stepcore.runtime._clock cimport Clock

cdef Py_ssize_t JOBS_BETWEEN_POLLS = 256


cdef class Fitting:
    """``on_time`` is the heaviest sequence so far, and ``weight`` its weight in the model's unit."""

    def __init__(self, instance, model, Clock clock):
        self.release, self.length = instance.release_date, instance.processing_time
        self.due, self.weights, self.clock = instance.due_date, model.weight, clock
        self.best = np.zeros(instance.jobs, np.int64)

    @property
    def on_time(self):
        return np.array(self.best[: self.size])

    def offer(self, const int64_t[::1] jobs):
        if jobs.shape[0]:
            self.fit(&jobs[0], jobs.shape[0])

    cdef int fit(self, const int64_t* jobs, Py_ssize_t count) except -1 nogil:
        raise NotImplementedError


cdef class GreedyFitting(Fitting):
    """Take each job that is still on time."""

    cdef int64_t[::1] kept

    def __init__(self, instance, model, Clock clock):
        super().__init__(instance, model, clock)
        self.kept = np.zeros(instance.jobs, np.int64)

    cdef int fit(self, const int64_t* jobs, Py_ssize_t count) except -1 nogil:
        cdef Py_ssize_t at, size = 0
        cdef int64_t job, end, time = 0, weight = 0
        for at in range(count):
            job = jobs[at]
            end = max(time, self.release[job]) + self.length[job]
            if end <= self.due[job]:
                time, weight = end, weight + self.weights[job]
                self.kept[size] = job
                size += 1
        if weight > self.weight:
            self.weight, self.size = weight, size
            for at in range(size):
                self.best[at] = self.kept[at]
        return 0


cdef class LargestFitting(Fitting):
    """Take as many jobs as possible, by the earliest end for each number of jobs on time.

    The paper has the rule of Kise, Ibaraki and Mine, which is exact only for agreeable dates.
    """

    cdef int64_t[::1] ends
    cdef Py_ssize_t changes
    # For each change to `ends`: the place of the job that made it, and the number on time.
    cdef int[:, ::1] log

    def __init__(self, instance, model, Clock clock):
        super().__init__(instance, model, clock)
        self.ends = np.zeros(instance.jobs + 2, np.int64)

    cdef int fit(self, const int64_t* jobs, Py_ssize_t count) except -1 nogil:
        cdef Py_ssize_t change, size, before = count
        if count <= self.size or self.most_on_time(jobs, count, False) <= self.size:
            return 0
        # A record is rare, so only then is the pass repeated with a log to trace the jobs back from.
        with gil:
            self.log = np.empty((self.changes, 2), np.intc)
        size = self.most_on_time(jobs, count, True)
        if size <= self.size:
            return 0
        self.weight = self.size = size
        for change in reversed(range(self.changes)):
            if self.log[change, 1] == size and self.log[change, 0] < before:
                before, size = self.log[change, 0], size - 1
                self.best[size] = jobs[before]
        return 0

    cdef Py_ssize_t most_on_time(self, const int64_t* jobs, Py_ssize_t count, bint logged) noexcept nogil:
        """If the clock stops, the most among the jobs so far."""
        cdef Py_ssize_t at, size, most = 0, changes = 0
        cdef int64_t end, release, length, due
        cdef int64_t* ends = &self.ends[0]
        ends[1] = INT64_MAX
        for at in range(count):
            if (at + 1) % JOBS_BETWEEN_POLLS == 0 and self.clock.stopped():
                break
            release, length, due = self.release[jobs[at]], self.length[jobs[at]], self.due[jobs[at]]
            for size in range(most, -1, -1):
                end = max(ends[size], release) + length
                if end <= due and end < ends[size + 1]:
                    if logged:
                        self.log[changes, 0], self.log[changes, 1] = at, size + 1
                    ends[size + 1] = end
                    changes += 1
                if ends[size] <= release:
                    break  # Fewer jobs before this one would not let it start any earlier.
            if ends[most + 1] != INT64_MAX:
                most += 1
                ends[most + 1] = INT64_MAX
        self.changes = changes
        return most
