// The depth test's rarer forms, and the layers that it writes to. depth.h has the idea and the
// rule.
#include "pipeline/depth.h"

#include "pipeline/shade/interpolate.h"
#include "pipeline/shade/sample.h"
#include "pipeline/stamp.h"

static void open_blocks(gb_tile *tile) {
    for (size_t i = 0; i < GB_TILE_BLOCKS * GB_TILE_BLOCKS; i += LANES)
        vf_store(&tile->block_depth[i], vf_all(GB_DEPTH_EMPTY));
}

// Samples outside the area are closed, so that no later stage needs a scissor.
static void close_margins(const gb_pass *pass, gb_tile *tile) {
    for (int32_t at = 0; at < GB_TILE_PIXELS; at += LANES) {
        const vm inside = stamp_in_box(GB_PIXEL_X(at), GB_PIXEL_Y(at), tile->area);
        for (size_t s = 0; s < pass->samples; s++)
            vf_store(&tile->front.depth[s * GB_SAMPLE_PLANE + (size_t)at],
                     vf_select(inside, vf_all(GB_DEPTH_EMPTY), vf_all(GB_DEPTH_CLOSED)));
    }
}

void gb_clear_layer(const gb_pass *pass, gb_tile *tile) {
    tile->touched = true;
    for (size_t s = 0; s < pass->samples; s++)
        for (size_t at = s * GB_SAMPLE_PLANE; at < s * GB_SAMPLE_PLANE + GB_TILE_PIXELS;
             at += LANES) {
            vf_store(&tile->front.depth[at], vf_all(GB_DEPTH_EMPTY));
            vi_store(&tile->front.key[at], vi_all(GB_KEY_NONE));
        }
    open_blocks(tile);
    const gb_pixel_box area = tile->area;
    if (area.right - area.left + area.bottom - area.top < 2 * (GB_TILE_SIDE - 1))
        close_margins(pass, tile);
    if (pass->outputs & GB_OUTPUT_OVERDRAW) memset(tile->color, 0, sizeof tile->color);
}

// Samples that are finished are closed, so the occlusion cull skips all that is behind only them.
bool gb_peel_layer(const gb_pass *pass, gb_tile *tile) {
    vm any_open = vm_none();
    for (size_t s = 0; s < pass->samples; s++)
        for (size_t at = s * GB_SAMPLE_PLANE; at < s * GB_SAMPLE_PLANE + GB_TILE_PIXELS;
             at += LANES) {
            const vi key = vi_load(&tile->front.key[at]);
            const vm open =
                vi_has(vi_load(&tile->clearness[at]), -1) & ~vi_equal(key, vi_all(GB_KEY_NONE));
            vf_store(&tile->peeled.depth[at], vf_load(&tile->front.depth[at]));
            vi_store(&tile->peeled.key[at], key);
            vf_store(&tile->front.depth[at],
                     vf_select(open, vf_all(GB_DEPTH_EMPTY), vf_all(GB_DEPTH_CLOSED)));
            vi_store(&tile->front.key[at], vi_all(GB_KEY_NONE));
            any_open |= open;
        }
    open_blocks(tile);
    tile->peeling = true;
    return vm_any(any_open);
}

// ---- The rarer tests

sample_rules gb_sample_rules(const gb_batch *batch) {
    const gb_pass *pass = batch->pass;
    const gb_mesh_material *material = &batch->draw->mesh->materials[batch->cluster->material];
    const bool filled = batch->draw->half_width == 0, counts = pass->outputs & GB_OUTPUT_OVERDRAW;
    const bool uncut =
        pass->frame.z_clip == GB_Z_CLIP_PIXEL ||
        (pass->frame.z_clip == GB_Z_CLIP_GEOMETRY && pass->frame.clipper == GB_CLIPPER_HOMOGENEOUS);
    sample_rules rules = {.depth_window = filled && uncut && gb_stage_is_on(pass, GB_STAGE_CLIP)};
    if (filled && !counts && material->traits & GB_TRAIT_CUT_OUT)
        rules.cutout = &material->look.cutout_map;
    rules.plain = !rules.cutout && !rules.depth_window && !counts && !batch->worker->tile.peeling &&
                  gb_stage_is_on(pass, GB_STAGE_DEPTH_TEST);
    return rules;
}

