// A material's base colour at a run of fragments. That is all that the plain shading modes ask of
// it; studio/2_material.c reads the rest. 4_material_maps.c samples the maps for both.
#include "pipeline/4_shade/interpolate.h"
#include "simd/functions.h"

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
        for (uint32_t i = 0; has_colors && i < run->count; i++) {
            const v3 color = vertex_colors(run, i);
            base[i] =
                v3_mul(base[i], is_physical ? color : v3_to_linear(v3_scale(color, vf_all(255))));
        }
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
