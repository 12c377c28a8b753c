// Fills a draw's tree of patches from the bottom up. A patch is the sum of its parts, and every sum
// runs in one order, whichever worker takes it.
#include "pipeline/ambient/occluders.h"

#include "base/linear.h"

// A cluster's last leaf may not be full, so each cluster before it counts for one more.
static size_t first_leaf(const gb_mesh *mesh, size_t cluster, size_t first_triangle) {
    return 1 + (size_t)mesh->node_count * GB_NODE_CHILDREN + first_triangle / GB_LEAF_TRIANGLES +
           cluster;
}

static uint32_t first_child(uint32_t node) { return 1 + node * GB_NODE_CHILDREN; }

size_t gb_patch_count(const gb_mesh *mesh) {
    return gb_mesh_occludes(mesh) ? first_leaf(mesh, mesh->cluster_count, mesh->primitive_count)
                                  : 0;
}

typedef struct sums {
    gb_box box;
    double area, spread[6];
    gb_vec3 moment, facing;
} sums;

static void add_triangle(sums *to, const float a[3], const float b[3], const float c[3],
                         double opacity) {
    const gb_vec3 first = gb_vec3_of_floats(a), second = gb_vec3_of_floats(b),
                  third = gb_vec3_of_floats(c);
    const gb_vec3 n = gb_scale(gb_cross(gb_sub(second, first), gb_sub(third, first)), opacity / 2);
    const double area = gb_length(n);
    if (!(area > 0 && area < 0x1p60)) return;
    const double products[6] = {n.x * n.x, n.y * n.y, n.z * n.z, n.x * n.y, n.y * n.z, n.z * n.x},
                 inverse = 1 / area;
    gb_box_add_point(&to->box, a);
    gb_box_add_point(&to->box, b);
    gb_box_add_point(&to->box, c);
    to->area += area;
    to->moment =
        gb_add(to->moment, gb_scale(gb_add(first, gb_add(second, third)), area * (1.0 / 3)));
    to->facing = gb_add(to->facing, n);
    for (int i = 0; i < 6; i++) to->spread[i] += products[i] * inverse;
}

static void add_patch(sums *to, const gb_patch *part) {
    if (part->area == 0) return;
    for (int side = -1; side <= 1; side += 2) {
        float corner[3];
        for (int i = 0; i < 3; i++) corner[i] = part->centre[i] + (float)side * part->reach[i];
        gb_box_add_point(&to->box, corner);
    }
    to->area += part->area;
    to->moment = gb_add(to->moment, gb_scale(gb_vec3_of_floats(part->centroid), part->area));
    to->facing = gb_add(to->facing, gb_vec3_of_floats(part->facing));
    for (int i = 0; i < 6; i++) to->spread[i] += part->spread[i];
}

// One with no area is never looked at.
static gb_patch describe(gb_patch patch, const sums *from) {
    patch.area = (float)from->area;
    if (patch.area == 0) return patch;
    for (int i = 0; i < 3; i++) {
        patch.centre[i] = gb_box_centre(&from->box, i);
        patch.reach[i] = (float)(gb_box_size(&from->box, i) / 2);
        patch.size_squared += patch.reach[i] * patch.reach[i];
    }
    gb_vec3_store_floats(patch.centroid, gb_scale(from->moment, 1 / from->area));
    gb_vec3_store_floats(patch.facing, from->facing);
    for (int i = 0; i < 6; i++) patch.spread[i] = (float)from->spread[i];
    return patch;
}

static gb_patch join(const gb_patch *patches, uint32_t first, uint32_t count) {
    sums all = {.box = gb_empty_box()};
    for (uint32_t i = first; i < first + count; i++) add_patch(&all, &patches[i]);
    return describe((gb_patch){.first = first, .count = (uint8_t)count}, &all);
}

static gb_patch make_leaf(const gb_occluder_draw *draw, uint32_t index, uint32_t first) {
    const gb_cluster *cluster = &draw->state->mesh->clusters[index];
    const float opacity = gb_occluder_opacity(draw->state->mesh, cluster);
    const uint32_t left = cluster->primitive_count - first;
    gb_patch leaf = {.first = index,
                     .count = (uint8_t)(left < GB_LEAF_TRIANGLES ? left : GB_LEAF_TRIANGLES),
                     .first_triangle = (uint8_t)first,
                     .is_leaf = true};
    float corners[GB_MOST_LEAF_PIECES][3][3];
    const uint32_t count = gb_leaf_triangles(draw, &leaf, corners);
    sums all = {.box = gb_empty_box()};
    for (uint32_t i = 0; i < count; i++)
        add_triangle(&all, corners[i][0], corners[i][1], corners[i][2], opacity);
    return describe(leaf, &all);
}

void gb_fill_cluster_patches(const gb_occluder_draw *draw, uint32_t node) {
    const gb_mesh *mesh = draw->state->mesh;
    for (uint32_t slot = 0; slot < mesh->nodes[node].child_count; slot++) {
        if (!(mesh->nodes[node].child[slot] & GB_CHILD_IS_CLUSTER)) continue;
        const uint32_t index = mesh->nodes[node].child[slot] & ~GB_CHILD_IS_CLUSTER;
        const gb_cluster *cluster = &mesh->clusters[index];
        const uint32_t first = (uint32_t)first_leaf(mesh, index, cluster->first_primitive);
        uint32_t count = 0;
        for (; count * GB_LEAF_TRIANGLES < cluster->primitive_count; count++)
            draw->patches[first + count] = make_leaf(draw, index, count * GB_LEAF_TRIANGLES);
        draw->patches[first_child(node) + slot] = join(draw->patches, first, count);
    }
}

// A node comes before its children, so the last is filled first.
void gb_fill_node_patches(const gb_occluder_draw *draw) {
    const gb_node *nodes = draw->state->mesh->nodes;
    for (uint32_t node = draw->state->mesh->node_count; node-- > 0;) {
        for (uint32_t slot = 0; slot < nodes[node].child_count; slot++) {
            const uint32_t child = nodes[node].child[slot];
            if (child & GB_CHILD_IS_CLUSTER) continue;
            draw->patches[first_child(node) + slot] =
                join(draw->patches, first_child(child), nodes[child].child_count);
        }
    }
    draw->patches[0] = join(draw->patches, first_child(0), nodes[0].child_count);
}
