// A material at a run of fragments: its base colour, its maps, and the normals that those bend.
#include "pipeline/4_shade/interpolate.h"
#include "pipeline/common/sampler.h"

// ---- Maps

static void place_run(const shade_run *run, const gb_map *given, map_points *restrict points) {
    const gb_map map = *given;
    texture_steps steps[RUN_PACKETS];
    for (uint32_t i = 0; i < run->count; i++) {
        const pair_points uv = interpolate_pair(run->surfaces, GB_SECTION_TEXTURE, &run->at[i]);
        steps[i] = measure_steps(&map, &uv);
    }
    for (uint32_t i = 0; i < run->count; i++) points[i] = place_steps(&map, &steps[i]);
}

// Every texel is asked for before the first is needed.
static void sample_points(const gb_map *given, const map_points *points, uint32_t count,
                          v3 *restrict colors) {
    const gb_map map = *given;
    footprints found[RUN_PACKETS];
    for (uint32_t i = 0; i < count; i++) {
        find_footprints(&map, &points[i], &found[i]);
        prefetch_footprints(map.texture, &found[i]);
    }
    for (uint32_t i = 0; i < count; i++)
        colors[i] = texel_colors(filter_levels(map.texture, &found[i]));
}

void gb_sample_run(const shade_run *run, const gb_map *map, v3 *colors) {
    map_points points[RUN_PACKETS];
    place_run(run, map, points);
    sample_points(map, points, run->count, colors);
}

// ---- The base colour

static void paint_vertex_colors(shade_run *run) {
    for (uint32_t i = 0; i < run->count; i++) {
        const v3 color = interpolate_vector(run->surfaces, GB_SECTION_COLOR, &run->at[i]);
        run->color[i] = v3_scale(
            (v3){vf_saturate(color.x), vf_saturate(color.y), vf_saturate(color.z)}, vf_all(255));
    }
}

void gb_paint_base(shade_run *run) {
    if (run->look.material->look.color_map.texture)
        gb_sample_run(run, &run->look.material->look.color_map, run->color);
    else if (run->look.mesh->colors.values)
        paint_vertex_colors(run);
    else
        paint(run, run->look.material->look.color, 255);
}

// ---- Normals in tangent space, where z is the unbent one

static void normals_from_colors(const shade_run *run, const gb_map *map, v3 *normals) {
    const v3 one = {vf_all(1), vf_all(1), vf_all(1)};
    gb_sample_run(run, map, normals);
    for (uint32_t i = 0; i < run->count; i++)
        normals[i] = v3_sub(v3_scale(normals[i], vf_all(2.0F / 255)), one);
}

// About 2 to the power of the level: the side of one of its texels, in those of the full size.
INLINE vf texel_side(const map_points *at) {
    return vf_of_bits(vi_shift_up(at->level, 15) + 0x3f800000);
}

// Slopes are taken over one texel of the level that is sampled, so far bumps fade and do not alias.
static void normals_from_heights(const shade_run *run, const gb_map *map, v3 *normals) {
    const float texels_high = 3; // of a white texel over a black one
    map_points points[3][RUN_PACKETS];
    v3 heights[3][RUN_PACKETS];
    place_run(run, map, points[0]);
    for (uint32_t i = 0; i < run->count; i++) {
        const map_points here = points[1][i] = points[2][i] = points[0][i];
        points[1][i].u =
            wrap(here.u + texel_side(&here) * (1 / (float)map->texture->width[0]), map->clamp);
        points[2][i].v =
            wrap(here.v + texel_side(&here) * (1 / (float)map->texture->height[0]), map->clamp);
    }
    for (int k = 0; k < 3; k++) sample_points(map, points[k], run->count, heights[k]);
    for (uint32_t i = 0; i < run->count; i++) {
        const vf scale = (texels_high / 255) / vf_sqrt(texel_side(&points[0][i])),
                 here = heights[0][i].y;
        normals[i] =
            (v3){(here - heights[1][i].y) * scale, (here - heights[2][i].y) * scale, vf_all(1)};
    }
}

void gb_bend_normals(const shade_run *run, v3 *normals) {
    const gb_material *look = &run->look.material->look;
    const gb_map *map = look->normal_map.texture ? &look->normal_map : &look->bump_map;
    v3 local[RUN_PACKETS];
    if (look->normal_map.texture)
        normals_from_colors(run, map, local);
    else
        normals_from_heights(run, map, local);
    const float along_u = map->scale[0] < 0 ? -look->bump_scale : look->bump_scale;
    const float along_v = map->scale[1] < 0 ? -look->bump_scale : look->bump_scale;
    for (uint32_t i = 0; i < run->count; i++) {
        vf axes[GB_SURFACE_FLOATS];
        fetch_section(run->surfaces, GB_SECTION_TANGENTS, &run->at[i], 6, axes);
        const v3 lean = v3_add(v3_scale((v3){axes[0], axes[1], axes[2]}, local[i].x * along_u),
                               v3_scale((v3){axes[3], axes[4], axes[5]}, local[i].y * along_v));
        const vf upright = vf_max(local[i].z, vf_all(0.05F)) - v3_dot(lean, normals[i]);
        normals[i] = v3_unit(v3_add(lean, v3_scale(normals[i], upright)));
    }
}
