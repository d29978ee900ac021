/* Loops over one job's row of slots. Counts are whole words of 64 slots. */
#ifndef STEPCORE_EARLINESS_ROWS_H
#define STEPCORE_EARLINESS_ROWS_H

#include <stdint.h>

#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__)
#define ROW_LOOP __attribute__((target_clones("avx512f", "avx2", "default"))) static
#else
#define ROW_LOOP static
#endif

/* Lower each slot's dual until the job's reduced cost there is not negative. */
ROW_LOOP void lower_duals(int64_t *restrict dual, const int64_t *restrict cost, int64_t job_dual,
                          int64_t words) {
    for (int64_t slot = 0; slot < 64 * words; slot++) {
        int64_t most = cost[slot] - job_dual;
        dual[slot] = most < dual[slot] ? most : dual[slot];
    }
}

ROW_LOOP int64_t least_difference(const int64_t *cost, const int64_t *dual, int64_t words) {
    int64_t least = INT64_MAX;
    for (int64_t slot = 0; slot < 64 * words; slot++) {
        int64_t difference = cost[slot] - dual[slot];
        least = difference < least ? difference : least;
    }
    return least;
}

/* Set the bit of each slot at which the job's reduced cost is zero, and clear the others. */
ROW_LOOP void mark_tight(uint64_t *restrict bits, const int64_t *cost, const int64_t *dual, int64_t job_dual,
                         int64_t words) {
    for (int64_t word = 0; word < words; word++, cost += 64, dual += 64) {
        uint64_t tight = 0;
        for (uint64_t bit = 0; bit < 64; bit++) tight |= (uint64_t)(cost[bit] - dual[bit] == job_dual) << bit;
        bits[word] = tight;
    }
}

/* Copy the duals of the slots whose bits are set, and put `other` in place of the rest. */
ROW_LOOP void select_duals(int64_t *restrict copy, const int64_t *restrict dual,
                           const uint64_t *restrict bits, int64_t other, int64_t words) {
    for (int64_t word = 0; word < words; word++, copy += 64, dual += 64)
        for (uint64_t bit = 0; bit < 64; bit++) {
            int64_t mask = -(int64_t)(bits[word] >> bit & 1);
            copy[bit] = (dual[bit] & mask) | (other & ~mask);
        }
}

ROW_LOOP void raise_duals(int64_t *restrict dual, const uint64_t *restrict bits, int64_t rise,
                          int64_t words) {
    for (int64_t word = 0; word < words; word++, dual += 64)
        for (uint64_t bit = 0; bit < 64; bit++) dual[bit] += rise & -(int64_t)(bits[word] >> bit & 1);
}

ROW_LOOP int64_t count_common(const uint64_t *first, const uint64_t *second, int64_t words) {
    int64_t count = 0;
    for (int64_t word = 0; word < words; word++)
        if (first[word] & second[word]) count += __builtin_popcountll(first[word] & second[word]);
    return count;
}

#endif
