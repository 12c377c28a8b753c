// Studio shading is glTF's physically based model (appendix B of its specification), in four steps
// over a run of fragments:
//
//   1_attributes.c  where each fragment is, and which way it faces
//   2_material.c    what it is made of, as linear numbers
//   3_light.c       the light that it sends toward the eye
//   4_tone.c        the colour that stands for that light in a picture
//
// The third asks surroundings.c what light arrives, and layers.c for the rarer kinds of surface. A
// run has one material, so whatever that lacks is skipped for the whole run by one test.
#ifndef GB_PIPELINE_4_SHADE_STUDIO_STUDIO_H
#define GB_PIPELINE_4_SHADE_STUDIO_STUDIO_H

#include "pipeline/4_shade/interpolate.h"
#include "simd/functions.h"

// ---- Values that may be the same for a whole run. Then only the first is set, and `mask` is 0.

typedef struct numbers {
    vf of[RUN_PACKETS];
    uint32_t mask;
} numbers;

typedef struct colors {
    v3 of[RUN_PACKETS];
    uint32_t mask;
} colors;

#define AT(values, i) ((values).of[(i) & (values).mask])

INLINE uint32_t mask_for(bool varies) { return varies ? UINT32_MAX : 0; }
INLINE uint32_t count_for(const shade_run *run, uint32_t mask) { return mask ? run->count : 1; }

// Then the steps skip all that has to do with the eye, and with mirrored light.
INLINE bool scatters_only(const shade_run *run) {
    return run->look.material->is_matte && !run->job->lighting->studio.lamp_count;
}

// ---- What the steps hand on

typedef struct attributes {
    v3 normal[RUN_PACKETS], eye[RUN_PACKETS]; // unit vectors, away from the surface
    v3 position[RUN_PACKETS];                 // only with gb_studio.needs_position
    numbers blur; // the least width of a lobe that does not alias on so curved a surface
} attributes;

// A lobe is the spread of the light that a surface mirrors. Its width is the roughness squared.
typedef struct finish {
    const v3 *normal;
    numbers roughness, width;
    v3 bent[RUN_PACKETS]; // room for `normal`
} finish;

typedef struct material {
    colors base;
    colors reflectance; // the share that its non-metal part mirrors head-on
    numbers grazing;    // and at a grazing angle
    numbers metallic, occlusion;
    finish finish;

    // Each of these is set only where the material has that factor above 0.
    numbers transmission, anisotropy, iridescence;
    v3 grain[RUN_PACKETS]; // the direction of the anisotropy
    v3 film[RUN_PACKETS];  // what the iridescent film mirrors
} material;

// Light that arrives from the surroundings.
typedef struct arrivals {
    v3 matte[RUN_PACKETS];    // over the normal's whole hemisphere
    v3 mirrored[RUN_PACKETS]; // within a lobe
} arrivals;

// It is too large for a stack, so each worker has one.
typedef struct studio_room {
    attributes at;
    material made;
    arrivals light;
} studio_room;

static_assert(sizeof(studio_room) <= GB_STUDIO_ROOM_BYTES, "gb_shading_room.studio");

// ---- Small pieces of the model

INLINE v3 grey(vf value) { return (v3){value, value, value}; }
INLINE v3 v3_min(v3 a, v3 b) { return (v3){vf_min(a.x, b.x), vf_min(a.y, b.y), vf_min(a.z, b.z)}; }
INLINE v3 v3_max(v3 a, v3 b) { return (v3){vf_max(a.x, b.x), vf_max(a.y, b.y), vf_max(a.z, b.z)}; }
INLINE vf brightest(v3 color) { return vf_max(vf_max(color.x, color.y), color.z); }
INLINE vf fifth_power(vf x) { return (x * x) * (x * x) * x; }

// Schlick's form of Fresnel's law.
INLINE vf fresnel(vf head_on, vf cosine) {
    return vf_mix(head_on, vf_all(1), fifth_power(1.0F - cosine));
}

// A bent normal may face away from the eye, where no formula holds.
INLINE vf facing(v3 normal, v3 eye) { return vf_clamp(v3_dot(normal, eye), 0.001F, 1); }

INLINE v3 mirror(v3 eye, v3 normal) {
    return v3_sub(v3_scale(normal, 2.0F * v3_dot(normal, eye)), eye);
}

