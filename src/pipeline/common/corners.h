// A vector of primitives, fetched from a mesh by their numbers, and matrices applied to them.
#ifndef GB_PIPELINE_COMMON_CORNERS_H
#define GB_PIPELINE_COMMON_CORNERS_H

#include "pipeline/common/draws.h"

INLINE vf row_along(const float row[3], v3 direction) { return v3_dot(v3_all(row), direction); }
INLINE vf row_at(const float row[4], v3 point) { return row_along(row, point) + row[3]; }

INLINE void to_clip_space(const gb_draw_state *draw, v3 position, vf w, vf clip[4]) {
    UNROLL for (int c = 0; c < 4; c++) {
        clip[c] = row_along(draw->to_clip[c], position) + draw->to_clip[c][3] * w;
    }
}

INLINE v3 gather_vector(const void *values, vi index, size_t stride) {
    vf columns[4];
    vf_gather4(values, index, stride, columns);
    return (v3){columns[0], columns[1], columns[2]};
}

typedef struct corner_set {
    vi number; // within the mesh; valid in every lane
    vi vertex[3], part_and_edges;
    v3 position[3];
    vf w[3]; // 1, unless the mesh is in clip space
} corner_set;

// Where each corner's value is.
INLINE void gather_indices(const corner_set *set, const gb_values *values, vi index[3]) {
    UNROLL for (int k = 0; k < 3; k++) index[k] = set->vertex[k];
    if (!values->indices) return;
    const v3 own = gather_vector(values->indices, set->number, 3 * sizeof(uint32_t));
    index[0] = vi_of_bits(own.x);
    index[1] = vi_of_bits(own.y);
    index[2] = vi_of_bits(own.z);
}

// A value's first three components at each corner.
INLINE void gather_corners(const corner_set *set, const gb_values *values, v3 corners[3]) {
    vi index[3];
    gather_indices(set, values, index);
    UNROLL for (int k = 0; k < 3; k++) {
        corners[k] = gather_vector(values->values, index[k], values->components * sizeof(float));
    }
}

// Points with no indices and one part: each is the vertex of its own number.
static inline bool gb_is_plain_cloud(const gb_mesh *mesh) {
    return mesh->corners == 1 && !mesh->indexing.has_indices && mesh->part_count == 1;
}

// And the last of a value that has four.
INLINE void gather_fourth(const corner_set *set, const gb_values *values, vf corners[3]) {
    vi index[3];
    gather_indices(set, values, index);
    for (int k = 0; k < 3; k++)
        corners[k] = gather_vector(values->values + 3, index[k], 4 * sizeof(float)).x;
}

INLINE void gather_primitives(const gb_mesh *mesh, vi number, corner_set *set) {
    vf words[4] = {vf_of_bits(number), vf_of_bits(number), vf_of_bits(number), vf_all(0)};
    if (!gb_is_plain_cloud(mesh)) vf_gather4(mesh->primitives, number, sizeof(gb_primitive), words);
    set->number = number;
    UNROLL for (int k = 0; k < 3; k++) set->vertex[k] = vi_of_bits(words[k]);
    set->part_and_edges = vi_of_bits(words[3]);
}

INLINE void gather_positions(const gb_mesh *mesh, corner_set *set) {
    UNROLL for (int k = 0; k < 3; k++) {
        vf columns[4];
        vf_gather4(mesh->positions.values, set->vertex[k],
                   mesh->positions.components * sizeof(float), columns);
        set->position[k] = (v3){columns[0], columns[1], columns[2]};
        set->w[k] = gb_mesh_in_clip_space(mesh) ? columns[GB_W] : vf_all(1);
    }
}

// The words of each primitive's gb_part: x is its first, y its material and z its segment.
INLINE v3 gather_parts(const gb_mesh *mesh, const corner_set *set) {
    return gather_vector(mesh->parts, vi_shift_down(set->part_and_edges, GB_EDGE_BITS),
                         sizeof(gb_part));
}

#endif
