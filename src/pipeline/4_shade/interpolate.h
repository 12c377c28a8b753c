// Values at fragments, from the planes of their surfaces.
#ifndef GB_PIPELINE_4_SHADE_INTERPOLATE_H
#define GB_PIPELINE_4_SHADE_INTERPOLATE_H

#include "pipeline/4_shade/shade.h"
#include "pipeline/common/weights.h"

// A section's first floats, a vector of each.
INLINE void fetch_section(const gb_surfaces *surfaces, gb_section section, const fragments *at,
                          int count, vf columns[GB_SURFACE_FLOATS]) {
    const float(*rows)[GB_SURFACE_FLOATS] = surfaces->sections[section];
    const gb_packet *packet = at->packet;
    const float *first = rows[packet->slots[0]];
    if (LANES == 1 || packet->spread == GB_ONE_SURFACE) {
        UNROLL for (int i = 0; i < count; i++) columns[i] = vf_all(first[i]);
    } else if (packet->spread == GB_TWO_SURFACES) {
        const float *second = rows[packet->slots[1]];
        UNROLL for (int i = 0; i < count; i++) {
            columns[i] = vf_select(vm_of_bits(packet->second), vf_all(second[i]), vf_all(first[i]));
        }
    } else {
        lane_indices offsets;
        spill_indices(vi_load(at->slots) * (int32_t)sizeof rows[0], &offsets);
        UNROLL for (int i = 0; i < count; i += 4)
            vf_load_elements4(&rows[0][i], offsets.at, 1, &columns[i]);
    }
}

INLINE v3 planes_at(const vf planes[9], const fragments *at) {
    return (v3){plane_at(planes, at->x, at->y), plane_at(planes + 3, at->x, at->y),
                plane_at(planes + 6, at->x, at->y)};
}

// Not of unit length, and on the side of its triangle that the eye sees.
INLINE v3 interpolate_normal(const gb_surfaces *surfaces, const fragments *at) {
    vf planes[GB_SURFACE_FLOATS];
    fetch_section(surfaces, GB_SECTION_NORMAL, at, 9, planes);
    return planes_at(planes, at);
}

// The triangle's own unit normal, toward the eye.
INLINE v3 face_normal(const gb_surfaces *surfaces, const fragments *at) {
    vf columns[GB_SURFACE_FLOATS];
    fetch_section(surfaces, GB_SECTION_NORMAL, at, GB_SURFACE_FLOATS, columns);
    return (v3){columns[9], columns[10], columns[11]};
}

// For the colour and the position.
INLINE v3 interpolate_vector(const gb_surfaces *surfaces, gb_section section, const fragments *at) {
    vf planes[GB_SURFACE_FLOATS];
    fetch_section(surfaces, section, at, GB_SURFACE_FLOATS, planes);
    return v3_scale(planes_at(planes, at), 1.0F / plane_at(planes + 9, at->x, at->y));
}

// Gives the whole run one colour.
INLINE void paint(shade_run *run, const float color[3], float scale) {
    const v3 scaled = v3_scale(v3_all(color), vf_all(scale));
    for (uint32_t i = 0; i < run->count; i++) run->color[i] = scaled;
}

INLINE pair_points interpolate_pair(const gb_surfaces *surfaces, gb_section section,
                                    const fragments *at) {
    vf planes[GB_SURFACE_FLOATS];
    fetch_section(surfaces, section, at, 9, planes);
    return pair_at(planes, at->x, at->y);
}

#endif
