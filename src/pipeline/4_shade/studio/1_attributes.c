// The first step: the geometry of each fragment, in the world.
#include "pipeline/4_shade/studio/studio.h"

// Where the normal turns fast from pixel to pixel, a sharp reflection would sparkle (Kaplanyan et
// al., "Filtering Distributions of Normals for Shading Antialiasing").
static void find_blur(const shade_run *run, attributes *at) {
    for (uint32_t i = 0; i < run->count; i++) {
        vf planes[GB_SURFACE_FLOATS];
        fetch_section(run->surfaces, GB_SECTION_NORMAL, &run->at[i], 9, planes);
        const v3 whole = planes_at(planes, &run->at[i]);
        const v3 right = v3_cross(at->normal[i], (v3){planes[0], planes[3], planes[6]});
        const v3 down = v3_cross(at->normal[i], (v3){planes[1], planes[4], planes[7]});
        const vf turn = vf_max(v3_dot(right, right), v3_dot(down, down)) / v3_dot(whole, whole);
        at->blur.of[i] = vf_clamp(0.35F * vf_sqrt(turn), 0, 0.1F);
    }
}

void gb_find_attributes(const shade_run *run, attributes *restrict at) {
    const gb_studio *studio = &run->job->lighting->studio;
    for (uint32_t i = 0; i < run->count; i++)
        at->normal[i] = v3_unit(interpolate_normal(run->surfaces, &run->at[i]));
    if (scatters_only(run)) return;
    for (uint32_t i = 0; i < run->count; i++)
        at->eye[i] = toward_eye(run->job, run->at[i].x, run->at[i].y);
    for (uint32_t i = 0; studio->needs_position && i < run->count; i++)
        at->position[i] = interpolate_vector(run->surfaces, GB_SECTION_POSITION, &run->at[i]);

    // The built-in studio has nothing small enough to sparkle.
    at->blur.mask = mask_for(studio->environment || studio->lamp_count);
    at->blur.of[0] = vf_all(0);
    if (at->blur.mask) find_blur(run, at);
}

// A map that is turned or mirrored takes its directions with it.
INLINE void turn_with_map(const gb_material_map *map, v3 tangents[2]) {
    const v3 along_u = tangents[0], along_v = tangents[1];
    UNROLL for (int k = 0; k < 2; k++) {
        const float *row = map->transform[k];
        const float scale = 1 / sqrtf(row[0] * row[0] + row[1] * row[1] + FLT_MIN);
        tangents[k] = v3_add(v3_scale(along_u, vf_all(row[0] * scale)),
                             v3_scale(along_v, vf_all(row[1] * scale)));
    }
}

// In glTF the back of a bump is a dent. In other formats it is a bump from both sides.
void gb_find_tangents(const shade_run *run, const attributes *at, int role, v3 (*tangents)[2]) {
    const gb_material_map *map = gb_map_of(run->look.material, role);
    const bool is_turned = map && !(map->transform[0][0] > 0 && map->transform[1][1] > 0 &&
                                    map->transform[0][1] == 0 && map->transform[1][0] == 0);
    const bool is_physical = run->look.material->look.flags & GB_MATERIAL_PHYSICAL;
    for (uint32_t i = 0; i < run->count; i++) {
        vf own[GB_SURFACE_FLOATS], given[GB_SURFACE_FLOATS];
        fetch_section(run->surfaces, GB_SECTION_TANGENTS, &run->at[i], 7, own);
        v3 found[2] = {{own[0], own[1], own[2]}, {own[3], own[4], own[5]}};
        if (is_turned) turn_with_map(map, found);
        if (run->look.mesh->tangents.values) {
            fetch_section(run->surfaces, GB_SECTION_GIVEN_TANGENT, &run->at[i], 10, given);
            const v3 tangent = v3_unit(planes_at(given, &run->at[i]));
            const vm is_given = vf_is_positive(vf_abs(given[9]));
            found[0] = v3_select(is_given, tangent, found[0]);
            found[1] =
                v3_select(is_given, v3_scale(v3_cross(at->normal[i], tangent), given[9]), found[1]);
        }
        UNROLL for (int k = 0; k < 2; k++) {
            tangents[i][k] = is_physical ? v3_scale(found[k], own[6]) : found[k];
        }
    }
}
