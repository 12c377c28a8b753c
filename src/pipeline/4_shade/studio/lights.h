// All that lights a studio picture, as it is worked out once for a pass. Directions are unit
// vectors in the world, and positions count from the draw table's origin. Light is linear, and
// measured by how bright it makes a white, matte surface that faces it.
#ifndef GB_PIPELINE_4_SHADE_STUDIO_LIGHTS_H
#define GB_PIPELINE_4_SHADE_STUDIO_LIGHTS_H

#include <guardband/render.h>

// A white, glowing rectangle of the built-in studio, far away.
typedef struct gb_softbox {
    float toward[3];
    float sides[2][3]; // the direction of each, divided by half its length in radians
    float strength;
    float radiance; // what a mirror shows of it
    float size;     // as the width of a lobe
    float wrap;     // how far past the terminator its light reaches, as a cosine
} gb_softbox;

enum { GB_KEY_LIGHT, GB_FILL_LIGHT, GB_RIM_LIGHT, GB_SOFTBOXES };

typedef struct gb_lamp {
    float color[3];  // at a distance of 1
    float toward[3]; // against the way in which it shines
    float position[3];
    float inverse_squared_range;
    float cone[2]; // [0] * the cosine from its axis + [1] runs from 0 to 1 across its edge
    float size;    // as the width of a lobe
    bool is_distant;
    bool is_main;
} gb_lamp;

typedef struct gb_studio {
    // The surroundings: an environment, or else the softboxes under a dome.
    const gb_environment *environment;
    float axes[3][3]; // its x, its y, which is up, and its z
    gb_softbox boxes[GB_SOFTBOXES];
    bool shows_surroundings; // as the background

    const gb_lamp *lamps;
    uint32_t lamp_count;
    bool needs_position; // for a lamp that is near, or for the backdrop

    // The main light is the key light, the environment's sun, or the lamp that says so. Without
    // one, this is zero.
    float toward_main[3];
    bool main_is_in_environment;

    float exposure; // a factor
    gb_tone_map tone_map;

    // What transmissive surfaces show: the picture without them, from a pass before.
    bool draws_backdrop;
    const gb_texture *backdrop; // NULL where there is none
    float to_backdrop[3][4];    // from a position to u w, v w and w
    float backdrop_level;       // that a roughness of 1 would sample
} gb_studio;

#endif
