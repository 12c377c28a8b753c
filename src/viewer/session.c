// Joins the rig, the section plane and the observer with the options.
#include "session.h"

#include <assert.h>
#include <string.h>

void session_forget_observation(session *session) {
    gb_observation_destroy(session->observation);
    session->observation = NULL;
}

void session_set_scene(session *session, gb_scene *scene) {
    session_forget_observation(session);
    cli_sweep_release(&session->sweep);
    gb_scene_destroy(session->scene);
    session->scene = scene;
    session->settings.subject = NULL;

    const gb_scene_info *const info = gb_scene_get_info(scene);
    const vector low = vector_at(info->bulk_min, 1);
    const vector diagonal = from_to(low, vector_at(info->bulk_max, 1));
    session->bounds =
        (ball){moved(low, diagonal, 0.5), length(diagonal) > 0 ? length(diagonal) / 2 : 1};
}

void session_release(session *session) {
    session_forget_observation(session);
    cli_sweep_release(&session->sweep);
    gb_scene_destroy(session->scene);
    gb_environment_destroy(session->dropped);
    gb_renderer_destroy(session->renderer);
}

gb_status session_drop_environment(session *session, const char *path, gb_error *error) {
    gb_environment *loaded = NULL;
    const gb_status status = gb_environment_load(path, &session->start.load, &loaded, error);
    if (status) return status;
    const gb_frame before = session->settings.frame;
    session->settings.frame.environment = loaded;
    session_note_choices(session, &before);
    gb_environment_destroy(session->dropped);
    session->dropped = loaded;
    snprintf(session->dropped_path, sizeof session->dropped_path, "%s", path);
    return GB_OK;
}

// ---- From the state to a frame

static void place_camera(const session *session, const rig *rig, cli_settings *settings) {
    const gb_camera *const given = &session->settings.camera;
    rig_to_camera(rig, &settings->camera);
    if (session->camera_as_given) {
        memcpy(settings->camera.pose, given->pose, sizeof given->pose);
        memcpy(settings->camera.intrinsics, given->intrinsics, sizeof given->intrinsics);
    } else {
        settings->matrix[0] = NAN;
    }
}

cli_settings session_settings(const session *session, const rig *rig) {
    cli_settings settings = session->settings;
    settings.subject = NULL; // the planes follow the model, which may play on past the frames
    place_camera(session, session->observing ? &session->frozen : rig, &settings);
    for (int i = 0; i < 3; i++) {
        settings.observer[i] = session->observing ? rig->eye.at[i] : NAN;
        settings.observer_target[i] = session->observing ? rig->target.at[i] : NAN;
    }
    gb_frame *const frame = &settings.frame;
    const bool dropped = session->dropped && frame->environment == session->dropped;
    settings.environment = dropped ? session->dropped_path : session->start.environment;
    if (session->section.on && frame->clip_plane_count < GB_MAX_PLANES)
        frame->clip_planes[frame->clip_plane_count++] = section_plane(&session->section);
    return settings;
}

static gb_status camera_shot(const session *session, const cli_settings *settings, shot *shot,
                             gb_error *error) {
    assert(session->scene);
    size_t count = 0;
    const gb_draw *const draws = gb_scene_draws(session->scene, &count);
    const gb_status status = cli_frame(settings, draws, count, &shot->view, &shot->frame, error);
    cli_add_lights(cli_contents_of(session->scene), &shot->frame);
    return status;
}

gb_status session_camera_shot(const session *session, const rig *rig, shot *shot, gb_error *error) {
    const cli_settings settings = session_settings(session, rig);
    return camera_shot(session, &settings, shot, error);
}

