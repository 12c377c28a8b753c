// Fills a draw's tree of patches from the bottom up. A patch is the sum of its parts, and every sum
// runs in one order, whichever worker takes it.
#include "effects/ambient/occluders.h"

#include "base/linear.h"

#include <stdlib.h>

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
    const gb_cluster *cluster = &draw->state.mesh->clusters[index];
    const float opacity = gb_occluder_opacity(draw->state.mesh, cluster);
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
    const gb_mesh *mesh = draw->state.mesh;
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
    const gb_node *nodes = draw->state.mesh->nodes;
    for (uint32_t node = draw->state.mesh->node_count; node-- > 0;) {
        for (uint32_t slot = 0; slot < nodes[node].child_count; slot++) {
            const uint32_t child = nodes[node].child[slot];
            if (child & GB_CHILD_IS_CLUSTER) continue;
            draw->patches[first_child(node) + slot] =
                join(draw->patches, first_child(child), nodes[child].child_count);
        }
    }
    draw->patches[0] = join(draw->patches, first_child(0), nodes[0].child_count);
}

// ---- Groups of draws

static const gb_patch *root_of(const gb_occluders *occluders, uint64_t item) {
    return occluders->draws[(uint32_t)item].patches;
}

// It is a little too large, so that rounding cannot make it seem farther than the patch does.
static gb_box box_around(const gb_patch *patch) {
    gb_box box;
    for (int i = 0; i < 3; i++) {
        const float reach =
            patch->reach[i] + (fabsf(patch->centre[i]) + patch->reach[i] + 1024) * 0x1p-18F;
        box.low[i] = patch->centre[i] - reach;
        box.high[i] = patch->centre[i] + reach;
    }
    return box;
}

static uint32_t morton_code(const gb_box *all, const float point[3]) {
    enum { AXIS_BITS = 10 };
    const double size = gb_box_size(all, gb_box_longest_axis(all));
    uint32_t code = 0;
    for (int axis = 0; axis < 3; axis++) {
        const double share = size > 0 ? ((double)point[axis] - all->low[axis]) / size : 0;
        const uint32_t cell = share > 0 ? (uint32_t)(share * ((1 << AXIS_BITS) - 1)) : 0;
        for (int bit = 0; bit < AXIS_BITS; bit++) code |= (cell >> bit & 1) << (3 * bit + axis);
    }
    return code;
}

static int by_value(const void *first, const void *second) {
    const uint64_t *a = first, *b = second;
    return (*a > *b) - (*a < *b);
}

// Along a Morton curve, unless they are so few that there is nothing to gain.
static void order_draws(gb_occluders *occluders, uint32_t count) {
    if (count <= GB_GROUP_SIZE * GB_GROUP_SIZE) return;
    gb_box all = gb_empty_box();
    for (uint32_t i = 0; i < count; i++)
        gb_box_add_point(&all, root_of(occluders, occluders->order[i])->centre);
    for (uint32_t i = 0; i < count; i++)
        occluders->order[i] |=
            (uint64_t)morton_code(&all, root_of(occluders, occluders->order[i])->centre) << 32;
    qsort(occluders->order, count, sizeof *occluders->order, by_value);
}

void gb_group_occluders(gb_occluders *occluders, uint32_t draw_count) {
    uint32_t count = 0, *starts = occluders->level_starts;
    for (uint32_t i = 0; i < draw_count; i++)
        if (occluders->draws[i].patches && occluders->draws[i].patches->area != 0)
            occluders->order[count++] = i;
    order_draws(occluders, count);
    for (uint32_t i = 0; i < count; i++)
        occluders->boxes[i] = box_around(root_of(occluders, occluders->order[i]));
    starts[0] = 0;
    starts[1] = count;
    uint32_t level = 1;
    for (; starts[level] - starts[level - 1] > GB_GROUP_SIZE; level++) {
        assert(level < GB_GROUP_LEVELS);
        for (uint32_t i = starts[level - 1]; i < starts[level]; i++) {
            if ((i - starts[level - 1]) % GB_GROUP_SIZE == 0)
                occluders->boxes[count++] = gb_empty_box();
            gb_box_add(&occluders->boxes[count - 1], &occluders->boxes[i]);
        }
        starts[level + 1] = count;
    }
    assert(count <= occluders->box_capacity);
    occluders->level_count = level;
}
