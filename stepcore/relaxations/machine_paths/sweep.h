/* The vector loops of a machine's shortest paths. Each cell keeps its two best values, and the low bits of a
 * value (`mask`) name the next job on its path. The two name different jobs.
 */
#ifndef STEPCORE_SWEEP_H
#define STEPCORE_SWEEP_H

#include <stdint.h>

#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__)
#define SWEEP __attribute__((unused, target_clones("arch=x86-64-v4", "avx2", "default"))) static void
#else
#define SWEEP __attribute__((unused)) static void
#endif

static inline int64_t lesser(int64_t a, int64_t b) { return a < b ? a : b; }
static inline int64_t greater(int64_t a, int64_t b) { return a > b ? a : b; }

/* Offer `job` at `cost + price`, and then the best path on from there that does not start with `barred`. */
SWEEP offer_job(int64_t *restrict best, int64_t *restrict second, const int64_t *cost, int64_t price,
                const int64_t *next_best, const int64_t *next_second, int64_t job, int64_t barred,
                int64_t mask, int64_t count) {
    for (int64_t t = 0; t < count; t++) {
        int64_t one = next_best[t], other = next_second[t];
        int64_t value = (((one & mask) == barred ? other : one) & ~mask) + cost[t] + price + job;
        second[t] = lesser(second[t], greater(best[t], value));
        best[t] = lesser(best[t], value);
    }
}

/* Offer the paths of `next` at `cost + price` more. */
SWEEP offer_priced(int64_t *restrict best, const int64_t *cost, int64_t price, const int64_t *next,
                   int64_t count) {
    for (int64_t t = 0; t < count; t++) best[t] = lesser(best[t], next[t] + cost[t] + price);
}

/* Offer two paths whose jobs are not among those offered so far. */
SWEEP offer_pair(int64_t *restrict best, int64_t *restrict second, const int64_t *other_best,
                 const int64_t *other_second, int64_t count) {
    for (int64_t t = 0; t < count; t++) {
        second[t] = lesser(lesser(second[t], other_second[t]), greater(best[t], other_best[t]));
        best[t] = lesser(best[t], other_best[t]);
    }
}

#endif
