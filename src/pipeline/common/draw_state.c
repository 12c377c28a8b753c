// From a draw to its state: its matrices, its planes in object space, and which way it faces.
#include "pipeline/common/draws.h"

static void round_row(float rounded[4], const double row[4]) {
    for (int i = 0; i < 4; i++) rounded[i] = (float)row[i];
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
                       state->transform);
    for (uint32_t i = 0; i < frame->cull_plane_count; i++)
        move_plane(state->cull_planes[state->cull_plane_count++], frame->cull_planes[i],
                   state->transform);
}

// A cap is not cut by its own plane, and reaches a little past the others, which leaves no crack.
static void prepare_cap_planes(const gb_frame *frame, const gb_cap_draw *cap,
                               gb_draw_state *state) {
    prepare_planes(frame, state, cap->plane);
    for (uint32_t other = 0; other < state->clip_plane_count; other++) {
        float *plane = state->clip_planes[other];
        const double slope = gb_length(gb_vec3_of_floats(plane));
        plane[0] += (float)(slope * cap->overlap[0]);
        plane[1] += (float)(slope * cap->overlap[1]);
        plane[3] += (float)(slope * cap->overlap[2]);
    }
}

// The band's four planes meet at the eye, so they keep 0 < w where near and far do not cut.
static void prepare_boundaries(const gb_draw_table *table, gb_draw_state *state) {
    const gb_z_clip z_clip = table->settings->z_clip;
    const bool cuts_depth =
        z_clip == GB_Z_CLIP_GEOMETRY || (z_clip == GB_Z_CLIP_PIXEL && state->half_width > 0);
    const int32_t depth_codes = GB_OUT_NEAR | GB_OUT_FAR, always = GB_OUT_EYE | GB_OUT_USERS;
    state->reject_codes = GB_OUT_SIDES | always | (z_clip == GB_Z_CLIP_CLAMP ? 0 : depth_codes);
    state->cut_codes = GB_OUT_BAND | always | (cuts_depth ? depth_codes : 0);
    if (!gb_stage_is_on(table->settings, GB_STAGE_CLIP)) state->cut_codes = 0;

    const uint32_t users = state->clip_plane_count + state->mesh->clip_distances.components;
    const uint32_t skipped = cuts_depth ? 0 : GB_DEPTH_BOUNDARIES;
    assert(users <= GB_MAX_USER_BOUNDARIES);
    state->components = GB_POSITION_COMPONENTS + users;
    state->boundaries = table->boundaries + skipped;
    state->boundary_count = GB_DEPTH_BOUNDARIES + GB_BAND_BOUNDARIES + users - skipped;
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

static bool mirrors(const double m[16]) {
    return gb_dot(gb_vec3_of(m), gb_cross(gb_vec3_of(m + 4), gb_vec3_of(m + 8))) < 0;
}

static void prepare_facing(const gb_draw_table *table, gb_draw_state *state) {
    state->front_is_clockwise =
        (table->frame->front_face == GB_WINDING_CW) != mirrors(state->transform);
    double eye[4];
    find_eye(state, eye);
    const double *depth = state->exact_to_clip[GB_Z];
    const double nearness = gb_dot(gb_vec3_of(depth), gb_vec3_of(eye)) + depth[3] * eye[3];
    state->handedness = (eye[3] != 0 ? eye[3] : nearness) < 0 ? -1 : 1;

    const double size = eye[3] != 0 ? fabs(eye[3]) : gb_length(gb_vec3_of(eye));
    const gb_cull cull = table->settings->cull;
    const bool has_backs =
        cull != GB_CULL_AUTO || state->mesh->material_traits & GB_TRAIT_SINGLE_SIDED;
    const bool culls = cull != GB_CULL_NONE && has_backs &&
                       gb_stage_is_on(table->settings, GB_STAGE_CONE_CULL) && !state->is_cap &&
                       size > 0;
    const bool culls_clockwise = (cull != GB_CULL_FRONT) != state->front_is_clockwise;
    for (int i = 0; i < 4; i++)
        state->culling_eye[i] = culls ? (float)((culls_clockwise ? eye[i] : -eye[i]) / size) : 0;
}

// ---- Shading

// The inverse transpose, at about unit scale.
static void prepare_normal_matrix(gb_draw_state *state) {
    const double *m = state->transform;
    const gb_vec3 x = gb_vec3_of(m), y = gb_vec3_of(m + 4), z = gb_vec3_of(m + 8);
    const gb_vec3 rows[3] = {gb_cross(y, z), gb_cross(z, x), gb_cross(x, y)};
    const double size = (gb_length(rows[0]) + gb_length(rows[1]) + gb_length(rows[2])) / 3;
    const double scale = size > 0 ? (mirrors(m) ? -1 : 1) / size : 0;
    for (int i = 0; i < 3; i++) {
        const gb_vec3 row = gb_scale(rows[i], scale);
        gb_vec3_store(state->exact_normal_to_world[i], row);
        gb_vec3_store_floats(state->normal_to_world[i], row);
    }
}

// Depth is w, which for a perspective camera is the distance along its axis.
static void prepare_depth_row(const gb_draw_table *table, gb_draw_state *state) {
    memcpy(state->exact_depth, state->exact_to_clip[GB_W], sizeof state->exact_depth);
    if (table->view->projection == GB_PROJECTION_MATRIX || gb_mesh_in_clip_space(state->mesh))
        return;
    gb_row_times(state->exact_depth, table->depth_row, state->transform);
}

static void prepare_to_world(const gb_draw_table *table, gb_draw_state *state) {
    for (size_t i = 0; i < 3; i++) {
        const double *row = state->transform + 4 * i;
        round_row(state->to_world[i], row);
        state->to_world[i][3] = (float)(row[3] - table->origin[i]);
    }
}

// Under perspective z = k w + c, so depth = k + c / w. Without it, w is a constant.
static void prepare_depth_scales(gb_draw_state *state) {
    const double *z = state->exact_to_clip[GB_Z], *w = state->exact_to_clip[GB_W];
    const gb_vec3 to_z = gb_vec3_of(z), to_w = gb_vec3_of(w);
    const bool has_perspective = gb_length(to_w) > 0;
    const double k = has_perspective ? gb_dot(to_z, to_w) / gb_dot(to_w, to_w) : 0;
    const double c = z[3] - k * w[3];
    state->depth_scales =
        (gb_depth_scales){.inverse_w = {(float)(has_perspective ? 1 / c : 0),
                                        (float)(has_perspective ? -k / c : 1 / w[3])},
                          .across = (float)(gb_length(gb_vec3_of(state->exact_to_clip[GB_X])) / 2),
                          .along = {(float)(gb_length(to_w) * fabs(c)),
                                    (float)gb_length(gb_sub(to_z, gb_scale(to_w, k)))},
                          .largest = (float)fabs(z[3])};
}

void gb_place_draw(const gb_draw_table *table, uint32_t index, gb_draw_state *state) {
    static const double identity[16] = {[0] = 1, [5] = 1, [10] = 1, [15] = 1};
    assert(index < table->count);
    gb_draw spare;
    const gb_draw *draw = gb_draw_in(table, index, &spare);
    state->mesh = draw->mesh;
    state->index = index;
    state->first_number = table->starts[index].number;
    state->first_cluster = table->starts[index].cluster;
    state->is_cap = index >= table->frame->draw_count;
    state->first_id = draw->first_id;
    state->first_segment = draw->first_segment;
    state->shader = draw->shader;
    state->shader_user = draw->shader_user;
    state->half_width = gb_half_width(table, draw->mesh);
    state->depth_bias = gb_depth_bias(state->half_width);
    memcpy(state->transform, gb_mesh_in_clip_space(draw->mesh) ? identity : draw->transform,
           sizeof identity);

    gb_join_to_clip(table->view, draw, state->exact_to_clip);
    for (int row = 0; row < 4; row++) round_row(state->to_clip[row], state->exact_to_clip[row]);
    if (state->is_cap)
        prepare_cap_planes(table->frame, &table->caps[index - table->frame->draw_count], state);
    else
        prepare_planes(table->frame, state, GB_MAX_PLANES);
    prepare_boundaries(table, state);
    if (draw->mesh->material_traits & GB_TRAIT_RECESSED) prepare_depth_scales(state);
    prepare_facing(table, state);
    state->is_complete = false;
}

void gb_complete_draw(const gb_draw_table *table, gb_draw_state *state) {
    prepare_normal_matrix(state);
    prepare_to_world(table, state);
    prepare_depth_row(table, state);
    state->is_complete = true;
}
