// Values at fragments, from the planes of their surfaces (shade/surface.c).
#ifndef GB_PIPELINE_SHADE_INTERPOLATE_H
#define GB_PIPELINE_SHADE_INTERPOLATE_H

#include "pipeline/frame/worker.h"

// A vector of fragments.
typedef struct fragments {
    vf x, y; // where each is shaded, in pixels from the tile's centre
    const gb_packet *packet;
    const int32_t *slots; // of each lane, where the packet has many
} fragments;

INLINE vf from_tile_centre(vi pixel) { return vf_of(pixel) - (GB_TILE_SIDE - 1) / 2.0F; }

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
        const vi offsets = vi_load(at->slots) * (int32_t)sizeof rows[0];
        UNROLL for (int i = 0; i < count; i += 4) vf_gather4(&rows[0][i], offsets, 1, &columns[i]);
    }
}

INLINE vf plane_at(const vf plane[3], const fragments *at) {
    return plane[0] * at->x + (plane[1] * at->y + plane[2]);
}

INLINE v3 planes_at(const vf planes[9], const fragments *at) {
    return (v3){plane_at(planes, at), plane_at(planes + 3, at), plane_at(planes + 6, at)};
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
    return v3_scale(planes_at(planes, at), 1.0F / plane_at(planes + 9, at));
}

// Two values, and how they change for a pixel to the right and downward.
typedef struct pair_points {
    vf value[2], along_x[2], along_y[2];
} pair_points;

// For texture coordinates and vertex weights. The derivatives of a quotient of planes have a closed
// form, so no neighbouring pixel has to be shaded to find them.
INLINE pair_points interpolate_pair(const gb_surfaces *surfaces, gb_section section,
                                    const fragments *at) {
    vf planes[GB_SURFACE_FLOATS];
    fetch_section(surfaces, section, at, 9, planes);
    const vf *divisor = planes + 6, inverse = 1.0F / plane_at(divisor, at);
    pair_points points;
    UNROLL for (int i = 0; i < 2; i++) {
        const vf *plane = planes + 3 * i, value = plane_at(plane, at) * inverse;
        points.value[i] = value;
        points.along_x[i] = (plane[0] - value * divisor[0]) * inverse;
        points.along_y[i] = (plane[1] - value * divisor[1]) * inverse;
    }
    return points;
}

#endif
