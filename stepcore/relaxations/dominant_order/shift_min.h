/* The inner loop of the dense dynamic programs, once for each instruction set:
 *
 *     row[t] = min(row[t], row[t + shift] + cost)    for begin <= t < end, in increasing order of t
 *
 * A row is made of groups of 16 cells. It should be aligned to 64 bytes, and must have a spare group
 * after row[end + shift]. Unless `taken` is NULL, it gets one word for each group, from the group that
 * holds `begin`, in which a bit marks each cell that fell.
 */
#ifndef STEPCORE_SHIFT_MIN_H
#define STEPCORE_SHIFT_MIN_H

#include <stdint.h>

typedef void (*shift_min_loop)(int32_t *row, int64_t begin, int64_t end, int64_t shift, int32_t cost,
                               uint16_t *taken);

enum { GROUP = 16 };

static inline int64_t group_of(int64_t t) { return t & -(int64_t)GROUP; }

/* The cells of a group that lie in [begin, end). */
static inline unsigned cells_inside(int64_t group, int64_t begin, int64_t end) {
    unsigned cells = 0xFFFFu;
    if (group < begin) cells &= 0xFFFFu << (begin - group);
    if (group + GROUP > end) cells &= 0xFFFFu >> (group + GROUP - end);
    return cells;
}

static void shift_min_portable(int32_t *row, int64_t begin, int64_t end, int64_t shift, int32_t cost,
                               uint16_t *taken) {
    static const int32_t bit[GROUP] = {1,   2,   4,    8,    16,   32,   64,    128,
                                       256, 512, 1024, 2048, 4096, 8192, 16384, 32768};
    for (int64_t t = group_of(begin); t < end; t += GROUP) {
        int32_t inside = (int32_t)cells_inside(t, begin, end), fell = 0, shifted[GROUP];
        for (int cell = 0; cell < GROUP; cell++) shifted[cell] = row[t + shift + cell] + cost;
        for (int cell = 0; cell < GROUP; cell++) {
            int32_t old = row[t + cell], falls = -(shifted[cell] < old) & bit[cell] & inside;
            row[t + cell] = falls ? shifted[cell] : old;
            fell |= falls;
        }
        if (taken) *taken++ = (uint16_t)fell;
    }
}

#if defined(__x86_64__) && defined(__GNUC__)
#include <immintrin.h>

#define AVX2 __attribute__((target("avx2")))
#define AVX512 __attribute__((target("avx512f")))

AVX2 static inline unsigned half_group_avx2(int32_t *cells, int64_t shift, __m256i cost, unsigned inside) {
    __m256i old = _mm256_loadu_si256((__m256i *)cells);
    __m256i shifted = _mm256_add_epi32(_mm256_loadu_si256((__m256i *)(cells + shift)), cost);
    if (inside != 0xFF) {
        __m256i bit = _mm256_setr_epi32(1, 2, 4, 8, 16, 32, 64, 128);
        __m256i mask = _mm256_cmpeq_epi32(_mm256_and_si256(_mm256_set1_epi32((int)inside), bit), bit);
        shifted = _mm256_blendv_epi8(old, shifted, mask);
    }
    _mm256_storeu_si256((__m256i *)cells, _mm256_min_epi32(old, shifted));
    return (unsigned)_mm256_movemask_ps(_mm256_castsi256_ps(_mm256_cmpgt_epi32(old, shifted)));
}

AVX2 static inline uint16_t group_avx2(int32_t *cells, int64_t shift, int32_t cost, unsigned inside) {
    unsigned low = half_group_avx2(cells, shift, _mm256_set1_epi32(cost), inside & 0xFF);
    return (uint16_t)(low | half_group_avx2(cells + 8, shift, _mm256_set1_epi32(cost), inside >> 8) << 8);
}

AVX512 static inline uint16_t group_avx512(int32_t *cells, int64_t shift, int32_t cost, unsigned inside) {
    __m512i old = _mm512_loadu_si512(cells);
    __m512i shifted = _mm512_add_epi32(_mm512_loadu_si512(cells + shift), _mm512_set1_epi32(cost));
    _mm512_storeu_si512(cells, _mm512_mask_min_epi32(old, (__mmask16)inside, old, shifted));
    return _mm512_mask_cmplt_epi32_mask((__mmask16)inside, shifted, old);
}

/* Only the first and the last group need a mask. */
#define SHIFT_MIN_BY_GROUPS(update)                                                       \
    int64_t t = group_of(begin), last = group_of(end - 1);                                \
    if (begin >= end) return;                                                             \
    uint16_t fell = update(row + t, shift, cost, cells_inside(t, begin, end));            \
    if (taken) *taken++ = fell;                                                           \
    if (t == last) return;                                                                \
    if (taken)                                                                            \
        for (t += GROUP; t < last; t += GROUP) *taken++ = update(row + t, shift, cost, 0xFFFF); \
    else                                                                                  \
        for (t += GROUP; t < last; t += GROUP) update(row + t, shift, cost, 0xFFFF);      \
    fell = update(row + t, shift, cost, cells_inside(t, begin, end));                     \
    if (taken) *taken = fell;

AVX2 static void shift_min_avx2(int32_t *row, int64_t begin, int64_t end, int64_t shift, int32_t cost,
                                uint16_t *taken) {
    SHIFT_MIN_BY_GROUPS(group_avx2)
}

AVX512 static void shift_min_avx512(int32_t *row, int64_t begin, int64_t end, int64_t shift, int32_t cost,
                                    uint16_t *taken) {
    SHIFT_MIN_BY_GROUPS(group_avx512)
}
#endif

/* The loop for level 0 (portable), 1 (AVX2) or 2 (AVX-512), or NULL if this processor lacks it. */
static inline shift_min_loop shift_min_for(int level) {
#if defined(__x86_64__) && defined(__GNUC__)
    if (level == 1 && __builtin_cpu_supports("avx2")) return shift_min_avx2;
    if (level == 2 && __builtin_cpu_supports("avx512f")) return shift_min_avx512;
#endif
    return level == 0 ? shift_min_portable : 0;
}

#endif
