// What the mesh's kernels leave in a mesh: right by plain arithmetic in doubles, and the same bytes
// from every back end.
#include "conformance/harness.h"

#include "base/linear.h"
#include "scene/mesh/build.h"

enum { POSES = 6 };

// From smooth to hostile: tied coordinates, slivers, and sizes whose squares leave a float's range.
static void pose(const shape *rest, int which, float (*positions)[4], float (*normals)[3]) {
    uint64_t seed = (uint64_t)which;
    const float sizes[POSES] = {1, 1, 1, 1e-21f, 1e19f, 1};
    for (uint32_t i = 0; i < rest->vertex_count; i++) {
        float *to = positions[i];
        for (int axis = 0; axis < 3; axis++) {
            to[axis] = rest->positions[i][axis] * sizes[which];
            if (which == 1) to[axis] = floorf(to[axis] * 8) / 8;
            normals[i][axis] = ldexpf(random_float(&seed, -1, 1), (int)(i % 275) - 148);
        }
        if (which == 2) to[0] = to[1] + to[0] * 1e-5f, to[2] = to[1] + to[2] * 1e-5f;
        to[3] = 1 + to[0];
        if (i % 97 == 0) memset(normals[i], 0, sizeof normals[i]);
        if (i % 89 == 0) normals[i][i % 3] = i % 2 ? INFINITY : NAN;
        if (which == 5 && i % 83 == 0) to[1] = NAN;
    }
}

static gb_vec3 corner_of(const gb_mesh *mesh, uint32_t number, uint32_t k) {
    return gb_vec3_of_floats(gb_mesh_position(mesh, mesh->primitives[number].vertex[k]));
}

static gb_vec3 held_corner(const gb_mesh *mesh, const gb_cluster *cluster, uint32_t slot,
                           uint32_t k) {
    const uint32_t vertex = gb_cluster_corner(mesh, cluster, k)[slot] & GB_CORNER_VERTEX;
    assert_true(vertex < cluster->vertex_count);
    return (gb_vec3){gb_cluster_component(mesh, cluster, 0)[vertex],
                     gb_cluster_component(mesh, cluster, 1)[vertex],
                     gb_cluster_component(mesh, cluster, 2)[vertex]};
}

static int compare(gb_vec3 a, gb_vec3 b) {
    const double difference = a.x != b.x ? a.x - b.x : a.y != b.y ? a.y - b.y : a.z - b.z;
    return (difference > 0) - (difference < 0);
}

// The corners rise, and undoing the reversal and some turn gives the caller's, with their edges.
static void assert_corners(const gb_mesh *mesh, const gb_cluster *cluster, uint32_t slot) {
    const uint32_t number = mesh->cluster_numbers[cluster->first_primitive + slot];
    const bool reversed = gb_cluster_corner(mesh, cluster, 0)[slot] & GB_CORNER_REVERSED;
    for (uint32_t k = 0; k < 2; k++)
        assert_true(compare(held_corner(mesh, cluster, slot, k),
                            held_corner(mesh, cluster, slot, k + 1)) <= 0);
    bool found = false;
    for (uint32_t turn = 0; turn < 3; turn++) {
        bool same = true;
        for (uint32_t k = 0; k < 3; k++) {
            const uint32_t given = (turn + (reversed ? 3 - k : k)) % 3;
            const uint32_t side = reversed ? (given + 2) % 3 : given;
            same &= !compare(held_corner(mesh, cluster, slot, k), corner_of(mesh, number, given));
            same &= !(gb_cluster_corner(mesh, cluster, k)[slot] & GB_CORNER_EDGE) ==
                    !(mesh->primitives[number].part_and_edges >> side & 1);
        }
        found |= same;
    }
    assert_true(found);
}

static void assert_in_cone(const gb_mesh *mesh, uint32_t number, const gb_node *node,
                           uint32_t slot) {
    const gb_vec3 a = corner_of(mesh, number, 0);
    const gb_vec3 normal = gb_unit(
        gb_cross(gb_sub(corner_of(mesh, number, 1), a), gb_sub(corner_of(mesh, number, 2), a)));
    const gb_vec3 axis = {node->cone_axis[0][slot], node->cone_axis[1][slot],
                          node->cone_axis[2][slot]};
    if (node->cone_cosine[slot] > 0 && gb_length(normal) > 0)
        assert_true(gb_dot(normal, axis) >= node->cone_cosine[slot]);
}

// Returns the box of the vertices under the node, which its own boxes must fit exactly.
// NOLINTNEXTLINE(misc-no-recursion): the tree's depth bounds it
static gb_box assert_node(const gb_mesh *mesh, const gb_node *node) {
    gb_box whole = gb_empty_box();
    for (uint32_t slot = 0; slot < node->child_count; slot++) {
        const uint32_t child = node->child[slot] & ~GB_CHILD_IS_CLUSTER;
        const gb_cluster *cluster = child != node->child[slot] ? &mesh->clusters[child] : NULL;
        gb_box box = cluster ? gb_empty_box() : assert_node(mesh, &mesh->nodes[child]);
        for (uint32_t i = 0; cluster && i < cluster->primitive_count; i++) {
            const uint32_t number = mesh->cluster_numbers[cluster->first_primitive + i];
            assert_corners(mesh, cluster, i);
            assert_in_cone(mesh, number, node, slot);
            for (int k = 0; k < 3; k++)
                gb_box_add_point(&box, gb_mesh_position(mesh, mesh->primitives[number].vertex[k]));
        }
        for (int axis = 0; axis < 3; axis++)
            assert_true(node->low[axis][slot] == box.low[axis] &&
                        node->high[axis][slot] == box.high[axis]);
        gb_box_add(&whole, &box);
    }
    return whole;
}

