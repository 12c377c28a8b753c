// The geometry stages turn a cluster into a list of triangles on the screen. Each is a loop over
// the whole cluster, a vector of vertices or primitives at a time, and hands its result to the
// next in one of the small arrays below, which never leave the first-level cache.
//
// The rule: a cluster holds whole primitives and all their vertices, so clusters are independent.
#ifndef GB_PIPELINE_2_GEOMETRY_GEOMETRY_H
#define GB_PIPELINE_2_GEOMETRY_GEOMETRY_H

#include "pipeline/common/corners.h"
#include "pipeline/common/tally.h"
#include "pipeline/common/triangles.h"

// ---- What the stages hand each other

// A cluster's vertices in clip space, followed by their distances to the user's planes.
typedef struct gb_vertices {
    alignas(GB_CACHE_LINE) float clip[GB_MAX_COMPONENTS][GB_CLUSTER_VERTICES];
    int32_t outcodes[GB_CLUSTER_VERTICES], cull_codes[GB_CLUSTER_VERTICES];
    bool all_inside; // no vertex has a code, and the codes are not filled in
} gb_vertices;

// A queue of primitives. A word of `corners` has a byte for each corner, as the cluster has them.
typedef struct gb_primitives {
    alignas(GB_CACHE_LINE) int32_t corners[GB_CLUSTER_PRIMITIVES + MAX_LANES];
    int32_t numbers[GB_CLUSTER_PRIMITIVES + MAX_LANES]; // among all draws
    uint32_t count;
} gb_primitives;

// A flag above the three bytes: only the outcode cull's being off has brought it to the clipper.
// The small cull, whose triangles are never clipped, has its own use for that byte.
enum { GB_QUEUED_REJECTED = 1 << 24 };

enum { GB_MAX_CUT_VERTICES = GB_CLUSTER_PRIMITIVES * GB_MAX_CLIPPED_VERTICES };

// What the clipper left of a queue of triangles. Each vector of them has become a vector of
// polygons with one number of slots, and their vertices follow each other a slot at a time.
typedef struct gb_polygons {
    uint8_t slots[GB_CLUSTER_PRIMITIVES];
    uint16_t alive[GB_CLUSTER_PRIMITIVES]; // a bit for each lane that holds a polygon
    uint32_t vertex_count;
    alignas(GB_CACHE_LINE) float clip[GB_MAX_CUT_VERTICES * GB_POSITION_COMPONENTS];
} gb_polygons;

// Snapped places on the screen: first of the cluster's vertices, then of the polygons'.
typedef struct gb_points {
    alignas(GB_CACHE_LINE) int32_t x[GB_CLUSTER_VERTICES + GB_MAX_CUT_VERTICES];
    int32_t y[GB_CLUSTER_VERTICES + GB_MAX_CUT_VERTICES];
    float depth[GB_CLUSTER_VERTICES + GB_MAX_CUT_VERTICES];

    // If SIDE_BY_SIDE, the vertices of filled triangles are here instead, each as x, y and depth.
    alignas(GB_CACHE_LINE) float joined[GB_CLUSTER_VERTICES][4];
    // And the low four bits of the column and the row of the first samples at or after each.
    uint8_t cells[GB_CLUSTER_VERTICES];
} gb_points;

// With four or eight lanes a table is read a lane at a time, and one read should fetch all three.
enum { SIDE_BY_SIDE = LANES > 1 && LANES < MAX_LANES };

// A worker's room for all of them.
typedef struct gb_geometry {
    gb_vertices vertices;
    gb_primitives primitives, crossing;
    gb_polygons polygons;
    gb_points points;
    gb_list_buffer list;
} gb_geometry;

// ---- The stages. Each reads what is const, and writes the rest.

#define gb_transform PER_ISA(gb_transform)
void gb_transform(const gb_batch *batch, gb_vertices *vertices);

#define gb_assemble PER_ISA(gb_assemble)
void gb_assemble(const gb_batch *batch, gb_primitives *primitives);

// Takes out the triangles that are wholly outside, and moves those that need a cut to `crossing`.
#define gb_cull_by_outcodes PER_ISA(gb_cull_by_outcodes)
void gb_cull_by_outcodes(const gb_batch *batch, const gb_vertices *vertices,
                         gb_primitives *triangles, gb_primitives *crossing, gb_counts *counts);

#define gb_clip PER_ISA(gb_clip)
void gb_clip(const gb_batch *batch, const gb_vertices *vertices, const gb_primitives *crossing,
             gb_polygons *polygons, gb_counts *counts);

#define gb_project PER_ISA(gb_project)
void gb_project(const gb_batch *batch, const gb_vertices *vertices, const gb_polygons *polygons,
                gb_points *points);

// Assembles only the triangles that do not lie between the samples, and counts nothing.
#define gb_cull_small PER_ISA(gb_cull_small)
void gb_cull_small(const gb_batch *batch, const gb_points *points, gb_primitives *triangles);

// These two add to the list: the triangles that needed no cut, and the pieces of those that did.
// `fine` says that they have been through the small cull.
#define gb_cull_faces PER_ISA(gb_cull_faces)
void gb_cull_faces(const gb_batch *batch, const gb_points *points, const gb_primitives *triangles,
                   bool fine, gb_list_buffer *list, gb_counts *counts);
#define gb_cull_pieces PER_ISA(gb_cull_pieces)
void gb_cull_pieces(const gb_batch *batch, const gb_points *points, const gb_primitives *crossing,
                    const gb_polygons *polygons, gb_list_buffer *list, gb_counts *counts);