// The unit vector toward the eye, from pixels that count from the tile's centre.
INLINE v3 toward_eye(const gb_shading_job *job, vf x, vf y) {
    const float(*rows)[3] = job->lighting->toward_eye;
    const v3 across = v3_scale(v3_all(rows[0]), x + ((float)job->tile->x + GB_TILE_SIDE / 2.0F));
    const v3 down = v3_scale(v3_all(rows[1]), y + ((float)job->tile->y + GB_TILE_SIDE / 2.0F));
    return v3_unit(v3_add(v3_add(across, down), v3_all(rows[2])));
}

// A backdrop has bytes for light of any strength, which is squeezed under 1 for that.
INLINE vf pack_light(vf light) { return to_stored(light / (1.0F + light)); }

INLINE vf unpack_light(vf stored) {
    const vf squeezed = vf_min(to_linear(stored), vf_all(0.996F));
    return squeezed / (1.0F - squeezed);
}

// ---- The steps

#define gb_find_attributes PER_ISA(gb_find_attributes)
void gb_find_attributes(const shade_run *run, attributes *at);

// The directions of u and v, for a map in that role. They are only nearly square to the normal.
#define gb_find_tangents PER_ISA(gb_find_tangents)
void gb_find_tangents(const shade_run *run, const attributes *at, int role, v3 (*tangents)[2]);

#define gb_read_material PER_ISA(gb_read_material)
void gb_read_material(const shade_run *run, const attributes *at, material *made);

// These are for the layers, which read their own parts of the material. Each gives a factor, times
// the map of that role if there is one.
#define gb_read_numbers PER_ISA(gb_read_numbers)
void gb_read_numbers(const shade_run *run, float factor, int role, numbers *read);
#define gb_read_colors PER_ISA(gb_read_colors)
void gb_read_colors(const shade_run *run, const float factor[3], int role, colors *read);
#define gb_read_coat PER_ISA(gb_read_coat)
void gb_read_coat(const shade_run *run, const attributes *at, finish *coat);

// Fills the run's `color` with linear light. True where that is known to be grey.
#define gb_reflect PER_ISA(gb_reflect)
bool gb_reflect(shade_run *run, studio_room *room);

// Turns `count` vectors of light into stored values.
#define gb_tone PER_ISA(gb_tone)
void gb_tone(const gb_studio *studio, v3 *light, uint32_t count);
// The same for greys.
#define gb_tone_greys PER_ISA(gb_tone_greys)
void gb_tone_greys(const gb_studio *studio, v3 *light, uint32_t count);
// The light that would give about this stored value.
#define gb_untone PER_ISA(gb_untone)
v3 gb_untone(const gb_studio *studio, v3 stored);

// ---- surroundings.c. `main_share` is how much of the main light each fragment gets, or NULL.

#define gb_find_matte_light PER_ISA(gb_find_matte_light)
void gb_find_matte_light(const gb_studio *studio, const v3 *normals, const vf *main_share,
                         uint32_t count, v3 *light);

// `light` may be `directions`.
#define gb_find_mirrored_light PER_ISA(gb_find_mirrored_light)
void gb_find_mirrored_light(const gb_studio *studio, const v3 *directions, const numbers *width,
                            const vf *main_share, uint32_t count, v3 *light);

INLINE const vf *main_share_of(const shade_run *run) {
    return run->has_main_shares ? run->main_share : NULL;
}

// What ambient occlusion leaves of the surroundings' light. It takes more than its share, for the
// shadows that they do not cast.
INLINE vf openness(const shade_run *run, const material *made, uint32_t i) {
    if (!run->has_open_shares) return AT(made->occlusion, i);
    return AT(made->occlusion, i) * (run->open_share[i] * vf_sqrt(run->open_share[i]));
}

// ---- layers.c

// Fills `made->film`.
#define gb_find_film PER_ISA(gb_find_film)
void gb_find_film(const shade_run *run, const attributes *at, material *made);

// Mixes the light that comes through the surface into `matte`.
#define gb_transmit PER_ISA(gb_transmit)
void gb_transmit(const shade_run *run, const attributes *at, const material *made, v3 *matte);

// Each lays itself over the run's light, and uses the room's arrivals for its own.
#define gb_add_sheen PER_ISA(gb_add_sheen)
void gb_add_sheen(shade_run *run, studio_room *room);
#define gb_add_coat PER_ISA(gb_add_coat)
void gb_add_coat(shade_run *run, studio_room *room);

#endif
