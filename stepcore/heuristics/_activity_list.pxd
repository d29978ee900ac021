cimport cython
from libc.stdint cimport int16_t, int32_t, int64_t

from stepcore.problem._shop cimport Shop

# A deferred job's cost has stopped rising, so it runs after all the others. A job's fate is at least that of
# each of its predecessors.
cdef enum:
    RUNS
    DEFERRED
    REJECTED

cdef struct MachineState:
    int64_t free
    int64_t family

cdef struct Entry:
    # What moves choose: the machine, a time before which the set-up waits, and whether the job runs even
    # where leaving it out is cheaper, for the sake of its successors or of a shorter set-up.
    int32_t machine
    int32_t kept
    int64_t hold
    # What follows from that and from the list.
    MachineState before
    MachineState after
    double cost
    # From 0 to 1: how near the job is to costing more. It decides between schedules of equal cost.
    float tightness
    int16_t fate
    int16_t overdue

cdef struct Terms:
    int64_t release
    int64_t latest
    # What leaving the job out costs, which is infinite if it must run, and its fate then.
    double omission
    int64_t fate_if_out

# A machine's jobs after the window cost `delay_price` more for each unit that it is busy past `free`, and
# `advance_price` less for each of the first `advance` units that it is free before.
cdef struct Tail:
    int64_t free
    int64_t advance
    double delay_price
    double advance_price

# A machine whose state may differ from what its next entry remembers, if `trial` is the present one.
cdef struct Front:
    MachineState state
    int64_t trial
    # The most that its later jobs are likely to save.
    double hope

cdef struct Change:
    int64_t job
    Entry entry


@cython.final
cdef class ActivityList:
    cdef Shop shop
    cdef Py_ssize_t jobs, machines
    cdef bint has_setups, has_precedences, has_breaks
    cdef object owned
    cdef int64_t mean_length
    # Under a bottleneck objective, jobs pay for what they cost above this.
    cdef public int64_t target
    cdef public double overdue_price

    # By job, and then one for each machine, which ends its part of the list and pays for its `Tail`.
    cdef Entry* entry
    cdef Terms* terms
    cdef Tail* tail
    cdef MachineState* opening
    # The `size` jobs that moves may change, and then the machines' own entries.
    cdef int64_t* order
    cdef Py_ssize_t size
    cdef readonly double total
    cdef readonly Py_ssize_t overdue_jobs

    # A trial is an edit of `order` and of some entries, priced by `propagate`, and then kept or undone.
    cdef int64_t trial
    cdef Front* front
    cdef Py_ssize_t fronts
    cdef int64_t* stale
    cdef int64_t* logged
    cdef Change* log
    cdef Py_ssize_t log_size
    cdef double added_tightness
    # Nanoseconds of work, as estimated.
    cdef double work

    cdef void decode(self, Py_ssize_t job, MachineState state) noexcept nogil
    cdef void decode_all(self) noexcept nogil
    cdef MachineState state_at(self, Py_ssize_t machine, Py_ssize_t position) noexcept nogil
    cdef void begin_trial(self) noexcept nogil
    cdef Entry* edit(self, Py_ssize_t job) noexcept nogil
    cdef void open_front(self, Py_ssize_t machine, MachineState state) noexcept nogil
    cdef double propagate(self, Py_ssize_t first, Py_ssize_t last, double most) noexcept nogil
    cdef Py_ssize_t tell_successors(self, Py_ssize_t job, const Entry* old) noexcept nogil
    cdef void commit(self, double rise) noexcept nogil
    cdef void undo(self) noexcept nogil
