// A PNG's writer subtracts from each byte a guess at it, made from the same byte of the texels to
// the left and above, because the small differences compress well. Each row names its way of
// guessing. Undoing that is most of the work after inflating.
#include "io/image/codecs.h"

enum { FILTER_NONE, FILTER_SUB, FILTER_UP, FILTER_AVERAGE, FILTER_PAETH };
enum { MOST_TEXEL_BYTES = 8 };

// Of the three, the one nearest to left + up - corner. Which that is depends only on where
// 3 corner - left - up lies among the other two, as Fabian Giesen found.
static inline int paeth(int left, int up, int corner) {
    const int low = left < up ? left : up, high = left < up ? up : left;
    const int place = 3 * corner - up - left;
    const int unless_high = place >= high ? low : corner;
    return place <= low ? high : unless_high;
}

// Each texel waits for the one before it, which is kept in registers.
__attribute__((always_inline)) static inline void
undo_serial_filter(uint8_t *row, const uint8_t *above, size_t bytes, size_t step, int filter) {
    int left[MOST_TEXEL_BYTES] = {0}, corner[MOST_TEXEL_BYTES] = {0};
    for (size_t at = 0; at < bytes; at += step)
#pragma GCC unroll 8
        for (size_t i = 0; i < step; i++) {
            const int up = above[at + i];
            const int guess = filter == FILTER_SUB       ? left[i]
                              : filter == FILTER_AVERAGE ? (left[i] + up) >> 1
                                                         : paeth(left[i], up, corner[i]);
            left[i] = row[at + i] = (uint8_t)(row[at + i] + guess);
            corner[i] = up;
        }
}

// Inlined, so that there is a loop for each size of texel and each filter.
__attribute__((always_inline)) static inline void
undo_filter(uint8_t *restrict row, const uint8_t *restrict above, size_t bytes, size_t step) {
    switch (row[-1]) {
    case FILTER_SUB: undo_serial_filter(row, above, bytes, step, FILTER_SUB); break;
    case FILTER_AVERAGE: undo_serial_filter(row, above, bytes, step, FILTER_AVERAGE); break;
    case FILTER_PAETH: undo_serial_filter(row, above, bytes, step, FILTER_PAETH); break;
    case FILTER_UP:
        for (size_t at = 0; at < bytes; at++) row[at] = (uint8_t)(row[at] + above[at]);
        break;
    default: break;
    }
}

bool gb_png_undo_filters(uint8_t *rows, size_t pitch, uint32_t height, size_t texel_bytes,
                         const uint8_t *zeros) {
    const size_t bytes = pitch - 1;
    assert(texel_bytes <= MOST_TEXEL_BYTES && bytes % texel_bytes == 0);
    for (uint32_t y = 0; y < height; y++) {
        uint8_t *row = rows + y * pitch + 1;
        const uint8_t *above = y ? row - pitch : zeros;
        if (row[-1] > FILTER_PAETH) return false;
        switch (texel_bytes) {
        case 1: undo_filter(row, above, bytes, 1); break;
        case 2: undo_filter(row, above, bytes, 2); break;
        case 3: undo_filter(row, above, bytes, 3); break;
        case 4: undo_filter(row, above, bytes, 4); break;
        case 6: undo_filter(row, above, bytes, 6); break;
        default: undo_filter(row, above, bytes, MOST_TEXEL_BYTES); break;
        }
    }
    return true;
}
