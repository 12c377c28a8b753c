// Texture sampling. Weights have 8 bits, as Direct3D asks, and two channels are filtered in each
// lane at once.
//
// A trilinear sample blends the two mipmap levels whose texels are about as large as the pixel. On
// a surface that is seen at a slant, a pixel covers a long, thin patch, and a level for its length
// is too blurred across. So an anisotropic sample takes the level for its width, at several places
// along its length.
#ifndef GB_PIPELINE_COMMON_SAMPLER_H
#define GB_PIPELINE_COMMON_SAMPLER_H

#include "pipeline/common/weights.h"
#include "scene/texture.h"
#include "simd/functions.h"

// The map as a pass with these settings samples it.
static inline gb_material_map gb_map_under(const gb_settings *settings,
                                           const gb_mesh_material *material,
                                           const gb_material_map *given) {
    gb_material_map map = *given;
    if (settings->filter != GB_FILTER_AUTO)
        map.nearest = settings->filter == GB_FILTER_NEAREST;
    else if (settings->is_studio && material->traits & GB_TRAIT_PIXEL_ART)
        map.nearest = 1;
    return map;
}

// ---- Where to sample

// From the mesh's coordinates to the map's. The steps become texels of the full-size level.
typedef struct map_move {
    vf own[2], other[2], offset[2]; // each coordinate's share in itself and of the other
    vf own_texels[2], other_texels[2];
    bool is_turned; // otherwise the other has none
} map_move;

INLINE map_move move_of(const gb_material_map *map) {
    const float sides[2] = {(float)map->texture->width[0], (float)map->texture->height[0]};
    map_move move;
    UNROLL for (int i = 0; i < 2; i++) {
        move.own[i] = vf_all(map->transform[i][i]);
        move.other[i] = vf_all(map->transform[i][1 - i]);
        move.offset[i] = vf_all(map->transform[i][2]);
        move.own_texels[i] = move.own[i] * sides[i];
        move.other_texels[i] = move.other[i] * sides[i];
    }
    move.is_turned = map->transform[0][1] != 0 || map->transform[1][0] != 0;
    return move;
}

INLINE pair_points move_to_map(const map_move *move, const pair_points *at) {
    pair_points moved;
    UNROLL for (int i = 0; i < 2; i++) {
        moved.value[i] = at->value[i] * move->own[i] + move->offset[i];
        moved.along_x[i] = at->along_x[i] * move->own_texels[i];
        moved.along_y[i] = at->along_y[i] * move->own_texels[i];
    }
    if (!move->is_turned) return moved;
    UNROLL for (int i = 0; i < 2; i++) {
        moved.value[i] += at->value[1 - i] * move->other[i];
        moved.along_x[i] += at->along_x[1 - i] * move->other_texels[i];
        moved.along_y[i] += at->along_y[1 - i] * move->other_texels[i];
    }
    return moved;
}

INLINE vf squared_length(const vf step[2]) { return step[0] * step[0] + step[1] * step[1]; }

// The square of a pixel's longer step.
INLINE vf squared_step(const pair_points *moved) {
    return vf_max(squared_length(moved->along_x), squared_length(moved->along_y));
}

// Gives 0 to 1.
INLINE vf wrap(vf coordinate, gb_wrap mode) {
    if (mode == GB_WRAP_CLAMP) return vf_saturate(coordinate);
    coordinate = vf_clamp(coordinate, -0x1p22F, 0x1p22F);
    if (mode == GB_WRAP_MIRROR) return vf_abs(coordinate - vf_of(2 * vi_round(coordinate * 0.5F)));
    return coordinate - vf_of(vi_round(coordinate - 0.5F));
}

// Coordinates from 0 to 1, and the mipmap level times 256.
typedef struct map_points {
    vf u, v;
    vi level;
} map_points;

// The level at which a step with that square is one texel.
INLINE vi level_for(const gb_texture *texture, vf squared) {
    const float coarsest = (float)(1U << 2 * (texture->level_count - 1));
    return vi_round(vf_log2(vf_clamp(squared, 1, coarsest)) * 128.0F);
}

INLINE map_points place_points(const gb_material_map *map, vf u, vf v, vf squared) {
    return (map_points){wrap(u, map->wrap[0]), wrap(v, map->wrap[1]),
                        level_for(map->texture, squared)};
}

// ---- Bilinear samples

// Each holds two channels, at bits 0 and 16.
typedef struct texels {
    vi red_blue, green_alpha;
} texels;

