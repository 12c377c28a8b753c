// Eye-dome lighting (Boucheny) gives a point cloud form without normals: a point is darkened by how
// far the points around it on the screen stand in front of it. Slopes get shade, and edges a rim.
//
// The neighbours come from a depth map of the points, drawn from the camera, so tiles need nothing
// of each other. In a sparse cloud its texels are as wide as the gaps, which closes the surface.
#ifndef GB_EFFECTS_POINTS_EYE_DOME_H
#define GB_EFFECTS_POINTS_EYE_DOME_H

#include "effects/maps/site.h"

enum { GB_DOME_RADIUS = 2 }; // texels to the neighbours

typedef struct gb_eye_dome {
    const gb_depth_map *map;
    float per_pixel, margin; // a pixel's coordinate times the first, plus the second, is a texel's
    float depth[4], w[4];    // rows; the map's depth is their quotient
    // A slope of 1 changes the depth d over the radius by the length of steps[0] - d * steps[1].
    float steps[2][3];
} gb_eye_dome;

// eye_dome_plan.c: fills the map's request.
void gb_plan_eye_dome(const gb_site *site, gb_depth_map *map, gb_eye_dome *dome);

// eye_dome.c: a gb_run_step, which darkens a run of points that has its colours.
#define gb_light_eye_dome PER_ISA(gb_light_eye_dome)
gb_run_step gb_light_eye_dome;

#endif
