// From shaded fragments to the target's pixels. A fragment that is all of its pixel is simply
// stored. Any other adds its colour, times its weight, to its pixel's sums, and the background gets
// the weight that is left at the end.
//
// The rules: sums are integers, so their order cannot matter. They are of stored values, not of
// light, so that a transparent picture laid over a colour equals one rendered on that colour.
#include "pipeline/4_shade/shade.h"
#include "simd/rows.h"

enum { RED_GREEN_BLUE = 0x00ffffff };

INLINE vi to_byte(vf value) { return vi_round(vf_clamp(value, 0, 255)); }

INLINE vi pack_color(v3 color, vi alpha) {
    return to_byte(color.x) | to_byte(color.y) << 8 | to_byte(color.z) << 16 |
           vi_shift_up(alpha, 24);
}

static vi background_of(const gb_lighting *lighting) {
    int32_t word = 0;
    memcpy(&word, lighting->background, sizeof word);
    return vi_all(word);
}

void gb_begin_colors(const gb_shading_job *job, gb_colors *colors) {
    const gb_pixel_box area = job->tile->area;
    const vi background = background_of(job->lighting);
    const gb_studio *studio = &job->lighting->studio;
    const bool is_lit = studio->shows_surroundings || studio->draws_backdrop;
    EACH_STAMP(stamp, area) {
        vi_store(&colors->pixels[stamp],
                 is_lit ? pack_color(gb_studio_background(job, stamp), vi_all(255)) : background);
    }
    memset(colors->is_summed, 0, GB_TILE_PIXELS / LANES);
    colors->summed_count = 0;
}

// ---- Merging fragments

// Where pixels may be summed, one that a shader makes wholly transparent is as one that nothing
// covers, whichever way it goes.
INLINE vi final_colors(const shade_run *run, uint32_t i) {
    if (!run->has_alpha) return pack_color(run->color[i], vi_all(255));
    const vi alpha = to_byte(run->alpha[i]);
    const vm vanishes =
        vi_is_zero(alpha) & vm_if(run->job->screen->samples > 1 || run->job->settings->blends);
    return vi_select(vanishes, background_of(run->job->lighting) & RED_GREEN_BLUE,
                     pack_color(run->color[i], alpha));
}

INLINE void store_fragments(const shade_run *run, uint32_t i, gb_colors *colors) {
    const gb_packet packet = run->packets[i];
    assert(packet.stamp != GB_SCATTERED);
    int32_t *stamp = &colors->pixels[packet.stamp];
    vi_store(stamp, vi_select(vm_of_bits(packet.live), final_colors(run, i), vi_load(stamp)));
}

// Two lanes of a scattered packet may have one pixel, so they are added one after the other.
INLINE void sum_fragments(const shade_run *run, uint32_t i, gb_colors *colors) {
    const gb_packet packet = run->packets[i];
    const vi weight =
        vi_where(vm_of_bits(packet.live), vi_load(&run->queue->weights[packet.first]));
    const vi alpha =
        run->has_alpha ? vi_round(vf_of(weight * to_byte(run->alpha[i])) / 255.0F) : weight;
    const v3 color = run->color[i];
    const vf columns[4] = {vf_of_bits(to_byte(color.x) * alpha),
                           vf_of_bits(to_byte(color.y) * alpha),
                           vf_of_bits(to_byte(color.z) * alpha), vf_of_bits(alpha)};
    int32_t terms[LANES][4];
    vf_scatter4(terms, sizeof terms[0], columns);
    const int32_t *pixels = &run->queue->pixels[packet.first];
    UNROLL for (int lane = 0; lane < LANES; lane++) {
        add_four_ints(
            colors->sums[packet.stamp == GB_SCATTERED ? pixels[lane] : packet.stamp + lane],
            terms[lane]);
    }
    for (int lane = 0; run->has_alpha && lane < LANES; lane++)
        colors->withheld[gb_pixel_in_lane(run->queue, &packet, lane)] +=
            LANE(weight, lane) - LANE(alpha, lane);
}

void gb_merge_run(const shade_run *run, gb_colors *colors) {
    for (uint32_t i = 0; i < run->count; i++)
        if (run->packets[i].whole)
            store_fragments(run, i, colors);
        else
            sum_fragments(run, i, colors);
}

