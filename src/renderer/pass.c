// From a frame's options to the constants of a pass.
#include "renderer/renderer.h"

// ---- The screen

static int64_t larger(int64_t a, int64_t b) { return a > b ? a : b; }
static int64_t smaller(int64_t a, int64_t b) { return a < b ? a : b; }

// Narrows the area to a rectangle of the target. It may end up empty, but never overflows.
static void narrow_area(gb_screen *screen, gb_rect rect) {
    const int64_t x = (int64_t)rect.x - screen->viewport.x,
                  y = (int64_t)rect.y - screen->viewport.y;
    const gb_pixel_box area = screen->area;
    screen->area = (gb_pixel_box){
        (int32_t)smaller(larger(area.left, x), GB_MAX_IMAGE_SIDE),
        (int32_t)smaller(larger(area.top, y), GB_MAX_IMAGE_SIDE),
        (int32_t)larger(smaller(area.right, x + rect.width - 1), -1),
        (int32_t)larger(smaller(area.bottom, y + rect.height - 1), -1),
    };
}

static float band_limit(const gb_frame *frame, int32_t side) {
    const double half = side / 2.0;
    const double band = frame->disabled & GB_STAGE_GUARD_BAND ? 0 : frame->guard_band;
    return (float)((half + band < GB_WIDEST_BAND ? half + band : GB_WIDEST_BAND) / half);
}

// Direct3D's standard patterns.
static void prepare_samples(gb_screen *screen, uint32_t samples) {
    static const int32_t four[4][2] = {{-2, -6}, {6, -2}, {-6, 2}, {2, 6}};
    static const int32_t sixteen[16][2] = {{1, 1},  {-1, -3}, {-3, 2}, {4, -1}, {-5, -2}, {2, 5},
                                           {5, 3},  {3, -5},  {-2, 6}, {0, -7}, {-4, -6}, {-6, 4},
                                           {-8, 0}, {7, -4},  {6, 7},  {-7, -8}};
    memset(screen->sample_offsets, 0, sizeof screen->sample_offsets);
    if (samples == 4) memcpy(screen->sample_offsets, four, sizeof four);
    if (samples == 16) memcpy(screen->sample_offsets, sixteen, sizeof sixteen);
    screen->samples = samples;
    screen->first_sample = screen->last_sample = GB_SUBPIXELS / 2;
    for (uint32_t s = 0; s < samples; s++) { // x and y span the same range
        for (int i = 0; i < 2; i++)
            screen->sample_places[s][i] = (float)screen->sample_offsets[s][i] / 16;
        const int32_t at = GB_SUBPIXELS / 2 + screen->sample_offsets[s][0] * (GB_SUBPIXELS / 16);
        screen->first_sample = (int32_t)smaller(screen->first_sample, at);
        screen->last_sample = (int32_t)larger(screen->last_sample, at);
    }
}

void gb_prepare_screen(const gb_frame *frame, const gb_target *target, uint32_t samples,
                       gb_screen *screen) {
    const gb_rect whole = {0, 0, (int32_t)target->width, (int32_t)target->height};
    screen->viewport = target->viewport ? *target->viewport : whole;
    screen->area = (gb_pixel_box){0, 0, screen->viewport.width - 1, screen->viewport.height - 1};
    narrow_area(screen, whole);
    if (target->scissor) narrow_area(screen, *target->scissor);
    screen->guard_band[0] = band_limit(frame, screen->viewport.width);
    screen->guard_band[1] = band_limit(frame, screen->viewport.height);
    screen->subpixel_bits = frame->subpixel_bits;
    prepare_samples(screen, samples);
}

// ---- The switches

bool gb_picture_blends(const gb_frame *frame, const gb_draw_table *draws) {
    return frame->shading == GB_SHADING_STUDIO && frame->edges != GB_EDGES_ALONE &&
           draws->traits & GB_TRAIT_TRANSLUCENT;
}

static gb_settings settings_for(const gb_frame *frame, uint32_t outputs, bool shades,
                                const gb_draw_table *draws) {
    const bool wireframe = shades && frame->edges == GB_EDGES_ALONE;
    return (gb_settings){
        .disabled = frame->disabled,
        .cull = frame->disabled & GB_STAGE_BACKFACE_CULL ? GB_CULL_NONE : frame->cull,
        .clipper = frame->clipper,
        .z_clip = frame->z_clip,
        .interpolation = frame->interpolation,
        .culls_hidden = !(frame->disabled & (GB_STAGE_OCCLUSION_CULL | GB_STAGE_DEPTH_TEST)) &&
                        !(outputs & GB_OUTPUT_OVERDRAW),
        .filter = frame->filter,
        .is_studio = shades && frame->shading == GB_SHADING_STUDIO,
        .draws_backdrop = outputs & GB_OUTPUT_BACKDROP,
        .wireframe = wireframe,
        .blends = shades && gb_picture_blends(frame, draws),
        .measures = (outputs & (GB_OUTPUT_DATA | GB_OUTPUT_PICTURE)) == GB_OUTPUT_DATA,
        .counts_overdraw = outputs & GB_OUTPUT_OVERDRAW,
        .counts_fates = outputs & GB_OUTPUT_FATES,
    };
}

