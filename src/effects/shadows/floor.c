// Painting the floor's picture, and darkening the background by it. floor.h has the idea.
#include "effects/shadows/floor.h"

#include <float.h>

static const float softness = 0.056F; // the shadow's blur, for each unit of the way to its casters
static const float shadow_darkness = 0.36F, contact_darkness = 0.8F;
static const float fade_share = 0.08F; // of the picture's side, along its border
// Where a texel is this many pixels wide, the shadow map starts to take over; wholly at twice that.
static const float coarse_pixels = 8;

typedef struct painting {
    const gb_floor *floor;
    gb_worker *const *workers;
    uint32_t blur;
} painting;

// ---- What is above each texel

static void draw_page(void *context, size_t index, uint32_t worker) {
    const painting *job = context;
    const gb_floor *floor = job->floor;
    const size_t columns = floor->width / GB_PAGE_SIDE, map = index % GB_FLOOR_MAPS;
    const size_t x = index / GB_FLOOR_MAPS % columns * GB_PAGE_SIDE;
    const size_t y = index / GB_FLOOR_MAPS / columns * GB_PAGE_SIDE;
    float depths[GB_PAGE_SIDE * GB_PAGE_SIDE];
    gb_draw_page(job->workers[worker]->pages, &floor->maps[map], (int32_t)x, (int32_t)y, depths,
                 GB_PAGE_SIDE);
    gb_floor_plane *planes = floor->picture->blurred[0];
    for (size_t i = 0; i < sizeof depths / sizeof *depths; i += LANES) {
        const size_t at = (y + i / GB_PAGE_SIDE) * floor->width + x + i % GB_PAGE_SIDE;
        const vf depth = vf_load(&depths[i]);
        const vm covered = vf_less(vf_all(GB_DEPTH_EMPTY), depth);
        if (map) {
            vf_store(&planes[GB_FLOOR_NEARNESS][at], vf_where(covered, depth * depth));
            continue;
        }
        vf_store(&planes[GB_FLOOR_COVER][at], vf_where(covered, vf_all(1)));
        vf_store(&planes[GB_FLOOR_DISTANCE][at],
                 vf_where(covered, (1.0F - depth) * floor->depth_span));
    }
}

// ---- Blurring

enum { WIDEST_STEP = 1 << (GB_FLOOR_BLURS - 1), PADDING = 2 * WIDEST_STEP };

// The weights 1, 4, 6, 4, 1, on texels that are `step` apart.
INLINE vf binomial(const float *const taps[5], size_t x) {
    return (vf_load(taps[0] + x) + vf_load(taps[4] + x)) * 0.0625F +
           (vf_load(taps[1] + x) + vf_load(taps[3] + x)) * 0.25F + vf_load(taps[2] + x) * 0.375F;
}

static void blur_row(const gb_floor *floor, const float *from, int32_t y, int32_t step, float *to) {
    static const float nothing[GB_FLOOR_SIDE];
    float row[PADDING + GB_FLOOR_SIDE + PADDING];
    const float *down[5], *across[5];
    for (int32_t i = 0; i < 5; i++) {
        const int32_t other = y + (i - 2) * step;
        down[i] = (uint32_t)other < floor->height ? from + (size_t)other * floor->width : nothing;
        across[i] = &row[PADDING + (i - 2) * step];
    }
    const size_t width = floor->width;
    memset(row, 0, PADDING * sizeof *row);
    memset(row + PADDING + width, 0, PADDING * sizeof *row);
    for (size_t x = 0; x < width; x += LANES) vf_store(&row[PADDING + x], binomial(down, x));
    for (size_t x = 0; x < width; x += LANES) vf_store(&to[x], binomial(across, x));
}

// A blur spreads about `step` texels. It replaces the last where the casters call for that much.
static void keep_blur(const painting *job, size_t first, size_t end) {
    gb_floor_picture *picture = job->floor->picture;
    gb_floor_plane *planes = picture->blurred[(job->blur + 1) % 2];
    const float per_distance = 2 * softness / (float)(1 << job->blur);
    const float weight = 1 / (float)job->floor->blur_count;
    for (size_t at = first; at < end; at += LANES) {
        vf shadow = vf_load(&planes[GB_FLOOR_COVER][at]);
        vf contact = vf_load(&planes[GB_FLOOR_NEARNESS][at]) * weight;
        if (job->blur) {
            const vf distance = vf_load(&planes[GB_FLOOR_DISTANCE][at]) / (shadow + 0x1p-20F);
            shadow = vf_mix(vf_load(&picture->shadow[at]), shadow,
                            vf_saturate(distance * per_distance - 1.0F));
            contact += vf_load(&picture->contact[at]);
        }
        vf_store(&picture->shadow[at], shadow);
        vf_store(&picture->contact[at], contact);
    }
}

static void blur_band(void *context, size_t band, uint32_t worker) {
    (void)worker;
    const painting *job = context;
    const gb_floor *floor = job->floor;
    gb_floor_plane *from = floor->picture->blurred[job->blur % 2];
    gb_floor_plane *to = floor->picture->blurred[(job->blur + 1) % 2];
    for (size_t y = band * GB_FLOOR_BAND; y < (band + 1) * GB_FLOOR_BAND; y++) {
        for (int c = 0; c < GB_FLOOR_CHANNELS; c++)
            blur_row(floor, from[c], (int32_t)y, 1 << job->blur, &to[c][y * floor->width]);
        keep_blur(job, y * floor->width, (y + 1) * floor->width);
    }
}

