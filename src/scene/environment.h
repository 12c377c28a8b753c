// An environment as shading reads it: the picture, and copies that are blurred as ever rougher
// surfaces would mirror it (Karis, "Real Shading in Unreal Engine 4").
#ifndef GB_SCENE_ENVIRONMENT_H
#define GB_SCENE_ENVIRONMENT_H

#include <guardband/light.h>

// Level 0 is sharp. The last is for a lobe of width 1, which is also the light on a matte surface,
// and each before it for half the width of the next. A lobe's width is the roughness squared.
enum { GB_BLURRIEST = 7, GB_ENVIRONMENT_TABLE = 16 };

// Every level is a panorama with row 0 on top. Its border continues it around the sides, and
// repeats the first and last row.
struct gb_environment {
    float width[GB_ENVIRONMENT_TABLE], height[GB_ENVIRONMENT_TABLE];  // without that border
    int32_t start[GB_ENVIRONMENT_TABLE], pitch[GB_ENVIRONMENT_TABLE]; // texels, with it
    float *texels;                                                    // red, green and blue
    gb_allocator allocator;
};

#endif
