// Surface setup: turns each visible triangle into planes over the screen, a vector of them at once.
// From those, a fragment gets any of its attributes by a few multiplications and one division.
//
// The rule: attributes come from the original triangle (common/weights.h), never from the pieces
// that the clipper made.
#include "pipeline/4_shade/labels.h"
#include "pipeline/4_shade/prefetch.h"
#include "pipeline/common/weights.h"

// A vector of slots that starts with triangles of one draw. The lanes after those are filled too,
// and then overwritten by the next vector.
typedef struct surface_set {
    const gb_shading_job *job;
    const gb_draw_state *draw;
    gb_surfaces *surfaces;
    uint32_t first;
    vm lanes;
    corner_set corners;
} surface_set;

INLINE void store_section(const surface_set *set, gb_section section,
                          const vf columns[GB_SURFACE_FLOATS]) {
    float(*rows)[GB_SURFACE_FLOATS] = &set->surfaces->sections[section][set->first];
    UNROLL for (int i = 0; i < GB_SURFACE_FLOATS; i += 4) {
        vf_scatter4(&rows[0][i], sizeof rows[0], &columns[i]);
    }
}

INLINE void store_vectors(const surface_set *set, gb_section section, v3 a, v3 b, v3 c, v3 d) {
    const vf columns[] = {a.x, a.y, a.z, b.x, b.y, b.z, c.x, c.y, c.z, d.x, d.y, d.z};
    store_section(set, section, columns);
}

INLINE v3 normal_to_world(const gb_draw_state *draw, v3 normal) {
    const float(*rows)[3] = draw->normal_to_world;
    return (v3){row_along(rows[0], normal), row_along(rows[1], normal), row_along(rows[2], normal)};
}

INLINE v3 along_to_world(const gb_draw_state *draw, v3 edge) {
    const float(*rows)[4] = draw->to_world;
    return (v3){row_along(rows[0], edge), row_along(rows[1], edge), row_along(rows[2], edge)};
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
    const v3 in_object = v3_cross(v3_sub(set->corners.position[1], set->corners.position[0]),
                                  v3_sub(set->corners.position[2], set->corners.position[0]));
    const v3 normal = direction_of(normal_to_world(draw, in_object));
    const vf side =
        vf_select(counter_clockwise, vf_all(draw->handedness), vf_all(-draw->handedness));
    return v3_select(vf_is_positive(v3_dot(normal, normal)), v3_scale(normal, side),
                     v3_all(set->job->lighting->backward));
}

// The mesh's normals are turned, all three together, to the side that the eye sees. Returns -1
// where that is the back, else 1.
INLINE vf set_up_normals(const surface_set *set, const basis *weights, vm counter_clockwise) {
    const v3 own = own_normal(set, counter_clockwise);
    v3 normals[3] = {own, own, own};
    vf side =
        vf_select(counter_clockwise, vf_all(set->draw->handedness), vf_all(-set->draw->handedness));
    if (set->draw->mesh->normals.values) {
        gather_corners(&set->corners, &set->draw->mesh->normals, normals);
        UNROLL for (int k = 0; k < 3; k++) { normals[k] = normal_to_world(set->draw, normals[k]); }
        const vf agreement = v3_dot(own, v3_add(normals[0], v3_add(normals[1], normals[2])));
        side = vf_select(vf_is_negative(agreement), vf_all(-1), vf_all(1));
        UNROLL for (int k = 0; k < 3; k++) {
            const vm given = vf_is_positive(v3_dot(normals[k], normals[k]));
            normals[k] = v3_select(given, v3_scale(normals[k], side), own);
        }
    }
    store_planes(set, GB_SECTION_NORMAL, weights, normals, own);
    return side;
}

static void set_up_tangents(const surface_set *set, const v3 uv[3], vf facing) {
    v3 edges[2];
    for (int k = 0; k < 2; k++)
        edges[k] = along_to_world(set->draw,
                                  v3_sub(set->corners.position[k + 1], set->corners.position[0]));
    const v3 uv1 = v3_sub(uv[1], uv[0]), uv2 = v3_sub(uv[2], uv[0]);
    const vf side = vf_select(vf_less(uv1.x * uv2.y, uv2.x * uv1.y), vf_all(-1), vf_all(1));
    const v3 along_u = v3_sub(v3_scale(edges[0], uv2.y * side), v3_scale(edges[1], uv1.y * side));
    const v3 along_v = v3_sub(v3_scale(edges[1], uv1.x * side), v3_scale(edges[0], uv2.x * side));
    const v3 tangent = direction_of(along_u), bitangent = direction_of(along_v);
    store_vectors(set, GB_SECTION_TANGENTS, tangent, bitangent, (v3){facing, facing, facing},
                  tangent);
}

