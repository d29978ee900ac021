from libc.stdint cimport int64_t

from stepcore.runtime._clock cimport Clock


cdef class Fitting:
    cdef const int64_t[::1] release, length, due, weights
    cdef Clock clock
    # The heaviest set so far is the first `size` entries of `best`.
    cdef int64_t[::1] best
    cdef Py_ssize_t size
    cdef readonly int64_t weight

    # Keep on time some of these distinct jobs, in this order, and remember them if they are the heaviest yet.
    cdef int fit(self, const int64_t* jobs, Py_ssize_t count) except -1 nogil
