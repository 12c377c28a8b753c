// A PNG's writer subtracts from each byte a guess at it, made from the same byte of the texels to
// the left and above, because the small differences compress well. Each row names its way of
// guessing. Undoing that is most of the work after inflating.
//
// There a texel has to wait for the one to its left, so a row cannot be spread over a vector. A
// band of rows can, with one in each lane, if each row runs a texel behind the one above it:
//
//     lane 0:  . . . c u         When it is the turn of x, its left neighbour l and its upper one u
//     lane 1:  . . . l x         are the results of one texel ago, and the corner c is that
//     lane 2:  . . . x           texel's own upper neighbour.
#include "io/image/png_filters.h"

#include "simd/bytes.h"

#include <assert.h>

enum { FILTER_NONE, FILTER_SUB, FILTER_UP, FILTER_AVERAGE, FILTER_PAETH };
enum { MOST_TEXEL_BYTES = 8 };

// ---- Paeth's guess

// Of the three, the one nearest to left + up - corner. Which that is depends only on where
// 3 corner - left - up lies among the other two, as Fabian Giesen found.
static inline int paeth(int left, int up, int corner) {
    const int low = left < up ? left : up, high = left < up ? up : left;
    const int place = 3 * corner - up - left;
    const int unless_high = place >= high ? low : corner;
    return place <= low ? high : unless_high;
}

// The same choice without leaving bytes: an end is taken if the corner is twice as far from it as
// from the other.
static inline vb paeth_in_lanes(vb left, vb up, vb corner) {
    const vb low = vb_min(left, up), high = vb_max(left, up);
    const vb between = vb_min(vb_max(corner, low), high);
    const vb over_low = between - low, under_high = high - between;
    const vb nearer = vb_min(over_low, under_high), lead = vb_max(over_low, under_high) - nearer;
    const vb end = low ^ ((low ^ high) & (vb)(nearer == over_low));
    return corner ^ ((corner ^ end) & (vb)(vb_min(nearer, lead) == nearer));
}

// ---- Filtering, which waits for nothing

static inline void filter_lanes(uint8_t *to, const uint8_t *row, const uint8_t *above,
                                size_t step) {
    vb_store(to, vb_load(row) -
                     paeth_in_lanes(vb_load(row - step), vb_load(above), vb_load(above - step)));
}

// Where a stretch is the same as the one above, as a plain background is, it filters to zeros.
void gb_png_filter_row(uint8_t *to, const uint8_t *row, const uint8_t *above, size_t bytes,
                       size_t texel_bytes) {
    enum { STRETCH = 16 * VB_LANES };
    *to++ = FILTER_PAETH;
    const size_t step = texel_bytes;
    size_t at = 0;
    for (; at < step; at++) to[at] = (uint8_t)(row[at] - above[at]);
    for (; at + STRETCH <= bytes; at += STRETCH) {
        if (!memcmp(row + at - step, above + at - step, STRETCH + step))
            memset(to + at, 0, STRETCH);
        else
            for (size_t i = at; i < at + STRETCH; i += VB_LANES)
                filter_lanes(to + i, row + i, above + i, step);
    }
    for (; at + VB_LANES <= bytes; at += VB_LANES)
        filter_lanes(to + at, row + at, above + at, step);
    for (; at < bytes; at++)
        to[at] = (uint8_t)(row[at] - paeth(row[at - step], above[at], above[at - step]));
}

// ---- Undoing a row at a time

static void undo_stretch(uint8_t *restrict row, const uint8_t *restrict above, size_t step,
                         size_t start, size_t end) {
    const uint8_t filter = row[-1];
    for (size_t at = start; filter == FILTER_UP && at < end; at++)
        row[at] = (uint8_t)(row[at] + above[at]);
    if (filter == FILTER_NONE || filter == FILTER_UP) return;
    for (size_t at = start; at < end; at++) {
        const int left = at < step ? 0 : row[at - step], corner = at < step ? 0 : above[at - step];
        const int guess = filter == FILTER_SUB       ? left
                          : filter == FILTER_AVERAGE ? (left + above[at]) >> 1
                                                     : paeth(left, above[at], corner);
        row[at] = (uint8_t)(row[at] + guess);
    }
}

// ---- Undoing a band of rows. Its first is done already, and passes as one with no filter.

enum { BAND = VB_LANES };

typedef struct filtered_rows {
    uint8_t *first; // the byte before each row is its filter
    size_t pitch, texel_bytes;
} filtered_rows;

