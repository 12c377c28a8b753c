// The clip stage: the few triangles that cross the near or far plane, the guard band or a user's
// plane are cut in clip space, before the division by w can turn them inside out.
//
// The rules are Giesen's four, which together leave no crack:
// 1. Vertices that are inside pass bit for bit.
// 2. An edge is cut alike from either end (clip/cut.h).
// 3. Planes come in one order. Every polygon meets all of them, whatever its outcodes, since a new
//    vertex can land just outside a plane that all three corners were inside.
// 4. What is cut at the sides is cut at the guard band, never at the viewport.
#include "clip/lanes.h"
#include "pipeline/2_geometry/geometry.h"

// ---- The vector clipper

// Side by side, so that one read fetches a whole position.
typedef struct position_rows {
    float of[GB_CLUSTER_VERTICES][GB_POSITION_COMPONENTS];
} position_rows;

static void line_up_positions(const gb_vertices *vertices, uint32_t count, position_rows *rows) {
    for (uint32_t first = 0; first < count; first += LANES) {
        vf position[4];
        UNROLL for (int c = 0; c < 4; c++) position[c] = vf_load(&vertices->clip[c][first]);
        vf_scatter4(&rows->of[first], sizeof rows->of[0], position);
    }
}

// False where it has met a polygon that only the direct clipper can cut.
INLINE bool cut_in_lanes(const gb_draw_state *draw, const gb_vertices *vertices,
                         const position_rows *rows, vi corners, uint32_t components,
                         lane_polygons *polygons) {
    polygons->slots = 3;
    UNROLL for (int k = 0; k < 3; k++) {
        const vi vertex = corner_vertex(corners, k);
        vf_gather4(rows, vertex, sizeof rows->of[0], polygons->vertices[k]);
        for (uint32_t c = GB_POSITION_COMPONENTS; c < components; c++)
            polygons->vertices[k][c] = vf_lookup64(vertices->clip[c], vertex);
    }
    return cut_by_boundaries(polygons, draw->boundaries, draw->boundary_count, components);
}

// ---- The direct clipper, a lane at a time

static void store_lane(lane_polygons *polygons, int lane, const gb_polygon *polygon) {
    for (; polygons->slots < polygon->count; polygons->slots++)
        memcpy(polygons->vertices[polygons->slots], polygons->vertices[polygons->slots - 1],
               GB_POSITION_COMPONENTS * sizeof(vf));
    for (uint32_t slot = 0; slot < polygons->slots; slot++) {
        const float *vertex = polygon->vertices[slot < polygon->count ? slot : polygon->count - 1];
        for (int c = 0; c < GB_POSITION_COMPONENTS; c++)
            LANE(polygons->vertices[slot][c], lane) = vertex[c];
    }
}

static void cut_directly(const gb_draw_state *draw, const gb_vertices *vertices,
                         const int32_t *corners, vm lanes, lane_polygons *polygons) {
    uint32_t alive = vm_bits(lanes);
    polygons->slots = 1;
    memset(polygons->vertices[0], 0, GB_POSITION_COMPONENTS * sizeof(vf));
    for (uint32_t waiting = alive; waiting; waiting &= waiting - 1) {
        const int lane = lowest_bit(waiting);
        gb_polygon polygon, spare;
        polygon.count = 3;
        polygon.components = draw->components;
        for (int k = 0; k < 3; k++)
            for (uint32_t c = 0; c < draw->components; c++)
                polygon.vertices[k][c] =
                    vertices->clip[c][corners[lane] >> 8 * k & GB_CORNER_VERTEX];
        const gb_polygon *cut =
            gb_clip_direct(&polygon, &spare, draw->boundaries, draw->boundary_count);
        if (cut->count)
            store_lane(polygons, lane, cut);
        else
            alive &= ~(1U << lane);
    }
    polygons->alive = vm_of_bits(alive);
}

// ---- The stage

// A polygon with a vertex at the eye is seen edge-on. NaN, from an overflow, drops it too.
INLINE vm in_front_of_eye(const lane_polygons *polygons) {
    vm in_front = polygons->alive;
    for (uint32_t slot = 0; slot < polygons->slots; slot++) {
        const vf *vertex = polygons->vertices[slot];
        in_front &= vf_is_positive(vertex[GB_W] + (vertex[GB_X] * 0.0F + vertex[GB_Y] * 0.0F));
    }
    return in_front;
}

// Only positions go on. Shading takes its attributes from the uncut triangle.
INLINE void keep_polygons(const lane_polygons *cut, vm alive, uint32_t vector,
                          gb_polygons *polygons) {
    const uint32_t slots = vm_any(alive) ? cut->slots : 0;
    assert(polygons->vertex_count + slots * LANES <= GB_MAX_CUT_VERTICES);
    float *next = &polygons->clip[(size_t)polygons->vertex_count * GB_POSITION_COMPONENTS];
    for (uint32_t slot = 0; slot < slots; slot++) {
        UNROLL for (int c = 0; c < GB_POSITION_COMPONENTS; c++, next += LANES)
            vf_store(next, cut->vertices[slot][c]);
    }
    polygons->slots[vector] = (uint8_t)slots;
    polygons->alive[vector] = (uint16_t)vm_bits(alive);
    polygons->vertex_count += slots * LANES;
}

void gb_clip(const gb_batch *batch, const gb_vertices *vertices, const gb_primitives *crossing,
             gb_polygons *polygons, gb_counts *counts) {
    const gb_draw_state *draw = batch->draw;
    const bool in_lanes = batch->settings->clipper == GB_CLIPPER_SIMD;
    position_rows rows;
    if (in_lanes) line_up_positions(vertices, batch->cluster->vertex_count, &rows);
    counts->clipped += crossing->count;
    polygons->vertex_count = 0;
    for (uint32_t first = 0; first < crossing->count; first += LANES) {
        const vi corners = load_corners(crossing, first);
        const vm present = vm_first(crossing->count - first);
        lane_polygons cut;
        cut.alive = present;
        // A constant gives the usual case loops that unroll.
        const bool done =
            in_lanes &&
            (draw->components == GB_POSITION_COMPONENTS
                 ? cut_in_lanes(draw, vertices, &rows, corners, GB_POSITION_COMPONENTS, &cut)
                 : cut_in_lanes(draw, vertices, &rows, corners, draw->components, &cut));
        if (!done) cut_directly(draw, vertices, &crossing->corners[first], present, &cut);
        // Rounding must not bring back a sliver of what was wholly outside.
        const vm alive = in_front_of_eye(&cut) & ~vi_has(corners, GB_QUEUED_REJECTED);
        count_fate(counts, GB_FATE_CLIPPED_AWAY, present & ~alive);
        keep_polygons(&cut, alive, first / LANES, polygons);
    }
}
