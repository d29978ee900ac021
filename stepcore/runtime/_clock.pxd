cdef class Clock:
    cdef double started
    cdef double next_poll
    cdef readonly double time_limit
    cdef readonly bint halted
    cdef object watch

    cdef readonly double work
    cdef public double turn_ends
    cdef Clock parent
    cdef object hand_over

    # Cheap enough to call every few microseconds of work. Once true, it stays true.
    cdef bint stopped(self) noexcept nogil
    # The same after counting some work, in nanoseconds as the caller estimates them. It may wait for a turn.
    cdef bint spend(self, double work) noexcept nogil
