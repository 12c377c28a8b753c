#include "inspect/frustum.h"

// The point where three planes meet.
static gb_vec3 meet(double planes[3][4]) {
    gb_vec3 sum = {0, 0, 0}, across = {0, 0, 0};
    for (int i = 0; i < 3; i++) {
        across = gb_cross(gb_vec3_of(planes[(i + 1) % 3]), gb_vec3_of(planes[(i + 2) % 3]));
        sum = gb_add(sum, gb_scale(across, planes[i][3]));
    }
    return gb_scale(sum, -1 / gb_dot(gb_vec3_of(planes[2]), across));
}

static gb_vec3 unproject(const gb_view *view, double x, double y, double reversed_depth) {
    const double projected[3] = {x, y, 1 - reversed_depth}, *m = view->world_to_clip;
    double planes[3][4];
    for (int row = 0; row < 3; row++)
        for (int i = 0; i < 4; i++) planes[row][i] = m[4 * row + i] - projected[row] * m[12 + i];
    return meet(planes);
}

static gb_vec3 corner_at(const gb_view *view, int corner, double reversed_depth) {
    return unproject(view, corner == 1 || corner == 2 ? 1 : -1, corner < 2 ? -1 : 1,
                     reversed_depth);
}

static gb_vec3 find_eye(const gb_view *view) {
    double planes[3][4];
    for (int i = 0; i < 12; i++) planes[i / 4][i % 4] = view->world_to_clip[i < 8 ? i : i + 4];
    return meet(planes);
}

static double length_to(const gb_view *view, double reversed_depth) {
    return gb_length(gb_sub(unproject(view, 0, 0, reversed_depth), unproject(view, 0, 0, 1)));
}

static void find_cube(gb_frustum *frustum, const gb_view *view, double farthest) {
    const gb_vec3 front =
        isfinite(gb_length(frustum->eye)) ? frustum->eye : unproject(view, 0, 0, 1);
    frustum->centre = gb_scale(gb_add(front, unproject(view, 0, 0, farthest)), 0.5);
    for (int i = 0; i < 4; i++) {
        const double reach = gb_length(gb_sub(corner_at(view, i, farthest), frustum->centre));
        frustum->half_side = fmax(frustum->half_side, 1.5 * reach);
    }
}

gb_frustum gb_frustum_of(const gb_view *view, double farthest) {
    const double without_far_plane = 1.0 / 64, overshoot = 1.04;
    if (!(farthest < 1)) farthest = isfinite(length_to(view, 0)) ? 0 : without_far_plane;
    gb_frustum frustum = {.eye = find_eye(view),
                          .shortened = !(length_to(view, 0) <= 2 * length_to(view, farthest))};
    for (int i = 0; i < 4; i++) {
        const gb_vec3 near = corner_at(view, i, 1);
        const gb_vec3 edge = gb_sub(corner_at(view, i, farthest), near);
        frustum.corners[0][i] = near;
        frustum.corners[1][i] =
            frustum.shortened ? gb_add(near, gb_scale(edge, overshoot)) : corner_at(view, i, 0);
    }
    find_cube(&frustum, view, farthest);
    return frustum;
}

// The lines that are no edges of the frustum are dimmer: those from the eye, and a shortened end.
gb_status gb_frustum_outline(const gb_frustum *frustum, const gb_allocator *allocator,
                             gb_mesh **mesh, gb_error *error) {
    enum { EYE = 8, FIRST_AT_END = 8, FIRST_FROM_EYE = 12 };
    static const uint32_t lines[][2] = {{0, 1},   {1, 2},   {2, 3},   {3, 0},  {0, 4}, {1, 5},
                                        {2, 6},   {3, 7},   {4, 5},   {5, 6},  {6, 7}, {7, 4},
                                        {EYE, 0}, {EYE, 1}, {EYE, 2}, {EYE, 3}};
    static const float colors[2][3] = {{0.1F, 0.75F, 1}, {0.3F, 0.5F, 0.62F}};
    float positions[EYE + 1][3];
    for (int i = 0; i <= EYE; i++)
        gb_vec3_store_floats(positions[i], i < EYE ? frustum->corners[i / 4][i % 4] : frustum->eye);
    gb_material materials[2];
    for (int i = 0; i < 2; i++) {
        gb_material_defaults(&materials[i], sizeof *materials);
        gb_vec3_store_floats(materials[i].color, gb_vec3_of_floats(colors[i]));
    }
    const gb_part parts[] = {{0, 0, -1},
                             {frustum->shortened ? FIRST_AT_END : FIRST_FROM_EYE, 1, -1}};
    gb_mesh_desc desc;
    gb_mesh_desc_defaults(&desc, sizeof desc);
    desc.topology = GB_LINES;
    desc.positions = (gb_stream){.data = positions, .count = EYE + 1, .components = 3};
    desc.indices = lines;
    desc.index_count = sizeof lines / sizeof **lines;
    desc.materials = materials;
    desc.parts = parts;
    desc.material_count = desc.part_count = 2;
    desc.allocator = allocator;
    const gb_status status = gb_mesh_create(&desc, mesh, error);
    if (status == GB_OK) gb_make_marker(*mesh);
    return status;
}
