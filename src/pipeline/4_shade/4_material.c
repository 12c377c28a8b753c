// A material at a run of fragments: its maps, and its base colour. That is all that the plain
// shading modes ask of it; studio/2_material.c reads the rest.
#include "pipeline/4_shade/interpolate.h"
#include "pipeline/common/sampler.h"

// ---- Maps. Every texel of a run is asked for before the first is needed.

INLINE pair_points steps_in_map(const shade_run *run, const gb_material_map *map, uint32_t i) {
    const gb_section section = map->texcoord_set ? GB_SECTION_SECOND_TEXTURE : GB_SECTION_TEXTURE;
    const pair_points uv = interpolate_pair(run->surfaces, section, &run->at[i]);
    return move_to_map(map, &uv);
}

INLINE void ask_for_texels(const gb_material_map *map, const map_points *points, uint32_t count,
                           footprints *restrict found) {
    for (uint32_t i = 0; i < count; i++) {
        find_footprints(map, &points[i], &found[i]);
        prefetch_footprints(map->texture, &found[i]);
    }
}

static void sample_trilinearly(const shade_run *run, gb_material_map map, texels *restrict taken) {
    v3 steps[RUN_PACKETS];
    map_points points[RUN_PACKETS];
    footprints found[RUN_PACKETS];
    for (uint32_t i = 0; i < run->count; i++) {
        const pair_points moved = steps_in_map(run, &map, i);
        steps[i] = (v3){moved.value[0], moved.value[1], squared_step(&moved)};
    }
    for (uint32_t i = 0; i < run->count; i++)
        points[i] = place_points(&map, steps[i].x, steps[i].y, steps[i].z);
    ask_for_texels(&map, points, run->count, found);
    for (uint32_t i = 0; i < run->count; i++) taken[i] = filter_levels(map.texture, &found[i]);
}

static void sample_anisotropically(const shade_run *run, gb_material_map map,
                                   texels *restrict taken) {
    map_lines lines[RUN_PACKETS];
    map_points points[RUN_PACKETS];
    footprints found[RUN_PACKETS];
    for (uint32_t i = 0; i < run->count; i++) {
        const pair_points moved = steps_in_map(run, &map, i);
        lines[i] = find_lines(&map, &moved);
    }
    for (uint32_t i = 0; i < run->count; i++)
        points[i] = place_points(&map, lines[i].u, lines[i].v, lines[i].squared_width);
    ask_for_texels(&map, points, run->count, found);
    for (uint32_t i = 0; i < run->count; i++)
        taken[i] = filter_lines(&map, &lines[i], &points[i], &found[i]);
}

// Bumps fade with distance in any case, so their slopes are not worth the longer filter.
static void sample_texels(const shade_run *run, int role, texels *taken) {
    const gb_settings *settings = run->job->settings;
    const gb_mesh_material *material = run->look.material;
    gb_material_map map = gb_map_under(settings, material, gb_map_of(material, role));
    if (settings->is_studio && role == GB_ROLE_COLOR && map.texture->refined)
        map.texture = map.texture->refined;
    const bool by_default = settings->filter == GB_FILTER_AUTO && settings->is_studio;
    if ((by_default || settings->filter == GB_FILTER_ANISOTROPIC) && role != GB_ROLE_SLOPES)
        sample_anisotropically(run, map, taken);
    else
        sample_trilinearly(run, map, taken);
}

void gb_sample_colors(const shade_run *run, int role, v3 *colors) {
    texels taken[RUN_PACKETS];
    sample_texels(run, role, taken);
    for (uint32_t i = 0; i < run->count; i++) colors[i] = texel_colors(taken[i]);
}

void gb_sample_alphas(const shade_run *run, int role, vf *alphas) {
    texels taken[RUN_PACKETS];
    sample_texels(run, role, taken);
    for (uint32_t i = 0; i < run->count; i++) alphas[i] = texel_alphas(taken[i]);
}

INLINE v3 mix_row_as_light(const gb_texture *texture, vi first, vf share) {
    texels two[2];
    fetch_texels(texture, first, two);
    return v3_mix(v3_to_linear(texel_colors(two[0])), v3_to_linear(texel_colors(two[1])), share);
}

