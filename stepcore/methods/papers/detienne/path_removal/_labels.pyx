# distutils: language = c++
"""The sets of occurrences on edges. Many edges share a set, so each is stored and priced once."""

from libc.stdint cimport int32_t, int64_t, uint64_t


cdef inline uint64_t pair_key(int32_t first, int32_t second) noexcept nogil:
    return <uint64_t>first << 32 | <uint64_t>second


cdef class Labels:
    def __init__(self, occurrences, Py_ssize_t jobs, int64_t scale):
        cdef Py_ssize_t k
        cdef const int64_t[::1] cost = occurrences.cost
        self.occurrences, self.words = len(occurrences), (jobs + 63) // 64
        self.job, self.scale = occurrences.job, scale
        self.parts.resize(self.occurrences + 1, Parts(EMPTY, EMPTY))
        self.cost.resize(self.occurrences + 1)
        self.priced.resize(self.occurrences + 1)
        self.job_bits.resize((self.occurrences + 1) * self.words)
        for k in range(self.occurrences):
            self.cost[k + 1] = cost[k]
            self.job_bits[(k + 1) * self.words + self.job[k] // 64] = <uint64_t>1 << self.job[k] % 64

    cdef void set_prices(self, const int64_t* prices) noexcept nogil:
        cdef Py_ssize_t label
        for label in range(1, self.occurrences + 1):
            self.priced[label] = self.cost[label] * self.scale + prices[self.job[label - 1]]
        for label in range(self.occurrences + 1, <Py_ssize_t>self.parts.size()):
            self.priced[label] = self.priced[self.parts[label].left] + self.priced[self.parts[label].right]

    cdef bint overlap(self, int32_t first, int32_t second) noexcept nogil:
        cdef Py_ssize_t word
        cdef uint64_t shared = 0
        if first == EMPTY or second == EMPTY:
            return False
        for word in range(self.words):
            shared |= self.job_bits[first * self.words + word] & self.job_bits[second * self.words + word]
        return shared != 0

    cdef int32_t join(self, int32_t first, int32_t second) except -2 nogil:
        """The occurrences of one label and then of another, or INADMISSIBLE if they share a job."""
        cdef Py_ssize_t word
        cdef int32_t* label
        if first == EMPTY or second == EMPTY:
            return first + second
        if self.overlap(first, second):
            return INADMISSIBLE
        label = &self.joined[pair_key(first, second)]
        if label[0] == EMPTY:
            label[0] = self.parts.size()
            self.parts.push_back(Parts(first, second))
            self.cost.push_back(self.cost[first] + self.cost[second])
            self.priced.push_back(self.priced[first] + self.priced[second])
            for word in range(self.words):
                self.job_bits.push_back(
                    self.job_bits[first * self.words + word] | self.job_bits[second * self.words + word]
                )
        return label[0]

    cdef Py_ssize_t list_jobs(self, int32_t label, int64_t* jobs) noexcept nogil:
        """Write the label's jobs in order, and return how many there are."""
        cdef Py_ssize_t count
        if label == EMPTY:
            return 0
        if label <= self.occurrences:
            jobs[0] = self.job[label - 1]
            return 1
        count = self.list_jobs(self.parts[label].left, jobs)
        return count + self.list_jobs(self.parts[label].right, jobs + count)

    cdef void mark_parts(self, int32_t* used) noexcept nogil:
        """Extend a 1 at each used label to all that it is made of."""
        cdef Py_ssize_t label
        for label in range(<Py_ssize_t>self.parts.size() - 1, self.occurrences, -1):
            if used[label]:
                used[self.parts[label].left] = used[self.parts[label].right] = 1

    cdef int keep(self, int32_t* used) except -1 nogil:
        """Forget the joined labels that no used one needs. ``used`` then holds the new numbers."""
        cdef Py_ssize_t label, word, count = self.occurrences + 1
        cdef Parts parts
        self.mark_parts(used)
        for label in range(count):
            used[label] = label
        self.joined.clear()
        for label in range(self.occurrences + 1, <Py_ssize_t>self.parts.size()):
            if not used[label]:
                continue
            parts = Parts(used[self.parts[label].left], used[self.parts[label].right])
            self.parts[count] = parts
            self.cost[count], self.priced[count] = self.cost[label], self.priced[label]
            for word in range(self.words):
                self.job_bits[count * self.words + word] = self.job_bits[label * self.words + word]
            used[label] = self.joined[pair_key(parts.left, parts.right)] = count
            count += 1
        self.parts.resize(count)
        self.cost.resize(count)
        self.priced.resize(count)
        self.job_bits.resize(count * self.words)
        return 0