// ---- Shading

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
static void prepare_rays(const gb_view *view, gb_rect viewport, gb_lighting *lighting) {
    const double *m = view->world_to_clip;
    const gb_vec3 x = gb_vec3_of(m), y = gb_vec3_of(m + 4), w = gb_vec3_of(m + 12);
    const gb_vec3 centre = gb_cross(x, y), across = gb_cross(y, w), upward = gb_cross(w, x);
    const double sign = gb_dot(centre, depth_direction(view)) > 0 ? -1 : 1;
    const double scale = gb_length(centre) > 0 ? sign / gb_length(centre) : 0;
    gb_vec3_store_floats(lighting->toward_eye[0], gb_scale(across, 2 * scale / viewport.width));
    gb_vec3_store_floats(lighting->toward_eye[1], gb_scale(upward, -2 * scale / viewport.height));
    gb_vec3_store_floats(lighting->toward_eye[2],
                         gb_scale(gb_add(gb_sub(centre, across), upward), scale));
}

static void prepare_depth_ramp(const gb_frame *frame, const gb_view *view, const double origin[3],
                               gb_lighting *lighting) {
    const gb_vec3 forward = depth_direction(view);
    const double *w_row = view->world_to_clip + 12;
    const double w_slope = gb_length(gb_vec3_of(w_row));
    const double eye = w_slope > 0 ? -w_row[3] / w_slope : -INFINITY;
    const double front = -gb_draws_reach(frame->draws, frame->draw_count, gb_scale(forward, -1));
    const double back = gb_draws_reach(frame->draws, frame->draw_count, forward);
    lighting->inside_scene = front < eye;
    const double start = lighting->inside_scene ? eye : front;
    const double slope = back > start ? 1 / (back - start) : 0;
    gb_vec3_store_floats(lighting->depth_ramp, gb_scale(forward, slope));
    lighting->depth_ramp[3] = (float)((gb_dot(forward, gb_vec3_of(origin)) - start) * slope);
}

// Alone, edges must stand out against the background; over a surface they are dark.
static void prepare_edge_color(bool wireframe, gb_lighting *lighting) {
    static const float dark[3] = {20, 22, 26}, light[3] = {226, 230, 236};
    const uint8_t *background = lighting->background;
    const bool on_dark =
        background[3] >= 128 && background[0] + 2 * background[1] + background[2] < 512;
    memcpy(lighting->edge_color, wireframe && on_dark ? light : dark, sizeof dark);
}

static void prepare_lighting(const gb_frame *frame, const gb_view *view, gb_pass *pass) {
    gb_lighting *lighting = &pass->lighting;
    *lighting = (gb_lighting){.mode = frame->shading,
                              .needs = shading_needs(frame),
                              .edge_width = frame->line_width,
                              .ao_strength = frame->ao_strength};
    memcpy(lighting->background, frame->background, sizeof frame->background);
    gb_vec3_store_floats(lighting->right, gb_unit(camera_column(view, 0)));
    gb_vec3_store_floats(lighting->up, gb_scale(gb_unit(camera_column(view, 1)), -1));
    gb_vec3_store_floats(lighting->backward, gb_scale(gb_unit(camera_column(view, 2)), -1));
    prepare_rays(view, pass->screen.viewport, lighting);
    if (frame->shading == GB_SHADING_DEPTH && pass->outputs & GB_OUTPUT_PICTURE)
        prepare_depth_ramp(frame, view, pass->draws.origin, lighting);
    prepare_edge_color(pass->settings.wireframe, lighting);
}

void gb_prepare_pass(const gb_frame *frame, const gb_view *view, uint32_t outputs, gb_pass *pass) {
    const bool shades = outputs & GB_OUTPUT_PICTURE && !(outputs & GB_OUTPUT_OVERDRAW);
    pass->outputs = outputs;
    gb_prepare_screen(frame, &pass->target, shades ? frame->samples : 1, &pass->screen);
    pass->settings = settings_for(frame, outputs, shades, &pass->draws);
    gb_draw_table_aim(&pass->draws, view, &pass->screen, &pass->settings);
    prepare_lighting(frame, view, pass);
}
