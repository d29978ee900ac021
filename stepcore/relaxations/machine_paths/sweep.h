/* The vector loops of a machine's shortest paths. Each cell keeps its two best values, and the low bits of a
 * value (`mask`) name the next job on its path. The two name different jobs.
 */
#ifndef STEPCORE_SWEEP_H
#define STEPCORE_SWEEP_H

#include <stdint.h>

#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__)
/* A loop over a tile becomes one vector operation only if neither it nor the loop around it is unrolled. */
#define CLONED \
    __attribute__((unused, target_clones("avx512f", "avx2", "default"), optimize("no-loop-unroll-and-jam")))
#define TILE_LOOP _Pragma("GCC unroll 1")
#else
#define CLONED __attribute__((unused))
#define TILE_LOOP
#endif
#define LESSER(a, b) ((a) < (b) ? (a) : (b))
#define GREATER(a, b) ((a) > (b) ? (a) : (b))

/* An arc from each of some successive cells, which costs `cost + price` and leads to `best` and `second`. */
typedef struct {
    const int64_t *cost, *best, *second;
    int64_t price, job, barred;
} Offer;

/* With a mask, an offer is its job and then the best path on that does not start with `barred`.
 * With none, it is two paths that keep their names, which no other offer has.
 */
__attribute__((always_inline)) static inline void offer_tile(
    int64_t *best, int64_t *second, int64_t first, int size, const Offer *offers, int64_t count, int64_t mask
) {
    int64_t one[8], two[8];
    TILE_LOOP for (int t = 0; t < size; t++) one[t] = best[first + t], two[t] = second[first + t];
    for (const Offer *offer = offers; offer < offers + count; offer++) {
        const int64_t *cost = offer->cost + first, *next = offer->best + first, *other = offer->second + first;
        int64_t price = offer->price, job = offer->job, barred = offer->barred;
        if (mask) {
            TILE_LOOP for (int t = 0; t < size; t++) {
                int64_t on = next[t], instead = other[t];
                int64_t value = (((on & mask) == barred ? instead : on) & ~mask) + cost[t] + price + job;
                two[t] = LESSER(two[t], GREATER(one[t], value));
                one[t] = LESSER(one[t], value);
            }
        } else {
            TILE_LOOP for (int t = 0; t < size; t++) {
                int64_t value = next[t] + cost[t] + price, runner_up = other[t] + cost[t] + price;
                int64_t beaten = GREATER(one[t], value), kept = LESSER(two[t], runner_up);
                two[t] = LESSER(kept, beaten);
                one[t] = LESSER(one[t], value);
            }
        }
    }
    TILE_LOOP for (int t = 0; t < size; t++) best[first + t] = one[t];
    TILE_LOOP for (int t = 0; t < size; t++) second[first + t] = two[t];
}

CLONED static void take_offers(
    int64_t *best, int64_t *second, int64_t cells, const Offer *offers, int64_t count, int64_t mask
) {
    int64_t first = 0;
    for (; first + 8 <= cells; first += 8) offer_tile(best, second, first, 8, offers, count, mask);
    for (; first + 4 <= cells; first += 4) offer_tile(best, second, first, 4, offers, count, mask);
    for (; first < cells; first++) offer_tile(best, second, first, 1, offers, count, mask);
}

#endif
