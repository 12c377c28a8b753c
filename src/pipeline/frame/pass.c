// From a frame's options to the constants of a pass.
#include "pipeline/frame/pass.h"

#include "pipeline/tile.h"
#include "scene/extent.h"

#include <string.h>

static int64_t larger(int64_t a, int64_t b) { return a > b ? a : b; }
static int64_t smaller(int64_t a, int64_t b) { return a < b ? a : b; }

// Narrows the area to a rectangle of the target. It may end up empty, but never overflows.
static void narrow_area(gb_pass *pass, gb_rect rect) {
    const int64_t x = (int64_t)rect.x - pass->viewport.x, y = (int64_t)rect.y - pass->viewport.y;
    const gb_pixel_box area = pass->area;
    pass->area = (gb_pixel_box){
        (int32_t)smaller(larger(area.left, x), GB_MAX_IMAGE_SIDE),
        (int32_t)smaller(larger(area.top, y), GB_MAX_IMAGE_SIDE),
        (int32_t)larger(smaller(area.right, x + rect.width - 1), -1),
        (int32_t)larger(smaller(area.bottom, y + rect.height - 1), -1),
    };
}

static void prepare_screen(gb_pass *pass) {
    const gb_rect whole = {0, 0, (int32_t)pass->target.width, (int32_t)pass->target.height};
    pass->viewport = pass->target.viewport ? *pass->target.viewport : whole;
    pass->area = (gb_pixel_box){0, 0, pass->viewport.width - 1, pass->viewport.height - 1};
    narrow_area(pass, whole);
    if (pass->target.scissor) narrow_area(pass, *pass->target.scissor);

    const gb_pixel_box area = pass->area;
    const bool empty = area.left > area.right || area.top > area.bottom;
    const int32_t rows = area.bottom / GB_TILE_SIDE - area.top / GB_TILE_SIDE + 1;
    pass->tile_columns = (uint32_t)(area.right / GB_TILE_SIDE - area.left / GB_TILE_SIDE + 1);
    pass->tile_count = empty ? 0 : pass->tile_columns * (uint32_t)rows;
}

static float band_limit(const gb_pass *pass, int32_t side) {
    const double half = side / 2.0;
    const double band = gb_stage_is_on(pass, GB_STAGE_GUARD_BAND) ? pass->frame.guard_band : 0;
    return (float)((half + band < GB_WIDEST_BAND ? half + band : GB_WIDEST_BAND) / half);
}

// Direct3D's standard patterns.
static void prepare_samples(gb_pass *pass, uint32_t samples) {
    static const int32_t four[4][2] = {{-2, -6}, {6, -2}, {-6, 2}, {2, 6}};
    static const int32_t sixteen[16][2] = {{1, 1},  {-1, -3}, {-3, 2}, {4, -1}, {-5, -2}, {2, 5},
                                           {5, 3},  {3, -5},  {-2, 6}, {0, -7}, {-4, -6}, {-6, 4},
                                           {-8, 0}, {7, -4},  {6, 7},  {-7, -8}};
    memset(pass->sample_offsets, 0, sizeof pass->sample_offsets);
    if (samples == 4) memcpy(pass->sample_offsets, four, sizeof four);
    if (samples == 16) memcpy(pass->sample_offsets, sixteen, sizeof sixteen);
    pass->samples = samples;
    pass->first_sample = pass->last_sample = GB_SUBPIXELS / 2;
    for (uint32_t s = 0; s < samples; s++) { // x and y span the same range
        for (int i = 0; i < 2; i++)
            pass->sample_places[s][i] = (float)pass->sample_offsets[s][i] / 16;
        const int32_t at = GB_SUBPIXELS / 2 + pass->sample_offsets[s][0] * (GB_SUBPIXELS / 16);
        pass->first_sample = (int32_t)smaller(pass->first_sample, at);
        pass->last_sample = (int32_t)larger(pass->last_sample, at);
    }
}

static uint32_t shading_needs(const gb_frame *frame) {
    static const uint32_t by_mode[] = {
        [GB_SHADING_STUDIO] = GB_NEED_NORMAL | GB_NEED_TEXTURE | GB_NEED_COLOR | GB_NEED_TANGENTS,
        [GB_SHADING_HEADLIGHT] = GB_NEED_NORMAL | GB_NEED_TEXTURE | GB_NEED_COLOR,
        [GB_SHADING_UNLIT] = GB_NEED_TEXTURE | GB_NEED_COLOR,
        [GB_SHADING_NORMALS] = GB_NEED_NORMAL,
        [GB_SHADING_DEPTH] = GB_NEED_POSITION,
        [GB_SHADING_IDS] = GB_NEED_LABEL,
        [GB_SHADING_OVERDRAW] = 0,
        [GB_SHADING_CLIP] = GB_NEED_NORMAL | GB_NEED_LABEL,
        [GB_SHADING_AO] = GB_NEED_NORMAL | GB_NEED_POSITION,
    };
    uint32_t needs = by_mode[frame->shading];
    if (frame->ambient_occlusion) needs |= GB_NEED_NORMAL | GB_NEED_POSITION;
    if (frame->edges == GB_EDGES_OVER_SURFACE) needs |= GB_NEED_EDGES;
    return needs;
}

