// Where the levels of the shadow map lie. shadows.h has the idea.
#include "effects/shadows/shadows.h"

enum {
    MARGIN = 16,         // texels around the scene, so that a filter's window is always in the map
    SMALL_PICTURE = 480, // pixels
    FEWEST_TEXELS = 80,  // across the scene, however small the picture
    WINDOW_STEP = 1024,  // texels by which a level moves, where it cannot hold all of the scene
    MANY_DRAWS = 1 << 14
};

// Each level sorts the draws anew.
uint32_t gb_most_shadow_levels(uint32_t draw_count) {
    return draw_count > MANY_DRAWS ? GB_MAX_SHADOW_LEVELS / 2 : GB_MAX_SHADOW_LEVELS;
}

// A larger picture gets more texels, but not as many more as it has pixels, so that its shadows are
// not much harder than a small one's.
static double least_pixels_in_texel(gb_rect viewport) {
    return 1.25 * sqrt(fmax(fmin(viewport.width, viewport.height) / SMALL_PICTURE, 1));
}

// Along one axis: all of the scene, or as much as a map can hold around the point that is in view.
static void place_window(const gb_site *site, gb_vec3 in_view, int axis, gb_map_grid *grid) {
    const gb_range scene = gb_range_along(site, grid->axes[axis]);
    const double first = floor(scene.low / grid->texel) - MARGIN;
    const double end = ceil(scene.high / grid->texel) + MARGIN;
    const double middle = gb_dot(in_view, grid->axes[axis]) / grid->texel;
    const double wanted = rint(middle / WINDOW_STEP) * WINDOW_STEP - GB_MAX_IMAGE_SIDE / 2.0;
    grid->size[axis] = gb_whole_pages(end - first);
    grid->first[axis] = fmax(fmin(wanted, end - GB_MAX_IMAGE_SIDE), first);
}

static void add_level(const gb_site *site, gb_map_grid grid, gb_cull cull, gb_depth_map *map,
                      gb_shadow_level *level) {
    const double pixels = 1.2 * least_pixels_in_texel(site->pass->screen.viewport);
    const gb_vec3 in_view = gb_point_ahead(site, grid.texel / pixels / site->pixel_per_w);
    const gb_vec3 origin = gb_vec3_of(site->pass->draws.origin);
    *level = (gb_shadow_level){
        .map = map, .texel = (float)grid.texel, .per_texel = (float)(1 / grid.texel)};
    for (int axis = 0; axis < 2; axis++) {
        place_window(site, in_view, axis, &grid);
        level->corner[axis] =
            (float)(grid.first[axis] * grid.texel - gb_dot(grid.axes[axis], origin));
        level->size[axis] = (float)grid.size[axis];
    }
    map->request = gb_request_casters(&grid);
    map->request.cull = cull;
}

// A model that just fills the picture is all in the first level.
static double coarsest_texel(const gb_site *site) {
    const gb_rect viewport = site->pass->screen.viewport;
    const double pixels = fmin(viewport.width, viewport.height);
    const double texels = fmax(pixels / least_pixels_in_texel(viewport), FEWEST_TEXELS);
    return gb_steady_length(fmax(site->diagonal / texels, 4 * site->rounding));
}

void gb_plan_shadows(const gb_site *site, gb_vec3 toward_light, gb_cull cull, gb_depth_map *maps,
                     gb_shadows *shadows) {
    gb_map_grid grid = {.axes[2] = toward_light, .texel = coarsest_texel(site)};
    // The second axis runs down the map. In the other order, faces would be wound as in a mirror.
    gb_axes_across(toward_light, &grid.axes[1], &grid.axes[0]);
    const gb_range heights = gb_range_along(site, toward_light);
    grid.depths = (gb_range){heights.low - site->diagonal / 8, heights.high + site->diagonal / 8};

    const gb_vec3 origin = gb_vec3_of(site->pass->draws.origin);
    for (int i = 0; i < 3; i++) gb_vec3_store_floats(shadows->axes[i], grid.axes[i]);
    shadows->least_height = (float)(grid.depths.low - gb_dot(toward_light, origin));
    shadows->per_height = (float)(1 / (grid.depths.high - grid.depths.low));
    shadows->rounding = (float)(2 * site->rounding) * shadows->per_height + 0x1p-22F;

    const double scale =
        least_pixels_in_texel(site->pass->screen.viewport) * site->pixel_per_w / grid.texel;
    const double *w = site->pass->draws.view->world_to_clip + 12;
    gb_row_from_origin(site, (double[]){w[0] * scale, w[1] * scale, w[2] * scale, w[3] * scale},
                       shadows->coarseness);

    const uint32_t most = gb_most_shadow_levels(site->pass->draws.count);
    double finest = site->least_w * scale; // the coarseness of the nearest point, in this level
    shadows->level_count = 0;
    do {
        add_level(site, grid, cull, &maps[shadows->level_count],
                  &shadows->levels[shadows->level_count]);
        grid.texel /= 2;
        finest *= 2;
    } while (++shadows->level_count < most && finest < 1.25 && grid.texel > 4 * site->rounding);
}
