"""Whether a set of jobs fits its windows on one machine, by the branch and bound of Carlier (1982).

It adds conflict-directed backjumping, so that a clash is not found again for each order of unrelated jobs.
"""

cimport cython
from libc.stdint cimport int64_t

import numpy as np

from stepcore.runtime._clock cimport Clock

cdef enum:
    DEEPEST = 2000  # Keeps the recursion within a thread's stack.
    DEDUCTIONS = 1 << 16


@cython.final
cdef class Carlier:
    """Decides subsets of the given jobs. Each decision uses up some of ``nodes_left``.

    A ``mirrored`` check runs time backwards. A set that is hard one way is often easy the other.
    """

    def __init__(self, length, release, deadline, Clock clock, bint mirrored=False):
        if mirrored:
            release, deadline = deadline.max() - deadline, deadline.max() - release
        self.mirrored = mirrored
        self.length, self.given_release, self.given_deadline, self.clock = length, release, deadline, clock
        self.every_job = np.argsort(release, kind="stable")
        self.release, self.deadline = release.copy(), deadline.copy()
        self.by_release, self.queue, self.left, self.order = np.zeros((4, len(length)), np.int64)
        self.job_blamed = np.zeros(len(length), np.uint8)
        self.trail_bytes = bytearray((DEDUCTIONS + DEEPEST + 2) * sizeof(Change))
        self.trail = <Change*><char*>self.trail_bytes

    def verdict(self, chosen):
        """The verdict on the jobs under this mask."""
        cdef const unsigned char[::1] mask = chosen.view(np.uint8)
        cdef Verdict verdict
        with nogil:
            verdict = self.decide(&mask[0])
        return verdict

    def inside_overload(self):
        """After OVERLOADED: a mask of the jobs, chosen or not, whose windows lie in that interval."""
        starts_inside = np.asarray(self.given_release) >= self.overload_start
        return starts_inside & (np.asarray(self.given_deadline) <= self.overload_end)

    def sequence(self):
        """After FITS: an order in which the chosen jobs do."""
        return np.array(self.order[:self.size])[::-1 if self.mirrored else 1]

    cdef Verdict decide(self, const unsigned char* chosen) noexcept nogil:
        cdef Py_ssize_t index
        self.size = 0
        for index in range(self.every_job.shape[0]):
            if chosen[self.every_job[index]]:
                self.by_release[self.size] = self.every_job[index]
                self.size += 1
        cdef Verdict verdict = self.search(0)
        self.undo_to(0)
        return verdict

    cdef Verdict search(self, Py_ssize_t depth) noexcept nogil:
        self.nodes_left -= 1
        self.sort_by_release()
        if not self.fits_with_preemption():
            self.blame_interval(self.overload_start, self.overload_end)
            return CLASHES if depth else OVERLOADED
        cdef Py_ssize_t last = self.dispatch(), first = last
        if last < 0:
            return FITS
        if self.nodes_left <= 0 or depth == DEEPEST or self.clock.spend(60 * self.size):
            return UNDECIDED

        # With preemption the jobs fit, so a job that is due later runs just before the late ones.
        # It must go before all of them, or after.
        cdef int64_t due = self.deadline[self.order[last]], work = 0, start = due
        while self.deadline[self.order[first]] <= due:
            work += self.length[self.order[first]]
            start = min(start, self.release[self.order[first]])
            first -= 1
        cdef int64_t blocker = self.order[first]
        cdef Py_ssize_t inherited = self.changed
        self.order_around(first, last, start, work)

        # A clash that does not rest on the branch holds in the other one too.
        cdef Py_ssize_t branch = self.changed
        self.narrow(blocker, &self.release[blocker], max(self.release[blocker], start + work))
        cdef Verdict after = self.search(depth + 1), verdict = after
        if after == UNDECIDED or (after == CLASHES and self.trail[branch].blamed):
            self.undo_to(branch)
            self.narrow(blocker, &self.deadline[blocker], min(self.deadline[blocker], due - work))
            verdict = self.search(depth + 1)
            if verdict == CLASHES and self.trail[branch].blamed:
                verdict = after
        cdef bint relevant = verdict == CLASHES and self.blame_premises(inherited)
        self.undo_to(inherited)
        if relevant:
            self.blame_interval(start, due)
        return verdict

    cdef bint fits_with_preemption(self) noexcept nogil:
        cdef Py_ssize_t released = 0
        cdef int64_t time = 0, job, run
        self.queued = 0
        while released < self.size or self.queued:
            if not self.queued:
                time = max(time, self.release[self.by_release[released]])
            while released < self.size and self.release[self.by_release[released]] <= time:
                job = self.by_release[released]
                self.left[job] = self.length[job]
                self.push(job)
                released += 1
            job = self.queue[0]
            run = self.left[job]
            if time + run > self.deadline[job]:
                self.find_overload(self.deadline[job])
                return False
            if released < self.size:
                run = min(run, self.release[self.by_release[released]] - time)
            time, self.left[job] = time + run, self.left[job] - run
            if self.left[job] == 0:
                self.pop()
        return True

    cdef void find_overload(self, int64_t end) noexcept nogil:
        """The most overloaded interval with this end."""
        cdef Py_ssize_t index
        cdef int64_t work = 0, latest = end, job
        self.overload_end = end
        for index in range(self.size - 1, -1, -1):
            job = self.by_release[index]
            if self.deadline[job] <= end:
                work += self.length[job]
                if self.release[job] + work > latest:
                    latest, self.overload_start = self.release[job] + work, self.release[job]

    cdef Py_ssize_t dispatch(self) noexcept nogil:
        """Always start the released job that is due first. Returns the position of the first late one, or -1.

        Branching there settles one conflict before it touches the next. Carlier takes the latest job, which
        can solve the same conflict again in every branch of another.
        """
        cdef Py_ssize_t released = 0, position, late = -1
        cdef int64_t time = 0, job
        self.queued = 0
        for position in range(self.size):
            if not self.queued:
                time = max(time, self.release[self.by_release[released]])
            while released < self.size and self.release[self.by_release[released]] <= time:
                self.push(self.by_release[released])
                released += 1
            job = self.pop()
            self.order[position] = job
            time += self.length[job]
            if late < 0 and time > self.deadline[job]:
                late = position
        return late

    cdef void order_around(self, int64_t first, int64_t last, int64_t start, int64_t work) noexcept nogil:
        """A job too long to run among those after ``first`` up to ``last`` may have just one side left."""
        cdef int64_t due = self.deadline[self.order[last]], job, length
        cdef Py_ssize_t position
        for position in range(self.size):
            job = self.order[position]
            length = self.length[job]
            if first <= position <= last or start + work + length <= due or self.changed >= DEDUCTIONS:
                continue
            if self.release[job] + length + work > due:
                if self.release[job] < start + work:
                    self.narrow(job, &self.release[job], start + work)
            elif start + work + length > self.deadline[job] > due - work:
                self.narrow(job, &self.deadline[job], due - work)

    cdef void blame_interval(self, int64_t start, int64_t end) noexcept nogil:
        """Blame the changes that confined jobs to this interval."""
        cdef Py_ssize_t index
        cdef Change* change
        for index in range(self.changed):
            change = &self.trail[index]
            if self.release[change.job] >= start and self.deadline[change.job] <= end:
                change.blamed |= not start <= change.before <= end

    cdef bint blame_premises(self, Py_ssize_t first) noexcept nogil:
        """Whether a change from ``first`` on is blamed. Each such passes it to its job's earlier changes."""
        cdef Py_ssize_t index
        cdef bint any_blamed = False
        for index in range(first, self.changed):
            self.job_blamed[self.trail[index].job] |= self.trail[index].blamed
            any_blamed |= self.trail[index].blamed
        for index in range(first):
            self.trail[index].blamed |= self.job_blamed[self.trail[index].job]
        for index in range(first, self.changed):
            self.job_blamed[self.trail[index].job] = False
        return any_blamed

    cdef void narrow(self, int64_t job, int64_t* bound, int64_t value) noexcept nogil:
        self.trail[self.changed] = Change(job, bound, bound[0], False)
        self.changed += 1
        bound[0] = value

    cdef void undo_to(self, Py_ssize_t changed) noexcept nogil:
        while self.changed > changed:
            self.changed -= 1
            self.trail[self.changed].bound[0] = self.trail[self.changed].before

    cdef void sort_by_release(self) noexcept nogil:
        """By insertion, since few release dates change between nodes."""
        cdef Py_ssize_t index, place
        cdef int64_t job
        for index in range(1, self.size):
            job, place = self.by_release[index], index
            while place and self.release[self.by_release[place - 1]] > self.release[job]:
                self.by_release[place] = self.by_release[place - 1]
                place -= 1
            self.by_release[place] = job

    cdef void push(self, int64_t job) noexcept nogil:
        """``queue`` is a heap by deadline."""
        cdef Py_ssize_t place = self.queued
        self.queued += 1
        while place and self.deadline[self.queue[(place - 1) // 2]] > self.deadline[job]:
            self.queue[place] = self.queue[(place - 1) // 2]
            place = (place - 1) // 2
        self.queue[place] = job

    cdef int64_t pop(self) noexcept nogil:
        self.queued -= 1
        cdef int64_t first = self.queue[0], job = self.queue[self.queued]
        cdef Py_ssize_t place = 0, child = 1
        while child < self.queued:
            if child + 1 < self.queued:
                child += self.deadline[self.queue[child + 1]] < self.deadline[self.queue[child]]
            if self.deadline[self.queue[child]] >= self.deadline[job]:
                break
            self.queue[place] = self.queue[child]
            place, child = child, 2 * child + 1
        self.queue[place] = job
        return first
