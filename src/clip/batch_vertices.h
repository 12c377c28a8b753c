// Vertices with attributes, as guardband/clip.h lays them out: their outcodes, and cuts of their
// edges. Positions go through the shared kernels, a vertex or an edge in each lane. Attributes are
// mixed as Zohar does, along the vertex as it lies in memory: floats four at a time, and packed
// colours as 16-bit integers.
#ifndef GB_CLIP_BATCH_VERTICES_H
#define GB_CLIP_BATCH_VERTICES_H

#include "clip/batch.h"
#include "clip/cut.h"
#include "simd/rows.h"

// A vertex's code has a bit for each plane, in the order in which they cut. The near plane comes
// first, so that later cuts see a positive w.
enum {
    NEAR_PLANE,
    FAR_PLANE,
    FIRST_SIDE,
    FIRST_USER_PLANE = FIRST_SIDE + 4,
    PLANE_COUNT = FIRST_USER_PLANE + GB_MAX_CLIPPER_PLANES,
    NOT_FINITE = 1 << PLANE_COUNT
};

typedef struct vertex_format {
    float band[2];
    const gb_half_space *user_planes;
    uint32_t user_plane_count;
    uint32_t planes;                         // the bits of those that cut
    size_t first_screen, first_color, words; // where those attributes start, and where all end
    size_t stride;
} vertex_format;

INLINE vertex_format vertex_format_of(const gb_clip_desc *desc) {
    vertex_format format = {.band = {desc->band_x, desc->band_y},
                            .user_planes = desc->planes,
                            .user_plane_count = desc->plane_count};
    format.planes = desc->frustum / GB_OUTCODE_NEAR | (desc->frustum & GB_OUT_SIDES) << FIRST_SIDE |
                    ((1U << desc->plane_count) - 1) << FIRST_USER_PLANE;
    format.first_screen = GB_POSITION_COMPONENTS + (size_t)desc->attributes;
    format.first_color = format.first_screen + desc->screen_attributes;
    format.words = format.first_color + desc->colors;
    format.stride = format.words * sizeof(float);
    return format;
}

INLINE gb_boundary frustum_boundary(const vertex_format *format, uint32_t plane) {
    if (plane >= FIRST_SIDE) return gb_side_boundary(plane - FIRST_SIDE, format->band);
    return plane == NEAR_PLANE ? gb_z_zero_boundary() : gb_z_w_boundary();
}

// Where boundary_distance is negative. Comparing its two terms spares their subtraction.
INLINE vm is_beyond(const vertex_format *format, uint32_t plane, const vf position[4]) {
    if (plane == NEAR_PLANE) return vf_is_negative(position[GB_Z]);
    const gb_boundary boundary = frustum_boundary(format, plane);
    const vf value = position[boundary.component], bound = boundary.limit * position[GB_W];
    return boundary.sign < 0 ? vf_less(value, -bound) : vf_less(bound, value);
}

// The frustum's planes before `first_plane` are not tested.
INLINE vi vertex_codes(const vertex_format *format, uint32_t first_plane, const vf position[4]) {
    vi codes = vi_all(0);
    UNROLL for (uint32_t plane = 0; plane < FIRST_USER_PLANE; plane++) {
        if (plane >= first_plane)
            codes |= vi_where(is_beyond(format, plane, position),
                              vi_all((int32_t)(format->planes & 1U << plane)));
    }
    for (uint32_t i = 0; i < format->user_plane_count; i++)
        codes |= outcode_bit(half_space_distance(format->user_planes[i], position),
                             1 << (FIRST_USER_PLANE + i));
    const vf zero = 0.0F * position[GB_X] * position[GB_Y] * position[GB_Z] * position[GB_W];
    return codes | vi_where(vm_not(vf_equal(zero, vf_all(0))), vi_all(NOT_FINITE));
}

// ---- Cuts

// A list of edges to cut. Each array has room for the idle lanes of a last vector, whose ends must
// be vertices too.
typedef struct cut_list {
    size_t count;
    const float *const *inside, *const *outside;
    float *vertices; // gets the new ones, in a row
    uint32_t *codes; // gets theirs, for the planes that are still to cut
} cut_list;

// How far along its edge each cut lies, for each kind of attribute.
enum { MOST_CUTS = 128 };
typedef struct cut_shares {
    float in_space[MOST_CUTS], on_screen[MOST_CUTS];
    int32_t of_256[MOST_CUTS];
} cut_shares;

