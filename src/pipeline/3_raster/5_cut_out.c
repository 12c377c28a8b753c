// Cut-outs: a map's alpha makes holes in a surface, as in a leaf on a rectangle. What is behind a
// hole must show, so this one texture is sampled before the depth is written, and not in shading.
// Only stamps that were in front get here, and only their triangles get texture coordinates. Soft
// alpha, which makes a surface translucent, is found in the same way.
//
// The rule: a pixel is tested once, at its centre, with the planes that shading uses. In a studio
// picture with antialiasing, the test gives the share of the pixel that is solid, and that share of
// its samples is kept. In a shadow map, that share of the texels is.
#include "pipeline/3_raster/raster.h"
#include "pipeline/common/sampler.h"

// ---- From stamps to the places in the map, and the vertices' alpha

typedef struct alpha_places {
    const gb_material_map *map; // may be NULL
    bool in_vertices;
    map_move move;
    pair_points moved[QUEUED_VECTORS];
    vf of_vertices[QUEUED_VECTORS];
} alpha_places;

// A triangle's row holds the planes of u, v, their divisor and alpha.
enum { ROW_FLOATS = 12, RECENT = 2 * MAX_LANES };

// Gives the stamps' triangles slots. They come from a few at a time, whose numbers are close.
static uint32_t find_triangles(const stamp_queue *queue, int32_t *keys, uint8_t *slots) {
    static_assert(QUEUED_VECTORS <= UINT8_MAX + 1, "a slot is a byte");
    uint8_t recent[RECENT] = {0};
    uint32_t count = 1;
    keys[0] = queue->keys[0];
    for (uint32_t i = 0; i < queue->count; i++) {
        const int32_t key = queue->keys[i];
        uint8_t *known = &recent[(uint32_t)key * 0x9e3779b1U / (UINT32_MAX / RECENT + 1)];
        const bool is_new = keys[*known] != key;
        keys[count] = key;
        slots[i] = *known = is_new ? (uint8_t)count : *known;
        count += is_new;
    }
    return count;
}

INLINE void put_plane(vf *to, v3 plane) {
    to[0] = plane.x;
    to[1] = plane.y;
    to[2] = plane.z;
}

static void set_up_planes(const stamp_queue *queue, const alpha_places *places, vi numbers,
                          float (*rows)[ROW_FLOATS]) {
    const gb_batch *batch = queue->batch;
    const gb_mesh *mesh = batch->draw->mesh;
    corner_set set;
    gather_primitives(mesh, numbers, &set);
    gather_positions(mesh, &set);
    const tile_triangle placed = place_in_tile(batch->screen, batch->draw, queue->tile, &set);
    const basis weights =
        attribute_basis(batch->settings->interpolation, &placed, perspective_basis(&placed).planes);
    vf columns[ROW_FLOATS] = {0};
    put_plane(columns + 6, weights.divisor);
    if (places->map) {
        v3 uv[3];
        gather_corners(&set, gb_mesh_texcoords(mesh, places->map), uv);
        put_plane(columns, plane_of(&weights, uv[0].x, uv[1].x, uv[2].x));
        put_plane(columns + 3, plane_of(&weights, uv[0].y, uv[1].y, uv[2].y));
    }
    if (places->in_vertices) {
        vf alphas[3];
        v3 colors[3];
        gather_corners(&set, &mesh->colors, colors);
        gather_fourth(&set, &mesh->colors, alphas);
        for (int k = 0; k < 3; k++)
            alphas[k] = vf_select(vf_is_negative(colors[k].x), vf_all(1), alphas[k]);
        // The plane is of what alpha lacks, so that an opaque triangle has exactly 1.
        put_plane(columns + 9,
                  plane_of(&weights, 1.0F - alphas[0], 1.0F - alphas[1], 1.0F - alphas[2]));
    }
    UNROLL for (size_t i = 0; i < ROW_FLOATS; i += 4) {
        vf_scatter4((char *)rows + i * sizeof(float), sizeof *rows, &columns[i]);
    }
}

