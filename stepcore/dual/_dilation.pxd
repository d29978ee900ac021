cdef class Dilation:
    cdef Py_ssize_t size, moves
    cdef double[:, ::1] metric
    # The next point to try, the direction of the line search, and the subgradient at which that began.
    cdef double[::1] trial, direction, last_slope
    # The metric times the last subgradient, and times the new one.
    cdef double[::1] last_image, image
    cdef double step

    cdef void follow(self, const double* slope) noexcept nogil
    cdef void turn(self, const double* slope) noexcept nogil