// In 256ths of a texel, from the centre of the border's. `whole` is the level's side in that unit.
INLINE vi texel_position(vf coordinate, vf whole, gb_wrap mode) {
    vf position = coordinate * whole;
    if (mode != GB_WRAP_REPEAT) position = vf_min(vf_max(position, vf_all(128)), whole - 128.0F);
    return vi_round(position) + 128;
}

// The four texels of a bilinear sample, and their weights.
typedef struct footprint {
    vi lower, upper; // the first texel of each row
    vi weight_x, weight_y;
} footprint;

// A level's sides in 256ths of a texel, and the length of its rows with their border.
typedef struct level_size {
    vf width, height;
    vi pitch;
} level_size;

// With eight lanes, halving the sides is quicker than looking them up.
INLINE level_size size_of_level(const gb_texture *texture, vi level) {
    if (LANES != 8)
        return (level_size){vf_lookup16(texture->fine_width, level),
                            vf_lookup16(texture->fine_height, level),
                            vi_lookup16(texture->pitch, level)};
    const vi width = vi_max(vi_all(texture->width[0]) >> level, vi_all(1));
    const vi height = vi_max(vi_all(texture->height[0]) >> level, vi_all(1));
    return (level_size){vf_of(width << 8), vf_of(height << 8), width + 2};
}

INLINE footprint find_footprint(const gb_material_map *map, vf u, vf v, vi level) {
    const gb_texture *texture = map->texture;
    const level_size size = size_of_level(texture, level);
    vi x = texel_position(u, size.width, map->wrap[0]);
    vi y = texel_position(v, size.height, map->wrap[1]);
    if (map->nearest) {
        x = vi_select(vi_is_zero(level), (x + 128) & -256, x);
        y = vi_select(vi_is_zero(level), (y + 128) & -256, y);
    }
    const vi pitch = size.pitch;
    const vi lower = vi_lookup16(texture->start, level) + (y >> 8) * pitch + (x >> 8);
    // The nearest texel may be in the border's last row, and then no other row has any weight.
    const vi upper = map->nearest ? lower + vi_where(vi_has(y, 255), pitch) : lower + pitch;
    return (footprint){lower, upper, vi_pair_weight(x), vi_pair_weight(y)};
}

INLINE texels mix_texels(texels a, texels b, vi weight) {
    return (texels){vi_mix_pairs(a.red_blue, b.red_blue, weight),
                    vi_mix_pairs(a.green_alpha, b.green_alpha, weight)};
}

INLINE texels split_texels(vi words) { return (texels){words & 0x00ff00ff, vi_odd_bytes(words)}; }

// The texel at `first`, and the next.
INLINE void fetch_texels(const gb_texture *texture, vi first, texels two[2]) {
    vi words[2];
    vi_gather_pair(texture->texels, first, words);
    two[0] = split_texels(words[0]);
    two[1] = split_texels(words[1]);
}

// From the first texel of each row, and the next.
INLINE texels mix_rows(const vi lower[2], const vi upper[2], vi weight_x, vi weight_y) {
    return mix_texels(mix_texels(split_texels(lower[0]), split_texels(lower[1]), weight_x),
                      mix_texels(split_texels(upper[0]), split_texels(upper[1]), weight_x),
                      weight_y);
}

INLINE texels filter(const gb_texture *texture, const footprint *at) {
    vi lower[2], upper[2];
    vi_gather_pair(texture->texels, at->lower, lower);
    vi_gather_pair(texture->texels, at->upper, upper);
    return mix_rows(lower, upper, at->weight_x, at->weight_y);
}

// Most vectors have all their lanes in one level. Its size is then a single number, and one index
// serves for both rows.
typedef struct level_footprint {
    alignas(vi) int32_t first[LANES];
    vi weight_x, weight_y;
    const uint32_t *lower, *upper; // the level's first two rows
} level_footprint;

INLINE bool is_one_level(const gb_material_map *map, vi level) {
    return !map->nearest & vm_every(vi_equal(level, vi_all(LANE(level, 0))));
}

// It also asks for the texels, as prefetch_footprint does.
INLINE void find_level_footprint(const gb_material_map *map, vf u, vf v, int32_t level,
                                 level_footprint *found) {
    const gb_texture *texture = map->texture;
    const vi x = texel_position(u, vf_all(texture->fine_width[level]), map->wrap[0]);
    const vi y = texel_position(v, vf_all(texture->fine_height[level]), map->wrap[1]);
    const uint32_t *lower = texture->texels + texture->start[level],
                   *upper = lower + texture->pitch[level];
    vi_store(found->first, (y >> 8) * texture->pitch[level] + (x >> 8));
    found->weight_x = vi_pair_weight(x);
    found->weight_y = vi_pair_weight(y);
    found->lower = lower;
    found->upper = upper;
    PIN_IN_MEMORY(found->first);
    UNROLL for (int lane = 0; lane < LANES; lane += 5) {
        __builtin_prefetch(lower + (uint32_t)found->first[lane]);
        __builtin_prefetch(upper + (uint32_t)found->first[lane]);
    }
}