INLINE void place_stamp(const float row[ROW_FLOATS], int32_t stamp, uint32_t i,
                        alpha_places *places) {
    const vf x = from_tile_centre(stamp_x() + GB_PIXEL_X(stamp));
    const vf y = from_tile_centre(stamp_y() + GB_PIXEL_Y(stamp));
    vf planes[ROW_FLOATS];
    UNROLL for (int k = 0; k < ROW_FLOATS; k++) planes[k] = vf_all(row[k]);
    if (places->map) {
        const pair_points uv = pair_at(planes, x, y);
        places->moved[i] = move_to_map(&places->move, &uv);
    }
    if (places->in_vertices)
        places->of_vertices[i] =
            vf_saturate(1.0F - plane_at(planes + 9, x, y) / plane_at(planes + 6, x, y));
}

static void place_stamps(const stamp_queue *queue, alpha_places *restrict places) {
    int32_t keys[QUEUED_VECTORS + MAX_LANES];
    uint8_t slots[QUEUED_VECTORS];
    const uint32_t triangles = find_triangles(queue, keys, slots);
    const int32_t first_number = (int32_t)queue->batch->draw->first_number;
    float rows[QUEUED_VECTORS][ROW_FLOATS];
    for (uint32_t first = 0; first < triangles; first += LANES) {
        const vi numbers = (vi_load(&keys[first]) & GB_KEY_NUMBER) - first_number;
        set_up_planes(queue, places, vi_where(vm_first(triangles - first), numbers), &rows[first]);
    }
    if (places->map) places->move = move_of(places->map);
    for (uint32_t i = 0; i < queue->count; i++)
        place_stamp(rows[slots[i]], queue->places[i], i, places);
}

INLINE map_points points_of(const gb_material_map *map, const pair_points *moved) {
    return place_points(map, moved->value[0], moved->value[1], squared_step(moved));
}

// ---- Alpha

enum { PACKED_PIXELS = (QUEUED_VECTORS + 1) * LANES };

// The covered pixels of a queue's stamps, with no gaps between them.
typedef struct packed_pixels {
    int32_t u[PACKED_PIXELS], v[PACKED_PIXELS], squared_step[PACKED_PIXELS];
    int32_t origin[PACKED_PIXELS]; // the stamp's number times LANES, and the lane
    uint32_t count;
} packed_pixels;

static void pack_pixels(const stamp_queue *queue, const alpha_places *places,
                        packed_pixels *restrict packed) {
    const uint32_t samples = queue->batch->screen->samples;
    uint32_t count = 0;
    for (uint32_t i = 0; i < queue->count; i++) {
        vm lanes = queue->covered[i * samples];
        for (uint32_t s = 1; s < samples; s++) lanes |= queue->covered[i * samples + s];
        const pair_points *moved = &places->moved[i];
        vi_store_packed(&packed->u[count], lanes, vi_of_bits(moved->value[0]));
        vi_store_packed(&packed->v[count], lanes, vi_of_bits(moved->value[1]));
        vi_store_packed(&packed->squared_step[count], lanes, vi_of_bits(squared_step(moved)));
        vi_store_packed(&packed->origin[count], lanes, vi_lane_numbers() + (int32_t)(i * LANES));
        count += vm_count(lanes);
    }
    int32_t *const rows[] = {packed->u, packed->v, packed->squared_step};
    for (size_t k = 0; k < 3; k++) vi_store(&rows[k][count], vi_all(0));
    packed->count = count;
}