// The sign is for the normal as the eye sees it, and undoes a draw that mirrors.
static void set_up_given_tangents(const surface_set *set, const basis *weights, vf facing) {
    const float(*rows)[4] = set->draw->to_world;
    const gb_vec3 across = gb_cross(gb_vec3_of_floats(rows[1]), gb_vec3_of_floats(rows[2]));
    const float mirrors = gb_dot(gb_vec3_of_floats(rows[0]), across) < 0 ? -1 : 1;
    v3 tangents[3];
    vf signs[3];
    gather_corners(&set->corners, &set->draw->mesh->tangents, tangents);
    gather_fourth(&set->corners, &set->draw->mesh->tangents, signs);
    vm given = vm_all();
    for (int k = 0; k < 3; k++) {
        tangents[k] = direction_of(along_to_world(set->draw, tangents[k]));
        given &= vf_is_positive(v3_dot(tangents[k], tangents[k]));
    }
    const vf sign = vf_where(given, vf_select(vf_is_negative(signs[0]), -facing, facing) * mirrors);
    store_planes(set, GB_SECTION_GIVEN_TANGENT, weights, tangents, (v3){sign, sign, sign});
}

INLINE void set_up_texcoords(const surface_set *set, gb_section section, const gb_values *values,
                             const basis *weights, v3 uv[3]) {
    gather_corners(&set->corners, values, uv);
    store_vectors(set, section, plane_of(weights, uv[0].x, uv[1].x, uv[2].x),
                  plane_of(weights, uv[0].y, uv[1].y, uv[2].y), weights->divisor, weights->divisor);
}

// Without any coordinates, u runs along the triangle's first side.
INLINE void set_up_texture(const surface_set *set, const basis *weights, uint32_t needs,
                           vf facing) {
    const gb_mesh *mesh = set->draw->mesh;
    const uint32_t traits = mesh->material_traits;
    v3 uv[3] = {[1].x = vf_all(1), [2].y = vf_all(1)}, second[3];
    if (mesh->texcoords.values)
        set_up_texcoords(set, GB_SECTION_TEXTURE, &mesh->texcoords, weights, uv);
    if (traits & GB_TRAIT_SECOND_TEXCOORDS)
        set_up_texcoords(set, GB_SECTION_SECOND_TEXTURE, &mesh->second_texcoords, weights,
                         traits & GB_TRAIT_SECOND_TANGENTS ? uv : second);
    if (!(needs & GB_NEED_TANGENTS && traits & GB_TRAIT_TANGENTS)) return;
    set_up_tangents(set, uv, facing);
    if (mesh->tangents.values) set_up_given_tangents(set, weights, facing);
}

// The mean over the three axes.
static void set_up_scale(const surface_set *set) {
    const float(*rows)[4] = set->draw->to_world;
    double sum = 0;
    for (int k = 0; k < 3; k++) sum += gb_length((gb_vec3){rows[0][k], rows[1][k], rows[2][k]});
    const vf mean = vf_all((float)(sum / 3));
    const v3 all = {mean, mean, mean};
    store_vectors(set, GB_SECTION_SCALE, all, all, all, all);
}

static void set_up_colors(const surface_set *set, const basis *weights, vi material) {
    const gb_mesh *mesh = set->draw->mesh;
    const v3 plain =
        gather_vector((const char *)mesh->materials + offsetof(gb_mesh_material, missing_color),
                      material, sizeof *mesh->materials);
    v3 colors[3];
    gather_corners(&set->corners, &mesh->colors, colors);
    for (int k = 0; k < 3; k++)
        colors[k] = v3_select(vf_is_negative(colors[k].x), plain, colors[k]);
    store_planes(set, GB_SECTION_COLOR, weights, colors, weights->divisor);
}

static void set_up_positions(const surface_set *set, const basis *weights) {
    const float(*rows)[4] = set->draw->to_world;
    v3 world[3];
    for (int k = 0; k < 3; k++)
        world[k] = (v3){row_at(rows[0], set->corners.position[k]),
                        row_at(rows[1], set->corners.position[k]),
                        row_at(rows[2], set->corners.position[k])};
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
        const vm drawn = vi_has(set->corners.part_and_edges, 1 << k) & vf_is_positive(slope) &
                         vm_if(set->draw->mesh->corners == 3);
        lines[k] = v3_select(drawn, v3_scale(lines[k], 1.0F / slope), far_away);
    }
    store_vectors(set, GB_SECTION_EDGES, lines[0], lines[1], lines[2], far_away);
}

// An observer's copy has been cut already, and knows what was done to it.
static vi find_clip_labels(const surface_set *set) {
    const gb_mesh *mesh = set->draw->mesh;
    vi labels = vi_all(0), codes = vi_all(0);
    if (mesh->clip_labels) {
        for (int lane = 0; lane < LANES; lane++)
            LANE(labels, lane) = mesh->clip_labels[LANE(set->corners.number, lane)];
        return labels;
    }
    vf clip[GB_MAX_COMPONENTS];
    for (int k = 0; k < 3; k++)
        codes |= transform_corner(set->job->screen, set->draw, &set->corners, k, clip);
    return clip_labels(set->job->settings, set->draw, codes);
}

static void set_up_labels(const surface_set *set) {
    const v3 color = set->job->lighting->mode == GB_SHADING_IDS
                         ? id_colors(ids_of(set->draw, set->corners.number))
                         : clip_colors(find_clip_labels(set));
    store_vectors(set, GB_SECTION_LABEL, color, color, color, color);
}

