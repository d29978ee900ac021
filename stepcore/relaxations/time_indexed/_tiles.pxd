cimport cython
from libc.stdint cimport int32_t, int64_t

from stepcore.dual._relaxation cimport Relaxation
from stepcore.problem._jobs cimport Jobs

cdef extern from "stepcore/relaxations/time_indexed/tiles.h" nogil:
    enum: TILE

    ctypedef struct Tile:
        int32_t job
        int32_t length

    void pull_tiles(int64_t*, const Tile*, const int64_t*, int64_t, const int64_t*, int64_t)
    void push_tiles(int64_t*, const int64_t*, const Tile*, const int64_t*, int64_t, const int64_t*, int64_t*)


# Block b holds the completion times from TILE * b on. Its tiles are first[b] to first[b + 1] - 1, longest job
# first, and from first_short[b] on their jobs are shorter than TILE.
@cython.final
cdef class Tiles(Relaxation):
    cdef Jobs table
    cdef readonly int64_t scale
    cdef Py_ssize_t blocks
    cdef Tile[::1] tiles
    cdef int64_t[:, ::1] costs
    cdef int64_t[::1] first, first_short

    # The least value up to each time at which the machine is free, and from it on. Both start at time -TILE.
    cdef int64_t[::1] reach, to_go

    cdef allocate(self, Py_ssize_t count)
    cdef int64_t sweep_forward(self, const int64_t* prices) noexcept nogil
    cdef void sweep_backward(self, const int64_t* prices, int64_t* through) noexcept nogil
