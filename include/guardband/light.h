// What lights a studio picture, besides the built-in studio: lamps and environments.
#ifndef GUARDBAND_LIGHT_H
#define GUARDBAND_LIGHT_H

#include "base.h"

#ifdef __cplusplus
extern "C" {
#endif

// ---- Lamps, as in glTF's KHR_lights_punctual

typedef enum gb_light_type {
    GB_LIGHT_DIRECTIONAL = 0,
    GB_LIGHT_POINT = 1,
    GB_LIGHT_SPOT = 2
} gb_light_type;

typedef struct gb_light {
    size_t size;
    gb_light_type type; // default GB_LIGHT_DIRECTIONAL
    // Linear, and 0 or more: lux from a directional light, else candela. Under pi lux, a white
    // surface is white. Default 1
    float intensity[3];
    double position[3];  // world space. Default 0
    double direction[3]; // in which it shines, of any length. Default 0, 0, -1
    double range;        // past which a point or a spot gives nothing. Default: infinity
    // Radians from a spot's axis, between which it fades out. Default 0 and pi / 4
    double inner_angle, outer_angle;
} gb_light;

GB_API void gb_light_defaults(gb_light *light, size_t size);

// ---- Environments: the light from every direction

// Drawing does not change it, so any number of renderers may share it.
typedef struct gb_environment gb_environment;

// With y up, the unit direction (x, y, z) is at u = 1/2 + atan2(z, x) / 2 pi and v = acos(y) / pi.
typedef struct gb_environment_desc {
    size_t size;
    // Linear red, green and blue, in packed rows with v = 0 first. What is negative, NaN or
    // 2^40 and more counts as 0. Required
    const float *pixels;
    uint32_t width, height;        // texels, 1 to 32768. Required
    uint32_t threads;              // default 1; 0 is gb_cpu_count()
    const gb_allocator *allocator; // default NULL: malloc
} gb_environment_desc;

GB_API void gb_environment_desc_defaults(gb_environment_desc *desc, size_t size);
// Copies the picture, and blurs it for every roughness. The caller owns the environment.
GB_API gb_status gb_environment_create(const gb_environment_desc *desc,
                                       gb_environment **environment, gb_error *error);
GB_API void gb_environment_destroy(gb_environment *environment);

#ifdef __cplusplus
}
#endif
#endif
