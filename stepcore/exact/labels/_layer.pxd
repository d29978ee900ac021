cimport cython
from libc.stdint cimport int64_t

# A label is a row of integers: a `Label`, then a `Lane` for each machine in play, then its jobs as bits.
cdef struct Label:
    int64_t cost
    int64_t bound
    # How many jobs it has run or left out.
    int64_t size
    # Its last step is `step`, after the trail's entry `trail`. Once that step is on the trail, `step` is -1.
    int64_t trail
    int64_t step
    int64_t begin

cdef struct Lane:
    int64_t free
    # Whatever else the machine's future depends on. Labels compete only if their tags and jobs are equal.
    int64_t tag
    int64_t machine


@cython.final
cdef class Layer:
    cdef Py_ssize_t lanes, words, fields, width, count
    cdef int time_shift
    cdef int64_t[:, ::1] rows
    # No label with a higher bound is wanted. The least bound of those that found no room is `lost`.
    cdef int64_t threshold
    cdef readonly int64_t lost

    cdef bint rivals(self, const Label* label, const Label* other) noexcept nogil
    cdef bint dominates(self, const Label* label, const Label* other) noexcept nogil

    cdef inline Label* label(self, Py_ssize_t index) noexcept nogil:
        return <Label*>&self.rows[index, 0]


cdef inline Lane* lanes_of(const Label* label) noexcept nogil:
    return <Lane*>(label + 1)