typedef struct band {
    vb uses[FILTER_PAETH + 1]; // all ones in the lanes that have that filter
    // A square's results and their upper neighbours, after the last few of the square before.
    vb done[MOST_TEXEL_BYTES + BAND], ups[MOST_TEXEL_BYTES + BAND];
} band;

// Inlined, so that a band with no row for Paeth has a loop without it.
__attribute__((always_inline)) static inline void undo_square(band *b, vb square[BAND], size_t step,
                                                              bool has_paeth) {
    for (size_t i = 0, now = MOST_TEXEL_BYTES; i < BAND; i++, now++) {
        const vb left = b->done[now - step], up = vb_from_lane_before(left);
        vb guess = (left & b->uses[FILTER_SUB]) | (up & b->uses[FILTER_UP]) |
                   (((left & up) + ((left ^ up) >> 1)) & b->uses[FILTER_AVERAGE]);
        if (has_paeth) {
            guess |= paeth_in_lanes(left, up, b->ups[now - step]) & b->uses[FILTER_PAETH];
            b->ups[now] = up;
        }
        b->done[now] = square[i] += guess;
    }
    memcpy(b->done, b->done + BAND, MOST_TEXEL_BYTES * sizeof(vb));
    if (has_paeth) memcpy(b->ups, b->ups + BAND, MOST_TEXEL_BYTES * sizeof(vb));
}

// Lane 0 goes from `start` to `end`. In every lane, the texel before its start is done.
static void undo_in_lanes(filtered_rows rows, size_t start, size_t end) {
    const size_t step = rows.texel_bytes, slant = rows.pitch - step;
    band b = {0};
    bool has_paeth = false;
    for (size_t lane = 0; lane < BAND; lane++) {
        const uint8_t filter = lane ? rows.first[lane * rows.pitch - 1] : FILTER_NONE;
        b.uses[filter][lane] = UINT8_MAX;
        has_paeth |= filter == FILTER_PAETH;
        for (size_t back = 1; back <= step; back++) {
            const uint8_t *byte = rows.first + lane * slant + start - back;
            b.done[MOST_TEXEL_BYTES - back][lane] = *byte;
            b.ups[MOST_TEXEL_BYTES - back][lane] = lane ? *(byte - rows.pitch) : 0;
        }
    }
    for (uint8_t *at = rows.first + start; at < rows.first + end; at += BAND) {
        vb square[BAND];
        for (size_t lane = 0; lane < BAND; lane++) square[lane] = vb_load(at + lane * slant);
        vb_transpose(square);
        if (has_paeth)
            undo_square(&b, square, step, true);
        else
            undo_square(&b, square, step, false);
        vb_transpose(square);
        for (size_t lane = 1; lane < BAND; lane++) vb_store(at + lane * slant, square[lane]);
    }
}

// The slant leaves a triangle at either end.
static void undo_band(filtered_rows rows) {
    const size_t step = rows.texel_bytes, bytes = rows.pitch - 1;
    const size_t start = BAND * step, end = bytes / BAND * BAND;
    for (size_t lane = 1; lane < BAND; lane++) {
        uint8_t *row = rows.first + lane * rows.pitch;
        undo_stretch(row, row - rows.pitch, step, 0, start - lane * step);
    }
    undo_in_lanes(rows, start, end);
    for (size_t lane = 1; lane < BAND; lane++) {
        uint8_t *row = rows.first + lane * rows.pitch;
        undo_stretch(row, row - rows.pitch, step, end - lane * step, bytes);
    }
}

bool gb_png_undo_filters(uint8_t *rows, size_t pitch, uint32_t height, size_t texel_bytes,
                         const uint8_t *zeros) {
    const size_t bytes = pitch - 1;
    assert(texel_bytes <= MOST_TEXEL_BYTES && bytes % texel_bytes == 0);
    for (size_t y = 0; y < height; y++)
        if (rows[y * pitch] > FILTER_PAETH) return false;
    for (size_t y = 0; y < height;) {
        uint8_t *row = rows + y * pitch + 1;
        const bool waits_for_left = row[-1] != FILTER_NONE && row[-1] != FILTER_UP;
        if (waits_for_left && y > 0 && y + BAND - 1 <= height && bytes > BAND * texel_bytes) {
            undo_band((filtered_rows){row - pitch, pitch, texel_bytes});
            y += BAND - 1;
        } else {
            undo_stretch(row, y ? row - pitch : zeros, texel_bytes, 0, bytes);
            y++;
        }
    }
    return true;
}
