#include "scene/draws.h"

#include "base/error.h"
#include "base/float_mode.h"
#include "base/sized.h"
#include "scene/mesh.h"

void gb_draw_defaults(gb_draw *draw, size_t size) {
    const gb_draw defaults = {.transform = {[0] = 1, [5] = 1, [10] = 1, [15] = 1}};
    gb_sized_write(draw, size, &defaults, sizeof defaults);
}

// A sum of products with zero is zero only if all were finite, and needs no branch for each.
static bool is_finite(const double transform[16]) {
    double sums[4] = {0};
    for (size_t row = 0; row < 4; row++)
        for (size_t i = 0; i < 4; i++) sums[i] += transform[4 * row + i] * 0;
    return sums[0] + sums[1] + sums[2] + sums[3] == 0;
}

static gb_status check_draw(const gb_draw *draw, size_t index, gb_error *error) {
    const double *last_row = draw->transform + 12;
    if (!draw->mesh) return gb_fail(error, GB_ERROR_ARGUMENT, "draws[%zu].mesh is NULL", index);
    if (!is_finite(draw->transform))
        return gb_fail(error, GB_ERROR_ARGUMENT, "draws[%zu].transform is not finite", index);
    if (last_row[0] != 0 || last_row[1] != 0 || last_row[2] != 0 || last_row[3] != 1)
        return gb_fail(error, GB_ERROR_ARGUMENT,
                       "draws[%zu].transform's last row is not 0, 0, 0, 1", index);
    return GB_OK;
}

gb_status gb_draws_check_one(const gb_draw *draws, size_t index, gb_error *error) {
    if (draws->size == sizeof *draws && draws[index].size == sizeof *draws)
        return check_draw(&draws[index], index, error);
    gb_draw draw;
    gb_draw_defaults(&draw, sizeof draw);
    // The first one's size is the array's stride, so it has to be sound before any other is read.
    gb_status status = gb_sized_read(&(gb_draw){.size = sizeof draw}, draws, "gb_draw", error);
    if (status == GB_OK)
        status = gb_sized_read(&draw, gb_sized_element(draws, index), "gb_draw", error);
    return status == GB_OK ? check_draw(&draw, index, error) : status;
}

gb_status gb_draws_check(const gb_draw *draws, size_t count, gb_error *error) {
    if (count && !draws) return gb_fail(error, GB_ERROR_ARGUMENT, "draws is NULL, with a count");
    gb_status status = GB_OK;
    for (size_t i = 0; status == GB_OK && i < count; i++)
        status = gb_draws_check_one(draws, i, error);
    return status;
}

gb_draw gb_draws_get(const gb_draw *draws, size_t index) {
    gb_draw draw;
    gb_draw_defaults(&draw, sizeof draw);
    (void)gb_sized_read(&draw, gb_sized_element(draws, index), "gb_draw", NULL);
    return draw;
}

void gb_draw_copy(gb_draw *copy, size_t size, const gb_draw *draws, size_t index) {
    const gb_draw draw = gb_draws_get(draws, index);
    gb_sized_write(copy, size, &draw, sizeof draw);
}

// ---- Their reach

static double box_reach(const gb_node *node, uint32_t slot, const double direction[3]) {
    double reach = 0;
    for (int axis = 0; axis < 3; axis++)
        reach += direction[axis] * (direction[axis] < 0 ? node->low : node->high)[axis][slot];
    return reach;
}

static bool holds(const gb_region *region, gb_vec3 point) {
    const gb_vec3 above = gb_sub(point, region->low), below = gb_sub(region->high, point);
    return above.x >= 0 && above.y >= 0 && above.z >= 0 && below.x >= 0 && below.y >= 0 &&
           below.z >= 0;
}

static double cluster_reach(const gb_draw *draw, const gb_region *region, const gb_cluster *cluster,
                            const double direction[3], double best) {
    const float *x = gb_cluster_component(draw->mesh, cluster, 0);
    const float *y = x + cluster->vertex_count, *z = y + cluster->vertex_count;
    for (uint32_t i = 0; i < cluster->vertex_count; i++) {
        const double reach = direction[0] * x[i] + direction[1] * y[i] + direction[2] * z[i];
        if (reach > best &&
            (!region ||
             holds(region, gb_transform_point(draw->transform, (gb_vec3){x[i], y[i], z[i]}))))
            best = reach;
    }
    return best;
}

// Visits the most promising child first, and none whose box cannot beat `best`.
// NOLINTNEXTLINE(misc-no-recursion): GB_MAX_NODE_DEPTH bounds it
static double node_reach(const gb_draw *draw, const gb_region *region, const gb_node *node,
                         const double direction[3], double best) {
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
                   ? cluster_reach(draw, region, &draw->mesh->clusters[child], direction, best)
                   : node_reach(draw, region, &draw->mesh->nodes[child], direction, best);
    }
}

static double mesh_box_reach(const gb_mesh *mesh, const double direction[3]) {
    double reach = 0;
    for (int axis = 0; axis < 3; axis++)
        reach += direction[axis] * (direction[axis] < 0 ? mesh->box.low : mesh->box.high)[axis];
    return reach;
}

double gb_draws_reach_within(const gb_draw *draws, size_t count, const gb_region *region,
                             gb_vec3 direction) {
    const double in_world[4] = {direction.x, direction.y, direction.z, 0};
    double best = -INFINITY;
    for (size_t i = 0; i < count; i++) {
        gb_draw spare;
        const gb_draw *draw = gb_draws_at(draws, i, &spare);
        if (!draw->mesh->node_count || gb_mesh_in_clip_space(draw->mesh)) continue;
        double in_object[4];
        gb_row_times(in_object, in_world, draw->transform);
        if (!(mesh_box_reach(draw->mesh, in_object) + in_object[3] > best)) continue;
        const double reach =
            node_reach(draw, region, draw->mesh->nodes, in_object, -INFINITY) + in_object[3];
        best = reach > best ? reach : best;
    }
    return best;
}

bool gb_draws_bounds_within(const gb_draw *draws, size_t count, const gb_region *region,
                            gb_vec3 *low, gb_vec3 *high) {
    double ends[2][3];
    for (int axis = 0; axis < 3; axis++) {
        const gb_vec3 direction = {axis == 0, axis == 1, axis == 2};
        ends[0][axis] = -gb_draws_reach_within(draws, count, region, gb_scale(direction, -1));
        ends[1][axis] = gb_draws_reach_within(draws, count, region, direction);
    }
    *low = gb_vec3_of(ends[0]);
    *high = gb_vec3_of(ends[1]);
    return low->x <= high->x;
}

double gb_draws_reach(const gb_draw *draws, size_t count, gb_vec3 direction) {
    return gb_draws_reach_within(draws, count, NULL, direction);
}

bool gb_draws_bounds(const gb_draw *draws, size_t count, gb_vec3 *low, gb_vec3 *high) {
    return gb_draws_bounds_within(draws, count, NULL, low, high);
}

gb_status gb_measure_draws(const gb_draw *draws, size_t count, double low[3], double high[3],
                           gb_error *error) {
    if (!low || !high) return gb_fail(error, GB_ERROR_ARGUMENT, "low or high is NULL");
    const gb_status status = gb_draws_check(draws, count, error);
    if (status != GB_OK) return status;
    gb_vec3 least, most;
    const gb_float_mode host_mode = gb_float_mode_enter();
    (void)gb_draws_bounds(draws, count, &least, &most);
    gb_float_mode_leave(&host_mode);
    gb_vec3_store(low, least);
    gb_vec3_store(high, most);
    return GB_OK;
}
