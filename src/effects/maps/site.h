// What the effects that use depth maps need to know of a frame to place them: where the scene is,
// and how large a pixel is at each distance.
#ifndef GB_EFFECTS_MAPS_SITE_H
#define GB_EFFECTS_MAPS_SITE_H

#include "effects/maps/depth_map.h"

typedef struct gb_site {
    const gb_pass *pass; // the picture's
    gb_vec3 low, high, centre;
    double diagonal;
    double rounding;     // how far a float may misplace a shaded point
    double pixel_per_w;  // a pixel's width in the world is this times w
    double least_w;      // of anything in the scene's box; 0 if that holds the eye
    bool is_perspective; // otherwise w is the same everywhere
} gb_site;

// False where there is nothing in the world, or the view has no meaning there.
bool gb_measure_site(const gb_pass *pass, gb_site *site);

// The least and greatest value of direction . p in the scene's box.
typedef struct gb_range {
    double low, high;
} gb_range;

gb_range gb_range_along(const gb_site *site, gb_vec3 direction);

// The point in the middle of the view that has this w. Without perspective, any on that line.
gb_vec3 gb_point_ahead(const gb_site *site, double w);

// Two unit vectors at right angles to a third, such that x, y and that one are right-handed.
void gb_axes_across(gb_vec3 axis, gb_vec3 *x, gb_vec3 *y);

// Up to the next of eight steps an octave, so that a scene that moves a little keeps its texels.
double gb_steady_length(double length);

// An orthographic map. A point is at the texel axes[0] . p / texel - first[0] across and
// axes[1] . p / texel - first[1] down, and its depth runs from 0 to 1 over `depths` of axes[2] . p.
typedef struct gb_map_grid {
    gb_vec3 axes[3];
    double texel, first[2];
    uint32_t size[2];
    gb_range depths;
} gb_map_grid;

// Of all that casts shadows.
gb_map_request gb_request_casters(const gb_map_grid *grid);

// A row of the world, as one for the floats of shading, which count from the pass's origin.
void gb_row_from_origin(const gb_site *site, const double row[4], float moved[4]);

#endif
