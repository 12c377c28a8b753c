// What lets a cluster be culled whole: a box around its vertices and a cone around its normals.
#include "scene/build.h"

#include "base/linear.h"

// A primitive is bounded after the division by w, unless it comes so near the eye plane that a cut
// could land visibly outside that box.
gb_box gb_bound_in_clip_space(const gb_mesh *mesh, const gb_primitive *primitive) {
    const float far_out = 0x1p60F, widest_w_ratio = 8;
    const gb_box everything = {{-far_out, -far_out, -far_out}, {far_out, far_out, far_out}};
    gb_box box = gb_empty_box();
    for (int k = 0; k < 3; k++) {
        const float *position = gb_mesh_position(mesh, primitive->vertex[k]), w = position[3];
        const float next_w = gb_mesh_position(mesh, primitive->vertex[(k + 1) % 3])[3];
        const float projected[3] = {position[0] / w, position[1] / w, position[2] / w};
        if (!(w > 0 && next_w <= w * widest_w_ratio)) return everything;
        if (!(gb_length(gb_vec3_of_floats(projected)) < far_out)) return everything;
        gb_box_add_point(&box, projected);
    }
    // The boxes' own margin allows for rounding at one w; here w varies.
    const float margin = 0x1p-14F * (1 + (float)gb_box_size(&box, gb_box_longest_axis(&box)));
    for (int axis = 0; axis < 3; axis++) {
        box.low[axis] -= margin;
        box.high[axis] += margin;
    }
    return box;
}

static gb_vec3 unit_normal(const gb_mesh *mesh, uint32_t number) {
    const uint32_t *vertex = mesh->primitives[number].vertex;
    const gb_vec3 a = gb_vec3_of_floats(gb_mesh_position(mesh, vertex[0]));
    const gb_vec3 b = gb_vec3_of_floats(gb_mesh_position(mesh, vertex[1]));
    const gb_vec3 c = gb_vec3_of_floats(gb_mesh_position(mesh, vertex[2]));
    const gb_vec3 normal = gb_cross(gb_sub(b, a), gb_sub(c, a));
    const double length = gb_length(normal);
    return gb_scale(normal, length > 0 ? 1 / length : 0);
}

static void bound_normals(const gb_mesh *mesh, const uint32_t *numbers, uint32_t count,
                          gb_cluster_bounds *bounds) {
    gb_vec3 normals[GB_CLUSTER_PRIMITIVES], sum = {0, 0, 0};
    for (uint32_t i = 0; i < count; i++) {
        normals[i] = unit_normal(mesh, numbers[i]);
        sum = gb_add(sum, normals[i]);
    }
    const gb_vec3 axis = gb_unit(sum);
    double cosine = gb_dot(axis, axis);
    for (uint32_t i = 0; i < count; i++) {
        const bool has_area = gb_dot(normals[i], normals[i]) > 0;
        if (has_area && gb_dot(normals[i], axis) < cosine) cosine = gb_dot(normals[i], axis);
    }
    const double rounding = 1e-5;
    gb_vec3_store_floats(bounds->cone_axis, axis);
    bounds->cone_cosine = cosine > rounding ? (float)(cosine - rounding) : 0;
}

gb_cluster_bounds gb_bound_cluster(const gb_mesh *mesh, uint32_t index) {
    const gb_cluster *cluster = &mesh->clusters[index];
    const uint32_t *numbers = mesh->cluster_numbers + cluster->first_primitive;
    gb_cluster_bounds bounds = {.box = gb_empty_box(), .cluster = index};
    for (uint32_t i = 0; i < cluster->primitive_count; i++) {
        const gb_box box = gb_bound_primitive(mesh, numbers[i]);
        gb_box_add(&bounds.box, &box);
    }
    if (mesh->corners == 3 && !gb_mesh_in_clip_space(mesh))
        bound_normals(mesh, numbers, cluster->primitive_count, &bounds);
    return bounds;
}