// glTF asks that texels become light before they are blended. That takes four times the work, and
// can be seen only where a texel is several pixels wide.
static void mend_magnified(const shade_run *run, int role, v3 *light) {
    const float widest_step = 0.25F;
    const gb_mesh_material *material = run->look.material;
    const gb_material_map map =
        gb_map_under(run->job->settings, material, gb_map_of(material, role));
    for (uint32_t i = 0; !map.nearest && i < run->count; i++) {
        const pair_points moved = steps_in_map(run, &map, i);
        const vm magnified = vf_less(squared_step(&moved), vf_all(widest_step * widest_step));
        if (!vm_any(magnified)) continue;
        const footprint at = find_footprint(&map, wrap(moved.value[0], map.wrap[0]),
                                            wrap(moved.value[1], map.wrap[1]), vi_all(0));
        const v3 lower = mix_row_as_light(map.texture, at.lower, share_of(at.weight_x));
        const v3 upper = mix_row_as_light(map.texture, at.upper, share_of(at.weight_x));
        light[i] = v3_select(magnified, v3_mix(lower, upper, share_of(at.weight_y)), light[i]);
    }
}

void gb_sample_light(const shade_run *run, int role, v3 *light) {
    texels taken[RUN_PACKETS];
    sample_texels(run, role, taken);
    for (uint32_t i = 0; i < run->count; i++) light[i] = v3_to_linear(texel_colors(taken[i]));
    if (run->job->settings->is_studio && run->look.material->look.flags & GB_MATERIAL_PHYSICAL)
        mend_magnified(run, role, light);
}

// ---- The base colour

INLINE v3 vertex_colors(const shade_run *run, uint32_t i) {
    const v3 color = interpolate_vector(run->surfaces, GB_SECTION_COLOR, &run->at[i]);
    return (v3){vf_saturate(color.x), vf_saturate(color.y), vf_saturate(color.z)};
}

bool gb_find_base_light(const shade_run *run, v3 *base) {
    const gb_mesh_material *material = run->look.material;
    const bool is_physical = material->look.flags & GB_MATERIAL_PHYSICAL;
    const bool has_colors = run->look.mesh->colors.values;
    const v3 factor = v3_all(material->linear_color);
    if (gb_map_of(material, GB_ROLE_COLOR)) {
        gb_sample_light(run, GB_ROLE_COLOR, base);
        if (!is_physical && !(material->look.flags & GB_MATERIAL_TINTED)) return true;
        for (uint32_t i = 0; i < run->count; i++) base[i] = v3_mul(base[i], factor);
        for (uint32_t i = 0; is_physical && has_colors && i < run->count; i++)
            base[i] = v3_mul(base[i], vertex_colors(run, i));
        return true;
    }
    base[0] = factor;
    for (uint32_t i = 0; has_colors && i < run->count; i++) {
        const v3 color = vertex_colors(run, i);
        base[i] = is_physical ? v3_mul(factor, color) : v3_to_linear(v3_scale(color, vf_all(255)));
    }
    return has_colors;
}

void gb_paint_base_light(shade_run *run) {
    const bool varies = gb_find_base_light(run, run->color);
    run->color[0] = v3_to_stored(run->color[0]);
    for (uint32_t i = 1; i < run->count; i++)
        run->color[i] = varies ? v3_to_stored(run->color[i]) : run->color[0];
}

void gb_paint_base(shade_run *run) {
    const gb_mesh_material *material = run->look.material;
    if (material->look.flags & GB_MATERIAL_PHYSICAL)
        gb_paint_base_light(run);
    else if (gb_map_of(material, GB_ROLE_COLOR))
        gb_sample_colors(run, GB_ROLE_COLOR, run->color);
    else if (run->look.mesh->colors.values)
        for (uint32_t i = 0; i < run->count; i++)
            run->color[i] = v3_scale(vertex_colors(run, i), vf_all(255));
    else
        paint(run, material->look.color, 255);
}