static gb_status observer_shot(session *session, const cli_settings *settings, shot *shot,
                               gb_error *error) {
    gb_status status = camera_shot(session, settings, shot, error);
    if (!status && !session->observation)
        status = gb_observe(session->renderer, &shot->frame, settings->size[0], settings->size[1],
                            &session->observation, error);
    if (status) return status;

    const gb_camera camera = cli_observer_camera(settings);
    gb_frame *const frame = &shot->frame;
    *frame = cli_observer_frame(frame);
    frame->draws = gb_observation_draws(session->observation, &frame->draw_count);
    frame->view = &shot->view;
    return gb_camera_resolve(&camera, frame->draws, frame->draw_count, settings->size[0],
                             settings->size[1], &shot->view, error);
}

gb_status session_shot(session *session, const rig *rig, shot *shot, gb_error *error) {
    const cli_settings settings = session_settings(session, rig);
    return session->observing ? observer_shot(session, &settings, shot, error)
                              : camera_shot(session, &settings, shot, error);
}

bool session_pick(session *session, int x, int y, gb_hit *hit) {
    const uint32_t width = session->settings.size[0], height = session->settings.size[1];
    shot shot;
    gb_hit_defaults(hit, sizeof *hit);
    return (uint32_t)x < width && (uint32_t)y < height &&
           session_shot(session, &session->navigator.goal, &shot, NULL) == GB_OK &&
           gb_pick(session->renderer, &shot.frame, width, height, (uint32_t)x, (uint32_t)y, hit,
                   NULL) == GB_OK &&
           hit->id != GB_ID_NONE;
}

// ---- Placing the camera

rig *session_steer(session *session) {
    if (!session->observing) session->camera_as_given = false;
    session->placement.way = PLACED_BY_HAND;
    return &session->navigator.goal;
}

static void note_placement(session *session, placement placement) {
    memcpy(placement.size, session->settings.size, sizeof placement.size);
    session->placement = placement;
}

void session_aim_at_surface(session *session, double least_depth) {
    rig *const goal = &session->navigator.goal;
    const uint32_t *const size = session->settings.size;
    gb_hit hit;
    if (!session_pick(session, (int)size[0] / 2, (int)size[1] / 2, &hit)) return;
    const double depth = rig_depth(goal, vector_at(hit.position, 1));
    if (depth > least_depth) goal->target = rig_point_at(goal, (spot){0, 0}, depth);
}

// Sizes are kept at the target, so one that only gave a direction is moved out first.
static void set_ortho(session *session, bool ortho) {
    assert(!session->observing);
    rig *const goal = &session->navigator.goal;
    if (goal->ortho == ortho) return;
    session->camera_as_given = false;
    if (ortho) session_aim_at_surface(session, 10 * rig_depth(goal, goal->target));
    rig_set_ortho(goal, ortho);
}

// The rig of a camera among the draws of that frame.
static gb_status resolve_rig(const session *session, const gb_camera *camera, const gb_frame *frame,
                             gb_view *view, rig *rig, gb_error *error) {
    const uint32_t *const size = session->settings.size;
    gb_view_defaults(view, sizeof *view);
    const gb_status status =
        gb_camera_resolve(camera, frame->draws, frame->draw_count, size[0], size[1], view, error);
    if (!status) *rig = rig_of_view(camera, view, size[1]);
    return status;
}

gb_status session_frame(session *session, double azimuth, double elevation, gb_error *error) {
    rig *const goal = session_steer(session);
    note_placement(session,
                   (placement){PLACED_BY_FRAMING, .azimuth = azimuth, .elevation = elevation});
    gb_camera camera = rig_framing_camera(goal, azimuth, elevation);
    if (!session->observing) cli_frame_bulk(&camera, gb_scene_get_info(session->scene));
    shot shot;
    const gb_status status = session_shot(session, goal, &shot, error);
    return status ? status : resolve_rig(session, &camera, &shot.frame, &shot.view, goal, error);
}

// ---- The observer

static void freeze_camera(session *session) {
    assert(!session->observing);
    session->frozen = session->navigator.goal;
    session->frozen_placement = session->placement;
    session->observing = true;
}

