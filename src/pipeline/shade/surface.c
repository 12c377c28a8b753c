// Surface setup: turns each visible triangle into planes over the screen, a vector of them at once.
//
// The rule: attributes come from the original triangle (weights.h), never from the pieces that the
// clipper made.
#include "pipeline/shade/label.h"
#include "pipeline/shade/weights.h"
#include "pipeline/stages.h"
#include "pipeline/transform.h"

// The triangles of one draw among a vector of slots.
typedef struct surface_set {
    const gb_pass *pass;
    const gb_draw_state *draw;
    gb_surfaces *surfaces;
    uint32_t first;
    vm lanes;
    bool shares_slots; // other lanes are already filled, for another draw
    vi number;         // within the mesh; valid in every lane
    vi vertex[3], part_and_edges;
    v3 position[3];
} surface_set;

static void store_section(const surface_set *set, gb_section section,
                          const vf columns[GB_SURFACE_FLOATS]) {
    float(*rows)[GB_SURFACE_FLOATS] = &set->surfaces->sections[section][set->first];
    float aside[LANES][GB_SURFACE_FLOATS];
    UNROLL for (int i = 0; i < GB_SURFACE_FLOATS; i += 4) {
        vf_scatter4(set->shares_slots ? &aside[0][i] : &rows[0][i], sizeof rows[0], &columns[i]);
    }
    for (uint32_t lanes = set->shares_slots ? vm_bits(set->lanes) : 0; lanes; lanes &= lanes - 1)
        memcpy(rows[lowest_bit(lanes)], aside[lowest_bit(lanes)], sizeof rows[0]);
}

INLINE void store_vectors(const surface_set *set, gb_section section, v3 a, v3 b, v3 c, v3 d) {
    const vf columns[] = {a.x, a.y, a.z, b.x, b.y, b.z, c.x, c.y, c.z, d.x, d.y, d.z};
    store_section(set, section, columns);
}

INLINE v3 gather_vector(const void *values, vi index, size_t stride) {
    vf columns[4];
    vf_gather4(values, index, stride, columns);
    return (v3){columns[0], columns[1], columns[2]};
}

// A value's first three components at each corner.
INLINE void gather_corners(const surface_set *set, const gb_values *values, v3 corners[3]) {
    vi index[3] = {set->vertex[0], set->vertex[1], set->vertex[2]};
    if (values->indices) {
        const v3 own = gather_vector(values->indices, set->number, 3 * sizeof(uint32_t));
        index[0] = vi_of_bits(own.x);
        index[1] = vi_of_bits(own.y);
        index[2] = vi_of_bits(own.z);
    }
    UNROLL for (int k = 0; k < 3; k++) {
        corners[k] = gather_vector(values->values, index[k], values->components * sizeof(float));
    }
}

INLINE v3 times_rows(const float *rows, size_t stride, v3 v) {
    return (v3){row_along(rows, v), row_along(rows + stride, v), row_along(rows + 2 * stride, v)};
}

// ---- The triangle in the tile

// x and y in pixels from the tile's centre, times w; and w.
INLINE v3 to_tile(const surface_set *set, const gb_tile *tile, v3 position, vf w) {
    const float half_x = (float)set->pass->viewport.width / 2;
    const float half_y = (float)set->pass->viewport.height / 2;
    vf clip[4];
    to_clip_space(set->draw, position, w, clip);
    return (v3){
        clip[GB_X] * half_x + clip[GB_W] * (half_x - ((float)tile->x + GB_TILE_SIDE / 2.0F)),
        clip[GB_W] * (half_y - ((float)tile->y + GB_TILE_SIDE / 2.0F)) - clip[GB_Y] * half_y,
        clip[GB_W]};
}

