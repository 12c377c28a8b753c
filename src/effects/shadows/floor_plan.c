// Where the floor lies, and which part of it gets a picture. floor.h has the idea.
#include "effects/shadows/floor.h"

enum { SMALL_PICTURE = 400 }; // pixels; up to here the floor's has half as many texels a side

static const double longest_shadow = 4;  // in heights of its caster; beyond that it fades out
static const double contact_reach = 0.1; // of the picture's side: what is higher gives no shade
static const double margin = 0.11;       // of the same, for the blur to spread into

static double level_of(const gb_site *site, gb_vec3 up) {
    const gb_frame *frame = site->pass->draws.frame;
    if (!isnan(frame->floor_height)) return frame->floor_height;
    if ((up.x != 0) + (up.y != 0) + (up.z != 0) == 1) return gb_range_along(site, up).low;
    return -gb_draws_reach(frame->draws, frame->draw_count, gb_scale(up, -1));
}

// The picture holds the foot of the scene's box and its shadow. `lean` is how far a shadow falls
// along each axis for a unit of height.
static void place_picture(const gb_site *site, const double lean[2], double tallest, uint32_t side,
                          gb_map_grid *grid) {
    const double slant = sqrt(lean[0] * lean[0] + lean[1] * lean[1]);
    gb_range spans[2];
    for (int i = 0; i < 2; i++) {
        const double fall =
            lean[i] * tallest * (slant > longest_shadow ? longest_shadow / slant : 1);
        const gb_range foot = gb_range_along(site, grid->axes[i]);
        spans[i] = (gb_range){foot.low + fmin(fall, 0), foot.high + fmax(fall, 0)};
    }
    const double longest = fmax(spans[0].high - spans[0].low, spans[1].high - spans[1].low);
    grid->texel = gb_steady_length(fmax(longest, site->diagonal / 4) / (side * (1 - 2 * margin)));
    for (int i = 0; i < 2; i++) {
        const double texels = (spans[i].high - spans[i].low) / grid->texel + 2 * margin * side;
        grid->size[i] = gb_whole_pages(fmin(texels, side));
        grid->first[i] =
            rint((spans[i].low + spans[i].high) / 2 / grid->texel - grid->size[i] / 2.0);
    }
}

// The view takes texels to x, y and w by a 3x3 matrix, and this is its inverse.
static bool invert_view(const gb_site *site, const gb_vec3 to_world[3], gb_floor *floor) {
    const double *m = site->pass->draws.view->world_to_clip;
    const gb_rect viewport = site->pass->screen.viewport;
    gb_vec3 columns[3];
    for (int i = 0; i < 3; i++) {
        const double one = i == 2, w = gb_dot(gb_vec3_of(m + 12), to_world[i]) + m[15] * one;
        const double x = gb_dot(gb_vec3_of(m), to_world[i]) + m[3] * one;
        const double y = gb_dot(gb_vec3_of(m + 4), to_world[i]) + m[7] * one;
        columns[i] = (gb_vec3){(w + x) * viewport.width / 2, (w - y) * viewport.height / 2, w};
    }
    const double volume = gb_dot(columns[0], gb_cross(columns[1], columns[2]));
    bool usable = true;
    for (int i = 0; i < 3; i++) {
        const gb_vec3 row =
            gb_scale(gb_cross(columns[(i + 1) % 3], columns[(i + 2) % 3]), 1 / volume);
        usable &= gb_length(row) < 0x1p100;
        if (usable) gb_vec3_store_floats(floor->from_pixel[i], row);
    }
    return usable;
}

// Both maps look up from just under the floor. The first is sheared, so that it follows the light.
static void request_maps(gb_map_grid grid, const double lean[2], double level, double tallest,
                         gb_depth_map *maps, gb_floor *floor) {
    const gb_vec3 down = grid.axes[2];
    const double reach = contact_reach * (GB_FLOOR_SIDE >> (GB_FLOOR_BLURS - floor->blur_count));
    grid.depths = (gb_range){-level - reach * grid.texel, -level + grid.texel / 4};
    maps[1].request = gb_request_casters(&grid);
    maps[1].request.subject = GB_SUBJECT_WORLD; // glass, too, stands on the floor

    for (int i = 0; i < 2; i++) {
        grid.axes[i] = gb_sub(grid.axes[i], gb_scale(down, lean[i]));
        grid.first[i] += lean[i] * level / grid.texel;
    }
    grid.depths.low = -level - tallest - grid.texel;
    maps[0].request = gb_request_casters(&grid);
    const double per_height = sqrt(1 + lean[0] * lean[0] + lean[1] * lean[1]);
    floor->depth_span = (float)((grid.depths.high - grid.depths.low) * per_height / grid.texel);
}

static bool is_seen_from_above(const gb_site *site, gb_vec3 up, double level) {
    if (site->is_perspective) return gb_dot(gb_point_ahead(site, 0), up) > level;
    return gb_dot(gb_vec3_of_floats(site->pass->lighting.toward_eye[2]), up) > 0;
}

bool gb_plan_floor(const gb_site *site, gb_vec3 toward_light, gb_depth_map *maps, gb_floor *floor) {
    const gb_vec3 up = gb_unit(gb_vec3_of(site->pass->draws.view->up));
    const double level = level_of(site, up), tallest = gb_range_along(site, up).high - level;
    if (gb_length(up) == 0 || tallest < 0 || tallest > 0x1p60) return false;
    if (!is_seen_from_above(site, up, level)) return false;

    // With no light above it, the shadow falls straight down, as from the sky.
    const double rise = gb_dot(toward_light, up), least_rise = 0.02;
    const bool has_light = gb_length(toward_light) > 0, leans = rise > least_rise;
    floor->shadow_strength = has_light ? (float)fmin(fmax((rise - least_rise) * 8, 0), 1) : 0.5F;
    gb_map_grid grid = {.axes[2] = gb_scale(up, -1)};
    gb_axes_across(grid.axes[2], &grid.axes[0], &grid.axes[1]);
    double lean[2];
    for (int i = 0; i < 2; i++) lean[i] = leans ? -gb_dot(toward_light, grid.axes[i]) / rise : 0;

    const gb_rect viewport = site->pass->screen.viewport;
    const uint32_t halvings = viewport.width <= SMALL_PICTURE || viewport.height <= SMALL_PICTURE;
    place_picture(site, lean, tallest, GB_FLOOR_SIDE >> halvings, &grid);
    floor->maps = maps;
    floor->width = grid.size[0];
    floor->height = grid.size[1];
    floor->blur_count = GB_FLOOR_BLURS - halvings;
    floor->texel_pixels = (float)(grid.texel / site->pixel_per_w);
    request_maps(grid, lean, level, tallest, maps, floor);

    gb_vec3 to_world[3] = {gb_scale(grid.axes[0], grid.texel), gb_scale(grid.axes[1], grid.texel)};
    to_world[2] = gb_add(gb_scale(up, level), gb_add(gb_scale(to_world[0], grid.first[0]),
                                                     gb_scale(to_world[1], grid.first[1])));
    gb_vec3_store_floats(floor->up, up);
    for (int i = 0; i < 2; i++) gb_vec3_store_floats(floor->to_world[i], to_world[i]);
    gb_vec3_store_floats(floor->to_world[2],
                         gb_sub(to_world[2], gb_vec3_of(site->pass->draws.origin)));
    return invert_view(site, to_world, floor);
}
