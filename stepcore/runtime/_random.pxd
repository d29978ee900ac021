# A 64-bit linear congruential generator, of which only the high bits are used.

from libc.stdint cimport uint64_t


cdef inline uint64_t random_word(uint64_t* state) noexcept nogil:
    state[0] = state[0] * 6364136223846793005ULL + 1442695040888963407ULL
    return state[0] >> 32


cdef inline Py_ssize_t random_below(uint64_t* state, Py_ssize_t choices) noexcept nogil:
    return random_word(state) * <uint64_t>choices >> 32


cdef inline double random_share(uint64_t* state) noexcept nogil:
    """Uniform, above 0 and below 1."""
    return (random_word(state) + 0.5) / 4294967296.0
