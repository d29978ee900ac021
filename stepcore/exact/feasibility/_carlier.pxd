from libc.stdint cimport int64_t

from stepcore.runtime._clock cimport Clock

cpdef enum Verdict:
    FITS
    OVERLOADED  # Some interval holds more work than time, so not even preemption would help.
    CLASHES
    UNDECIDED

cdef struct Change:
    int64_t job
    int64_t* bound
    int64_t before
    bint blamed  # Whether a clash that was found since rests on it.


cdef class Carlier:
    cdef const int64_t[::1] length, given_release, given_deadline, every_job
    cdef Clock clock
    cdef bint mirrored
    # After OVERLOADED: the interval, in the time of the given windows, which may be mirrored.
    cdef int64_t overload_start, overload_end
    cdef public int64_t nodes_left

    cdef Py_ssize_t size, queued, changed
    cdef int64_t[::1] release, deadline, by_release, queue, left, order
    cdef unsigned char[::1] job_blamed
    cdef object trail_bytes
    cdef Change* trail

    cdef Verdict decide(self, const unsigned char* chosen) noexcept nogil
    cdef Verdict search(self, Py_ssize_t depth) noexcept nogil
    cdef bint fits_with_preemption(self) noexcept nogil
    cdef void find_overload(self, int64_t end) noexcept nogil
    cdef Py_ssize_t dispatch(self) noexcept nogil
    cdef void order_around(self, int64_t first, int64_t last, int64_t start, int64_t work) noexcept nogil
    cdef void blame_interval(self, int64_t start, int64_t end) noexcept nogil
    cdef bint blame_premises(self, Py_ssize_t first) noexcept nogil
    cdef void narrow(self, int64_t job, int64_t* bound, int64_t value) noexcept nogil
    cdef void undo_to(self, Py_ssize_t changed) noexcept nogil
    cdef void sort_by_release(self) noexcept nogil
    cdef void push(self, int64_t job) noexcept nogil
    cdef int64_t pop(self) noexcept nogil
