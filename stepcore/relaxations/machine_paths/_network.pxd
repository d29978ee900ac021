from libc.stdint cimport int32_t, int64_t

from stepcore.dual._relaxation cimport Relaxation


cdef class Network(Relaxation):
    # The `Paths` of each machine, of which twins share one, and how many machines each of those stands for.
    cdef list owned
    cdef void** paths
    cdef const int32_t[::1] weight
    # Rows (predecessor, successor), and the dates at which each is priced. The last date is NEVER.
    cdef const int64_t[:, ::1] arcs
    cdef const int64_t[::1] dates
    cdef int bits

    # At the last prices: the least that each job adds to a bound while it has not run, and the sum of each
    # arc's prices from each date on.
    cdef int64_t[::1] owed
    cdef int64_t[:, ::1] arc_tail
    cdef int64_t[:, :, ::1] job_prices
    cdef int32_t[:, :, ::1] taken

    cdef int64_t solve(self, const int64_t* prices, int32_t* counts) noexcept nogil
    cdef void spread(self, const int64_t* prices) noexcept nogil
