// The section of a draw: a chord for each triangle that the plane cuts, found through the
// hierarchy.
//
// The rule: a vertex's side is decided by the very arithmetic of its outcode, so a cap closes just
// what the clipper opens, also where a face all but lies in the plane.
#include "effects/caps/steps.h"
#include "pipeline/common/corners.h"
#include "scene/texture.h"
#include "simd/functions.h"

#include <stdlib.h>

typedef struct slicer {
    gb_section_work *work;
    const gb_draw_state *draw;
    const float *plane;    // in object space
    double to_plane[2][4]; // from object space to x and y
} slicer;

static uint32_t texel_at(const gb_texture *texture, int level, int32_t x, int32_t y) {
    return texture->texels[texture->start[level] + (y + 1) * texture->pitch[level] + x + 1];
}

// The texel in the triangle's middle; or, where it takes up much of the map, the mean of all, which
// the last mipmap holds.
static uint32_t find_texel(const gb_mesh *mesh, uint32_t primitive, const gb_material_map *map) {
    const gb_texture *texture = map->texture;
    int32_t texel[2];
    for (int c = 0; c < 2; c++) {
        double at[3];
        for (uint32_t k = 0; k < 3; k++) {
            const float *uv = gb_mesh_value(mesh, gb_mesh_texcoords(mesh, map), primitive, k);
            const float *row = map->transform[c];
            at[k] = uv[0] * row[0] + uv[1] * row[1] + row[2];
        }
        if (!(fabs(at[1] - at[0]) + fabs(at[2] - at[0]) < 0.25))
            return texel_at(texture, GB_MAX_LEVELS - 1, 0, 0);
        const double middle = (at[0] + at[1] + at[2]) / 3,
                     size = c ? texture->height[0] : texture->width[0];
        texel[c] = (int32_t)fmin(
            fmax((map->wrap[c] == GB_WRAP_CLAMP ? middle : middle - floor(middle)) * size, 0),
            size - 1);
    }
    return texel_at(texture, 0, texel[0], texel[1]);
}

// The base colour, as the plain shading modes have it.
static void find_color(const gb_mesh *mesh, uint32_t primitive, float color[3]) {
    const gb_mesh_material *material = &mesh->materials[gb_mesh_part(mesh, primitive)->material];
    const gb_material_map *map = gb_map_of(material, GB_ROLE_COLOR);
    const uint32_t texel = map ? find_texel(mesh, primitive, map) : UINT32_MAX;
    const float *given =
        mesh->colors.values ? gb_mesh_value(mesh, &mesh->colors, primitive, 0) : NULL;
    for (int c = 0; c < 3; c++) {
        const float of_map = (float)(texel >> 8 * c & 255);
        const float of_vertex =
            given && given[0] >= 0 ? vf_saturate(given[c]) : material->missing_color[c];
        if (material->look.flags & GB_MATERIAL_PHYSICAL)
            color[c] = to_stored(to_linear(of_map) * of_vertex * material->linear_color[c]) / 255;
        else
            color[c] = map ? of_map / 255 : of_vertex;
    }
}

typedef struct cluster_vertices {
    float positions[GB_CLUSTER_VERTICES][3], distances[GB_CLUSTER_VERTICES];
} cluster_vertices;

// From the inside end, as every cut, so both triangles on an edge get the same bits.
static gb_spot cut_at(const slicer *slice, const cluster_vertices *vertices, uint32_t inside,
                      uint32_t outside) {
    const double distance = vertices->distances[inside];
    const double share = distance / (distance - vertices->distances[outside]);
    const gb_vec3 from = gb_vec3_of_floats(vertices->positions[inside]);
    const gb_vec3 along = gb_sub(gb_vec3_of_floats(vertices->positions[outside]), from);
    const gb_vec3 cut = gb_add(from, gb_scale(along, share));
    // Adding zero turns -0 into 0.
    return (gb_spot){gb_row_at(slice->to_plane[0], cut) + 0.0,
                     gb_row_at(slice->to_plane[1], cut) + 0.0};
}

