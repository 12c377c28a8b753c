// From shaded fragments to the target's pixels. With one sample and nothing translucent a colour is
// simply stored. Otherwise each fragment adds its share to its pixel, from front to back.
//
// The rules: sums are integers, so their order cannot matter. They are of stored values, not of
// light, so that a transparent picture laid over a colour equals one rendered on that colour.
#include "pipeline/shade.h"
#include "pipeline/stages.h"

INLINE vi to_byte(vf value) { return vi_round(vf_clamp(value, 0, 255)); }

INLINE vi pack_color(v3 color, vi alpha) {
    return to_byte(color.x) | to_byte(color.y) << 8 | to_byte(color.z) << 16 |
           vi_shift_up(alpha, 24);
}

static vi background_of(const gb_pass *pass) {
    int32_t word = 0;
    memcpy(&word, pass->frame.background, sizeof word);
    return vi_all(word);
}

static void fill(int32_t *words, vi value) {
    for (size_t i = 0; i < GB_TILE_PIXELS; i += LANES) vi_store(&words[i], value);
}

// Where a row of the tile's area starts in the target.
static uint8_t *target_row(const gb_pass *pass, const gb_tile *tile, int32_t y) {
    const int32_t row = pass->viewport.y + tile->y + y;
    const int32_t column = pass->viewport.x + tile->x + tile->area.left;
    return pass->target.color + (size_t)row * pass->target.color_pitch + 4 * (size_t)column;
}

void gb_begin_colors(const gb_pass *pass, gb_tile *tile) {
    tile->summing = pass->samples > 1 || tile->translucent;
    if (!tile->summing) fill(tile->color, background_of(pass));
    for (size_t i = 0; tile->summing && i < GB_SUMS; i++) fill(tile->sums[i], vi_all(0));
    for (size_t s = 0; tile->translucent && s < pass->samples; s++)
        fill(&tile->clearness[s * GB_SAMPLE_PLANE], vi_all(GB_CLEAR));
}

// ---- Merging fragments

static void store_run(const shade_run *run) {
    gb_tile *tile = &run->worker->tile;
    for (uint32_t i = 0; i < run->count; i++) {
        const gb_packet packet = run->packets[i];
        int32_t *stamp = &tile->color[packet.stamp];
        const vi color =
            pack_color(run->color[i], run->has_alpha ? to_byte(run->alpha[i]) : vi_all(255));
        vi_store(stamp, vi_select(vm_of_bits(packet.live), color, vi_load(stamp)));
    }
}

INLINE vi count_bits(vi bits) {
    bits -= bits >> 1 & 0x5555;
    bits = (bits & 0x3333) + (bits >> 2 & 0x3333);
    bits = (bits + (bits >> 4)) & 0x0f0f;
    return (bits + (bits >> 8)) & 31;
}

// Takes the surface's opacity out of what its samples still let through, and returns the sum of
// that. The last trace goes with it, which ends the peeling.
static vi absorb(const shade_run *run, int32_t first_pixel, vi samples) {
    const int32_t trace = GB_CLEAR / 512;
    const float passes = run->has_alpha ? 0 : 1 - run->material->look.opacity;
    int32_t *clearness = &run->worker->tile.clearness[first_pixel];
    vi absorbed = vi_all(0);
    for (uint32_t s = 0; s < run->pass->samples; s++, clearness += GB_SAMPLE_PLANE) {
        const vi before = vi_load(clearness), passed = vi_round(vf_of(before) * passes);
        const vi after = vi_select(vi_has(samples, 1 << s),
                                   vi_where(vi_less(vi_all(trace), passed), passed), before);
        vi_store(clearness, after);
        absorbed += before - after;
    }
    return absorbed;
}

// The share of its pixel that each fragment takes; 0 in idle lanes.
INLINE vi weigh(const shade_run *run, gb_packet packet) {
    const gb_fragment_queue *queue = &run->worker->fragments;
    const vi samples = vi_where(vm_of_bits(packet.live), vi_load(&queue->samples[packet.first]));
    const vi clear = run->worker->tile.translucent ? absorb(run, packet.stamp, samples)
                                                   : count_bits(samples) * GB_CLEAR;
    return vi_shift_up(clear, lowest_bit(GB_MAX_SAMPLES) - lowest_bit(run->pass->samples));
}

