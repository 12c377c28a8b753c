// The radius of ambient occlusion, and its occluders as the frame's transforms and planes leave
// them.
#include "effects/ambient/occluders.h"

#include "base/memory.h"
#include "scene/draws.h"
#include "scene/texture.h"
#include "simd/simd.h"

#include <string.h>

// ---- For each frame

static size_t patches_of(const gb_draw_table *draws, uint32_t index) {
    gb_draw spare;
    return gb_patch_count(gb_draw_in(draws, index, &spare)->mesh);
}

bool gb_occluders_reserve(gb_occluders *occluders, const gb_draw_table *draws,
                          const gb_allocator *allocator) {
    const size_t count = draws->count,
                 boxes = count + count / (GB_GROUP_SIZE - 1) + GB_GROUP_LEVELS;
    size_t patches = 0;
    for (uint32_t i = 0; i < count; i++) patches += patches_of(draws, i);
    return gb_reserve(allocator, &occluders->draws, &occluders->draw_capacity, count,
                      sizeof *occluders->draws) &&
           gb_reserve(allocator, &occluders->patches, &occluders->patch_capacity, patches,
                      sizeof *occluders->patches) &&
           gb_reserve(allocator, &occluders->order, &occluders->order_capacity, count,
                      sizeof *occluders->order) &&
           gb_reserve(allocator, &occluders->boxes, &occluders->box_capacity, boxes,
                      sizeof *occluders->boxes);
}

void gb_occluders_release(gb_occluders *occluders, const gb_allocator *allocator) {
    void *const blocks[] = {occluders->draws, occluders->patches, occluders->order,
                            occluders->boxes};
    for (size_t i = 0; i < sizeof blocks / sizeof *blocks; i++) gb_release(allocator, blocks[i]);
}

static double larger(double a, double b) { return a > b ? a : b; }
static double smaller(double a, double b) { return a < b ? a : b; }

static double area_of(const gb_draw_state *state) {
    const gb_mesh *mesh = state->mesh;
    double twice = 0;
    for (uint32_t i = 0; gb_mesh_occludes(mesh) && i < mesh->primitive_count; i++) {
        gb_vec3 at[3];
        for (int k = 0; k < 3; k++)
            at[k] = gb_transform_point(state->transform, gb_vec3_of_floats(gb_mesh_position(
                                                             mesh, mesh->primitives[i].vertex[k])));
        const double each = gb_length(gb_cross(gb_sub(at[1], at[0]), gb_sub(at[2], at[0])));
        twice += isfinite(each) ? each : 0;
    }
    return twice / 2;
}

// A lone object wants shade across its whole form. The more surface a scene packs into its bounds,
// as a building does, the smaller are its forms. Those of a long, thin one follow its width.
static double fitted_radius(const gb_occluders *occluders, const gb_frame *frame, gb_vec3 size) {
    const double diagonal = gb_length(size);
    const double width = larger(smaller(size.x, size.y), smaller(larger(size.x, size.y), size.z));
    double area = 0;
    for (uint32_t i = 0; i < frame->draw_count; i++) area += occluders->draws[i].area;
    const double share = area > 0 ? 0.085 * diagonal * diagonal / area : 0;
    return smaller(diagonal * larger(smaller(share, 0.1), 0.025), width / 4);
}

// A radius far above the scene's size changes nothing, and one far below its floats' spacing means
// nothing. Between those, no power of a length that is used leaves a float's range.
static void choose_radius(gb_occluders *occluders, const gb_draw_table *draws) {
    const gb_frame *frame = draws->frame;
    gb_vec3 low = {0, 0, 0}, high = {1, 1, 1};
    (void)gb_draws_bounds(frame->draws, frame->draw_count, &low, &high);
    const gb_vec3 origin = gb_vec3_of(draws->origin);
    const double diagonal = gb_length(gb_sub(high, low));
    const double farthest = larger(gb_length(gb_sub(low, origin)), gb_length(gb_sub(high, origin)));
    const double spacing = larger(farthest * 0x1p-23, 0x1p-120);
    const double asked = isnan(frame->ao_radius)
                             ? fitted_radius(occluders, frame, gb_sub(high, low))
                             : frame->ao_radius;
    const double radius = larger(smaller(asked, 16 * diagonal), 16 * spacing);
    occluders->per_radius = (float)(1 / radius);
    occluders->lift = (float)((smaller(radius, diagonal / 16) / 1024 + 4 * spacing) / radius);
}