static gb_status observe_as_given(session *session, gb_error *error) {
    cli_settings settings = session_settings(session, &session->navigator.goal);
    memcpy(settings.observer, session->start.observer, sizeof settings.observer);
    memcpy(settings.observer_target, session->start.observer_target, sizeof settings.observer);
    shot shot;
    const gb_status status = observer_shot(session, &settings, &shot, error);
    if (status) return status;
    gb_camera lens;
    gb_camera_defaults(&lens, sizeof lens);
    memcpy(lens.up, settings.camera.up, sizeof lens.up);
    freeze_camera(session);
    session->navigator.goal = rig_of_view(&lens, &shot.view, settings.size[1]);
    return GB_OK;
}

// The observer looks from behind the camera, to its side and above it, and frames the whole
// frustum with all that it kept. Its height follows the camera's only a little, so that it never
// looks along the frustum.
static gb_status observe_from_aside(session *session, gb_error *error) {
    static const double degrees_aside = 53, degrees_above = 20, share_of_elevation = 0.25;
    freeze_camera(session);
    rig *const goal = &session->navigator.goal;
    gb_camera lens;
    gb_camera_defaults(&lens, sizeof lens);
    goal->ortho = false;
    goal->fov = lens.fov;

    // The library decides where azimuth 0 lies for each up axis, so it is asked.
    const gb_status status = session_frame(session, 0, 0, error);
    if (status) return status;
    return session_frame(session, rig_degrees_around(goal, &session->frozen) + degrees_aside,
                         share_of_elevation * rig_elevation(&session->frozen) + degrees_above,
                         error);
}

// ---- Views, and the choices that outlast them

static choice choice_of(bool wanted, bool given) {
    return wanted == given ? AS_THE_VIEW_SAYS : wanted ? CHOSEN_ON : CHOSEN_OFF;
}

static bool view_has_observer(const session *session) { return !isnan(session->start.observer[0]); }

// A camera that leaves its place to the framing is framed in the chosen projection.
static void frame_in_chosen_projection(session *session) {
    gb_camera *const camera = &session->settings.camera;
    const bool placed = !isnan(camera->eye[0]) || !isnan(camera->pose[0]) ||
                        !isnan(camera->intrinsics[0]) || !isnan(session->start.matrix[0]);
    if (placed || session->chosen.ortho == AS_THE_VIEW_SAYS) return;
    camera->projection =
        session->chosen.ortho == CHOSEN_ON ? GB_PROJECTION_ORTHOGRAPHIC : GB_PROJECTION_PERSPECTIVE;
    camera->ortho_height = NAN;
}

static gb_status restart_camera(session *session, gb_error *error) {
    cli_settings *const settings = &session->settings;
    cli_settings start = session->start;
    const gb_status fault = cli_take_model_camera(session->scene, &start, error);
    cli_suit_scene(&start, gb_scene_get_info(session->scene));
    settings->camera = cli_camera(&start);
    settings->pose_axes = CLI_AXES_OPENCV;
    memcpy(settings->matrix, session->start.matrix, sizeof settings->matrix);
    frame_in_chosen_projection(session);
    session->camera_as_given = true;
    note_placement(session, (placement){.way = PLACED_AS_GIVEN});

    shot shot;
    shot.frame.draws = gb_scene_draws(session->scene, &shot.frame.draw_count);
    if (settings->subject) {
        shot.frame.draws = settings->subject;
        shot.frame.draw_count = 1;
    }
    gb_camera *const camera = &settings->camera;
    const gb_status status =
        resolve_rig(session, camera, &shot.frame, &shot.view, &session->navigator.goal, error);
    if (!status && !isnan(camera->pose[0])) // a turntable may have turned it
        memcpy(camera->pose, shot.view.camera_to_world, sizeof camera->pose);
    return status ? status : fault;
}