// Returns how far along their edges the cuts lie.
INLINE vf cut_positions(const vertex_format *format, uint32_t plane, const vf in[4],
                        const vf out[4], vf cut[4]) {
    if (plane < FIRST_USER_PLANE) {
        const gb_boundary boundary = frustum_boundary(format, plane);
        const uint32_t c = boundary.component;
        cut_edge(boundary, in, out, GB_POSITION_COMPONENTS, cut);
        return cut_share(boundary_distance(boundary, in[c], in[GB_W]),
                         boundary_distance(boundary, out[c], out[GB_W]));
    }
    const gb_half_space user = format->user_planes[plane - FIRST_USER_PLANE];
    const vf share = cut_share(half_space_distance(user, in), half_space_distance(user, out));
    UNROLL for (int i = 0; i < 4; i++) cut[i] = cut_value(in[i], out[i], share);
    return share;
}

INLINE void cut_all_positions(vertex_format format, uint32_t plane, cut_list list,
                              cut_shares *shares) {
    for (size_t e = 0; e < list.count; e += LANES) {
        vf in[4], out[4], cut[4];
        vf_load4(list.inside + e, 0, in);
        vf_load4(list.outside + e, 0, out);
        const vf share = cut_positions(&format, plane, in, out, cut);
        vf_scatter4(list.vertices + e * format.words, format.stride, cut);
        vi_store(list.codes + e, vertex_codes(&format, plane + 1, cut));
        vf_store(shares->in_space + e, share);
        vi_store(shares->of_256 + e, vi_round(vf_saturate(share) * 256.0F));
        vf_store(shares->on_screen + e, share);
        if (format.first_screen == format.first_color) continue;
        // What is linear on the screen is linear in space once multiplied by w.
        const vm has_no_picture = vf_equal(cut[GB_W], vf_all(0));
        vf_store(shares->on_screen + e,
                 vf_select(has_no_picture, share, share * out[GB_W] / cut[GB_W]));
    }
}

// Attributes are mixed for a few edges in each turn of a loop, idle ones included.
enum { EDGES_A_TURN = LANES == 1 ? 1 : 4 };

INLINE void cut_four_floats(cut_list list, size_t words, size_t first, const float *shares) {
    float *to = list.vertices + first;
    for (size_t turn = 0; turn < list.count; turn += EDGES_A_TURN) {
        UNROLL for (size_t e = turn; e != turn + EDGES_A_TURN; e++, to += words)
            mix_four_floats(to, list.inside[e] + first, list.outside[e] + first, shares[e]);
    }
}

INLINE void cut_two_colors(cut_list list, size_t words, size_t first, const int32_t *weights) {
    float *to = list.vertices + first;
    for (size_t turn = 0; turn < list.count; turn += EDGES_A_TURN) {
        UNROLL for (size_t e = turn; e != turn + EDGES_A_TURN; e++, to += words)
            mix_eight_bytes(to, list.inside[e] + first, list.outside[e] + first, weights[e]);
    }
}

// The words from `first` up to `end`.
INLINE void cut_floats(cut_list list, size_t words, size_t first, size_t end, const float *shares) {
    for (; first + 4 <= end; first += 4) cut_four_floats(list, words, first, shares);
    for (; first < end; first++)
        for (size_t e = 0; e < list.count; e++)
            list.vertices[e * words + first] =
                list.inside[e][first] +
                (list.outside[e][first] - list.inside[e][first]) * shares[e];
}

INLINE void cut_colors(cut_list list, size_t words, size_t first, const int32_t *weights) {
    for (; first + 2 <= words; first += 2) cut_two_colors(list, words, first, weights);
    for (size_t e = 0; first < words && e < list.count; e++) {
        float pair[2]; // an odd colour, after the word before it
        mix_eight_bytes(pair, list.inside[e] + first - 1, list.outside[e] + first - 1, weights[e]);
        memcpy(list.vertices + e * words + first, &pair[1], sizeof(float));
    }
}

// Up to MOST_CUTS edges.
INLINE void cut_vertices(const vertex_format *format, uint32_t plane, cut_list list) {
    assert(list.count <= MOST_CUTS && format->words <= GB_MAX_CLIP_VERTEX_WORDS);
    cut_shares shares;
    // A copy for each of the frustum's planes, in which positions can stay in registers.
    UNROLL for (uint32_t known = 0; known < FIRST_USER_PLANE; known++) {
        if (plane == known) cut_all_positions(*format, known, list, &shares);
    }
    if (plane >= FIRST_USER_PLANE) cut_all_positions(*format, plane, list, &shares);
    cut_floats(list, format->words, GB_POSITION_COMPONENTS, format->first_screen, shares.in_space);
    cut_floats(list, format->words, format->first_screen, format->first_color, shares.on_screen);
    cut_colors(list, format->words, format->first_color, shares.of_256);
}

// ---- batch_large.c

// Returns false where the result, or a step toward it, needs more than `room` vertices.
bool gb_clip_large_polygon(const vertex_format *format, const void *vertices, uint32_t corners,
                           void *result, size_t room, uint32_t *result_corners);

#endif