typedef struct filling {
    gb_occluders *occluders;
    const gb_draw_table *draws;
} filling;

static void measure_draw(void *context, size_t index, uint32_t worker) {
    (void)worker;
    const filling *job = context;
    gb_occluder_draw *draw = &job->occluders->draws[index];
    gb_prepare_draw(job->draws, (uint32_t)index, &draw->state);
    draw->area = isnan(job->draws->frame->ao_radius) ? area_of(&draw->state) : 0;
}

static void place_draws(gb_occluders *occluders, uint32_t count) {
    size_t patches = 0;
    for (uint32_t index = 0; index < count; index++) {
        gb_occluder_draw *draw = &occluders->draws[index];
        draw->patches = gb_mesh_occludes(draw->state.mesh) ? occluders->patches + patches : NULL;
        patches += gb_patch_count(draw->state.mesh);
        for (int i = 0; i < 16; i++)
            draw->to_world[i % 4][i / 4] =
                i < 12 ? draw->state.to_world[i / 4][i % 4] * occluders->per_radius : 0;
    }
    assert(patches <= occluders->patch_capacity);
}

static void fill_clusters(void *context, uint32_t index, uint32_t first, uint32_t end,
                          uint32_t worker) {
    (void)worker;
    const gb_occluder_draw *draw = &((const filling *)context)->occluders->draws[index];
    for (uint32_t node = first; draw->patches && node < end; node++)
        gb_fill_cluster_patches(draw, node);
}

static void fill_nodes(void *context, size_t index, uint32_t worker) {
    (void)worker;
    const gb_occluder_draw *draw = &((const filling *)context)->occluders->draws[index];
    if (draw->patches) gb_fill_node_patches(draw);
}

void gb_occluders_fill(gb_occluders *occluders, const gb_draw_table *draws, gb_pool *pool) {
    filling job = {occluders, draws};
    gb_pool_run(pool, measure_draw, &job, draws->count);
    choose_radius(occluders, draws);
    place_draws(occluders, draws->count);
    gb_for_all_nodes(draws, pool, fill_clusters, &job);
    gb_pool_run(pool, fill_nodes, &job, draws->count);
    gb_group_occluders(occluders, draws->count);
}

// ---- For each triangle

// A cut-out counts as evenly thin: the smallest level of its map holds the mean.
float gb_occluder_opacity(const gb_mesh *mesh, const gb_cluster *cluster) {
    const gb_mesh_material *material = &mesh->materials[cluster->material];
    if (!gb_map_of(material, GB_ROLE_ALPHA)) return material->look.opacity;
    const gb_texture *map = gb_map_of(material, GB_ROLE_ALPHA)->texture;
    const uint32_t mean = map->texels[map->start[map->level_count - 1]] >> 24;
    return material->look.opacity * (float)mean / 255;
}

static float row_at(const float row[4], const float p[3]) {
    return row[0] * p[0] + row[1] * p[1] + (row[2] * p[2] + row[3]);
}

// A cluster's vertex: its position, then its own clip and cull distances.
static float component_of(const gb_mesh *mesh, const gb_cluster *cluster, uint32_t vertex,
                          uint32_t component) {
    return gb_cluster_component(mesh, cluster, component)[vertex];
}

typedef struct triangle_in_cluster {
    const gb_draw_state *state;
    const gb_cluster *cluster;
    uint32_t vertices[3];
    float at[3][3]; // in object space
} triangle_in_cluster;

