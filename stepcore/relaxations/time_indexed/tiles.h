/* The vector loops of the time-indexed relaxation. A tile holds one job's costs at TILE successive
 * completion times, and `value` and `to_go` point at the first of those times.
 */
#ifndef STEPCORE_TILES_H
#define STEPCORE_TILES_H

#include <stdint.h>

#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__)
/* A loop over a tile becomes one vector operation only if neither it nor the loop around it is unrolled. */
#define FOR_EACH_INSTRUCTION_SET \
    __attribute__((unused, target_clones("avx512f", "avx2", "default"), optimize("no-loop-unroll-and-jam")))
#define VECTOR_LOOP _Pragma("GCC unroll 1")
#else
#define FOR_EACH_INSTRUCTION_SET __attribute__((unused))
#define VECTOR_LOOP
#endif

enum { TILE = 8 };

typedef struct {
    int32_t job, length;
} Tile;

/* value[t] = the least, over tiles of jobs no shorter than TILE, of value[t - length] + cost + price. */
FOR_EACH_INSTRUCTION_SET
static void pull_tiles(int64_t *value, const Tile *tiles, const int64_t *restrict costs, int64_t count,
                       const int64_t *prices, int64_t infinite) {
    int64_t least[TILE];
    for (int t = 0; t < TILE; t++) least[t] = infinite;
    for (int64_t tile = 0; tile < count; tile++, costs += TILE) {
        const int64_t *before = value - tiles[tile].length, price = prices[tiles[tile].job];
        VECTOR_LOOP for (int t = 0; t < TILE; t++) {
            int64_t through = before[t] + costs[t] + price;
            least[t] = through < least[t] ? through : least[t];
        }
    }
    for (int t = 0; t < TILE; t++) value[t] = least[t];
}

/* Lower to_go[t - length] to cost + price + to_go[t], and set each tile's least path value. */
FOR_EACH_INSTRUCTION_SET
static void push_tiles(int64_t *to_go, const int64_t *value, const Tile *tiles, const int64_t *costs,
                       int64_t count, const int64_t *prices, int64_t *through) {
    int64_t after[TILE], rest[TILE];
    for (int t = 0; t < TILE; t++) after[t] = to_go[t];
    for (int64_t tile = 0; tile < count; tile++, costs += TILE) {
        int64_t *earlier = to_go - tiles[tile].length, price = prices[tiles[tile].job], least = INT64_MAX;
        const int64_t *before = value - tiles[tile].length;
        VECTOR_LOOP for (int t = 0; t < TILE; t++) {
            rest[t] = after[t] + costs[t] + price;
            least = before[t] + rest[t] < least ? before[t] + rest[t] : least;
        }
        VECTOR_LOOP for (int t = 0; t < TILE; t++) earlier[t] = rest[t] < earlier[t] ? rest[t] : earlier[t];
        through[tile] = least;
    }
}

#endif
