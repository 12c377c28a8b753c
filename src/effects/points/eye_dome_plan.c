// The depth map for eye-dome lighting: the camera's own view, a little wider and mostly coarser.
#include "effects/points/eye_dome.h"

enum { MARGIN = 8, MOST_PIXELS = 12 }; // texels around the picture, and pixels in a texel

// As if the points were spread evenly over a square that is as wide as the scene. A point of the
// map is three texels wide, and must reach across the wider gaps.
static double pixels_in_texel(const gb_site *site) {
    const gb_pass *pass = site->pass;
    const double *w = pass->draws.view->world_to_clip + 12;
    const double middle_w =
        fmax(gb_row_at(w, site->centre), gb_length(gb_vec3_of(w)) * site->diagonal / 2);
    const double spacing =
        site->diagonal / (middle_w * site->pixel_per_w) / sqrt((double)pass->draws.points);
    const double least = fmax(pass->draws.frame->point_size / 3, 1.25);
    return fmax(fmin(0.8 * spacing, MOST_PIXELS), least);
}

void gb_plan_eye_dome(const gb_site *site, gb_depth_map *map, gb_eye_dome *dome) {
    const gb_rect viewport = site->pass->screen.viewport;
    const double *m = site->pass->draws.view->world_to_clip, pixels = pixels_in_texel(site);
    const double seen[2] = {viewport.width / pixels, viewport.height / pixels};
    const uint32_t size[2] = {gb_whole_pages(seen[0] + 2 * MARGIN),
                              gb_whole_pages(seen[1] + 2 * MARGIN)};
    map->request = (gb_map_request){
        .width = size[0], .height = size[1], .subject = GB_SUBJECT_POINTS, .point_size = 3};
    double *to = memcpy(map->request.world_to_clip, m, sizeof map->request.world_to_clip);
    double depth[4];
    for (size_t i = 0; i < 4; i++) {
        for (size_t row = 0; row < 2; row++) {
            const double shift = (seen[row] + 2 * MARGIN) / size[row] - 1;
            to[4 * row + i] =
                m[4 * row + i] * seen[row] / size[row] + m[12 + i] * (row ? -shift : shift);
        }
        depth[i] = m[12 + i] - m[8 + i];
    }

    *dome = (gb_eye_dome){.map = map, .per_pixel = (float)(1 / pixels), .margin = MARGIN};
    gb_row_from_origin(site, depth, dome->depth);
    gb_row_from_origin(site, m + 12, dome->w);
    const double reach = GB_DOME_RADIUS * pixels * site->pixel_per_w;
    gb_vec3_store_floats(dome->steps[0], gb_scale(gb_vec3_of(depth), reach));
    gb_vec3_store_floats(dome->steps[1], gb_scale(gb_vec3_of(m + 12), reach));
}
