// Trilinear texture sampling. Weights have 8 bits, as Direct3D asks, and two channels are filtered
// in each lane at once.
#ifndef GB_PIPELINE_COMMON_SAMPLER_H
#define GB_PIPELINE_COMMON_SAMPLER_H

#include "pipeline/common/weights.h"
#include "scene/texture.h"

// Each holds two channels, at bits 0 and 16.
typedef struct texels {
    vi red_blue, green_alpha;
} texels;

// Where to sample: coordinates from 0 to 1, and the mipmap level times 256.
typedef struct map_points {
    vf u, v;
    vi level;
} map_points;

INLINE vf wrap(vf coordinate, bool clamp) {
    if (clamp) return vf_saturate(coordinate);
    coordinate = vf_clamp(coordinate, -0x1p22F, 0x1p22F);
    return coordinate - vf_of(vi_round(coordinate - 0.5F));
}

// Coordinates, and the square of a pixel's longer step, in texels of the full-size level.
typedef struct texture_steps {
    vf u, v, squared;
} texture_steps;

INLINE texture_steps measure_steps(const gb_map *map, const pair_points *at) {
    const float width = map->scale[0] * (float)map->texture->width[0];
    const float height = map->scale[1] * (float)map->texture->height[0];
    const vf xu = at->along_x[0] * width, xv = at->along_x[1] * height;
    const vf yu = at->along_y[0] * width, yv = at->along_y[1] * height;
    return (texture_steps){at->value[0], at->value[1],
                           vf_max(xu * xu + xv * xv, yu * yu + yv * yv)};
}

// The level is the one at which that step is one texel.
INLINE map_points place_steps(const gb_map *map, const texture_steps *at) {
    const float coarsest = (float)(1U << 2 * (map->texture->level_count - 1));
    return (map_points){wrap(at->u * map->scale[0] + map->offset[0], map->clamp),
                        wrap(at->v * map->scale[1] + map->offset[1], map->clamp),
                        vi_round(vf_log2(vf_clamp(at->squared, 1, coarsest)) * 128.0F)};
}

// In 256ths of a texel, from the centre of the border's. `whole` is the level's side in that unit.
INLINE vi texel_position(vf coordinate, vf whole, bool clamp) {
    vf position = coordinate * whole;
    if (clamp) position = vf_min(vf_max(position, vf_all(128)), whole - 128.0F);
    return vi_round(position) + 128;
}

// The four texels of a bilinear sample, and their weights.
typedef struct footprint {
    vi lower, upper; // the first texel of each row
    vi weight_x, weight_y;
} footprint;

INLINE footprint find_footprint(const gb_map *map, const map_points *at, vi level) {
    const gb_texture *texture = map->texture;
    const vi x = texel_position(at->u, vf_lookup16(texture->fine_width, level), map->clamp);
    const vi y = texel_position(at->v, vf_lookup16(texture->fine_height, level), map->clamp);
    const vi pitch = vi_lookup16(texture->pitch, level);
    const vi lower = vi_lookup16(texture->start, level) + (y >> 8) * pitch + (x >> 8);
    return (footprint){lower, lower + pitch, vi_pair_weight(x), vi_pair_weight(y)};
}

INLINE texels mix_texels(texels a, texels b, vi weight) {
    return (texels){vi_mix_pairs(a.red_blue, b.red_blue, weight),
                    vi_mix_pairs(a.green_alpha, b.green_alpha, weight)};
}

INLINE texels split_texels(vi words) { return (texels){words & 0x00ff00ff, vi_odd_bytes(words)}; }

INLINE texels filter_row(const gb_texture *texture, vi first, vi weight) {
    vi pair[2];
    vi_gather_pair(texture->texels, first, pair);
    return mix_texels(split_texels(pair[0]), split_texels(pair[1]), weight);
}

INLINE texels filter(const gb_texture *texture, const footprint *at) {
    return mix_texels(filter_row(texture, at->lower, at->weight_x),
                      filter_row(texture, at->upper, at->weight_x), at->weight_y);
}

// The two levels of a trilinear sample.
typedef struct footprints {
    footprint finer, coarser;
    vi weight;
    bool between_levels; // in some lane; otherwise `finer` is all there is
} footprints;

INLINE void find_footprints(const gb_map *map, const map_points *at, footprints *found) {
    found->finer = find_footprint(map, at, at->level >> 8);
    found->between_levels = vm_any(vi_has(at->level, 255));
    if (!found->between_levels) return;
    found->coarser = find_footprint(map, at, (at->level + 255) >> 8);
    found->weight = vi_pair_weight(at->level);
}

// A stamp's diagonal meets most of the rows that it will read, whichever way the texture lies.
INLINE void prefetch_footprint(const gb_texture *texture, const footprint *at) {
    UNROLL for (int lane = 0; lane < LANES; lane += 5) {
        __builtin_prefetch(texture->texels + LANE(at->lower, lane));
        __builtin_prefetch(texture->texels + LANE(at->upper, lane));
    }
}

INLINE void prefetch_footprints(const gb_texture *texture, const footprints *at) {
    prefetch_footprint(texture, &at->finer);
    if (at->between_levels) prefetch_footprint(texture, &at->coarser);
}

INLINE texels filter_levels(const gb_texture *texture, const footprints *at) {
    const texels finer = filter(texture, &at->finer);
    return at->between_levels ? mix_texels(finer, filter(texture, &at->coarser), at->weight)
                              : finer;
}

// From 0 to 255.
INLINE v3 texel_colors(texels sampled) {
    return (v3){vf_of(sampled.red_blue & 255), vf_of(sampled.green_alpha & 255),
                vf_of(sampled.red_blue >> 16)};
}

#endif
