// Shadows of the main light (Williams, "Casting Curved Shadows on Curved Surfaces"). A depth map is
// drawn from the light, and a point is in shadow where the map holds something nearer to it.
//
// One map cannot serve both a far wall and the floor at the camera's feet. So there are levels,
// each with texels half as wide as the last one's, and a point reads the level whose texels are
// a few pixels wide where it is. Since pages are drawn on demand, a level costs only what is read.
//
// The rule: the levels' grids are fixed to the world, so shadows stand still while the camera
// moves.
#ifndef GB_EFFECTS_SHADOWS_SHADOWS_H
#define GB_EFFECTS_SHADOWS_SHADOWS_H

#include "effects/maps/site.h"

enum { GB_MAX_SHADOW_LEVELS = 12 };

typedef struct gb_shadow_level {
    const gb_depth_map *map;
    float corner[2]; // along the first two axes, from the pass's origin
    float texel, per_texel;
    float size[2]; // texels
} gb_shadow_level;

typedef struct gb_shadows {
    uint32_t level_count; // 0 where there are none
    gb_shadow_level levels[GB_MAX_SHADOW_LEVELS];
    float axes[3][3];               // across the map, down it, and toward the light
    float least_height, per_height; // from a length along the third to the maps' depth
    float rounding;                 // in that depth
    float coarseness[4];            // a row whose value at a point halves with each level
} gb_shadows;

// levels.c: how many maps a frame with this many draws may ask for.
uint32_t gb_most_shadow_levels(uint32_t draw_count);

// levels.c: fills the requests of the first `level_count` maps. `toward_light` is a unit vector.
void gb_plan_shadows(const gb_site *site, gb_vec3 toward_light, gb_cull cull, gb_depth_map *maps,
                     gb_shadows *shadows);

// filter.c: the share of the light that reaches points on flat surfaces with these unit normals.
#define gb_lit_share PER_ISA(gb_lit_share)
vf gb_lit_share(const gb_shadows *shadows, gb_pages *pages, const v3 *position, const v3 *normal,
                vm lanes);

// filter.c: a gb_run_step, which fills the run's `main_share`.
#define gb_find_lit_shares PER_ISA(gb_find_lit_shares)
gb_run_step gb_find_lit_shares;

#endif