static void sum_run(const shade_run *run) {
    gb_tile *tile = &run->worker->tile;
    for (uint32_t i = 0; i < run->count; i++) {
        const gb_packet packet = run->packets[i];
        const int32_t *pixels = &run->worker->fragments.pixels[packet.first];
        const vi weight = weigh(run, packet);
        const vi alpha =
            run->has_alpha ? vi_round(vf_of(weight * to_byte(run->alpha[i])) / 255.0F) : weight;
        const vi terms[GB_SUMS] = {to_byte(run->color[i].x) * alpha,
                                   to_byte(run->color[i].y) * alpha,
                                   to_byte(run->color[i].z) * alpha, alpha, weight};
        UNROLL for (int c = 0; c < GB_SUMS; c++) {
            int32_t *sums = tile->sums[c];
            if (packet.stamp != GB_SCATTERED)
                vi_store(&sums[packet.stamp], vi_load(&sums[packet.stamp]) + terms[c]);
            else
                for (int lane = 0; lane < LANES; lane++) sums[pixels[lane]] += LANE(terms[c], lane);
        }
    }
}

void gb_merge_run(const shade_run *run) {
    if (run->worker->tile.summing)
        sum_run(run);
    else
        store_run(run);
}

// ---- Writing the tile

// The background takes the weight that is left. Dividing by alpha makes it straight, so an edge
// against a transparent background keeps its own colour and has no fringe.
static void resolve_sums(const gb_pass *pass, gb_tile *tile) {
    const uint8_t *behind = pass->frame.background;
    const v3 background = v3_all((const float[]){behind[0], behind[1], behind[2]});
    for (size_t i = 0; i < GB_TILE_PIXELS; i += LANES) {
        const vi left = GB_WHOLE_PIXEL - vi_load(&tile->sums[GB_SUM_WEIGHT][i]);
        const vf share = vf_of(left) * ((float)behind[3] / 255);
        const vf alpha = vf_of(vi_load(&tile->sums[GB_SUM_ALPHA][i])) + share;
        const v3 sum = {vf_of(vi_load(&tile->sums[0][i])), vf_of(vi_load(&tile->sums[1][i])),
                        vf_of(vi_load(&tile->sums[2][i]))};
        const v3 color = v3_scale(v3_add(sum, v3_scale(background, share)), 1.0F / alpha);
        const vi packed = pack_color(color, vi_round(alpha * (255.0F / GB_WHOLE_PIXEL)));
        vi_store(&tile->color[i],
                 vi_select(vf_is_positive(alpha), packed, background_of(pass) & 0x00ffffff));
    }
}

static void swap_red_and_blue(gb_tile *tile) {
    for (size_t i = 0; i < GB_TILE_PIXELS; i += LANES) {
        const vi color = vi_load(&tile->color[i]);
        vi_store(&tile->color[i],
                 (color & ~0x00ff00ff) | (color & 255) << 16 | (color >> 16 & 255));
    }
}

static void copy_row(uint8_t *row, const gb_tile *tile, int32_t y) {
    const gb_pixel_box area = tile->area;
    const int32_t *blocks = &tile->color[GB_PIXEL_INDEX(0, y)];
    if (area.left == 0 && area.right == GB_TILE_SIDE - 1) {
        UNROLL for (size_t i = 0; i < GB_TILE_BLOCKS; i++) {
            memcpy(row + i * 4 * GB_BLOCK_SIDE, blocks + i * GB_BLOCK_PIXELS, 4 * GB_BLOCK_SIDE);
        }
        return;
    }
    for (int32_t x = area.left; x <= area.right; x++, row += 4)
        memcpy(row, &blocks[GB_PIXEL_INDEX(x, 0)], 4);
}

void gb_write_colors(const gb_pass *pass, gb_tile *tile) {
    if (!tile->touched)
        fill(tile->color, background_of(pass));
    else if (tile->summing)
        resolve_sums(pass, tile);
    if (pass->target.byte_order == GB_ORDER_BGRA) swap_red_and_blue(tile);
    const int32_t bottom = tile->area.bottom, rows_ahead = 6;
    for (int32_t y = tile->area.top; y <= bottom; y++) {
        // The CPU does not foresee steps as long as a row.
        if (y + rows_ahead <= bottom)
            gb_prefetch(target_row(pass, tile, y + rows_ahead), 4 * GB_TILE_SIDE + 1);
        copy_row(target_row(pass, tile, y), tile, y);
    }
}