INLINE tile_triangle place_in_tile(const surface_set *set, const gb_tile *tile) {
    const gb_mesh *mesh = set->draw->mesh;
    vf w[3] = {vf_all(1), vf_all(1), vf_all(1)};
    for (int k = 0; k < 3 && gb_mesh_in_clip_space(mesh); k++)
        w[k] = gather_vector(mesh->positions.values + GB_W, set->vertex[k], 4 * sizeof(float)).x;
    tile_triangle placed = {.origin = to_tile(set, tile, set->position[0], w[0])};
    UNROLL for (int k = 1; k < 3; k++) {
        placed.edge[k - 1] =
            to_tile(set, tile, v3_sub(set->position[k], set->position[0]), w[k] - w[0]);
    }
    return placed;
}

INLINE void store_planes(const surface_set *set, gb_section section, const basis *weights,
                         const v3 corners[3], v3 last) {
    store_vectors(set, section, plane_of(weights, corners[0].x, corners[1].x, corners[2].x),
                  plane_of(weights, corners[0].y, corners[1].y, corners[2].y),
                  plane_of(weights, corners[0].z, corners[1].z, corners[2].z), last);
}

// ---- The sections

// Toward the eye. Lines, points and triangles with no area face it squarely.
INLINE v3 own_normal(const surface_set *set, vm counter_clockwise) {
    const gb_draw_state *draw = set->draw;
    const v3 in_object = v3_cross(v3_sub(set->position[1], set->position[0]),
                                  v3_sub(set->position[2], set->position[0]));
    const v3 normal = direction_of(times_rows(draw->normal_to_world[0], 3, in_object));
    const vf side =
        vf_select(counter_clockwise, vf_all(draw->handedness), vf_all(-draw->handedness));
    return v3_select(vf_is_positive(v3_dot(normal, normal)), v3_scale(normal, side),
                     v3_all(set->pass->backward));
}

// The mesh's normals are turned, all three together, to the side that the eye sees.
INLINE void set_up_normals(const surface_set *set, const basis *weights, vm counter_clockwise) {
    const v3 own = own_normal(set, counter_clockwise);
    v3 normals[3] = {own, own, own};
    if (set->draw->mesh->normals.values) {
        gather_corners(set, &set->draw->mesh->normals, normals);
        UNROLL for (int k = 0; k < 3; k++) {
            normals[k] = times_rows(set->draw->normal_to_world[0], 3, normals[k]);
        }
        const vf agreement = v3_dot(own, v3_add(normals[0], v3_add(normals[1], normals[2])));
        const vf side = vf_select(vf_is_negative(agreement), vf_all(-1), vf_all(1));
        UNROLL for (int k = 0; k < 3; k++) {
            const vm given = vf_is_positive(v3_dot(normals[k], normals[k]));
            normals[k] = v3_select(given, v3_scale(normals[k], side), own);
        }
    }
    store_planes(set, GB_SECTION_NORMAL, weights, normals, own);
}

static void set_up_tangents(const surface_set *set, const v3 uv[3]) {
    v3 edges[2];
    for (int k = 0; k < 2; k++)
        edges[k] =
            times_rows(set->draw->to_world[0], 4, v3_sub(set->position[k + 1], set->position[0]));
    const v3 uv1 = v3_sub(uv[1], uv[0]), uv2 = v3_sub(uv[2], uv[0]);
    const vf side = vf_select(vf_less(uv1.x * uv2.y, uv2.x * uv1.y), vf_all(-1), vf_all(1));
    const v3 along_u = v3_sub(v3_scale(edges[0], uv2.y * side), v3_scale(edges[1], uv1.y * side));
    const v3 along_v = v3_sub(v3_scale(edges[1], uv1.x * side), v3_scale(edges[0], uv2.x * side));
    const v3 tangent = direction_of(along_u), bitangent = direction_of(along_v);
    store_vectors(set, GB_SECTION_TANGENTS, tangent, bitangent, tangent, bitangent);
}

