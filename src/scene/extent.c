#include "scene/extent.h"

#include "scene/mesh.h"

static double box_reach(const gb_node *node, uint32_t slot, const double direction[3]) {
    double reach = 0;
    for (int axis = 0; axis < 3; axis++)
        reach += direction[axis] * (direction[axis] < 0 ? node->low : node->high)[axis][slot];
    return reach;
}

static double cluster_reach(const gb_mesh *mesh, const gb_cluster *cluster,
                            const double direction[3], double best) {
    const float *x = gb_cluster_component(mesh, cluster, 0);
    const float *y = x + cluster->vertex_count, *z = y + cluster->vertex_count;
    for (uint32_t i = 0; i < cluster->vertex_count; i++) {
        const double reach = direction[0] * x[i] + direction[1] * y[i] + direction[2] * z[i];
        best = reach > best ? reach : best;
    }
    return best;
}

// Visits the most promising child first, and none whose box cannot beat `best`.
// NOLINTNEXTLINE(misc-no-recursion): GB_MAX_NODE_DEPTH bounds it
static double node_reach(const gb_mesh *mesh, const gb_node *node, const double direction[3],
                         double best) {
    double promise[GB_NODE_CHILDREN] = {0};
    for (uint32_t i = 0; i < node->child_count; i++) promise[i] = box_reach(node, i, direction);
    for (;;) {
        uint32_t slot = 0;
        for (uint32_t i = 1; i < node->child_count; i++)
            if (promise[i] > promise[slot]) slot = i;
        if (!(promise[slot] > best)) return best;
        promise[slot] = -INFINITY;
        const uint32_t child = node->child[slot] & ~GB_CHILD_IS_CLUSTER;
        best = node->child[slot] & GB_CHILD_IS_CLUSTER
                   ? cluster_reach(mesh, &mesh->clusters[child], direction, best)
                   : node_reach(mesh, &mesh->nodes[child], direction, best);
    }
}

double gb_draws_reach(const gb_draw *draws, size_t count, gb_vec3 direction) {
    const double in_world[4] = {direction.x, direction.y, direction.z, 0};
    double best = -INFINITY;
    for (size_t i = 0; i < count; i++) {
        const gb_draw draw = gb_draws_get(draws, i);
        if (!draw.mesh->node_count || gb_mesh_in_clip_space(draw.mesh)) continue;
        double in_object[4];
        gb_row_times(in_object, in_world, draw.transform);
        const double reach =
            node_reach(draw.mesh, draw.mesh->nodes, in_object, -INFINITY) + in_object[3];
        best = reach > best ? reach : best;
    }
    return best;
}

bool gb_draws_bounds(const gb_draw *draws, size_t count, gb_vec3 *low, gb_vec3 *high) {
    double ends[2][3];
    for (int axis = 0; axis < 3; axis++) {
        const gb_vec3 direction = {axis == 0, axis == 1, axis == 2};
        ends[0][axis] = -gb_draws_reach(draws, count, gb_scale(direction, -1));
        ends[1][axis] = gb_draws_reach(draws, count, direction);
    }
    *low = gb_vec3_of(ends[0]);
    *high = gb_vec3_of(ends[1]);
    return low->x <= high->x;
}
