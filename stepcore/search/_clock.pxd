cdef class Clock:
    cdef double started
    cdef double next_poll
    cdef readonly double time_limit
    cdef readonly bint halted
    cdef object watch

    # Cheap enough to call every few microseconds of work. Once true, it stays true.
    cdef bint stopped(self) noexcept nogil
