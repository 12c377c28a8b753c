// Measuring a frame for the effects that place depth maps in it.
#include "effects/maps/site.h"

gb_range gb_range_along(const gb_site *site, gb_vec3 direction) {
    const gb_vec3 size = gb_sub(site->high, site->low);
    const gb_vec3 lengths = {fabs(direction.x), fabs(direction.y), fabs(direction.z)};
    const double middle = gb_dot(direction, site->centre), half = gb_dot(lengths, size) / 2;
    return (gb_range){middle - half, middle + half};
}

// Only the part of y's row that lies across the line of sight measures a pixel.
static void measure_view(const gb_pass *pass, gb_site *site) {
    const double *m = pass->draws.view->world_to_clip;
    const gb_vec3 y = gb_vec3_of(m + 4), w = gb_vec3_of(m + 12), forward = gb_unit(w);
    const gb_vec3 across = gb_sub(y, gb_scale(forward, gb_dot(y, forward)));
    site->is_perspective = gb_dot(w, w) > 0;
    site->pixel_per_w = 2 / (pass->screen.viewport.height * gb_length(across));
    site->least_w = fmax(gb_range_along(site, w).low + m[15], 0);
}

bool gb_measure_site(const gb_pass *pass, gb_site *site) {
    const gb_frame *frame = pass->draws.frame;
    site->pass = pass;
    if (!gb_draws_bounds(frame->draws, frame->draw_count, &site->low, &site->high)) return false;
    site->centre = gb_scale(gb_add(site->low, site->high), 0.5);
    site->diagonal = gb_length(gb_sub(site->high, site->low));
    const double farthest =
        gb_length(gb_sub(site->centre, gb_vec3_of(pass->draws.origin))) + site->diagonal;
    site->rounding = farthest * 0x1p-22;
    measure_view(pass, site);
    // Within these, no product of two lengths leaves a float's range.
    return site->diagonal > 0x1p-60 && farthest < 0x1p60 && site->pixel_per_w > 0x1p-100 &&
           site->pixel_per_w < 0x1p100;
}

gb_vec3 gb_point_ahead(const gb_site *site, double w) {
    const double *m = site->pass->draws.view->world_to_clip;
    const gb_vec3 x = gb_vec3_of(m), y = gb_vec3_of(m + 4), ahead = gb_cross(x, y);
    const gb_vec3 z = site->is_perspective ? gb_vec3_of(m + 12) : ahead;
    const double depth = site->is_perspective ? w - m[15] : gb_dot(ahead, site->centre);
    const gb_vec3 sum = gb_add(gb_add(gb_scale(gb_cross(y, z), -m[3]), //
                                      gb_scale(gb_cross(z, x), -m[7])),
                               gb_scale(ahead, depth));
    const gb_vec3 point = gb_scale(sum, 1 / gb_dot(ahead, z));
    return isfinite(gb_length(point)) ? point : site->centre;
}

void gb_axes_across(gb_vec3 axis, gb_vec3 *x, gb_vec3 *y) {
    // Walls seldom run along this, and an edge that all but follows a row of texels shows its
    // steps.
    const gb_vec3 slant = {0.83, 0.29, 0.47}, other = {-0.47, 0.29, 0.83};
    *x = gb_unit(gb_cross(fabs(gb_dot(slant, axis)) < 0.97 ? slant : other, axis));
    *y = gb_cross(axis, *x);
}

double gb_steady_length(double length) {
    int exponent = 0;
    const double fraction = frexp(length, &exponent);
    return ldexp(ceil(fraction * 16) / 16, exponent);
}

gb_map_request gb_request_casters(const gb_map_grid *grid) {
    gb_map_request request = {.world_to_clip = {[15] = 1},
                              .width = grid->size[0],
                              .height = grid->size[1],
                              .subject = GB_SUBJECT_CASTERS,
                              .point_size = 2};
    double *m = request.world_to_clip;
    for (size_t i = 0; i < 2; i++) {
        const double sign = i ? -1 : 1, scale = sign * 2 / grid->size[i]; // clip space has y up
        gb_vec3_store(m + 4 * i, gb_scale(grid->axes[i], scale / grid->texel));
        m[4 * i + 3] = -grid->first[i] * scale - sign;
    }
    const double depth = grid->depths.high - grid->depths.low;
    gb_vec3_store(m + 8, gb_scale(grid->axes[2], -1 / depth));
    m[11] = grid->depths.high / depth;
    return request;
}

void gb_row_from_origin(const gb_site *site, const double row[4], float moved[4]) {
    gb_vec3_store_floats(moved, gb_vec3_of(row));
    moved[3] = (float)gb_row_at(row, gb_vec3_of(site->pass->draws.origin));
}