void gb_prepare_cutouts(const gb_batch *batch, const sample_rules *rules, vi keys, vm lanes) {
    if (!rules->cutout) return;
    gb_surfaces *surfaces = &batch->worker->surfaces;
    vi_store(surfaces->keys,
             vi_select(lanes, keys, vi_all(LANE(keys, lowest_bit(vm_bits(lanes))))));
    surfaces->count = LANES;
    gb_prepare_surfaces(batch->pass, batch->worker, GB_NEED_TEXTURE);
}

// Tested once a pixel, at its centre.
static vm is_solid(const gb_worker *worker, const sample_rules *rules, int32_t x, int32_t y) {
    const gb_packet packet = {.slots = {(uint16_t)rules->slot}, .spread = GB_ONE_SURFACE};
    const fragments stamp = {from_tile_centre(stamp_x() + x), from_tile_centre(stamp_y() + y),
                             &packet, NULL};
    const pair_points points = interpolate_pair(&worker->surfaces, GB_SECTION_TEXTURE, &stamp);
    return vi_less(vi_all(127), sample_map(rules->cutout, &points).green_alpha >> 16);
}

// Without the test, a later primitive is simply nearer.
static vf depth_by_order(int32_t key) {
    const int32_t least_normal = 0x00800000, greatest = 0x7f7ffffe, number = key & GB_KEY_NUMBER;
    return vf_of_bits(vi_all(number < greatest - least_normal ? least_normal + number : greatest));
}

// Leaves the samples that would win, and returns the pixels that have one.
static vm narrow_to_winners(const gb_batch *batch, const sample_rules *rules, stamp_samples *stamp,
                            size_t first) {
    const gb_tile *tile = &batch->worker->tile;
    const vi key = vi_all(stamp->key);
    vm any = vm_none();
    for (size_t s = 0, at = first; s < batch->pass->samples; s++, at += GB_SAMPLE_PLANE) {
        vf depth = vf_saturate(stamp->depth[s]);
        vm wins = stamp->covered[s];
        if (rules->depth_window) wins &= vf_equal(depth, stamp->depth[s]);
        if (!gb_stage_is_on(batch->pass, GB_STAGE_DEPTH_TEST)) depth = depth_by_order(stamp->key);
        wins &=
            is_in_front(depth, key, vf_load(&tile->front.depth[at]), vi_load(&tile->front.key[at]));
        if (tile->peeling)
            wins &= is_in_front(vf_load(&tile->peeled.depth[at]), vi_load(&tile->peeled.key[at]),
                                depth, key);
        stamp->depth[s] = depth;
        stamp->covered[s] = wins;
        any |= wins;
    }
    return any;
}

void gb_test_samples(const gb_batch *batch, const sample_rules *rules, stamp_samples *stamp) {
    gb_tile *tile = &batch->worker->tile;
    const size_t first = (size_t)GB_PIXEL_INDEX(stamp->x, stamp->y);
    vm pixels = narrow_to_winners(batch, rules, stamp, first);
    if (!vm_any(pixels)) return;
    if (batch->pass->outputs & GB_OUTPUT_OVERDRAW) { // the layer stays empty, so all win
        vi_store(&tile->color[first], vi_load(&tile->color[first]) + vi_where(pixels, vi_all(1)));
        return;
    }
    if (rules->cutout) pixels = is_solid(batch->worker, rules, stamp->x, stamp->y);
    for (size_t s = 0; s < batch->pass->samples; s++)
        test_depth(&tile->front, first + s * GB_SAMPLE_PLANE, stamp->covered[s] & pixels,
                   stamp->depth[s], vi_all(stamp->key));
}
