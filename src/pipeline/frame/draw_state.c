// From a draw and a pass to the constants of that draw. Matrices are joined in double precision and
// rounded once, so a model far from the origin keeps its detail.
#include "pipeline/frame/pass.h"

#include "base/linear.h"

#include <string.h>

static const double identity[16] = {[0] = 1, [5] = 1, [10] = 1, [15] = 1};

static void round_row(float rounded[4], const double row[4]) {
    for (int i = 0; i < 4; i++) rounded[i] = (float)row[i];
}

static void prepare_to_clip(const gb_pass *pass, gb_draw_state *state) {
    const double *m = gb_mesh_in_clip_space(state->mesh) ? identity : pass->view.world_to_clip;
    const double reversed_z[4] = {m[12] - m[8], m[13] - m[9], m[14] - m[10], m[15] - m[11]};
    for (size_t row = 0; row < 4; row++) {
        gb_row_times(state->exact_to_clip[row], row == GB_Z ? reversed_z : m + 4 * row,
                     state->draw.transform);
        round_row(state->to_clip[row], state->exact_to_clip[row]);
    }
}

// ---- Planes

// Scaling by a power of two keeps a plane within a float's range, and moves no vertex across it.
static void move_plane(float moved[4], gb_plane plane, const double transform[16]) {
    double row[4], largest = 0;
    gb_row_times(row, (const double[]){plane.a, plane.b, plane.c, plane.d}, transform);
    for (int i = 0; i < 4; i++) largest = fabs(row[i]) > largest ? fabs(row[i]) : largest;
    int exponent = 0;
    (void)frexp(largest, &exponent);
    for (int i = 0; i < 4; i++) moved[i] = (float)ldexp(row[i], -exponent);
}

static void prepare_planes(const gb_frame *frame, gb_draw_state *state, uint32_t own_plane) {
    state->clip_plane_count = state->cull_plane_count = 0;
    if (gb_mesh_in_clip_space(state->mesh)) return;
    for (uint32_t i = 0; i < frame->clip_plane_count; i++)
        if (i != own_plane)
            move_plane(state->clip_planes[state->clip_plane_count++], frame->clip_planes[i],
                       state->draw.transform);
    for (uint32_t i = 0; i < frame->cull_plane_count; i++)
        move_plane(state->cull_planes[state->cull_plane_count++], frame->cull_planes[i],
                   state->draw.transform);
}

// The band's four planes meet at the eye, so they keep 0 < w where near and far do not cut.
static void prepare_boundaries(const gb_pass *pass, gb_draw_state *state) {
    const gb_z_clip z_clip = pass->frame.z_clip;
    const bool cuts_depth =
        z_clip == GB_Z_CLIP_GEOMETRY || (z_clip == GB_Z_CLIP_PIXEL && state->half_width > 0);
    const int32_t depth_codes = GB_OUT_NEAR | GB_OUT_FAR, always = GB_OUT_EYE | GB_OUT_USERS;
    state->reject_codes = GB_OUT_SIDES | always | (z_clip == GB_Z_CLIP_CLAMP ? 0 : depth_codes);
    state->cut_codes = GB_OUT_BAND | always | (cuts_depth ? depth_codes : 0);
    if (!gb_stage_is_on(pass, GB_STAGE_CLIP)) state->cut_codes = 0;

    gb_boundary *next = state->boundaries;
    if (cuts_depth) {
        *next++ = gb_z_w_boundary();
        *next++ = gb_z_zero_boundary();
    }
    for (uint32_t side = 0; side < 4; side++) *next++ = gb_side_boundary(side, pass->guard_band);
    state->components =
        GB_POSITION_COMPONENTS + state->clip_plane_count + state->mesh->clip_distances.components;
    for (uint32_t c = GB_POSITION_COMPONENTS; c < state->components; c++)
        *next++ = gb_distance_boundary(c);
    state->boundary_count = (uint32_t)(next - state->boundaries);
}

// ---- Facing

// The eye is the one point with x = y = w = 0. Found by cofactors, its sign is such that a triangle
// looks counter-clockwise where the eye is on its normal's side.
static void find_eye(const gb_draw_state *state, double eye[4]) {
    const double(*m)[4] = state->exact_to_clip;
    const gb_vec3 x = gb_vec3_of(m[GB_X]), y = gb_vec3_of(m[GB_Y]), w = gb_vec3_of(m[GB_W]);
    const gb_vec3 sum =
        gb_add(gb_scale(gb_cross(y, w), m[GB_X][3]),
               gb_add(gb_scale(gb_cross(w, x), m[GB_Y][3]), gb_scale(gb_cross(x, y), m[GB_W][3])));
    gb_vec3_store(eye, sum);
    eye[3] = -gb_dot(x, gb_cross(y, w));
}

