/* Path lengths for LANES jobs at once, for Propositions 11 and 12.
 *
 * Lengths saturate at FAR, so that a sum of three fits in 16 bits. The loops are of fixed length and free
 * of branches, and compile to the vector instructions that every x86-64 and ARM64 processor has.
 */
#ifndef STEPCORE_LANES_H
#define STEPCORE_LANES_H

#include <stdint.h>

enum { LANES = 16, FAR = 10000 };

/* The shortest path between a node and one end of the graph without a job, and with it exactly once. */
struct Distances {
    int16_t without[LANES], once[LANES];
};

static const uint16_t LANE_BIT[LANES] = {1,   2,   4,    8,    16,   32,   64,    128,
                                         256, 512, 1024, 2048, 4096, 8192, 16384, 32768};

static inline int16_t lesser(int16_t a, int16_t b) { return a < b ? a : b; }

static inline void set_distances(Distances *node, int16_t without) {
    for (int lane = 0; lane < LANES; lane++) node->without[lane] = without, node->once[lane] = FAR;
}

/* Extend the paths of `from` by an edge that holds the jobs of the lanes in `held`. */
static inline void extend(Distances *__restrict to, const Distances *__restrict from, int16_t length,
                          uint16_t held) {
#pragma GCC unroll 1
    for (int lane = 0; lane < LANES; lane++) {
        int16_t without = from->without[lane], once = from->once[lane];
        bool holds = held & LANE_BIT[lane];
        to->without[lane] = lesser(to->without[lane], (holds ? (int16_t)FAR : without) + length);
        to->once[lane] = lesser(to->once[lane], (holds ? without : once) + length);
    }
}

/* Whether, for some lane's job, each path through the edge with the job exactly once is longer than `room`
 * without the edge itself. Only the lanes in `tested` count. */
static inline bool too_long(const Distances *before, const Distances *after, int16_t room, uint16_t held,
                            uint16_t tested) {
    uint16_t failed = 0;
#pragma GCC unroll 1
    for (int lane = 0; lane < LANES; lane++) {
        int16_t here = before->without[lane] + after->without[lane];
        int16_t elsewhere =
            lesser(before->without[lane] + after->once[lane], before->once[lane] + after->without[lane]);
        int16_t shortest = held & LANE_BIT[lane] ? here : elsewhere;
        failed |= -(uint16_t)(shortest > room) & LANE_BIT[lane];
    }
    return failed & tested;
}

#endif
