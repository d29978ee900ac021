from libc.stdint cimport int32_t, int64_t, uint64_t

from stepcore.problem._jobs cimport Jobs
from stepcore.runtime._clock cimport Clock

cdef enum:
    NONE = -1

# A way to run some set of jobs first, with `job` last, which may end at any time from `first` to `last`.
cdef struct Label:
    int64_t first
    int64_t last
    int64_t cost  # At the time `first`.
    int64_t slope
    int64_t bound  # In fixed point, on any schedule that starts like this.
    int64_t score  # A guess at the same, by which labels are kept. INFINITE once it is dominated.
    int64_t tie  # Decides between labels of equal cost.
    int32_t parent
    int32_t job
    int32_t size  # How many jobs it has run or left out.
    int32_t next  # In its bucket of the hash table.

cdef struct Step:
    int64_t last
    int32_t parent
    int32_t job


cdef class Beam:
    cdef Jobs jobs
    cdef Py_ssize_t level, width, count, slots
    cdef Label root
    # As a `Clock` counts it: what expanding any label costs, and the work that it has yet to be told of.
    cdef double label_work, unspent
    cdef public double work_left
    # For each job, as bits, the jobs that must run before it.
    cdef const uint64_t[:, ::1] before
    # No label has a bound above `limit`, or a score of `threshold` or more.
    cdef int64_t limit, threshold
    cdef readonly int64_t lowest_dropped, value
    cdef readonly Py_ssize_t labels
    cdef public bint gives_up

    # Each label has a row of `row_words`, whose first `words` hold the jobs that are left, as bits. Labels
    # are rivals if their first `key_words` are equal. `left` is the row of the label being made.
    cdef Py_ssize_t words, key_words, row_words
    cdef uint64_t[::1] root_row
    cdef Label* pool
    cdef Label* parents
    cdef uint64_t* sets
    cdef uint64_t* parent_sets
    cdef uint64_t* left
    cdef int32_t[::1] buckets
    cdef int64_t[::1] scores

    # Subclasses call `add` for each child of the parent, with its job taken out of `left` meanwhile.
    cdef void expand(self, const Label* parent, int32_t index) noexcept nogil
    # Whether anything is left of a label beside a rival, whose row may be `alike`. It may shorten the label.
    cdef bint survives(self, Label* label, const Label* rival, bint alike) noexcept nogil

    cdef void add(self, Label* label) noexcept nogil
    cdef void thin(self) noexcept nogil
    cdef int32_t* bucket_of(self, const uint64_t* left) noexcept nogil
    cdef Py_ssize_t next_level(self, Py_ssize_t parents, Step* steps, object clock) except -2
    cdef bint spend(self, Clock clock) noexcept nogil
    cdef trace_back(self, const Step* steps, Py_ssize_t last)


cdef inline void flip(uint64_t* jobs, Py_ssize_t job) noexcept nogil:
    jobs[job >> 6] ^= 1ULL << (job & 63)


cdef inline bint is_ready(Beam beam, Py_ssize_t job) noexcept nogil:
    """Whether the job is left, and none that must run before it."""
    cdef Py_ssize_t word
    if not beam.left[job >> 6] >> (job & 63) & 1:
        return False
    for word in range(beam.words):
        if beam.left[word] & beam.before[job, word]:
            return False
    return True


cdef inline int64_t cost_by(const Label* label, int64_t time) noexcept nogil:
    return label.cost + label.slope * (min(time, label.last) - label.first)