static void prepare_facing(const gb_pass *pass, gb_draw_state *state, bool mirrored) {
    state->front_is_clockwise = (pass->frame.front_face == GB_WINDING_CW) != mirrored;
    double eye[4];
    find_eye(state, eye);
    const double *depth = state->exact_to_clip[GB_Z];
    const double nearness = gb_dot(gb_vec3_of(depth), gb_vec3_of(eye)) + depth[3] * eye[3];
    state->handedness = (eye[3] != 0 ? eye[3] : nearness) < 0 ? -1 : 1;

    const double size = eye[3] != 0 ? fabs(eye[3]) : gb_length(gb_vec3_of(eye));
    const bool culls = pass->cull != GB_CULL_NONE && gb_stage_is_on(pass, GB_STAGE_CONE_CULL) &&
                       !state->is_cap && size > 0;
    const bool culls_clockwise = (pass->cull == GB_CULL_BACK) != state->front_is_clockwise;
    for (int i = 0; i < 4; i++)
        state->culling_eye[i] = culls ? (float)((culls_clockwise ? eye[i] : -eye[i]) / size) : 0;
}

// ---- Shading

// The inverse transpose, at about unit scale. Returns whether the transform mirrors.
static bool prepare_normal_matrix(gb_draw_state *state) {
    const double *m = state->draw.transform;
    const gb_vec3 x = gb_vec3_of(m), y = gb_vec3_of(m + 4), z = gb_vec3_of(m + 8);
    const gb_vec3 rows[3] = {gb_cross(y, z), gb_cross(z, x), gb_cross(x, y)};
    const bool mirrored = gb_dot(x, rows[0]) < 0;
    const double size = (gb_length(rows[0]) + gb_length(rows[1]) + gb_length(rows[2])) / 3;
    for (int i = 0; i < 3; i++) {
        const gb_vec3 row = gb_scale(rows[i], size > 0 ? (mirrored ? -1 : 1) / size : 0);
        gb_vec3_store(state->exact_normal_to_world[i], row);
        gb_vec3_store_floats(state->normal_to_world[i], row);
    }
    return mirrored;
}

// Depth is w, which for a perspective camera is the distance along its axis.
static void prepare_depth_row(const gb_pass *pass, gb_draw_state *state) {
    memcpy(state->exact_depth, state->exact_to_clip[GB_W], sizeof state->exact_depth);
    if (pass->view.projection == GB_PROJECTION_MATRIX || gb_mesh_in_clip_space(state->mesh)) return;
    const double *m = pass->view.camera_to_world;
    const gb_vec3 axis = gb_unit((gb_vec3){m[2], m[6], m[10]}), eye = {m[3], m[7], m[11]};
    gb_row_times(state->exact_depth, (const double[]){axis.x, axis.y, axis.z, -gb_dot(axis, eye)},
                 state->draw.transform);
}

static void prepare_to_world(const gb_pass *pass, gb_draw_state *state) {
    for (size_t i = 0; i < 3; i++) {
        const double *row = state->draw.transform + 4 * i;
        round_row(state->to_world[i], row);
        state->to_world[i][3] = (float)(row[3] - pass->origin[i]);
    }
}

static void prepare_width(const gb_pass *pass, gb_draw_state *state) {
    const uint32_t corners = state->mesh->corners;
    const bool filled = corners == 3 && !pass->wireframe;
    const float width = corners == 1 ? pass->frame.point_size : pass->frame.line_width;
    state->half_width = filled ? 0 : width / 2;
    state->depth_bias = filled ? 1 : 1 + 0x1p-10F;
}

void gb_draw_prepare(const gb_pass *pass, gb_draw_state *state, uint32_t own_plane) {
    state->mesh = state->draw.mesh;
    state->is_cap = own_plane < GB_MAX_PLANES;
    if (gb_mesh_in_clip_space(state->mesh))
        memcpy(state->draw.transform, identity, sizeof identity);
    prepare_width(pass, state);
    prepare_to_clip(pass, state);
    prepare_planes(&pass->frame, state, own_plane);
    prepare_boundaries(pass, state);
    prepare_facing(pass, state, prepare_normal_matrix(state));
    prepare_to_world(pass, state);
    prepare_depth_row(pass, state);
}