INLINE void set_up_texture(const surface_set *set, const basis *weights, uint32_t needs) {
    v3 uv[3];
    gather_corners(set, &set->draw->mesh->texcoords, uv);
    store_vectors(set, GB_SECTION_TEXTURE, plane_of(weights, uv[0].x, uv[1].x, uv[2].x),
                  plane_of(weights, uv[0].y, uv[1].y, uv[2].y), weights->divisor, weights->divisor);
    if (needs & GB_NEED_TANGENTS && set->draw->mesh->material_traits & GB_TRAIT_BUMPY)
        set_up_tangents(set, uv);
}

static void set_up_colors(const surface_set *set, const basis *weights, vi material) {
    const gb_mesh *mesh = set->draw->mesh;
    const v3 plain = gather_vector(mesh->materials->look.color, material, sizeof *mesh->materials);
    v3 colors[3];
    gather_corners(set, &mesh->colors, colors);
    for (int k = 0; k < 3; k++)
        colors[k] = v3_select(vf_is_negative(colors[k].x), plain, colors[k]);
    store_planes(set, GB_SECTION_COLOR, weights, colors, weights->divisor);
}

static void set_up_positions(const surface_set *set, const basis *weights) {
    const float(*rows)[4] = set->draw->to_world;
    v3 world[3];
    for (int k = 0; k < 3; k++)
        world[k] = (v3){row_at(rows[0], set->position[k]), row_at(rows[1], set->position[k]),
                        row_at(rows[2], set->position[k])};
    store_planes(set, GB_SECTION_POSITION, weights, world, weights->divisor);
}

// A vertex's weight is zero on the side across from it, so its plane is that side's line.
static void set_up_edges(const surface_set *set, const basis *weights) {
    const v3 far_away = {vf_all(0), vf_all(0), vf_all(FLT_MAX)};
    v3 lines[3] = {weights->third,
                   v3_sub(weights->divisor, v3_add(weights->second, weights->third)),
                   weights->second};
    for (int k = 0; k < 3; k++) {
        const vf slope = vf_sqrt(lines[k].x * lines[k].x + lines[k].y * lines[k].y);
        const vm drawn = vi_has(set->part_and_edges, 1 << k) & vf_is_positive(slope) &
                         vm_if(set->draw->mesh->corners == 3);
        lines[k] = v3_select(drawn, v3_scale(lines[k], 1.0F / slope), far_away);
    }
    store_vectors(set, GB_SECTION_EDGES, lines[0], lines[1], lines[2], far_away);
}

static void set_up_labels(const surface_set *set) {
    for (uint32_t lanes = vm_bits(set->lanes); lanes; lanes &= lanes - 1) {
        const int lane = lowest_bit(lanes);
        gb_label_color(set->pass, set->draw, (uint32_t)LANE(set->number, lane),
                       set->surfaces->sections[GB_SECTION_LABEL][set->first + (uint32_t)lane]);
    }
}

// Returns the materials, as the mesh numbers them.
INLINE vi gather_primitives(surface_set *set) {
    const gb_mesh *mesh = set->draw->mesh;
    vf words[4];
    vf_gather4(mesh->primitives, set->number, sizeof(gb_primitive), words);
    UNROLL for (int k = 0; k < 3; k++) set->vertex[k] = vi_of_bits(words[k]);
    set->part_and_edges = vi_of_bits(words[3]);
    gather_corners(set, &mesh->positions, set->position);
    if (mesh->part_count == 1) return vi_all((int32_t)mesh->parts->material);
    return vi_of_bits(gather_vector(mesh->parts, vi_shift_down(set->part_and_edges, GB_EDGE_BITS),
                                    sizeof(gb_part))
                          .y);
}