// lines.c: in place of all stages after assembly, for lines, points and wireframes.
#define gb_outline PER_ISA(gb_outline)
void gb_outline(const gb_batch *batch, const gb_vertices *vertices, const gb_primitives *primitives,
                gb_list_buffer *list, gb_counts *counts);

// ---- Parts of the stages, for lines and for code that reports on them

// A vertex's clip-space position and its distances: first to the frame's planes, then its `own`.
INLINE void transform_vertex(const gb_draw_state *draw, v3 position, vf w, const vf *own,
                             vf *clip) {
    to_clip_space(draw, position, w, clip);
    for (uint32_t i = 0; GB_POSITION_COMPONENTS + i < draw->components; i++)
        clip[GB_POSITION_COMPONENTS + i] = i < draw->clip_plane_count
                                               ? row_at(draw->clip_planes[i], position)
                                               : own[i - draw->clip_plane_count];
}

INLINE vi vertex_outcodes(const gb_screen *screen, const gb_draw_state *draw, const vf *clip) {
    vi codes = position_outcodes(clip, screen->guard_band);
    for (uint32_t i = 0; GB_POSITION_COMPONENTS + i < draw->components; i++)
        codes |= outcode_bit(clip[GB_POSITION_COMPONENTS + i], GB_OUT_USER << i);
    return codes;
}

// Both, for one corner of primitives that were fetched by their numbers.
INLINE vi transform_corner(const gb_screen *screen, const gb_draw_state *draw,
                           const corner_set *set, int corner, vf *clip) {
    const gb_values *distances = &draw->mesh->clip_distances;
    vf own[GB_MAX_PLANES] = {0};
    for (uint32_t i = 0; i < distances->components; i++)
        own[i] = gather_vector(distances->values + i, set->vertex[corner],
                               distances->components * sizeof(float))
                     .x;
    transform_vertex(draw, set->position[corner], set->w[corner], own, clip);
    return vertex_outcodes(screen, draw, clip);
}

// A vector of corner words, from a cluster's three rows of `count` bytes.
INLINE vi assemble_corners(const uint8_t *first, size_t count) {
    return vi_load_bytes(first) | vi_load_bytes(first + count) << 8 |
           vi_load_bytes(first + 2 * count) << 16;
}

// A vector of a queue's corner words. Idle lanes name the first vertex.
INLINE vi load_corners(const gb_primitives *queue, uint32_t first) {
    return vi_where(vm_first(queue->count - first), vi_load(&queue->corners[first]));
}

INLINE vi corner_vertex(vi corners, int corner) { return corners >> 8 * corner & GB_CORNER_VERTEX; }
INLINE vm is_reversed(vi corners) { return vi_less(vi_all(0), corners & GB_CORNER_REVERSED); }

INLINE void queue_lanes(gb_primitives *queue, vm lanes, vi corners, vi numbers) {
    assert(queue->count + vm_count(lanes) <= GB_CLUSTER_PRIMITIVES);
    const uint32_t end = queue->count;
    vi_store_packed(&queue->corners[end], lanes, corners);
    vi_store_packed(&queue->numbers[end], lanes, numbers);
    queue->count = end + vm_count(lanes);
}

INLINE void count_fate(gb_counts *counts, gb_fate fate, vm lanes) {
    counts->fates[fate] += vm_count(lanes);
}

typedef struct verdicts {
    vm rejected;    // wholly beyond one plane, or not finite
    vm unreachable; // of those, the ones that no later stage would drop
    vm crossing;    // needs the clipper
} verdicts;

#define gb_judge_outcodes PER_ISA(gb_judge_outcodes)
verdicts gb_judge_outcodes(const gb_draw_state *draw, const gb_vertices *vertices,
                           const vi *corners);

typedef struct screen_points {
    vi x, y; // subpixels
    vf depth;
} screen_points;

INLINE void load_corner_rows(gb_triangle_list list, uint32_t first, screen_points corners[3]) {
    UNROLL for (size_t k = 0; k < 3; k++) {
        corners[k] = (screen_points){load_row(list, GB_ROW_X + k, first),
                                     load_row(list, GB_ROW_Y + k, first),
                                     vf_of_bits(load_row(list, GB_ROW_DEPTH + k, first))};
    }
}

#define gb_to_screen PER_ISA(gb_to_screen)
screen_points gb_to_screen(const gb_screen *screen, const vf position[4]);

// The first pixel along one axis with a sample at or after `low`, which is in subpixels.
INLINE vi first_pixel_from(const gb_screen *screen, vi low) {
    return (low + (GB_SUBPIXELS - 1 - screen->last_sample)) >> GB_SUBPIXEL_BITS;
}

INLINE vm is_front(const gb_draw_state *draw, vm clockwise) {
    return clockwise ^ vm_if(!draw->front_is_clockwise);
}

INLINE vm is_facing_culled(const gb_batch *batch, vm front) {
    const gb_cull cull = gb_cull_of(batch->settings, batch->draw, batch->cluster);
    return cull == GB_CULL_NONE ? vm_none() : front ^ vm_if(cull == GB_CULL_BACK);
}

typedef struct screen_triangles {
    screen_points corners[3];
    vi number;
    vm reversed; // the corners go the other way round than the mesh has them
} screen_triangles;

// Lists triangles that have no back, as the halves of a line's rectangle.
#define gb_list_faceless PER_ISA(gb_list_faceless)
void gb_list_faceless(const gb_batch *batch, const screen_triangles *triangles, uint32_t lanes,
                      gb_list_buffer *list);

#endif