INLINE texels filter_in_level(const level_footprint *at) {
    vi lower[2], upper[2];
    vi_load_pairs(at->lower, at->first, lower);
    vi_load_pairs(at->upper, at->first, upper);
    return mix_rows(lower, upper, at->weight_x, at->weight_y);
}

// From 0 to 255.
INLINE v3 texel_colors(texels sampled) {
    return (v3){vf_of(sampled.red_blue & 255), vf_of(sampled.green_alpha & 255),
                vf_of(sampled.red_blue >> 16)};
}

INLINE vf texel_alphas(texels sampled) { return vf_of(sampled.green_alpha >> 16); }

// A footprint's weight, from 0 to 1.
INLINE vf share_of(vi weight) {
    return vf_of(vi_mix_pairs(vi_all(0), vi_all(255), weight)) * (1.0F / 255);
}

// ---- Trilinear samples

typedef struct footprints {
    footprint finer, coarser;
    vi weight;
    bool between_levels; // in some lane; otherwise `finer` is all there is
} footprints;

INLINE void find_footprints(const gb_material_map *map, const map_points *at, footprints *found) {
    found->finer = find_footprint(map, at->u, at->v, at->level >> 8);
    found->between_levels = vm_any(vi_has(at->level, 255));
    if (!found->between_levels) return;
    found->coarser = find_footprint(map, at->u, at->v, (at->level + 255) >> 8);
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

// ---- Anisotropic samples

enum { MOST_TAPS = 8, LONGEST_RATIO = 12 }; // of a line's length to the width that it is given

// The patch that a pixel covers, as a line through its middle.
typedef struct map_lines {
    vf u, v;           // not wrapped
    vf span_u, span_v; // from end to end
    vf length;         // in texels of the full-size level
    vf squared_width;  // likewise
} map_lines;

// A patch that is over twice as long as wide is taken as wider, so that the number of samples grows
// only with the root of that ratio.
INLINE map_lines find_lines(const gb_material_map *map, const pair_points *moved) {
    const float longest = 0x1p20F;
    const vf *x = moved->along_x, *y = moved->along_y;
    const vm is_upright = vf_less(squared_length(x), squared_length(y));
    const vf squared = vf_clamp(squared_step(moved), 1 / longest, longest * longest);
    const vf area = vf_abs(x[0] * y[1] - x[1] * y[0]);
    const vf allowed = vf_max(area * 0.5F, squared * (1.0F / (LONGEST_RATIO * LONGEST_RATIO)));
    return (map_lines){moved->value[0],
                       moved->value[1],
                       vf_select(is_upright, y[0], x[0]) * (1 / (float)map->texture->width[0]),
                       vf_select(is_upright, y[1], x[1]) * (1 / (float)map->texture->height[0]),
                       vf_sqrt(squared),
                       vf_max(area * area / squared, allowed)};
}

// Most pixels then need one level only: they blend two in a quarter of the range between them.
INLINE vi narrow_blend(vi level) {
    const int32_t start = 96, steepness = 4;
    const vi share = vi_max(((level & 255) - start) * steepness, vi_all(0));
    return (level & -256) + vi_min(share, vi_all(256));
}

// Evenly spaced bilinear samples along a line. Each lane has its own number of them, whatever its
// neighbours need.
typedef struct taps {
    vf u, v; // of the first
    vf step_u, step_v;
    vi count;
} taps;

// A sample is two texels wide, so one for every two is enough. The first and the last stay a texel
// away from the ends. Lanes that are not `wanted` get one.
INLINE taps spread_taps(const map_lines *line, vi level, vm wanted) {
    const vf pairs = vf_where(wanted, line->length * vf_power_of_two(-1 - level));
    const vi count = vi_round(vf_clamp(pairs, 1, MOST_TAPS));
    const vm several = vi_less(vi_all(1), count);
    const vf gaps = vf_of(count - 1), spacing = (pairs - 1.0F) / (pairs * gaps);
    const vf step_u = vf_where(several, line->span_u * spacing);
    const vf step_v = vf_where(several, line->span_v * spacing);
    return (taps){line->u - step_u * (gaps * 0.5F), line->v - step_v * (gaps * 0.5F), step_u,
                  step_v, count};
}

#endif
