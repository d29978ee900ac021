cimport cython
from libc.stdint cimport int64_t, uint64_t

from stepcore.problem._jobs cimport Job, Jobs, Segment, cost_on, segment_at

cdef enum:
    OUT = -1  # The machine of a job that is left out.
    MOST_MACHINES = 8

# A job in a sequence. Its cost counts from that of leaving it out, and is linear from `after` to `until`.
cdef struct Slot:
    int64_t job
    int64_t length
    int64_t earliest
    int64_t end
    int64_t after
    int64_t until
    double cost
    double slope
    # The machine may be busy until this time before the slot, and nothing from here on costs more.
    int64_t latest_start

# What the jobs that follow a sequence cost, if it ends later or earlier than `end`: nothing more up to
# `latest_start`, then `delay_price` for each unit, and too much past `limit`. Each of the first `advance`
# units that it ends earlier saves `advance_price`.
cdef struct Tail:
    int64_t end
    int64_t latest_start
    int64_t limit
    int64_t advance
    double delay_price
    double advance_price

cdef struct Machine:
    Slot* slots
    Py_ssize_t size
    int64_t opens
    double cost
    # The slots before this position have a stale `latest_start`.
    Py_ssize_t stale
    Tail tail

cdef struct Position:
    Py_ssize_t machine
    Py_ssize_t index


@cython.final
cdef class Sequences:
    cdef Jobs jobs
    cdef Py_ssize_t machines, capacity
    cdef Machine machine[MOST_MACHINES]
    cdef object slot_bytes
    cdef int64_t[::1] machine_of
    # What leaving each job out costs, or 0 if it must run, and the time after which running it saves nothing.
    cdef double[::1] omission
    cdef int64_t[::1] last_useful
    cdef double overdue_price
    # The price of machine time up to each multiple of 2**price_shift.
    cdef const double[::1] price_until
    cdef int price_shift
    cdef uint64_t random_state
    # Slots read or written, as a measure of work.
    cdef int64_t steps

    # The machines that changed since `commit`, as bits, and what they were.
    cdef uint64_t changed
    cdef Machine saved[MOST_MACHINES]

    cdef double cost_at(self, Py_ssize_t job, int64_t end) noexcept nogil
    cdef double total(self) noexcept nogil
    cdef void insert(self, Py_ssize_t job, Position position) noexcept nogil
    cdef void remove(self, Position position, Py_ssize_t count) noexcept nogil
    cdef void exchange_ends(self, Position one, Position other) noexcept nogil
    cdef void retime(self, Py_ssize_t machine, Py_ssize_t index) noexcept nogil
    cdef Position best_position(self, Py_ssize_t job, double guidance, double blink) noexcept nogil
    cdef void commit(self) noexcept nogil
    cdef void roll_back(self) noexcept nogil

    cdef double time_price(self, int64_t time) noexcept nogil
    cdef void save(self, Py_ssize_t machine) noexcept nogil
    cdef void price(self, Slot* slot, int64_t end) noexcept nogil
    cdef double tail_cost(self, const Tail* tail, int64_t end) noexcept nogil
    cdef void find_latest_starts(self, Machine* machine) noexcept nogil
    cdef double delay_cost(
        self, const Machine* machine, Py_ssize_t index, int64_t free, double most,
        int64_t known_at, double known,
    ) noexcept nogil
