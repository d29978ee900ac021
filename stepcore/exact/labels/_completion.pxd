cimport cython
from libc.stdint cimport int64_t, uint64_t

from stepcore.exact.labels._layer cimport Label, Lane, lanes_of
from stepcore.problem._shop cimport NEVER, Shop
from stepcore.relaxations.machine_paths._network cimport Network
from stepcore.relaxations.machine_paths._paths cimport Paths


@cython.final
cdef class Completion:
    cdef Shop shop
    cdef Network network
    # With one lane the machines are filled one after another, and otherwise side by side.
    cdef readonly Py_ssize_t lanes, words
    cdef int shift
    cdef const int64_t[::1] omission, state_of
    # By machine and job: the last time from which it, or else a later machine of the lane, can run the job.
    cdef int64_t[:, ::1] last_chance
    # By job: itself and all that must follow it.
    cdef const uint64_t[:, ::1] descendants
    # By machine: the value of the paths of the machines that are still to be filled.
    cdef int64_t[::1] later_paths
    # If the machines are twins that are filled in turn, the bound of the empty label.
    cdef bint symmetric
    cdef int64_t root

    cdef bint leave_out_missed(self, Label* label) noexcept nogil
    cdef int64_t owed(self, const Label* label, int64_t* omitted) noexcept nogil
    cdef Py_ssize_t date_from(self, int64_t time) noexcept nogil
    cdef int64_t paths(self, const Label* label) noexcept nogil

    cdef inline uint64_t* jobs_of(self, const Label* label) noexcept nogil:
        return <uint64_t*>(lanes_of(label) + self.lanes)

    cdef inline int64_t fixed(self, int64_t cost) noexcept nogil:
        return cost << self.shift if self.shift >= 0 else cost >> -self.shift

    cdef inline int64_t path(
        self, Py_ssize_t machine, int64_t family, int64_t free, const uint64_t* done
    ) noexcept nogil:
        cdef int64_t value = (<Paths>self.network.paths[machine]).to_go(self.state_of[family], free, done)
        return value + self.later_paths[machine]

    cdef inline int64_t in_turn(self, int64_t bound, Py_ssize_t machine) noexcept nogil:
        """Twins may be filled in rising order of what they add to the bound, so later ones add as much."""
        cdef int64_t added = bound - self.root, machines = self.shop.machines
        if not self.symmetric or added <= 0:
            return bound
        return self.root + min(added // (machine + 1), NEVER // machines) * machines + added % (machine + 1)


cdef inline bint holds(const uint64_t* jobs, Py_ssize_t job) noexcept nogil:
    return jobs[job >> 6] >> (job & 63) & 1


# A lane's tag holds its kind of machine, its family, and the job that it runs if that has successors, or -1.
cdef inline int64_t tag_of(int64_t kind, int64_t family, int64_t running) noexcept nogil:
    return family << 40 | kind << 20 | running + 1


cdef inline int64_t family_in(const Lane* lane) noexcept nogil:
    return lane.tag >> 40


cdef inline int64_t running_in(const Lane* lane) noexcept nogil:
    return (lane.tag & 0xFFFFF) - 1
