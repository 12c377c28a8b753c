// An environment as shading reads it: the picture, and copies that are blurred as ever rougher
// surfaces would mirror it (Karis, "Real Shading in Unreal Engine 4").
#ifndef GB_SCENE_ENVIRONMENT_H
#define GB_SCENE_ENVIRONMENT_H

#include "scene/camera_angles.h"

#include <guardband/light.h>

// Level 0 is sharp. The blurriest is for a lobe of width 1, which is also the light on a matte
// surface, and each before it for half the width of the next. A lobe's width is the roughness
// squared. After those comes the light on a matte surface that the sun does not reach.
enum { GB_BLURRIEST = 7, GB_SUNLESS, GB_ENVIRONMENT_TABLE = 16, GB_RGB = 3 };

typedef struct gb_sun {
    gb_vec3 toward; // a unit vector in the environment's axes; zero in even light
    double share;   // of the light on level ground
} gb_sun;

// Every level is a panorama with row 0 on top. Its border continues it around the sides, and
// repeats the first and last row.
struct gb_environment {
    float width[GB_ENVIRONMENT_TABLE], height[GB_ENVIRONMENT_TABLE];  // without that border
    int32_t start[GB_ENVIRONMENT_TABLE], pitch[GB_ENVIRONMENT_TABLE]; // texels, with it
    float *texels;                                                    // red, green and blue
    gb_sun sun;
    gb_allocator allocator;
};

// ---- While it is built

// A picture, with or without a border.
typedef struct gb_panorama {
    float *first; // texel
    int32_t width, height, pitch;
} gb_panorama;

static inline float *gb_texel_of(const gb_panorama *picture, int32_t x, int32_t y) {
    return picture->first + ((ptrdiff_t)y * picture->pitch + x) * GB_RGB;
}

// Of a row's middle from the zenith. The sine is also the area of the row's texels.
static inline gb_angle gb_angle_of_row(int32_t y, int32_t height) {
    return gb_angle_of_degrees((y + 0.5) * 180 / height);
}

// sun.c: finds it in one picture, and dims it in the other to the mean of the rest.
gb_sun gb_take_out_sun(const gb_panorama *blurred, const gb_panorama *sharp);

#endif
