cimport cython
from libc.stdint cimport int64_t, uint8_t

from stepcore.problem._jobs cimport Job, cost_at

# The end of work that fits nowhere, and the rejection cost of a job that must run.
cdef extern from *:
    const int64_t NEVER "(1LL << 60)"

# The machine works from `opens` to `closes`, and has worked for `worked` before.
cdef packed struct Window:
    int64_t opens
    int64_t closes
    int64_t worked

cdef packed struct Machine:
    # By job. A length is 0 if the machine cannot run it. `job` is the same on every machine.
    const int64_t* length
    const Job* job
    # Late work costs at most this weight times the length here. NULL unless that differs by machine.
    const int64_t* late_weight
    # In order of time. The last closes at NEVER, and also opens then if the machine's shifts go on for ever.
    const Window* first
    const Window* last
    int64_t family
    # The first machine that is the same in every way.
    int64_t twin


@cython.final
cdef class Shop:
    cdef readonly Py_ssize_t jobs, machines
    # The windows are complete up to here. It is the horizon, unless that is very many shifts away.
    cdef readonly int64_t reach
    # Whether the objective is the largest cost and not their sum, and whether no cost ever falls.
    cdef readonly bint bottleneck, regular
    cdef const Machine* machine
    cdef const int64_t[::1] release, deadline, rejection_cost, family, own_setup
    cdef const uint8_t[::1] pause
    cdef const int64_t[:, ::1] changeover
    # Job j's predecessors are `predecessor[first_predecessor[j]:first_predecessor[j + 1]]`, and so on.
    cdef const int64_t[::1] first_predecessor, predecessor, first_successor, successor
    cdef object owned

    cdef inline int64_t setup_before(self, Py_ssize_t job, int64_t previous_family) noexcept nogil:
        cdef int64_t family = self.family[job], last = self.changeover.shape[0] - 1
        return (
            self.changeover[min(previous_family, last), min(family, last)]
            + self.own_setup[job] * (family != previous_family)
        )


cdef inline int64_t cost_cap(const Machine* machine, Py_ssize_t job) noexcept nogil:
    return machine.late_weight[job] * machine.length[job] if machine.late_weight != NULL else NEVER


cdef inline int64_t cost_there(const Machine* machine, Py_ssize_t job, int64_t end) noexcept nogil:
    """What the job costs if it ends then, on this machine."""
    return min(cost_at(&machine.job[job], end), cost_cap(machine, job))


cdef inline const Window* window_at(const Machine* machine, int64_t time) noexcept nogil:
    """The first window that closes after ``time``."""
    cdef const Window* window = machine.first
    cdef Py_ssize_t count = machine.last - machine.first + 1, half
    while count > 1:
        half = count >> 1
        window += half * (window[half - 1].closes <= time)
        count -= half
    return window


cdef inline int64_t worked_by(const Machine* machine, int64_t time) noexcept nogil:
    cdef const Window* window = window_at(machine, time)
    return window.worked + max(time - window.opens, 0)


cdef inline int64_t resumes(const Machine* machine, int64_t worked) noexcept nogil:
    """When work goes on once this much is done. From NEVER up if that is beyond the windows."""
    cdef const Window* window = machine.first
    cdef Py_ssize_t count = machine.last - machine.first + 1, half
    while count > 1:
        half = count >> 1
        window += half * (window[half].worked <= worked)
        count -= half
    return window.opens + worked - window.worked


cdef inline int64_t place(
    const Machine* machine, int64_t ready, int64_t work, bint pause, int64_t* begin
) noexcept nogil:
    """The earliest end of some work that is ready, or NEVER. ``begin`` receives when it begins."""
    cdef const Window* window = window_at(machine, ready)
    begin[0] = max(ready, window.opens)
    if begin[0] + work <= window.closes:
        return begin[0] + work
    if pause:
        return min(resumes(machine, window.worked + begin[0] - window.opens + work - 1) + 1, NEVER)
    while window != machine.last:
        window += 1
        if window.opens + work <= window.closes:
            begin[0] = window.opens
            return window.opens + work
    return NEVER