static void assert_right(const gb_mesh *mesh, const gb_mesh_desc *desc) {
    const float *given = desc->normals.data;
    for (size_t i = 0; i < 3 * (size_t)desc->normals.count; i += 3) {
        float unit[3];
        gb_vec3_store_floats(unit, gb_unit(gb_vec3_of_floats(given + i)));
        assert_memory_equal(mesh->normals.values + i, unit, sizeof unit);
    }
    if (gb_mesh_in_clip_space(mesh)) return;
    const gb_box box = assert_node(mesh, mesh->nodes);
    for (int axis = 0; axis < 3; axis++)
        assert_true(mesh->box.low[axis] == box.low[axis] && mesh->box.high[axis] == box.high[axis]);
}

static void assert_same_mesh(const gb_mesh *a, const gb_mesh *b) {
    assert_true(a->cluster_count == b->cluster_count && a->node_count == b->node_count);
    const gb_cluster *last = &a->clusters[a->cluster_count - 1];
    const size_t primitives = last->first_primitive + last->primitive_count;
    const size_t values = (size_t)(last->first_vertex + last->vertex_count) * a->cluster_components;
    assert_memory_equal(a->cluster_numbers, b->cluster_numbers, primitives * sizeof(uint32_t));
    assert_memory_equal(a->cluster_corners, b->cluster_corners, primitives * 3);
    assert_memory_equal(a->cluster_vertices, b->cluster_vertices, values * sizeof(float));
    assert_memory_equal(a->nodes, b->nodes, a->node_count * sizeof(gb_node));
    assert_memory_equal(a->normals.values, b->normals.values,
                        a->normals.given_count * 3 * sizeof(float));
}

static void check_back_ends(const gb_mesh_kernels *const *back_ends, size_t count,
                            uint32_t components) {
    shape rest = shape_torus(61, 23, 0.4f);
    float(*positions)[4] = allocate_or_exit(rest.vertex_count, sizeof *positions);
    uint8_t *edge_flags = allocate_or_exit(rest.index_count, 1);
    for (uint32_t i = 0; i < rest.index_count; i++) edge_flags[i] = (uint8_t)(i % 7);
    gb_mesh_desc desc = shape_desc(&rest);
    desc.positions = (gb_stream){positions, sizeof *positions, rest.vertex_count, components, NULL};
    desc.edge_flags = edge_flags;
    gb_mesh *meshes[GB_ISA_NEON + 1];
    for (int which = 0; which < POSES; which++) {
        pose(&rest, which, positions, rest.normals);
        for (size_t i = 0; i < count; i++) {
            if (which == 0) assert_ok(gb_mesh_create(&desc, &meshes[i], &error));
            meshes[i]->kernels = back_ends[i];
            assert_ok(gb_mesh_update(meshes[i], &desc, &error));
            assert_same_mesh(meshes[i], meshes[0]);
        }
        assert_right(meshes[0], &desc);
    }
    for (size_t i = 0; i < count; i++) gb_mesh_destroy(meshes[i]);
    free(edge_flags);
    free(positions);
    shape_destroy(&rest);
}

static void every_back_end_fills_a_mesh_alike_and_rightly(void **state) {
    (void)state;
    gb_isa isas[GB_ISA_NEON];
    const size_t count = available_isas(isas);
    const gb_mesh_kernels *back_ends[GB_ISA_NEON + 1] = {&gb_mesh_kernels_wide};
    for (size_t i = 0; i < count; i++) back_ends[i + 1] = gb_mesh_kernels_for(isas[i]);
    check_back_ends(back_ends, count + 1, 3);
    check_back_ends(back_ends, count + 1, 4);
}

// Large enough for all workers to share its sort. A bad order would make boxes long or overlapping.
static void a_large_sheet_gets_compact_clusters(void **state) {
    (void)state;
    shape sheet = shape_sheet(200);
    gb_mesh_desc desc = shape_desc(&sheet);
    desc.threads = 3;
    gb_mesh *mesh = NULL;
    assert_ok(gb_mesh_create(&desc, &mesh, &error));
    assert_right(mesh, &desc);
    uint8_t *seen = allocate_or_exit(mesh->primitive_count, 1);
    for (uint32_t i = 0; i < mesh->primitive_count; i++)
        assert_false(seen[mesh->cluster_numbers[i]]++);
    double area = 0;
    for (const gb_node *node = mesh->nodes; node < mesh->nodes + mesh->node_count; node++)
        for (uint32_t i = 0; i < node->child_count; i++)
            if (node->child[i] & GB_CHILD_IS_CLUSTER)
                area += (node->high[0][i] - node->low[0][i]) * (node->high[2][i] - node->low[2][i]);
    const double sheet_area = 4;
    assert_true(area < 2.5 * sheet_area && mesh->cluster_count < mesh->primitive_count / 60);
    free(seen);
    gb_mesh_destroy(mesh);
    shape_destroy(&sheet);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_back_end_fills_a_mesh_alike_and_rightly),
        cmocka_unit_test(a_large_sheet_gets_compact_clusters),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
