// Cut-outs: a map's alpha makes holes in a surface, as in a leaf on a rectangle. What is behind a
// hole must show, so this one texture is sampled before the depth is written, and not in shading.
// Only stamps that were in front get here, and only their triangles get texture coordinates.
//
// The rule: a pixel is tested once, at its centre, with the planes and the filter that shading
// uses.
#include "pipeline/3_raster/raster.h"
#include "pipeline/common/sampler.h"

// For each triangle, the planes of u, v and their divisor.
enum { PLANE_FLOATS = 9, ROW_FLOATS = 12, RECENT = 2 * MAX_LANES };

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

static void set_up_planes(const gb_batch *batch, const gb_tile *tile, vi numbers,
                          float (*rows)[ROW_FLOATS]) {
    const gb_mesh *mesh = batch->draw->mesh;
    corner_set set;
    v3 uv[3];
    gather_primitives(mesh, numbers, &set);
    gather_positions(mesh, &set);
    gather_corners(&set, &mesh->texcoords, uv);
    const tile_triangle placed = place_in_tile(batch->screen, batch->draw, tile, &set);
    const basis weights =
        attribute_basis(batch->settings->interpolation, &placed, perspective_basis(&placed).planes);
    const v3 u = plane_of(&weights, uv[0].x, uv[1].x, uv[2].x),
             v = plane_of(&weights, uv[0].y, uv[1].y, uv[2].y);
    const v3 divisor = weights.divisor;
    const vf columns[ROW_FLOATS] = {u.x, u.y, u.z, v.x, v.y, v.z, divisor.x, divisor.y, divisor.z};
    UNROLL for (size_t i = 0; i < ROW_FLOATS; i += 4) vf_scatter4((char *)rows + i * sizeof(float), sizeof *rows, &columns[i]);
}

static void place_stamps(const stamp_queue *queue, const gb_map *map, map_points *restrict points) {
    int32_t keys[QUEUED_VECTORS + MAX_LANES];
    uint8_t slots[QUEUED_VECTORS];
    const uint32_t triangles = find_triangles(queue, keys, slots);
    const int32_t first_number = (int32_t)queue->batch->draw->first_number;
    float rows[QUEUED_VECTORS][ROW_FLOATS];
    for (uint32_t first = 0; first < triangles; first += LANES) {
        const vi numbers = (vi_load(&keys[first]) & GB_KEY_NUMBER) - first_number;
        set_up_planes(queue->batch, queue->tile, vi_where(vm_first(triangles - first), numbers), &rows[first]);
    }
    texture_steps steps[QUEUED_VECTORS];
    for (uint32_t i = 0; i < queue->count; i++) {
        vf planes[PLANE_FLOATS];
        UNROLL for (int k = 0; k < PLANE_FLOATS; k++) planes[k] = vf_all(rows[slots[i]][k]);
        const pair_points uv = pair_at(planes, from_tile_centre(stamp_x() + GB_PIXEL_X(queue->places[i])),
                                       from_tile_centre(stamp_y() + GB_PIXEL_Y(queue->places[i])));
        steps[i] = measure_steps(map, &uv);
    }
    for (uint32_t i = 0; i < queue->count; i++) points[i] = place_steps(map, &steps[i]);
}

void gb_cut_out(stamp_queue *queue) {
    const gb_map map = *queue->rules.cutout;
    const uint32_t samples = queue->batch->screen->samples;
    map_points points[QUEUED_VECTORS];
    place_stamps(queue, &map, points);
    for (uint32_t i = 0; i < queue->count; i++) {
        footprints found = {0};
        find_footprints(&map, &points[i], &found);
        const vm solid = vi_less(vi_all(127), filter_levels(map.texture, &found).green_alpha >> 16);
        for (uint32_t s = 0; s < samples; s++) queue->covered[i * samples + s] &= solid;
    }
}