// ---- Looks

// One that has been pushed out of the table just gets a second number.
INLINE int32_t look_number(gb_surfaces *surfaces, const gb_draw_state *draw, int32_t material) {
    const gb_look look = {draw->mesh, &draw->mesh->materials[material],
                          draw->shader ? draw->index : GB_NO_DRAW};
    const uint32_t hash =
        ((uint32_t)((uintptr_t)look.material >> 3) + look.shaded_draw) * 0x9e3779b1U;
    uint16_t *recent = &surfaces->recent_looks[hash / (UINT32_MAX / GB_LOOK_TABLE + 1)];
    if (*recent >= surfaces->look_count || surfaces->looks[*recent].material != look.material ||
        surfaces->looks[*recent].shaded_draw != look.shaded_draw) {
        assert(surfaces->look_count < surfaces->count);
        *recent = (uint16_t)surfaces->look_count;
        surfaces->looks[surfaces->look_count++] = look;
    }
    return *recent;
}

// Returns the materials, as the mesh numbers them.
INLINE vi set_up_looks(const surface_set *set) {
    const gb_mesh *mesh = set->draw->mesh;
    const vi materials = mesh->part_count == 1 ? vi_all((int32_t)mesh->parts->material)
                                               : vi_of_bits(gather_parts(mesh, &set->corners).y);
    int32_t *stored = &set->surfaces->look_of[set->first];
    vi looks = vi_all(0);
    for (vm waiting = set->lanes; vm_any(waiting);) {
        const int32_t material = LANE(materials, lowest_bit(vm_bits(waiting)));
        const vm same = waiting & vi_equal(materials, vi_all(material));
        looks = vi_select(same, vi_all(look_number(set->surfaces, set->draw, material)), looks);
        waiting = waiting & ~same;
    }
    vi_store(stored, looks);
    return materials;
}

// ---- The stage

// A point has one value of everything, wherever it is. A cloud's points are each a miss of the
// cache, so it matters that their positions are left alone.
static bool needs_positions(const gb_shading_job *job, const gb_mesh *mesh) {
    return mesh->corners > 1 || job->lighting->needs & (GB_NEED_POSITION | GB_NEED_LABEL) ||
           job->settings->interpolation == GB_INTERPOLATION_LINEAR;
}

static void set_up(surface_set *set, vi number) {
    const gb_shading_job *job = set->job;
    const gb_mesh *mesh = set->draw->mesh;
    const uint32_t needs = job->lighting->needs;
    gather_primitives(mesh, number, &set->corners);
    const vi material = set_up_looks(set);
    found_basis found = {.planes = flat_basis()};
    basis weights = found.planes;
    if (needs_positions(job, mesh)) {
        gather_positions(mesh, &set->corners);
        const tile_triangle placed =
            place_in_tile(job->screen, set->draw, job->tile, &set->corners);
        found = perspective_basis(&placed);
        weights = attribute_basis(job->settings->interpolation, &placed, found.planes);
    } else {
        memset(set->corners.position, 0, sizeof set->corners.position);
        memset(set->corners.w, 0, sizeof set->corners.w);
    }
    const basis perspective = found.planes;

    const uint32_t mapped = GB_TRAIT_TEXTURED | GB_TRAIT_SECOND_TEXCOORDS | GB_TRAIT_TANGENTS;
    vf facing = vf_all(1);
    if (needs & GB_NEED_NORMAL) facing = set_up_normals(set, &perspective, found.counter_clockwise);
    if (needs & GB_NEED_TEXTURE && mesh->material_traits & mapped)
        set_up_texture(set, &weights, needs, facing);
    if (needs & GB_NEED_SCALE && mesh->material_traits & GB_TRAIT_TRANSMISSIVE) set_up_scale(set);
    if (needs & GB_NEED_COLOR && mesh->colors.values) set_up_colors(set, &weights, material);
    if (needs & GB_NEED_COLOR && set->draw->shader)
        store_vectors(set, GB_SECTION_WEIGHTS, weights.second, weights.third, weights.divisor,
                      weights.divisor);
    if (needs & GB_NEED_POSITION) set_up_positions(set, &perspective);
    if (needs & GB_NEED_EDGES) set_up_edges(set, &perspective);
    if (needs & GB_NEED_LABEL) set_up_labels(set);
}

void gb_set_up_surfaces(const gb_shading_job *job, gb_surfaces *surfaces) {
    surfaces->look_count = 0;
    memset(surfaces->recent_looks, 0, sizeof surfaces->recent_looks);
    surface_set set;
    set.job = job;
    set.surfaces = surfaces;
    for (set.first = 0; set.first < surfaces->count; set.first += vm_count(set.lanes)) {
        const draw_lanes own =
            leading_draw_lanes(job->draws, &surfaces->keys[set.first], surfaces->count - set.first);
        prefetch_surfaces(own.draw, surfaces, set.first, job->lighting->needs);
        set.draw = own.draw;
        set.lanes = own.lanes;
        set_up(&set, own.number);
    }
}
