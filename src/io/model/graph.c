// From the nodes' stances to where everything is in the world.
#include "io/model/graph.h"

#include "base/linear.h"

void gb_graph_release(const gb_allocator *allocator, gb_graph *graph) {
    for (size_t i = 0; i < graph->deformers.count; i++)
        gb_deformer_release(allocator, &graph->deformers.items[i]);
    void *const blocks[] = {graph->nodes.items,   graph->matrices.items,   graph->sites.items,
                            graph->weights.items, graph->clips.items,      graph->channels.items,
                            graph->keys.items,    graph->skins.items,      graph->joints.items,
                            graph->anchors.items, graph->cameras.items,    graph->deformers.items,
                            graph->lights.items,  graph->light_sites.items};
    for (size_t i = 0; i < GB_COUNT_OF(blocks); i++) gb_release(allocator, blocks[i]);
    *graph = (gb_graph){0};
}

void gb_stance_matrix(const gb_stance *stance, double matrix[16]) {
    const double x = stance->rotation[0], y = stance->rotation[1], z = stance->rotation[2];
    const double w = stance->rotation[3], norm = x * x + y * y + z * z + w * w;
    const double k = norm > 0 ? 2 / norm : 0;
    const double rotation[3][3] = {
        {1 - k * (y * y + z * z), k * (x * y - z * w), k * (x * z + y * w)},
        {k * (x * y + z * w), 1 - k * (x * x + z * z), k * (y * z - x * w)},
        {k * (x * z - y * w), k * (y * z + x * w), 1 - k * (x * x + y * y)}};
    for (int row = 0; row < 3; row++) {
        for (int i = 0; i < 3; i++) matrix[4 * row + i] = rotation[row][i] * stance->scale[i];
        matrix[4 * row + 3] = stance->translation[row];
        matrix[12 + row] = 0;
    }
    matrix[15] = 1;
}

static gb_vec3 column(const double m[16], int i) { return (gb_vec3){m[i], m[4 + i], m[8 + i]}; }

static void place_site(gb_graph *graph, gb_site *site) {
    const gb_graph_node *node = &graph->nodes.items[site->node];
    if (node->matrix == GB_NONE)
        gb_stance_matrix(&node->now, site->world);
    else
        memcpy(site->world, graph->matrices.items[node->matrix].at, sizeof site->world);
    if (site->parent != GB_NONE)
        gb_matrix_product(site->world, graph->sites.items[site->parent].world, site->world);
}

// The skin's site mirrors if its first joint does, so that front faces stay front faces.
static void place_skin(gb_graph *graph, const gb_skin *skin) {
    gb_joint *first = graph->joints.items + skin->joints.begin;
    gb_joint *end = graph->joints.items + skin->joints.end;
    for (gb_joint *joint = first; joint < end; joint++)
        gb_matrix_product(joint->now, graph->sites.items[joint->site].world, joint->inverse_bind);

    const double *lead = first->now;
    const double volume = gb_dot(gb_cross(column(lead, 0), column(lead, 1)), column(lead, 2));
    const double side = volume < 0 ? -1 : 1;
    const gb_vec3 at = column(graph->sites.items[first->site].world, 3);
    const double to_world[16] = {side, 0, 0, at.x, 0, 1, 0, at.y, 0, 0, 1, at.z, 0, 0, 0, 1};
    const double to_site[16] = {side, 0, 0, -side * at.x, 0, 1, 0, -at.y,
                                0,    0, 1, -at.z,        0, 0, 0, 1};
    memcpy(graph->sites.items[skin->site].world, to_world, sizeof to_world);
    for (gb_joint *joint = first; joint < end; joint++)
        gb_matrix_product(joint->now, to_site, joint->now);
}

// A site that is scaled to nothing has no axes, so it gets the world's.
static gb_vec3 unit_or(gb_vec3 v, gb_vec3 otherwise) {
    v = gb_unit(v);
    return gb_dot(v, v) > 0 ? v : otherwise;
}

static gb_vec3 ahead_of(const double world[16]) {
    return unit_or(gb_scale(column(world, 2), -1), (gb_vec3){0, 0, -1});
}

static void place_light(gb_light *light, const double world[16]) {
    if (!gb_matrix_is_finite(world)) world = gb_identity_matrix();
    gb_vec3_store(light->position, column(world, 3));
    gb_vec3_store(light->direction, ahead_of(world));
}

void gb_graph_pose(gb_graph *graph, const gb_clip *clip, double seconds) {
    for (size_t i = 0; i < graph->nodes.count; i++)
        graph->nodes.items[i].now = graph->nodes.items[i].rest;
    for (size_t i = 0; i < graph->weights.count; i++)
        graph->weights.items[i].now = graph->weights.items[i].rest;
    for (uint32_t i = clip ? clip->channels.begin : 0; clip && i < clip->channels.end; i++)
        gb_play_channel(graph, &graph->channels.items[i], seconds);

    for (size_t i = 0; i < graph->sites.count; i++)
        if (graph->sites.items[i].node != GB_NONE) place_site(graph, &graph->sites.items[i]);
    for (size_t i = 0; i < graph->skins.count; i++) place_skin(graph, &graph->skins.items[i]);
    for (size_t i = 0; i < graph->lights.count; i++)
        place_light(&graph->lights.items[i], graph->sites.items[graph->light_sites.items[i]].world);
}

// A frame refuses a transform that is not finite, so such a draw shrinks to nothing.
void gb_graph_move_draws(const gb_graph *graph, gb_draw *draws) {
    for (size_t i = 0; i < graph->anchors.count; i++) {
        const gb_anchor *anchor = &graph->anchors.items[i];
        double world[16];
        gb_matrix_product(world, graph->sites.items[anchor->site].world, anchor->offset);
        if (!gb_matrix_is_finite(world)) memset(world, 0, sizeof world);
        memcpy(draws[anchor->draw].transform, world, 12 * sizeof *world);
    }
}

// A pose may not scale, shear or mirror, so only the view axis and the side that is up are kept.
void gb_graph_camera_pose(const gb_graph *graph, const gb_held_camera *camera, double pose[16]) {
    const double *world = gb_identity_matrix();
    if (camera->site != GB_NONE && gb_matrix_is_finite(graph->sites.items[camera->site].world))
        world = graph->sites.items[camera->site].world;
    const gb_vec3 ahead = ahead_of(world);
    const gb_vec3 any_up = fabs(ahead.y) < 0.5 ? (gb_vec3){0, 1, 0} : (gb_vec3){0, 0, 1};
    const gb_vec3 right =
        unit_or(gb_cross(ahead, gb_unit(column(world, 1))), gb_unit(gb_cross(ahead, any_up)));
    const gb_vec3 columns[4] = {right, gb_cross(ahead, right), ahead, column(world, 3)};
    for (int i = 0; i < 4; i++) {
        pose[i] = columns[i].x;
        pose[4 + i] = columns[i].y;
        pose[8 + i] = columns[i].z;
        pose[12 + i] = i == 3;
    }
}
