cimport cython
from libc.stdint cimport int32_t, int64_t

from stepcore.diagrams._graph cimport Graph


@cython.final
cdef class PathFilter:
    cdef readonly Graph graph
    cdef readonly int64_t value
    # The value before the root, and the least up to each node. It is INFINITE off the paths within the limit.
    cdef int64_t start
    cdef int64_t[::1] reach
    # The nodes whose job such a path takes, from the root on, and the least value of one that does.
    cdef Py_ssize_t count
    cdef int32_t[::1] taken
    cdef int64_t[::1] through

    cdef void complete_paths(self, unsigned char[::1], unsigned char[::1], unsigned char[::1]) noexcept
