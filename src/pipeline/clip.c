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
#include "pipeline/cull.h"

// Sixteen triangles at any lane width. A cut is one long chain of dependent steps, so where that is
// several vectors, the CPU overlaps them.
typedef struct clip_group {
    lane_polygons vectors[MAX_LANES / LANES];
    float positions[GB_CLUSTER_VERTICES][4]; // side by side, so that one read fetches a whole one
    const int32_t *corners;
    uint32_t count; // of triangles
} clip_group;

// ---- The vector clipper

static void line_up_positions(const gb_batch *batch, clip_group *group) {
    for (uint32_t first = 0; first < batch->cluster->vertex_count; first += LANES) {
        vf position[4];
        UNROLL for (int c = 0; c < 4; c++) position[c] =
            vf_load(&batch->worker->vertices.clip[c][first]);
        vf_scatter4(group->positions[first], sizeof group->positions[0], position);
    }
}

INLINE bool cut_in_lanes(const gb_batch *batch, clip_group *group, uint32_t components) {
    const gb_draw_state *draw = batch->draw;
    const uint32_t vectors = (group->count + LANES - 1) / LANES;
    for (uint32_t v = 0; v < vectors; v++) {
        lane_polygons *polygons = &group->vectors[v];
        polygons->alive = vm_first(group->count - v * LANES);
        polygons->slots = 3;
        UNROLL for (int k = 0; k < 3; k++) {
            const vi vertex = vi_load(group->corners + v * LANES) >> 8 * k & GB_CORNER_VERTEX;
            vf_gather4(group->positions, vertex, sizeof group->positions[0], polygons->vertices[k]);
            for (uint32_t c = GB_POSITION_COMPONENTS; c < components; c++)
                polygons->vertices[k][c] = vf_lookup64(batch->worker->vertices.clip[c], vertex);
        }
    }
    bool convex = true;
    for (uint32_t i = 0; i < draw->boundary_count; i++)
        for (uint32_t v = 0; v < vectors; v++)
            convex &= cut_lane_polygons(&group->vectors[v], draw->boundaries[i], components);
    return convex;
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

static void cut_directly(const gb_batch *batch, const int32_t *corners, vm lanes,
                         lane_polygons *polygons) {
    const gb_draw_state *draw = batch->draw;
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
                    batch->worker->vertices.clip[c][corners[lane] >> 8 * k & GB_CORNER_VERTEX];
        const gb_polygon *cut =
            gb_clip_direct(&polygon, &spare, draw->boundaries, draw->boundary_count);
        if (cut->count)
            store_lane(polygons, lane, cut);
        else
            alive &= ~(1U << lane);
    }
    polygons->alive = vm_of_bits(alive);
}

static void cut_triangles(const gb_batch *batch, clip_group *group) {
    const uint32_t components = batch->draw->components;
    // A constant gives the usual case loops that unroll.
    if (batch->pass->frame.clipper == GB_CLIPPER_SIMD &&
        (components == GB_POSITION_COMPONENTS ? cut_in_lanes(batch, group, GB_POSITION_COMPONENTS)
                                              : cut_in_lanes(batch, group, components)))
        return;
    for (uint32_t first = 0; first < group->count; first += LANES)
        cut_directly(batch, group->corners + first, vm_first(group->count - first),
                     &group->vectors[first / LANES]);
}

// ---- The pieces

// A polygon with a vertex at the eye is seen edge-on. NaN, from an overflow, drops it too.
INLINE vm in_front_of_eye(const lane_polygons *polygons) {
    vm in_front = polygons->alive;
    for (uint32_t slot = 0; slot < polygons->slots; slot++) {
        const vf *vertex = polygons->vertices[slot];
        in_front &= vf_is_positive(vertex[GB_W] + (vertex[GB_X] * 0.0F + vertex[GB_Y] * 0.0F));
    }
    return in_front;
}

INLINE vm same_place(screen_points a, screen_points b) {
    return vi_is_zero((a.x ^ b.x) | (a.y ^ b.y));
}

// Fans each polygon from its first vertex. The triangle's fate is that of its luckiest piece.
static void list_pieces(const gb_batch *batch, const lane_polygons *polygons, vm alive,
                        screen_triangles *piece) {
    screen_points *corners = piece->corners;
    cull_result any = {vm_none(), vm_none()};
    for (uint32_t slot = 0; slot < polygons->slots; slot++) {
        if (slot > 2) corners[1] = corners[2];
        corners[slot < 2 ? slot : 2] = to_screen(batch->pass, polygons->vertices[slot]);
        if (slot < 2) continue;
        const vm distinct = alive & ~same_place(corners[1], corners[2]);
        if (!vm_any(distinct)) continue;
        const cull_result result = cull_and_list(batch, piece, distinct, true);
        any.facing_culled |= result.facing_culled;
        any.listed |= result.listed;
    }
    if (!gb_stage_is_on(batch->pass, GB_STAGE_SMALL_CULL)) any.listed |= alive & ~any.facing_culled;
    count_culls(batch, alive, any);
}

static void list_polygons(const gb_batch *batch, const gb_clip_queue *queue, uint32_t first,
                          const lane_polygons *polygons) {
    // Rounding must not bring back a sliver of what was wholly outside.
    const vi corners = vi_load(&queue->corners[first]);
    const vm alive = in_front_of_eye(polygons) & ~vi_has(corners, GB_QUEUED_REJECTED);
    count_fate(batch, GB_FATE_CLIPPED_AWAY, vm_first(queue->count - first) & ~alive);
    screen_triangles piece = {.number = vi_load(&queue->numbers[first]),
                              .reversed = is_reversed(corners)};
    if (vm_any(alive)) list_pieces(batch, polygons, alive, &piece);
}

void gb_clip(const gb_batch *batch, const gb_clip_queue *queue) {
    batch->counts->clipped += queue->count;
    clip_group group;
    for (uint32_t first = 0; first < queue->count; first += MAX_LANES) {
        group.corners = &queue->corners[first];
        group.count = queue->count - first < MAX_LANES ? queue->count - first : MAX_LANES;
        gb_time(batch->worker, GB_TIMER_CLIP);
        if (!first && batch->pass->frame.clipper == GB_CLIPPER_SIMD)
            line_up_positions(batch, &group);
        cut_triangles(batch, &group);
        gb_time(batch->worker, GB_TIMER_CULL);
        for (uint32_t i = 0; i < group.count; i += LANES)
            list_polygons(batch, queue, first + i, &group.vectors[i / LANES]);
    }
}