static void slice_triangle(const slicer *slice, const gb_cluster *cluster, uint32_t slot,
                           const cluster_vertices *vertices) {
    const gb_mesh *mesh = slice->draw->mesh;
    uint32_t corners[3], outside = 0;
    for (uint32_t k = 0; k < 3; k++) {
        corners[k] = gb_cluster_corner(mesh, cluster, k)[slot] & GB_CORNER_VERTEX;
        outside |= (uint32_t)(vertices->distances[corners[k]] < 0) << k;
    }
    if (outside == 0 || outside == 7) return;
    const bool reversed = gb_cluster_corner(mesh, cluster, 0)[slot] & GB_CORNER_REVERSED;
    const bool backward = reversed != slice->draw->front_is_clockwise;
    const uint32_t primitive = mesh->cluster_numbers[cluster->first_primitive + slot];
    gb_chord chord = {.primitive = primitive, .part = *gb_mesh_part(mesh, primitive)};
    chord.part.material = gb_material_number(mesh, &chord.part);
    for (uint32_t from = 2, to = 0; to < 3; from = to++) {
        const bool leaves = outside >> to & 1;
        if (leaves != (outside >> from & 1))
            chord.ends[leaves != backward] =
                cut_at(slice, vertices, corners[leaves ? from : to], corners[leaves ? to : from]);
    }
    const double length =
        fabs(chord.ends[1].x - chord.ends[0].x) + fabs(chord.ends[1].y - chord.ends[0].y);
    if (!(length > 0 && isfinite(length))) return;
    find_color(mesh, primitive, chord.color);
    gb_append(slice->work->allocator, &slice->work->chords, &chord, sizeof chord);
}

static void slice_cluster(const slicer *slice, const gb_cluster *cluster) {
    cluster_vertices vertices = {0};
    for (uint32_t i = 0; i < cluster->vertex_count; i++) {
        for (uint32_t c = 0; c < 3; c++)
            vertices.positions[i][c] = gb_cluster_component(slice->draw->mesh, cluster, c)[i];
        vertices.distances[i] = row_at(slice->plane, v3_all(vertices.positions[i]));
    }
    for (uint32_t slot = 0; slot < cluster->primitive_count; slot++)
        slice_triangle(slice, cluster, slot, &vertices);
}

// Rounding is monotonic, so the two extreme corners speak for all that is in the box.
static bool straddles(const float plane[4], const gb_node *node, uint32_t child) {
    float least[3], greatest[3];
    for (int axis = 0; axis < 3; axis++) {
        least[axis] = (plane[axis] < 0 ? node->high : node->low)[axis][child];
        greatest[axis] = (plane[axis] < 0 ? node->low : node->high)[axis][child];
    }
    return row_at(plane, v3_all(least)) < 0 && row_at(plane, v3_all(greatest)) >= 0;
}

// NOLINTNEXTLINE(misc-no-recursion): GB_MAX_NODE_DEPTH bounds it
static void slice_node(const slicer *slice, const gb_node *node) {
    const gb_mesh *mesh = slice->draw->mesh;
    for (uint32_t i = 0; i < node->child_count; i++) {
        if (!straddles(slice->plane, node, i)) continue;
        if (node->child[i] & GB_CHILD_IS_CLUSTER)
            slice_cluster(slice, &mesh->clusters[node->child[i] & ~GB_CHILD_IS_CLUSTER]);
        else
            slice_node(slice, &mesh->nodes[node->child[i]]);
    }
}

static int by_primitive(const void *first, const void *second) {
    const gb_chord *a = first, *b = second;
    return gb_compare(a->primitive, b->primitive);
}

// Where loops touch, the order of the chords decides how they join. It must not be that of the
// clusters, which differs between a mesh that was updated and one that was created anew.
bool gb_find_chords(gb_section_work *work, const gb_draw_state *draw) {
    const gb_mesh *mesh = draw->mesh;
    work->chords.count = 0;
    if (mesh->corners < 3 || !mesh->node_count || gb_mesh_in_clip_space(mesh)) return true;
    slicer slice = {.work = work, .draw = draw, .plane = draw->clip_planes[work->plane]};
    for (int i = 0; i < 2; i++) {
        const gb_vec3 axis = work->axes[i];
        gb_row_times(slice.to_plane[i],
                     (const double[]){axis.x, axis.y, axis.z, -gb_dot(axis, work->origin)},
                     draw->transform);
    }
    slice_node(&slice, mesh->nodes);
    if (work->chords.count)
        qsort(work->chords.items, work->chords.count, sizeof(gb_chord), by_primitive);
    return !work->chords.failed;
}