// Among leaves, half of a stamp is often hidden or outside its triangle, so only covered pixels are
// sampled. The others keep what they had.
static void sample_alphas(const stamp_queue *queue, const alpha_places *places, gb_material_map map,
                          vf *alphas) {
    packed_pixels packed;
    pack_pixels(queue, places, &packed);
    const uint32_t vectors = (packed.count + LANES - 1) / LANES;
    map_points points[QUEUED_VECTORS];
    footprints found[QUEUED_VECTORS];
    float taken[PACKED_PIXELS];
    for (size_t i = 0; i < vectors; i++)
        points[i] = place_points(&map, vf_load(&packed.u[i * LANES]), vf_load(&packed.v[i * LANES]),
                                 vf_load(&packed.squared_step[i * LANES]));
    for (size_t i = 0; i < vectors; i++) find_footprints(&map, &points[i], &found[i]);
    for (size_t i = 0; i < vectors; i++)
        vf_store(&taken[i * LANES], texel_alphas(filter_levels(map.texture, &found[i])));
    for (uint32_t i = 0; i < packed.count; i++)
        memcpy((char *)alphas + (size_t)packed.origin[i] * sizeof(float), &taken[i], sizeof(float));
}

void gb_find_alphas(const stamp_queue *queue, vf *alphas) {
    const gb_mesh_material *material = gb_batch_material(queue->batch);
    const gb_material_map *given = gb_map_of(material, GB_ROLE_ALPHA);
    const gb_material_map map =
        given ? gb_map_under(queue->batch->settings, material, given) : (gb_material_map){0};
    alpha_places places;
    places.map = given ? &map : NULL;
    places.in_vertices = queue->batch->draw->mesh->colors.components == 4;
    place_stamps(queue, &places);
    for (uint32_t i = 0; i < queue->count; i++) alphas[i] = vf_all(255);
    if (given) sample_alphas(queue, &places, map, alphas);
    for (uint32_t i = 0; places.in_vertices && i < queue->count; i++)
        alphas[i] *= places.of_vertices[i];
}

static void cut_whole_pixels(stamp_queue *queue) {
    const uint32_t samples = queue->batch->screen->samples;
    const vf cutoff = vf_all(gb_batch_material(queue->batch)->look.alpha_cutoff * 255);
    vf alphas[QUEUED_VECTORS];
    gb_find_alphas(queue, alphas);
    for (uint32_t i = 0; i < queue->count; i++)
        for (uint32_t s = 0; s < samples; s++)
            queue->covered[i * samples + s] &= vf_less_equal(cutoff, alphas[i]);
}

// ---- Coverage

// In the full-size level, the slope of alpha says how many pixels away the edge of the hole is.
INLINE vf solid_share_nearby(const gb_material_map *map, const pair_points *moved,
                             const footprint *at, vf alpha, float cutoff) {
    texels lower[2], upper[2];
    fetch_texels(map->texture, at->lower, lower);
    fetch_texels(map->texture, at->upper, upper);
    const vf along_u = texel_alphas(mix_texels(lower[1], upper[1], at->weight_y)) -
                       texel_alphas(mix_texels(lower[0], upper[0], at->weight_y));
    const vf along_v = texel_alphas(mix_texels(upper[0], upper[1], at->weight_x)) -
                       texel_alphas(mix_texels(lower[0], lower[1], at->weight_x));
    const vf right = along_u * moved->along_x[0] + along_v * moved->along_x[1];
    const vf down = along_u * moved->along_y[0] + along_v * moved->along_y[1];
    const vf slope = vf_where(vm_if(!map->nearest), vf_max(vf_abs(right), vf_abs(down)));
    return vf_saturate(0.5F + (alpha - cutoff) / vf_clamp(slope, 0.001F, 255));
}

