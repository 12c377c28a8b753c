// The radius of ambient occlusion, and its occluders as the frame's transforms and planes leave
// them.
#include "pipeline/ambient/occluders.h"

#include "base/memory.h"
#include "scene/extent.h"
#include "scene/texture.h"
#include "simd/simd.h"

#include <string.h>

// ---- For each frame

bool gb_occluders_reserve(gb_occluders *occluders, const gb_pass *pass,
                          const gb_allocator *allocator) {
    size_t patches = 0;
    for (uint32_t i = 0; i < pass->draw_count; i++)
        patches += gb_patch_count(pass->draws[i].draw.mesh);
    return gb_reserve(allocator, &occluders->draws, &occluders->draw_capacity, pass->draw_count,
                      sizeof *occluders->draws) &&
           gb_reserve(allocator, &occluders->patches, &occluders->patch_capacity, patches,
                      sizeof *occluders->patches);
}

void gb_occluders_release(gb_occluders *occluders, const gb_allocator *allocator) {
    gb_release(allocator, occluders->draws);
    gb_release(allocator, occluders->patches);
}

static double larger(double a, double b) { return a > b ? a : b; }
static double smaller(double a, double b) { return a < b ? a : b; }

// Of all its triangles, in the world.
static double area_of(const gb_draw_state *state) {
    const gb_mesh *mesh = state->mesh;
    double twice = 0;
    for (uint32_t i = 0; gb_mesh_occludes(mesh) && i < mesh->primitive_count; i++) {
        gb_vec3 at[3];
        for (int k = 0; k < 3; k++)
            at[k] = gb_transform_point(
                state->draw.transform,
                gb_vec3_of_floats(gb_mesh_position(mesh, mesh->primitives[i].vertex[k])));
        const double each = gb_length(gb_cross(gb_sub(at[1], at[0]), gb_sub(at[2], at[0])));
        twice += isfinite(each) ? each : 0;
    }
    return twice / 2;
}

// A lone object wants shade across its whole form. The more surface a scene packs into its bounds,
// as a building does, the smaller are its forms. Those of a long, thin one follow its width.
static double fitted_radius(const gb_pass *pass, gb_vec3 size) {
    const double diagonal = gb_length(size);
    const double width = larger(smaller(size.x, size.y), smaller(larger(size.x, size.y), size.z));
    double area = 0;
    for (uint32_t i = 0; i < pass->frame.draw_count; i++) area += area_of(&pass->draws[i]);
    const double share = area > 0 ? 0.085 * diagonal * diagonal / area : 0;
    return smaller(diagonal * larger(smaller(share, 0.1), 0.025), width / 4);
}

// A radius far above the scene's size changes nothing, and one far below its floats' spacing means
// nothing. Between those, no power of a length that is used leaves a float's range.
static void choose_radius(gb_occluders *occluders, const gb_pass *pass) {
    gb_vec3 low = {0, 0, 0}, high = {1, 1, 1};
    (void)gb_draws_bounds(pass->frame.draws, pass->frame.draw_count, &low, &high);
    const gb_vec3 origin = gb_vec3_of(pass->origin);
    const double diagonal = gb_length(gb_sub(high, low));
    const double farthest = larger(gb_length(gb_sub(low, origin)), gb_length(gb_sub(high, origin)));
    const double spacing = larger(farthest * 0x1p-23, 0x1p-120);
    const double asked = isnan(pass->frame.ao_radius) ? fitted_radius(pass, gb_sub(high, low))
                                                      : pass->frame.ao_radius;
    const double radius = larger(smaller(asked, 16 * diagonal), 16 * spacing);
    occluders->per_radius = (float)(1 / radius);
    occluders->lift = (float)((smaller(radius, diagonal / 16) / 1024 + 4 * spacing) / radius);
}

void gb_occluders_prepare(gb_occluders *occluders, const gb_pass *pass) {
    choose_radius(occluders, pass);
    gb_patch *patches = occluders->patches;
    occluders->draw_count = 0;
    for (const gb_draw_state *state = pass->draws; state < pass->draws + pass->draw_count;
         state++) {
        if (!gb_mesh_occludes(state->mesh)) continue;
        gb_occluder_draw *draw = &occluders->draws[occluders->draw_count++];
        *draw = (gb_occluder_draw){.state = state, .patches = patches};
        for (int i = 0; i < 12; i++)
            draw->to_world[i % 4][i / 4] = state->to_world[i / 4][i % 4] * occluders->per_radius;
        patches += gb_patch_count(state->mesh);
    }
}

// ---- For each triangle

// A cut-out counts as evenly thin: the smallest level of its map holds the mean.
float gb_occluder_opacity(const gb_mesh *mesh, const gb_cluster *cluster) {
    const gb_mesh_material *material = &mesh->materials[cluster->material];
    if (!(material->traits & GB_TRAIT_CUT_OUT)) return material->look.opacity;
    const gb_texture *map = material->look.cutout_map.texture;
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
    const gb_draw_state *state = draw->state;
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
