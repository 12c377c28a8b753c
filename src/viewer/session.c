// Joins the rig, the section plane and the observer with the options.
#include "session.h"

#include <string.h>

void session_forget_observation(session *session) {
    gb_observation_destroy(session->observation);
    session->observation = NULL;
}

void session_set_scene(session *session, gb_scene *scene) {
    session_forget_observation(session);
    gb_scene_destroy(session->scene);
    session->scene = scene;

    const gb_scene_info *const info = gb_scene_get_info(scene);
    const vector low = vector_at(info->bounds_min, 1);
    const vector diagonal = from_to(low, vector_at(info->bounds_max, 1));
    session->bounds =
        (ball){moved(low, diagonal, 0.5), length(diagonal) > 0 ? length(diagonal) / 2 : 1};
}

void session_release(session *session) {
    session_forget_observation(session);
    gb_scene_destroy(session->scene);
    gb_renderer_destroy(session->renderer);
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
    place_camera(session, session->observing ? &session->frozen : rig, &settings);
    for (int i = 0; i < 3; i++) {
        settings.observer[i] = session->observing ? rig->eye.at[i] : NAN;
        settings.observer_target[i] = session->observing ? rig->target.at[i] : NAN;
    }
    gb_frame *const frame = &settings.frame;
    if (session->section.on && frame->clip_plane_count < GB_MAX_PLANES)
        frame->clip_planes[frame->clip_plane_count++] = section_plane(&session->section);
    return settings;
}

static gb_status camera_shot(const session *session, const cli_settings *settings, shot *shot,
                             gb_error *error) {
    size_t count = 0;
    const gb_draw *const draws = gb_scene_draws(session->scene, &count);
    return cli_frame(settings, draws, count, &shot->view, &shot->frame, error);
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
    return &session->navigator.goal;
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

static gb_status restart_observer(session *session, gb_error *error) {
    cli_settings settings = session_settings(session, &session->navigator.goal);
    memcpy(settings.observer, session->start.observer, sizeof settings.observer);
    memcpy(settings.observer_target, session->start.observer_target, sizeof settings.observer);
    shot shot;
    const gb_status status = observer_shot(session, &settings, &shot, error);
    if (status) return status;
    gb_camera lens;
    gb_camera_defaults(&lens, sizeof lens);
    memcpy(lens.up, settings.camera.up, sizeof lens.up);
    session->frozen = session->navigator.goal;
    session->navigator.goal = rig_of_view(&lens, &shot.view, settings.size[1]);
    session->observing = true;
    return GB_OK;
}

gb_status session_restart(session *session, gb_error *error) {
    cli_settings *const settings = &session->settings;
    settings->camera = cli_camera(&session->start);
    settings->pose_axes = CLI_AXES_OPENCV;
    memcpy(settings->matrix, session->start.matrix, sizeof settings->matrix);
    session_forget_observation(session);
    session->observing = false;
    session->camera_as_given = true;
    session->navigator.glide_left = 0;

    shot shot;
    shot.frame.draws = gb_scene_draws(session->scene, &shot.frame.draw_count);
    gb_camera *const camera = &settings->camera;
    const gb_status status =
        resolve_rig(session, camera, &shot.frame, &shot.view, &session->navigator.goal, error);
    if (status) return status;
    if (!isnan(camera->pose[0])) // a turntable may have turned it
        memcpy(camera->pose, shot.view.camera_to_world, sizeof camera->pose);
    return isnan(session->start.observer[0]) ? GB_OK : restart_observer(session, error);
}

gb_status session_frame(session *session, double azimuth, double elevation, gb_error *error) {
    rig *const goal = session_steer(session);
    gb_camera camera;
    gb_camera_defaults(&camera, sizeof camera);
    rig_to_camera(goal, &camera);
    for (int i = 0; i < 3; i++) camera.eye[i] = camera.target[i] = NAN;
    camera.fov = goal->fov;
    camera.ortho_height = NAN;
    camera.azimuth = azimuth;
    camera.elevation = elevation;

    shot shot;
    const gb_status status = session_shot(session, goal, &shot, error);
    return status ? status : resolve_rig(session, &camera, &shot.frame, &shot.view, goal, error);
}

// The observer starts above the camera and to its side, where both it and its target are in sight.
static rig onlooker(rig camera, ball scene) {
    gb_camera lens;
    gb_camera_defaults(&lens, sizeof lens);
    const double ahead = rig_depth(&camera, scene.center);
    const double reach = fmax(ahead + scene.radius, scene.radius / 2);
    rig observer = camera;
    observer.ortho = false;
    observer.fov = lens.fov;
    observer.target = moved(camera.eye, rig_forward(&camera), reach / 2);
    observer.eye = moved(observer.target, rig_forward(&camera), -1.4 * reach);
    rig_orbit(&observer, (spot){-0.22, -0.08});
    return observer;
}

void session_toggle_observer(session *session) {
    navigator *const navigator = &session->navigator;
    navigator_glide(navigator);
    session_forget_observation(session);
    session->observing = !session->observing;
    if (session->observing) session->frozen = navigator->goal;
    navigator->goal =
        session->observing ? onlooker(session->frozen, session->bounds) : session->frozen;
    navigator->flying &= !navigator->goal.ortho;
    navigator->held = 0;
}