// The smaller levels hold the share itself.
INLINE vf solid_share(const gb_material_map *map, const pair_points *moved, float cutoff) {
    const map_points at = points_of(map, moved);
    footprints found = {0};
    find_footprints(map, &at, &found);
    const vf alpha = texel_alphas(filter(map->texture, &found.finer));
    const vm is_full_size = vi_less(at.level, vi_all(256));
    vf share = alpha * (1.0F / 255);
    if (vm_any(is_full_size))
        share = vf_select(is_full_size, solid_share_nearby(map, moved, &found.finer, alpha, cutoff),
                          share);
    if (!found.between_levels) return share;
    return vf_mix(share, texel_alphas(filter(map->texture, &found.coarser)) * (1.0F / 255),
                  vf_of(at.level & 255) * (1.0F / 256));
}

// Neighbouring pixels round differently, so that a share between two counts of samples is right on
// average.
INLINE vf rounding_at(int32_t stamp) {
    const vi x = stamp_x() + GB_PIXEL_X(stamp), y = stamp_y() + GB_PIXEL_Y(stamp);
    return vf_of(((x ^ y) & 1) * 2 + (y & 1)) * 0.25F + 0.125F;
}

static void find_solid_shares(const stamp_queue *queue, const gb_material_map *coverage,
                              vf *shares) {
    const gb_mesh_material *material = gb_batch_material(queue->batch);
    const gb_material_map map = gb_map_under(queue->batch->settings, material, coverage);
    const float cutoff = ceilf(material->look.alpha_cutoff * 255) - 0.5F;
    alpha_places places;
    places.map = &map;
    places.in_vertices = false;
    place_stamps(queue, &places);
    for (uint32_t i = 0; i < queue->count; i++)
        shares[i] = solid_share(&map, &places.moved[i], cutoff);
}

// Each face starts at another sample, so that two leaves hide more than one does.
static void cut_samples(stamp_queue *queue, const gb_material_map *coverage) {
    const uint32_t samples = queue->batch->screen->samples;
    vf shares[QUEUED_VECTORS];
    find_solid_shares(queue, coverage, shares);
    for (uint32_t i = 0; i < queue->count; i++) {
        const vf kept = shares[i] * (float)samples - rounding_at(queue->places[i]);
        const gb_draw_state *draw = queue->batch->draw;
        const uint32_t primitive = (uint32_t)(queue->keys[i] & GB_KEY_NUMBER) - draw->first_number;
        const uint32_t first = (uint32_t)gb_id_of(draw, primitive) * 0x9e3779b1U >> 28;
        for (uint32_t s = 0; s < samples; s++)
            queue->covered[i * samples + s] &=
                vf_less(vf_all((float)((first + s) & (samples - 1))), kept);
    }
}

// The pattern repeats every two texels, which the shadows' filters smooth away wholly.
static void cut_for_light(stamp_queue *queue, const gb_material_map *coverage) {
    const uint32_t traits = gb_batch_material(queue->batch)->traits;
    const bool is_soft = traits & GB_TRAIT_SOFT_ALPHA;
    const float scale = gb_stopping_share(queue->batch) / (is_soft ? 255.0F : 1.0F);
    vf shares[QUEUED_VECTORS];
    if (is_soft)
        gb_find_alphas(queue, shares);
    else if (coverage)
        find_solid_shares(queue, coverage, shares);
    else if (traits & GB_TRAIT_CUT_OUT)
        cut_whole_pixels(queue);
    for (uint32_t i = 0; i < queue->count; i++)
        queue->covered[i] &= vf_less(rounding_at(queue->places[i]),
                                     (is_soft || coverage ? shares[i] : vf_all(1)) * scale);
}

void gb_cut_out(stamp_queue *queue) {
    const gb_batch *batch = queue->batch;
    const gb_material_map *coverage = batch->draw->mesh->colors.components != 4
                                          ? gb_map_of(gb_batch_material(batch), GB_ROLE_COVERAGE)
                                          : NULL;
    if (batch->settings->subject == GB_SUBJECT_CASTERS)
        cut_for_light(queue, coverage);
    else if (coverage && batch->settings->is_studio && batch->screen->samples > 1)
        cut_samples(queue, coverage);
    else
        cut_whole_pixels(queue);
}
