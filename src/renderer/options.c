// Reading and checking what a caller asks for.
#include "renderer/renderer.h"

#include "base/error.h"
#include "base/sized.h"
#include "scene/draws.h"

enum { ALL_STAGES = 2 * GB_STAGE_DEPTH_TEST - 1, WIDEST_LINE = 256, FARTHEST_CORNER = 1 << 30 };

void gb_frame_defaults(gb_frame *frame, size_t size) {
    const gb_frame defaults = {
        .background = {54, 58, 66, 255},
        .samples = 4,
        .point_size = 3,
        .line_width = 1.25F,
        .ao_radius = NAN,
        .subpixel_bits = GB_SUBPIXEL_BITS,
        .guard_band = INFINITY,
        .light_scale = 1,
        .ao_strength = 1,
        .floor_height = NAN,
    };
    gb_sized_write(frame, size, &defaults, sizeof defaults);
}

void gb_target_defaults(gb_target *target, size_t size) {
    gb_sized_write(target, size, &(gb_target){0}, sizeof(gb_target));
}

void gb_stats_defaults(gb_stats *stats, size_t size) {
    gb_sized_write(stats, size, &(gb_stats){0}, sizeof(gb_stats));
}

void gb_hit_defaults(gb_hit *hit, size_t size) {
    gb_sized_write(hit, size, &(gb_hit){.id = GB_ID_NONE, .segment = GB_ID_NONE}, sizeof(gb_hit));
}

typedef struct rule {
    bool holds;
    const char *fault;
} rule;

static gb_status check_rules(const rule *rules, size_t count, gb_error *error) {
    for (size_t i = 0; i < count; i++)
        if (!rules[i].holds) return gb_fail(error, GB_ERROR_ARGUMENT, "%s", rules[i].fault);
    return GB_OK;
}

static bool all_finite(const double *numbers, size_t count) {
    for (size_t i = 0; i < count; i++)
        if (!isfinite(numbers[i])) return false;
    return true;
}

static bool planes_are_usable(const gb_plane *planes, uint32_t count) {
    for (uint32_t i = 0; i < count && i < GB_MAX_PLANES; i++)
        if (!all_finite((const double[]){planes[i].a, planes[i].b, planes[i].c, planes[i].d}, 4))
            return false;
    return true;
}

static gb_status check_frame(const gb_frame *frame, gb_error *error) {
    const rule rules[] = {
        {(unsigned)frame->shading <= GB_SHADING_AO, "gb_frame.shading is not a gb_shading"},
        {frame->samples == 1 || frame->samples == 4 || frame->samples == GB_MAX_SAMPLES,
         "gb_frame.samples is not 1, 4 or 16"},
        {(unsigned)frame->edges <= GB_EDGES_ALONE, "gb_frame.edges is not a gb_edges"},
        {frame->point_size > 0 && frame->point_size <= WIDEST_LINE,
         "gb_frame.point_size is not above 0 and up to 256"},
        {frame->line_width > 0 && frame->line_width <= WIDEST_LINE,
         "gb_frame.line_width is not above 0 and up to 256"},
        {isnan(frame->ao_radius) || (frame->ao_radius > 0 && isfinite(frame->ao_radius)),
         "gb_frame.ao_radius is not a positive length"},
        {!isinf(frame->floor_height), "gb_frame.floor_height is infinite"},
        {frame->disabled <= ALL_STAGES, "gb_frame.disabled has a bit that is no gb_stage"},
        {(unsigned)frame->cull <= GB_CULL_AUTO, "gb_frame.cull is not a gb_cull"},
        {(unsigned)frame->front_face <= GB_WINDING_CW, "gb_frame.front_face is not a gb_winding"},
        {(unsigned)frame->clipper <= GB_CLIPPER_HOMOGENEOUS,
         "gb_frame.clipper is not a gb_clipper"},
        {(unsigned)frame->z_clip <= GB_Z_CLIP_CLAMP, "gb_frame.z_clip is not a gb_z_clip"},
        {(unsigned)frame->interpolation <= GB_INTERPOLATION_FLAT,
         "gb_frame.interpolation is not a gb_interpolation"},
        {frame->subpixel_bits <= GB_SUBPIXEL_BITS, "gb_frame.subpixel_bits is over 8"},
        {frame->guard_band >= 0, "gb_frame.guard_band is not 0 or more"},
        {frame->clip_plane_count <= GB_MAX_PLANES, "gb_frame.clip_plane_count is over 8"},
        {frame->cull_plane_count <= GB_MAX_PLANES, "gb_frame.cull_plane_count is over 8"},
        {planes_are_usable(frame->clip_planes, frame->clip_plane_count),
         "gb_frame.clip_planes has a number that is not finite"},
        {planes_are_usable(frame->cull_planes, frame->cull_plane_count),
         "gb_frame.cull_planes has a number that is not finite"},
    };
    return check_rules(rules, sizeof rules / sizeof *rules, error);
}