static void set_up(surface_set *set, const gb_tile *tile, uint32_t needs) {
    const gb_mesh *mesh = set->draw->mesh;
    const vi material = gather_primitives(set);
    int32_t *materials = &set->surfaces->materials[set->first];
    vi_store(materials, vi_select(set->lanes, material + (int32_t)set->draw->first_material,
                                  vi_load(materials)));

    const tile_triangle placed = place_in_tile(set, tile);
    const found_basis found = find_basis(placed.origin, placed.edge[0], placed.edge[1]);
    const basis perspective = vm_every(found.usable) ? found.planes
                                                     : select_basis(found.usable, found.planes,
                                                                    lengthwise_basis(&placed));
    const basis weights = attribute_basis(set->pass->frame.interpolation, &placed, perspective);

    if (needs & GB_NEED_NORMAL) set_up_normals(set, &perspective, found.counter_clockwise);
    if (needs & GB_NEED_TEXTURE && mesh->material_traits & GB_TRAIT_TEXTURED)
        set_up_texture(set, &weights, needs);
    if (needs & GB_NEED_COLOR && mesh->colors.values) set_up_colors(set, &weights, material);
    if (needs & GB_NEED_COLOR && set->draw->draw.shader)
        store_vectors(set, GB_SECTION_WEIGHTS, weights.second, weights.third, weights.divisor,
                      weights.divisor);
    if (needs & GB_NEED_POSITION) set_up_positions(set, &perspective);
    if (needs & GB_NEED_EDGES) set_up_edges(set, &perspective);
    if (needs & GB_NEED_LABEL) set_up_labels(set);
}

// A triangle's values are two reads away, and each is likely to miss the cache. So its indices are
// asked for two vectors ahead, and its values one. That is done for the first draw, the usual one.
INLINE void prefetch_triangles(const gb_mesh *mesh, const gb_surfaces *surfaces, uint32_t first) {
    const uint32_t ahead = MAX_LANES;
    for (uint32_t i = first ? first + 2 * ahead : 0;
         i < first + 2 * ahead + LANES && i < surfaces->count; i++) {
        const size_t number = (size_t)(surfaces->keys[i] & GB_KEY_NUMBER);
        if (number >= mesh->primitive_count) continue;
        __builtin_prefetch(&mesh->primitives[number]);
        if (mesh->normals.indices) __builtin_prefetch(&mesh->normals.indices[3 * number]);
        if (mesh->texcoords.indices) __builtin_prefetch(&mesh->texcoords.indices[3 * number]);
    }
    for (uint32_t i = first ? first + ahead : 0; i < first + ahead + LANES && i < surfaces->count;
         i++) {
        const uint32_t number = (uint32_t)(surfaces->keys[i] & GB_KEY_NUMBER);
        if (number >= mesh->primitive_count) continue;
        UNROLL for (uint32_t k = 0; k < 3; k += 2) {
            __builtin_prefetch(gb_mesh_position(mesh, mesh->primitives[number].vertex[k]));
            if (mesh->normals.values)
                __builtin_prefetch(gb_mesh_value(mesh, &mesh->normals, number, k));
            if (mesh->texcoords.values)
                __builtin_prefetch(gb_mesh_value(mesh, &mesh->texcoords, number, k));
        }
    }
}

void gb_prepare_surfaces(const gb_pass *pass, gb_worker *worker, uint32_t needs) {
    gb_surfaces *surfaces = &worker->surfaces;
    for (uint32_t first = 0; first < surfaces->count; first += LANES) {
        prefetch_triangles(pass->draws->mesh, surfaces, first);
        const vi numbers = vi_load(&surfaces->keys[first]) & GB_KEY_NUMBER;
        surface_set set;
        set.pass = pass;
        set.surfaces = surfaces;
        set.first = first;
        set.shares_slots = false;
        for (vm waiting = vm_first(surfaces->count - first); vm_any(waiting);) {
            const int32_t any = LANE(numbers, lowest_bit(vm_bits(waiting)));
            set.draw = gb_draw_of(pass, (uint32_t)any);
            const int32_t start = (int32_t)set.draw->first_number;
            const int32_t last = (int32_t)set.draw->mesh->primitive_count - 1;
            set.lanes = waiting & ~vi_is_negative((numbers - start) | (last - (numbers - start)));
            set.number = vi_select(set.lanes, numbers, vi_all(any)) - start;
            set_up(&set, &worker->tile, needs);
            waiting = waiting & ~set.lanes;
            set.shares_slots = true;
        }
    }
}
