// Hands a run of fragments to the draw's own shader, as plain arrays with no gaps.
#include "pipeline/4_shade/interpolate.h"

// Keeps the arrays of a call with all its attributes within the first-level cache.
enum { CALL_FRAGMENTS = 64 };

typedef struct call {
    float values[3][GB_MAX_ATTRIBUTES][CALL_FRAGMENTS]; // and their two derivatives
    float color[4][CALL_FRAGMENTS];
    int32_t x[CALL_FRAGMENTS], y[CALL_FRAGMENTS];
    uint32_t primitive[CALL_FRAGMENTS];
    bool front_facing[CALL_FRAGMENTS];
    uint32_t count;
} call;

static void add_fragment(const shade_run *run, gb_packet packet, const pair_points *weights,
                         int lane, call *to) {
    const gb_shading_job *job = run->job;
    const gb_mesh *mesh = run->look.mesh;
    const uint32_t i = to->count++;
    const int32_t key = run->surfaces->keys[gb_slot_in_lane(run->queue, &packet, lane)];
    const int32_t pixel = gb_pixel_in_lane(run->queue, &packet, lane);
    to->x[i] = job->screen->viewport.x + job->tile->x + GB_PIXEL_X(pixel);
    to->y[i] = job->screen->viewport.y + job->tile->y + GB_PIXEL_Y(pixel);
    to->primitive[i] =
        (uint32_t)(key & GB_KEY_NUMBER) - job->draws->table->starts[run->look.shaded_draw].number;
    to->front_facing[i] = key & GB_KEY_FRONT;
    for (int c = 0; c < 4; c++) to->color[c][i] = c == 3 ? 1 : 0;
    if (!mesh->attributes.values) return;

    const float *corners[3];
    for (uint32_t k = 0; k < 3; k++)
        corners[k] = gb_mesh_value(mesh, &mesh->attributes, to->primitive[i], k);
    const vf *const kinds[3] = {weights->value, weights->along_x, weights->along_y};
    for (int kind = 0; kind < 3; kind++)
        for (uint32_t a = 0; a < mesh->attributes.components; a++)
            to->values[kind][a][i] = (kind ? 0 : corners[0][a]) +
                                     (LANE(kinds[kind][0], lane) * (corners[1][a] - corners[0][a]) +
                                      LANE(kinds[kind][1], lane) * (corners[2][a] - corners[0][a]));
}

static void make_call(const shade_run *run, call *arrays) {
    const float *rows[3][GB_MAX_ATTRIBUTES];
    for (int kind = 0; kind < 3; kind++)
        for (int a = 0; a < GB_MAX_ATTRIBUTES; a++) rows[kind][a] = arrays->values[kind][a];
    const gb_fragments given = {
        .size = sizeof given,
        .count = arrays->count,
        .draw = run->look.shaded_draw,
        .attribute_count = run->look.mesh->attributes.components,
        .x = arrays->x,
        .y = arrays->y,
        .primitive = arrays->primitive,
        .front_facing = arrays->front_facing,
        .values = rows[0],
        .ddx = rows[1],
        .ddy = rows[2],
        .color = {arrays->color[0], arrays->color[1], arrays->color[2], arrays->color[3]},
    };
    const gb_draw_state *draw = gb_state_of(run->job->draws, run->look.shaded_draw);
    draw->shader(draw->shader_user, &given);
}

// Returns where the next packet's colours start.
static uint32_t take_colors(shade_run *run, uint32_t packet, const call *arrays, uint32_t next) {
    float channels[4][LANES] = {0};
    for (uint32_t lanes = run->packets[packet].live; lanes; lanes &= lanes - 1, next++)
        for (int c = 0; c < 4; c++) channels[c][lowest_bit(lanes)] = arrays->color[c][next];
    const v3 color = {vf_load(channels[0]), vf_load(channels[1]), vf_load(channels[2])};
    run->color[packet] = v3_scale(color, vf_all(255));
    run->alpha[packet] = vf_load(channels[3]) * 255.0F;
    return next;
}

void gb_call_shader(shade_run *run) {
    call arrays;
    for (uint32_t first = 0, end = 0; first < run->count; first = end) {
        for (arrays.count = 0; end < run->count && arrays.count + LANES <= CALL_FRAGMENTS; end++) {
            const pair_points weights =
                interpolate_pair(run->surfaces, GB_SECTION_WEIGHTS, &run->at[end]);
            for (uint32_t lanes = run->packets[end].live; lanes; lanes &= lanes - 1)
                add_fragment(run, run->packets[end], &weights, lowest_bit(lanes), &arrays);
        }
        make_call(run, &arrays);
        for (uint32_t i = first, next = 0; i < end; i++) next = take_colors(run, i, &arrays, next);
    }
}
