// The floor is a plane under the scene that is never seen itself, and only darkens the background:
// by the main light's shadow, and by the shade around whatever comes close to it.
//
// Being flat, it can take both from a picture that is painted once a frame. Two depth maps are
// drawn from below it, one along the light and one straight up, and tell how high the first thing
// above each texel is. They are blurred again and again, each time twice as far. Each texel of the
// shadow takes the blur that suits its casters' distance, and the contact shade is the mean of
// all.
#ifndef GB_EFFECTS_SHADOWS_FLOOR_H
#define GB_EFFECTS_SHADOWS_FLOOR_H

#include "effects/shadows/shadows.h"

enum {
    GB_FLOOR_MAPS = 2, // along the light, and straight up
    GB_FLOOR_SIDE = 512,
    GB_FLOOR_BLURS = 5,
    GB_FLOOR_BAND = 16 // rows for one task
};

// What is blurred.
enum { GB_FLOOR_COVER, GB_FLOOR_DISTANCE, GB_FLOOR_NEARNESS, GB_FLOOR_CHANNELS };

typedef float gb_floor_plane[GB_FLOOR_SIDE * GB_FLOOR_SIDE];

typedef struct gb_floor_picture {
    gb_floor_plane blurred[2][GB_FLOOR_CHANNELS]; // each blur reads one set and writes the other
    gb_floor_plane shadow, contact;
} gb_floor_picture;

typedef struct gb_floor {
    const gb_depth_map *maps;
    gb_floor_picture *picture;
    uint32_t width, height, blur_count;
    float depth_span; // of the first map along the light, in texels
    float shadow_strength;

    // Rows over a pixel's x, y and 1. They give a texel's x / w and y / w, and 1 / w.
    float from_pixel[3][3];
    float up[3];

    // Seen from close by, the picture is too coarse, and the shadow comes from these.
    const gb_shadows *shadows; // NULL where there are none
    float to_world[3][3];      // the steps of a texel across and down, and the first one's corner
    float texel_pixels;        // a texel's width on the screen, where w is 1
} gb_floor;

// floor_plan.c: fills the maps' requests. `toward_light` is a unit vector or zero. False where the
// floor cannot show.
bool gb_plan_floor(const gb_site *site, gb_vec3 toward_light, gb_depth_map *maps, gb_floor *floor);

// floor.c: paints the picture.
typedef void gb_floor_painter(const gb_floor *floor, gb_worker *const *workers, gb_pool *pool);
#define gb_paint_floor PER_ISA(gb_paint_floor)
gb_floor_painter gb_paint_floor;

// floor.c: a gb_background_step, which darkens a tile's background by it.
#define gb_shade_floor PER_ISA(gb_shade_floor)
gb_background_step gb_shade_floor;

#endif