static bool is_culled(const triangle_in_cluster *t) {
    const gb_mesh *mesh = t->state->mesh;
    const uint32_t planes = t->state->cull_plane_count,
                   first_own = 3 + mesh->clip_distances.components;
    for (uint32_t i = 0; i < planes + mesh->cull_distances.components; i++) {
        bool beyond = true;
        for (int k = 0; k < 3; k++)
            beyond &= (i < planes ? row_at(t->state->cull_planes[i], t->at[k])
                                  : component_of(mesh, t->cluster, t->vertices[k],
                                                 first_own + i - planes)) < 0;
        if (beyond) return true;
    }
    return false;
}

// Replaces the first triangle with the fan of what is left of it, and returns that fan's triangles.
static uint32_t cut_by_planes(const triangle_in_cluster *t, float (*corners)[3][3]) {
    const uint32_t planes = t->state->clip_plane_count,
                   count = t->state->components - GB_POSITION_COMPONENTS;
    gb_polygon polygon, spare;
    gb_boundary boundaries[GB_MAX_USER_BOUNDARIES];
    polygon.count = 3;
    polygon.components = t->state->components;
    for (uint32_t i = 0; i < count; i++)
        boundaries[i] = gb_distance_boundary(GB_POSITION_COMPONENTS + i);
    for (int k = 0; k < 3; k++) {
        float *vertex = polygon.vertices[k];
        memcpy(vertex, corners[0][k], sizeof **corners);
        vertex[GB_W] = 1;
        for (uint32_t i = 0; i < count; i++)
            vertex[GB_POSITION_COMPONENTS + i] =
                i < planes
                    ? row_at(t->state->clip_planes[i], t->at[k])
                    : component_of(t->state->mesh, t->cluster, t->vertices[k], 3 + i - planes);
    }
    const gb_polygon *left = gb_clip_direct(&polygon, &spare, boundaries, count);
    for (uint32_t i = 0; i + 2 < left->count; i++)
        for (uint32_t k = 0; k < 3; k++)
            memcpy(corners[i][k], left->vertices[k ? i + k : 0], sizeof **corners);
    return left->count ? left->count - 2 : 0;
}

// Three rows of row_at at once, with the same bits.
static void move_to_world(const gb_occluder_draw *draw, const float p[3], float moved[3]) {
    typedef float column __attribute__((vector_size(16), aligned(4), may_alias));
    const column *const m = (const column *)draw->to_world;
    const column sum = m[0] * p[0] + m[1] * p[1] + (m[2] * p[2] + m[3]);
    for (int c = 0; c < 3; c++) moved[c] = sum[c];
}

uint32_t gb_leaf_triangles(const gb_occluder_draw *draw, const gb_patch *leaf,
                           float (*restrict corners)[3][3]) {
    const gb_draw_state *state = &draw->state;
    const gb_mesh *mesh = state->mesh;
    const gb_cluster *cluster = &mesh->clusters[leaf->first];
    const bool has_planes =
        state->clip_plane_count || state->cull_plane_count || mesh->cluster_components > 3;
    const uint8_t *indices[3];
    const float *coordinates[3];
    for (uint32_t k = 0; k < 3; k++) {
        indices[k] = gb_cluster_corner(mesh, cluster, k) + leaf->first_triangle;
        coordinates[k] = gb_cluster_component(mesh, cluster, k);
    }
    triangle_in_cluster t = {.state = state, .cluster = cluster};
    uint32_t count = 0;
    for (uint32_t i = 0; i < leaf->count; i++) {
        const bool reversed = indices[0][i] & GB_CORNER_REVERSED;
        const uint32_t mirror = 2U * (reversed != state->front_is_clockwise);
        UNROLL for (uint32_t k = 0; k < 3; k++) {
            t.vertices[k] = indices[k == 1 ? 1 : k ^ mirror][i] & GB_CORNER_VERTEX;
            for (uint32_t c = 0; c < 3; c++) t.at[k][c] = coordinates[c][t.vertices[k]];
            move_to_world(draw, t.at[k], corners[count][k]);
        }
        count += !has_planes ? 1 : is_culled(&t) ? 0 : cut_by_planes(&t, corners + count);
    }
    return count;
}
