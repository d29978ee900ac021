from libc.stdint cimport int32_t, int64_t

cdef extern from *:
    """
    #define STEPCORE_INFINITE ((int64_t)1 << 61)
    """
    # The value of a relaxation without a solution. Anything above half of it counts as the same.
    const int64_t INFINITE "STEPCORE_INFINITE"


cdef class Relaxation:
    cdef readonly Py_ssize_t jobs
    cdef readonly int64_t price_limit
    # What one `solve` costs, as a `Clock` counts it.
    cdef readonly double work
    # A job at this price may be left out at no Lagrangean cost, and no lower price is allowed.
    cdef int64_t[::1] price_floor

    # Solve at these prices, set how often each job is taken, and return the fixed-point Lagrangean value.
    cdef int64_t solve(self, const int64_t* prices, int32_t* counts) noexcept nogil