static void prepare_switches(gb_pass *pass) {
    const gb_frame *frame = &pass->frame;
    const bool shades = pass->outputs & GB_OUTPUT_PICTURE && !(pass->outputs & GB_OUTPUT_OVERDRAW);
    prepare_samples(pass, shades ? frame->samples : 1);
    pass->cull = gb_stage_is_on(pass, GB_STAGE_BACKFACE_CULL) ? frame->cull : GB_CULL_NONE;
    pass->culls_hidden = gb_stage_is_on(pass, GB_STAGE_OCCLUSION_CULL) &&
                         gb_stage_is_on(pass, GB_STAGE_DEPTH_TEST) &&
                         !(pass->outputs & GB_OUTPUT_OVERDRAW);
    pass->wireframe = shades && frame->edges == GB_EDGES_ALONE;
    pass->blends = shades && frame->shading == GB_SHADING_STUDIO && !pass->wireframe;
    pass->needs = shading_needs(frame);
}

// ---- The camera, as shading sees it

static gb_vec3 camera_column(const gb_view *view, int column) {
    const double *m = view->camera_to_world;
    return (gb_vec3){m[column], m[4 + column], m[8 + column]};
}

// The direction in which depth grows.
static gb_vec3 depth_direction(const gb_view *view) {
    const gb_vec3 of_w = gb_unit(gb_vec3_of(view->world_to_clip + 12));
    return gb_dot(of_w, of_w) > 0 ? of_w : gb_unit(gb_vec3_of(view->world_to_clip + 8));
}

// A pixel's ray is where two planes meet, so its direction is the cross product of their normals,
// which is linear in the pixel.
static void prepare_rays(gb_pass *pass) {
    const double *m = pass->view.world_to_clip;
    const gb_vec3 x = gb_vec3_of(m), y = gb_vec3_of(m + 4), w = gb_vec3_of(m + 12);
    const gb_vec3 centre = gb_cross(x, y), across = gb_cross(y, w), upward = gb_cross(w, x);
    const double sign = gb_dot(centre, depth_direction(&pass->view)) > 0 ? -1 : 1;
    const double scale = gb_length(centre) > 0 ? sign / gb_length(centre) : 0;
    gb_vec3_store_floats(pass->toward_eye[0], gb_scale(across, 2 * scale / pass->viewport.width));
    gb_vec3_store_floats(pass->toward_eye[1], gb_scale(upward, -2 * scale / pass->viewport.height));
    gb_vec3_store_floats(pass->toward_eye[2],
                         gb_scale(gb_add(gb_sub(centre, across), upward), scale));
}

static void prepare_depth_ramp(gb_pass *pass) {
    const gb_frame *frame = &pass->frame;
    const gb_vec3 forward = depth_direction(&pass->view);
    const double *w_row = pass->view.world_to_clip + 12;
    const double w_slope = gb_length(gb_vec3_of(w_row));
    const double eye = w_slope > 0 ? -w_row[3] / w_slope : -INFINITY;
    const double front = -gb_draws_reach(frame->draws, frame->draw_count, gb_scale(forward, -1));
    const double back = gb_draws_reach(frame->draws, frame->draw_count, forward);
    pass->inside_scene = front < eye;
    const double start = pass->inside_scene ? eye : front;
    const double slope = back > start ? 1 / (back - start) : 0;
    gb_vec3_store_floats(pass->depth_ramp, gb_scale(forward, slope));
    pass->depth_ramp[3] = (float)((gb_dot(forward, gb_vec3_of(pass->origin)) - start) * slope);
}

// Alone, edges must stand out against the background; over a surface they are dark.
static void prepare_edge_color(gb_pass *pass) {
    static const float dark[3] = {20, 22, 26}, light[3] = {226, 230, 236};
    const uint8_t *background = pass->frame.background;
    const bool on_dark =
        background[3] >= 128 && background[0] + 2 * background[1] + background[2] < 512;
    memcpy(pass->edge_color, pass->wireframe && on_dark ? light : dark, sizeof dark);
}

static void prepare_shading(gb_pass *pass) {
    const gb_view *view = &pass->view;
    gb_vec3_store_floats(pass->right, gb_unit(camera_column(view, 0)));
    gb_vec3_store_floats(pass->up, gb_scale(gb_unit(camera_column(view, 1)), -1));
    gb_vec3_store_floats(pass->backward, gb_scale(gb_unit(camera_column(view, 2)), -1));
    gb_vec3_store_floats(pass->sky, gb_unit(gb_vec3_of(view->up)));
    gb_vec3 origin = {0, 0, 0};
    if (pass->frame.draw_count)
        origin = gb_transform_point(gb_draws_get(pass->frame.draws, 0).transform, origin);
    gb_vec3_store(pass->origin, origin);
    prepare_rays(pass);
    if (pass->frame.shading == GB_SHADING_DEPTH) prepare_depth_ramp(pass);
    prepare_edge_color(pass);
}

void gb_pass_prepare(gb_pass *pass, uint32_t outputs) {
    pass->outputs = outputs;
    prepare_screen(pass);
    pass->guard_band[0] = band_limit(pass, pass->viewport.width);
    pass->guard_band[1] = band_limit(pass, pass->viewport.height);
    prepare_switches(pass);
    prepare_shading(pass);
}