static gb_status check_light(const gb_frame *frame, gb_error *error) {
    const rule rules[] = {
        {isfinite(frame->environment_turn), "gb_frame.environment_turn is not finite"},
        {(unsigned)frame->studio_anchor <= GB_STUDIO_IN_WORLD,
         "gb_frame.studio_anchor is not a gb_studio_anchor"},
        {all_finite(frame->sun, 3), "gb_frame.sun is not finite"},
        {frame->lights || !frame->light_count, "gb_frame.lights is NULL, with a count"},
        {frame->light_count < INT32_MAX, "gb_frame.light_count is 2^31 or more"},
        {frame->light_scale >= 0 && isfinite(frame->light_scale),
         "gb_frame.light_scale is not 0 or more"},
        {fabsf(frame->exposure) <= 60, "gb_frame.exposure is not from -60 to 60"},
        {(unsigned)frame->tone_map <= GB_TONE_MAP_NONE, "gb_frame.tone_map is not a gb_tone_map"},
        {frame->ao_strength >= 0 && isfinite(frame->ao_strength),
         "gb_frame.ao_strength is not 0 or more"},
        {(unsigned)frame->filter <= GB_FILTER_ANISOTROPIC, "gb_frame.filter is not a gb_filter"},
    };
    return check_rules(rules, sizeof rules / sizeof *rules, error);
}

static bool is_side(int64_t pixels) { return pixels >= 1 && pixels <= GB_MAX_IMAGE_SIDE; }

static bool is_corner(int32_t pixel) {
    return pixel >= -FARTHEST_CORNER && pixel <= FARTHEST_CORNER;
}

static gb_status check_target(const gb_target *target, gb_error *error) {
    const gb_rect *viewport = target->viewport, *scissor = target->scissor;
    const rule rules[] = {
        {is_side(target->width), "gb_target.width is not 1 to 16384"},
        {is_side(target->height), "gb_target.height is not 1 to 16384"},
        {!viewport || (is_side(viewport->width) && is_side(viewport->height)),
         "gb_target.viewport's sides are not 1 to 16384"},
        {!viewport || (is_corner(viewport->x) && is_corner(viewport->y)),
         "gb_target.viewport is over 2^30 pixels away"},
        {!scissor || (scissor->width >= 0 && scissor->height >= 0),
         "gb_target.scissor has a negative side"},
        {!target->color_pitch || target->color_pitch >= (size_t)4 * target->width,
         "gb_target.color_pitch is shorter than a row"},
        {(unsigned)target->byte_order <= GB_ORDER_BGRA,
         "gb_target.byte_order is not a gb_byte_order"},
    };
    const gb_status status = check_rules(rules, sizeof rules / sizeof *rules, error);
    gb_stats stats = {.size = sizeof stats};
    return status == GB_OK ? gb_sized_read(&stats, target->stats, "gb_stats", error) : status;
}

static gb_status read_view(const gb_frame *frame, const gb_target *target, gb_view *view,
                           gb_error *error) {
    const gb_rect *viewport = target->viewport;
    gb_view_defaults(view, sizeof *view);
    if (!frame->view)
        return gb_camera_resolve(NULL, frame->draws, frame->draw_count,
                                 viewport ? (uint32_t)viewport->width : target->width,
                                 viewport ? (uint32_t)viewport->height : target->height, view,
                                 error);
    const gb_status status = gb_sized_read(view, frame->view, "gb_view", error);
    const rule rules[] = {
        {(unsigned)view->projection <= GB_PROJECTION_MATRIX,
         "gb_view.projection is not a gb_projection"},
        {all_finite(view->world_to_clip, 16), "gb_view.world_to_clip is not finite"},
        {all_finite(view->camera_to_world, 16), "gb_view.camera_to_world is not finite"},
        {all_finite(view->up, 3), "gb_view.up is not finite"},
    };
    return status == GB_OK ? check_rules(rules, sizeof rules / sizeof *rules, error) : status;
}

gb_status gb_read_call(const gb_frame *frame, const gb_target *target, gb_renderer *renderer,
                       gb_error *error) {
    if (!frame) return gb_fail(error, GB_ERROR_ARGUMENT, "frame is NULL");
    if (!target) return gb_fail(error, GB_ERROR_ARGUMENT, "target is NULL");
    gb_pass *pass = &renderer->pass;
    gb_frame_defaults(&renderer->frame, sizeof renderer->frame);
    gb_target_defaults(&pass->target, sizeof pass->target);
    gb_status status = gb_sized_read(&renderer->frame, frame, "gb_frame", error);
    if (status == GB_OK) status = gb_sized_read(&pass->target, target, "gb_target", error);
    if (status == GB_OK) status = check_frame(&renderer->frame, error);
    if (status == GB_OK) status = check_light(&renderer->frame, error);
    if (status == GB_OK) status = check_target(&pass->target, error);
    if (status == GB_OK)
        status = read_view(&renderer->frame, &pass->target, &renderer->view, error);
    if (!pass->target.color_pitch) pass->target.color_pitch = (size_t)4 * pass->target.width;
    return status;
}