void gb_paint_floor(const gb_floor *floor, gb_worker *const *workers, gb_pool *pool) {
    assert(floor->width <= GB_FLOOR_SIDE && floor->height <= GB_FLOOR_SIDE);
    painting job = {floor, workers, 0};
    gb_pool_run(pool, draw_page, &job,
                (size_t)GB_FLOOR_MAPS * (floor->width / GB_PAGE_SIDE) *
                    (floor->height / GB_PAGE_SIDE));
    for (; job.blur < floor->blur_count; job.blur++)
        gb_pool_run(pool, blur_band, &job, floor->height / GB_FLOOR_BAND);
}

// ---- Behind a tile

// Where pixels' rays meet the floor.
typedef struct spots {
    vf x, y; // texels
    vf per_w;
    vf fade; // 0 outside the picture, and where the floor is behind the eye
} spots;

INLINE spots find_spots(const gb_floor *floor, const gb_shading_job *job, int32_t stamp) {
    const v3 pixel = {vf_of(stamp_x() + (job->tile->x + GB_PIXEL_X(stamp))) + 0.5F,
                      vf_of(stamp_y() + (job->tile->y + GB_PIXEL_Y(stamp))) + 0.5F, vf_all(1)};
    const vf per_w = v3_dot(v3_all(floor->from_pixel[2]), pixel), w = 1.0F / per_w;
    const vf x = v3_dot(v3_all(floor->from_pixel[0]), pixel) * w;
    const vf y = v3_dot(v3_all(floor->from_pixel[1]), pixel) * w;
    const float width = (float)floor->width, height = (float)floor->height;
    const float per_texel = 1 / (fade_share * (width > height ? width : height));
    const vf fade = vf_saturate((vf_min(x, width - x) - 1.0F) * per_texel) *
                    vf_saturate((vf_min(y, height - y) - 1.0F) * per_texel);
    return (spots){x, y, per_w, vf_where(vf_is_positive(per_w), fade)};
}

INLINE vf sample_plane(const float *plane, uint32_t width, vi first, vf across, vf down) {
    vi upper[2], lower[2];
    vi_gather_pair(plane, first, upper);
    vi_gather_pair(plane + width, first, lower);
    return vf_mix(vf_mix(vf_of_bits(upper[0]), vf_of_bits(upper[1]), across),
                  vf_mix(vf_of_bits(lower[0]), vf_of_bits(lower[1]), across), down);
}

INLINE vf sharpen(const gb_floor *floor, gb_pages *pages, const spots *at, vf shadow) {
    const vf share = vf_saturate(at->per_w * (floor->texel_pixels / coarse_pixels) - 1.0F);
    const vm close = vf_is_positive(share) & vf_is_positive(at->fade);
    if (!floor->shadows || !vm_any(close)) return shadow;
    const v3 up = v3_all(floor->up);
    const v3 position = v3_add(v3_add(v3_scale(v3_all(floor->to_world[0]), at->x),
                                      v3_scale(v3_all(floor->to_world[1]), at->y)),
                               v3_all(floor->to_world[2]));
    return vf_mix(shadow, 1.0F - gb_lit_share(floor->shadows, pages, &position, &up, close), share);
}

INLINE vf darkness_at(const gb_floor *floor, gb_pages *pages, const spots *at) {
    const vf x = vf_clamp(at->x - 0.5F, 0, (float)floor->width - 1.5F);
    const vf y = vf_clamp(at->y - 0.5F, 0, (float)floor->height - 1.5F);
    const vi left = vi_round(x - 0.5F), top = vi_round(y - 0.5F);
    const vi first = top * (int32_t)floor->width + left;
    const vf across = x - vf_of(left), down = y - vf_of(top);
    const vf shadow = sharpen(
        floor, pages, at, sample_plane(floor->picture->shadow, floor->width, first, across, down));
    const vf contact = sample_plane(floor->picture->contact, floor->width, first, across, down);
    const vf light = (1.0F - shadow * (shadow_darkness * floor->shadow_strength)) *
                     (1.0F - contact * contact_darkness);
    return (1.0F - light) * at->fade;
}

// Lays black with this alpha, from 0 to 255, over colours with straight alpha.
INLINE vi under_black(vi colors, vi alpha) {
    const vf black = vf_of(alpha),
             showing = vf_of(vi_shift_down(colors, 24)) * (1.0F - black / 255.0F);
    const vf kept = showing / vf_max(showing + black, vf_all(FLT_MIN));
    vi result = vi_shift_up(vi_round(showing + black), 24);
    UNROLL for (int shift = 0; shift < 24; shift += 8) {
        result |= vi_round(vf_of(colors >> shift & 255) * kept) << shift;
    }
    return vi_select(vi_is_zero(alpha), colors, result);
}

INLINE bool is_covered(const gb_shading_job *job, int32_t stamp) {
    const gb_tile *tile = job->tile;
    if (!tile->touched || tile->translucent) return false;
    vm open = vm_none();
    for (size_t s = 0; s < job->screen->samples; s++)
        open |= vi_equal(vi_load(&tile->front.key[s * GB_SAMPLE_PLANE + (size_t)stamp]),
                         vi_all(GB_KEY_NONE));
    return !vm_any(open);
}

void gb_shade_floor(const void *effect, gb_pages *pages, const gb_shading_job *job,
                    gb_colors *colors) {
    const gb_floor *floor = effect;
    const gb_pixel_box area = job->tile->area;
    EACH_STAMP(stamp, area) {
        const spots at = find_spots(floor, job, stamp);
        if (!vm_any(vf_is_positive(at.fade)) || is_covered(job, stamp)) continue;
        const vi alpha = vi_round(vf_saturate(darkness_at(floor, pages, &at)) * 255.0F);
        vi_store(&colors->pixels[stamp], under_black(vi_load(&colors->pixels[stamp]), alpha));
    }
}