// A model that lacks the animation is shown at rest.
gb_status session_take_pose(session *session, gb_error *error) {
    cli_settings staged = session->start;
    staged.model_camera = NULL;
    const gb_status status = cli_stage(&session->sweep, session->scene, &staged, error);
    session->settings.posed_animation = status ? GB_NO_ANIMATION : staged.posed_animation;
    session->settings.time = staged.time;
    session->settings.subject = status ? NULL : staged.subject;
    if (status) (void)gb_scene_pose(session->scene, GB_NO_ANIMATION, 0, NULL);
    return status;
}

gb_status session_pose(session *session, gb_error *error) {
    const cli_settings *const settings = &session->settings;
    session_forget_observation(session);
    const gb_status status =
        gb_scene_pose(session->scene, settings->posed_animation, settings->time, error);
    const bool follows = session->start.model_camera && session->camera_as_given &&
                         session->placement.way == PLACED_AS_GIVEN && !session->observing;
    return !status && follows ? restart_camera(session, error) : status;
}

gb_status session_restart(session *session, gb_error *error) {
    navigator *const navigator = &session->navigator;
    session_forget_observation(session);
    session->observing = false;
    navigator->glide_left = 0;
    const gb_status status = restart_camera(session, error);
    if (status) return status;

    const choices *const chosen = &session->chosen;
    if (chosen->ortho != AS_THE_VIEW_SAYS) set_ortho(session, chosen->ortho == CHOSEN_ON);
    if (chosen->observer != CHOSEN_OFF && view_has_observer(session))
        return observe_as_given(session, error);
    if (chosen->observer == CHOSEN_ON) return observe_from_aside(session, error);
    navigator->flying &= !navigator->goal.ortho;
    if (!navigator->flying) navigator->held = 0;
    return GB_OK;
}

gb_status session_fit_size(session *session, gb_error *error) {
    const placement was = session->placement;
    if (was.way == PLACED_BY_HAND || memcmp(was.size, session->settings.size, sizeof was.size) == 0)
        return GB_OK;
    return was.way == PLACED_AS_GIVEN ? session_restart(session, error)
                                      : session_frame(session, was.azimuth, was.elevation, error);
}

gb_status session_take_view(session *session, const cli_settings *view, bool has_own_up,
                            gb_error *error) {
    const choices *const chosen = &session->chosen;
    gb_frame frame = view->frame;
    copy_settings(&frame, &session->settings.frame, chosen->settings);
    session->settings.frame = frame;
    session->start = *view;
    session->settings.load = view->load;
    if (chosen->has_up && !has_own_up) {
        memcpy(session->start.camera.up, chosen->up.at, sizeof chosen->up.at);
        session->start.has_up = true;
    }
    gb_error fault;
    const gb_status posed = session_take_pose(session, &fault);
    const gb_status status = session_restart(session, error);
    if (posed) *error = fault;
    return posed ? posed : status;
}

// A setting that is put back to the view's own value is no longer a choice.
void session_note_choices(session *session, const gb_frame *before) {
    const gb_frame *const frame = &session->settings.frame;
    const setting_set changed = differing_settings(before, frame);
    session->chosen.settings &= ~changed;
    session->chosen.settings |= changed & differing_settings(&session->start.frame, frame);
}

void session_choose_ortho(session *session, bool ortho) {
    if (session->navigator.goal.ortho == ortho) return;
    session->chosen.ortho =
        choice_of(ortho, session->start.camera.projection == GB_PROJECTION_ORTHOGRAPHIC);
    set_ortho(session, ortho);
}

gb_status session_toggle_observer(session *session, gb_error *error) {
    navigator *const navigator = &session->navigator;
    navigator_glide(navigator);
    navigator->held = 0;
    session_forget_observation(session);
    session->chosen.observer = choice_of(!session->observing, view_has_observer(session));
    if (!session->observing) return observe_from_aside(session, error);

    session->observing = false;
    navigator->goal = session->frozen;
    navigator->flying &= !navigator->goal.ortho;
    session->placement = session->frozen_placement;
    return session_fit_size(session, error);
}
