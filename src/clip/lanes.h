// A convex polygon in each lane, all cut by one plane at once.
//
// The textbook clipper (direct.h) appends vertices to an array, and lanes cannot do that: each
// would be at another index. But a walk around a convex polygon leaves the inside of a plane once
// and comes back once, so there are only ever two new vertices, the exit and the entry. Selects
// pick out those two edges in every lane, two cuts serve all lanes, and further selects move the
// vertices into place (after McGuire):
//
//     before:  A  B  c  d  E         lower case is outside
//     after:   A  B  X  N  N  E      X is the exit, on Bc; N is the entry, on dE
//
// All lanes have the same number of slots, and a plane that cuts any of them adds one. A polygon
// fills the slots that it has no use for by repeating a vertex, as N is here. Repeats aside, the
// result is the direct clipper's, to the bit and from the same first vertex.
#ifndef GB_CLIP_LANES_H
#define GB_CLIP_LANES_H

#include "clip/cut.h"
#include "clip/direct.h"

typedef struct lane_polygons {
    vf vertices[GB_MAX_CLIPPED_VERTICES][GB_MAX_COMPONENTS];
    vm alive; // the lanes that hold a polygon
    uint32_t slots;
} lane_polygons;

// The new vertex on the one edge of each lane that goes from inside to outside, where edges run
// from each slot to the slot `step` further on.
INLINE void cut_leaving_edge(const lane_polygons *polygons, gb_boundary boundary, const vm *outside,
                             uint32_t step, uint32_t components, vf *cut) {
    vf in[GB_MAX_COMPONENTS], out[GB_MAX_COMPONENTS];
    ASSUME(components >= GB_POSITION_COMPONENTS);
    for (uint32_t c = 0; c < components; c++) {
        in[c] = polygons->vertices[0][c];
        out[c] = polygons->vertices[step][c];
    }
    vm crossing = outside[step] & ~outside[0];
    for (uint32_t from = 1; from < polygons->slots; from++) {
        const uint32_t to = from + step - (from + step < polygons->slots ? 0 : polygons->slots);
        const vm leaves = outside[to] & ~outside[from];
        crossing |= leaves;
        for (uint32_t c = 0; c < components; c++) {
            in[c] = vf_select(leaves, polygons->vertices[from][c], in[c]);
            out[c] = vf_select(leaves, polygons->vertices[to][c], out[c]);
        }
    }
    cut_long_edge(boundary, in, out, crossing, components, cut);
}

// Inserts the exit after its edge's first vertex, and puts the entry in place of every vertex that
// is outside. Returns the lanes that leave the half-space more than once.
INLINE vm splice_cuts(lane_polygons *polygons, const vm *outside, const vf *exit, const vf *entry,
                      uint32_t components) {
    assert(polygons->slots < GB_MAX_CLIPPED_VERTICES);
    const uint32_t slots = polygons->slots++;
    vm has_left = vm_none(), left_twice = vm_none();
    vf carried[GB_MAX_COMPONENTS]; // what the next slot gets, in lanes that have moved up by one
    for (uint32_t c = 0; c < components; c++) carried[c] = exit[c];
    for (uint32_t i = 0; i < slots; i++) {
        const vm leaves = outside[i + 1 < slots ? i + 1 : 0] & ~outside[i];
        for (uint32_t c = 0; c < components; c++) {
            const vf own = vf_select(outside[i], entry[c], polygons->vertices[i][c]);
            polygons->vertices[i][c] = vf_select(has_left, carried[c], own);
            carried[c] = vf_select(leaves, exit[c], own);
        }
        left_twice |= has_left & leaves;
        has_left |= leaves;
    }
    for (uint32_t c = 0; c < components; c++) polygons->vertices[slots][c] = carried[c];
    return left_twice;
}

// There must be a slot to spare. Returns false, and leaves nothing of use, where rounding has made
// a polygon concave across this plane; the direct clipper can cut those.
INLINE bool cut_lane_polygons(lane_polygons *polygons, gb_boundary boundary, uint32_t components) {
    vm outside[GB_MAX_CLIPPED_VERTICES], any = vm_none(), all = vm_all();
    for (uint32_t i = 0; i < polygons->slots; i++) {
        const vf *vertex = polygons->vertices[i];
        outside[i] =
            vf_is_negative(boundary_distance(boundary, vertex[boundary.component], vertex[GB_W]));
        any |= outside[i];
        all &= outside[i];
    }
    polygons->alive = polygons->alive & ~all;
    if (!vm_any(any & polygons->alive)) return true;

    vf exit[GB_MAX_COMPONENTS], entry[GB_MAX_COMPONENTS];
    cut_leaving_edge(polygons, boundary, outside, 1, components, exit);
    cut_leaving_edge(polygons, boundary, outside, polygons->slots - 1, components, entry);
    return !vm_any(splice_cuts(polygons, outside, exit, entry, components) & polygons->alive);
}

// The same for several planes, in their order.
INLINE bool cut_by_boundaries(lane_polygons *polygons, const gb_boundary *boundaries,
                              uint32_t count, uint32_t components) {
    bool convex = true;
    for (uint32_t i = 0; i < count; i++)
        convex &= cut_lane_polygons(polygons, boundaries[i], components);
    return convex;
}

// A segment in each lane. Returns the lanes that are wholly outside.
INLINE vm cut_lane_segments(vf *from, vf *to, gb_boundary boundary, uint32_t components) {
    const uint32_t c = boundary.component;
    const vm from_outside = vf_is_negative(boundary_distance(boundary, from[c], from[GB_W]));
    const vm to_outside = vf_is_negative(boundary_distance(boundary, to[c], to[GB_W]));
    if (!vm_any(from_outside ^ to_outside)) return from_outside & to_outside;
    vf in[GB_MAX_COMPONENTS], out[GB_MAX_COMPONENTS], cut[GB_MAX_COMPONENTS];
    ASSUME(components >= GB_POSITION_COMPONENTS);
    for (uint32_t i = 0; i < components; i++) {
        in[i] = vf_select(from_outside, to[i], from[i]);
        out[i] = vf_select(from_outside, from[i], to[i]);
    }
    cut_long_edge(boundary, in, out, from_outside ^ to_outside, components, cut);
    for (uint32_t i = 0; i < components; i++) {
        from[i] = vf_select(from_outside, cut[i], from[i]);
        to[i] = vf_select(to_outside, cut[i], to[i]);
    }
    return from_outside & to_outside;
}

#endif