// ---- Writing the tile

// Dividing by alpha makes it straight, so an edge against a transparent background keeps its own
// colour and has no fringe.
static void resolve_sums(const gb_lighting *lighting, gb_colors *colors) {
    for (uint32_t i = 0; i < colors->summed_count; i++) {
        const int32_t stamp = colors->summed_stamps[i];
        const vi behind = vi_load(&colors->pixels[stamp]);
        const v3 background = {vf_of(behind & 255), vf_of(behind >> 8 & 255),
                               vf_of(behind >> 16 & 255)};
        vf sums[4];
        vf_gather4(&colors->sums[stamp], vi_lane_numbers(), sizeof colors->sums[0], sums);
        const vi left = GB_WHOLE_PIXEL - vi_of_bits(sums[3]) - vi_load(&colors->withheld[stamp]);
        const vf share = vf_of(left) * (vf_of(vi_shift_down(behind, 24)) / 255.0F);
        const vf alpha = vf_of(vi_of_bits(sums[3])) + share;
        const v3 sum = {vf_of(vi_of_bits(sums[0])), vf_of(vi_of_bits(sums[1])),
                        vf_of(vi_of_bits(sums[2]))};
        const v3 color = v3_scale(v3_add(sum, v3_scale(background, share)), 1.0F / alpha);
        const vi packed = pack_color(color, vi_round(alpha * (255.0F / GB_WHOLE_PIXEL)));
        vi_store(&colors->pixels[stamp], vi_select(vf_is_positive(alpha), packed,
                                                   background_of(lighting) & RED_GREEN_BLUE));
    }
}

static void swap_red_and_blue(gb_pixel_box area, gb_colors *colors) {
    EACH_STAMP(stamp, area) {
        const vi color = vi_load(&colors->pixels[stamp]);
        vi_store(&colors->pixels[stamp],
                 (color & ~0x00ff00ff) | (color & 255) << 16 | (color >> 16 & 255));
    }
}

enum { WORD_BYTES = 4, BLOCK_ROW_BYTES = GB_BLOCK_SIDE * WORD_BYTES };

INLINE void copy_row(uint8_t *row, const uint8_t *blocks, gb_pixel_box area) {
    if (area.left == 0 && area.right == GB_TILE_SIDE - 1) {
        UNROLL for (size_t i = 0; i < GB_TILE_BLOCKS; i++) {
            memcpy(row + i * BLOCK_ROW_BYTES, blocks + i * GB_BLOCK_PIXELS * WORD_BYTES,
                   BLOCK_ROW_BYTES);
        }
        return;
    }
    for (int32_t x = area.left; x <= area.right; x++, row += WORD_BYTES)
        memcpy(row, blocks + (size_t)GB_PIXEL_INDEX(x, 0) * WORD_BYTES, WORD_BYTES);
}

void gb_write_words(const gb_shading_job *job, const void *words, void *buffer, size_t pitch) {
    const gb_pixel_box area = job->tile->area;
    const int32_t top = job->screen->viewport.y + job->tile->y + area.top;
    const int32_t left = job->screen->viewport.x + job->tile->x + area.left, rows_ahead = 6;
    assert(top >= 0 && left >= 0);
    uint8_t *first = (uint8_t *)buffer + (size_t)top * pitch + (size_t)left * WORD_BYTES;
    for (int32_t y = area.top; y <= area.bottom; y++) {
        uint8_t *row = first + (size_t)(y - area.top) * pitch;
        // The CPU does not foresee steps as long as a row.
        if (y + rows_ahead <= area.bottom)
            gb_prefetch(row + (size_t)rows_ahead * pitch,
                        WORD_BYTES * (size_t)(area.right - area.left + 1) + 1);
        copy_row(row, (const uint8_t *)words + (size_t)GB_PIXEL_INDEX(0, y) * WORD_BYTES, area);
    }
}

void gb_write_colors(const gb_shading_job *job, gb_colors *colors, const gb_target *target) {
    resolve_sums(job->lighting, colors);
    if (target->byte_order == GB_ORDER_BGRA) swap_red_and_blue(job->tile->area, colors);
    gb_write_words(job, colors->pixels, target->color, target->color_pitch);
}
