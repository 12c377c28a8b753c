// Shapes as grids of vertices. Circles are rational curves, so that no libm function, which might
// round another way elsewhere, has a part in a checked-in hash.
#include "harness.h"

typedef struct direction {
    float x, y;
} direction;

// Goes once around as `step` goes to `steps`, and then is exactly where it began.
static direction around(uint32_t step, uint32_t steps) {
    const uint32_t quarters = 4 * (step % steps);
    const float t = (float)(quarters % steps) / (float)steps;
    direction point = {(1 - t * t) / (1 + t * t), 2 * t / (1 + t * t)};
    for (uint32_t i = 0; i < quarters / steps; i++) point = (direction){0 - point.y, point.x};
    return point;
}

// Texture coordinates and indices; the caller fills in positions and normals.
static shape grid(uint32_t rows, uint32_t columns) {
    shape solid = {.vertex_count = (rows + 1) * (columns + 1)};
    solid.positions = allocate_or_exit(solid.vertex_count, sizeof *solid.positions);
    solid.normals = allocate_or_exit(solid.vertex_count, sizeof *solid.normals);
    solid.texcoords = allocate_or_exit(solid.vertex_count, sizeof *solid.texcoords);
    solid.indices = allocate_or_exit((size_t)6 * rows * columns, sizeof *solid.indices);
    for (uint32_t i = 0; i < solid.vertex_count; i++) {
        const uint32_t row = i / (columns + 1), column = i % (columns + 1), above = i + columns + 1;
        solid.texcoords[i][0] = (float)column / (float)columns;
        solid.texcoords[i][1] = (float)row / (float)rows;
        if (row == rows || column == columns) continue;
        const uint32_t cell[6] = {i, i + 1, above + 1, i, above + 1, above};
        memcpy(&solid.indices[solid.index_count], cell, sizeof cell);
        solid.index_count += 6;
    }
    return solid;
}

// An arc of a circle, `major` from the y axis, turned around that axis. The arc runs from
// straight down over `rows` of the circle's `steps`.
static shape turned_arc(uint32_t rows, uint32_t steps, uint32_t columns, float major, float minor) {
    const shape solid = grid(rows, columns);
    for (uint32_t i = 0; i < solid.vertex_count; i++) {
        const direction arc = around(i / (columns + 1), steps);
        const direction turn = around(i % (columns + 1), columns);
        const float radius = major + minor * arc.y;
        const float position[] = {radius * turn.x, -minor * arc.x, -radius * turn.y};
        const float normal[] = {arc.y * turn.x, -arc.x, -arc.y * turn.y};
        memcpy(solid.positions[i], position, sizeof position);
        memcpy(solid.normals[i], normal, sizeof normal);
    }
    return solid;
}

shape shape_sphere(uint32_t stacks, uint32_t slices) {
    return turned_arc(stacks, 2 * stacks, slices, 0, 1);
}

shape shape_torus(uint32_t rings, uint32_t sides, float thickness) {
    return turned_arc(sides, sides, rings, 1, thickness);
}

shape shape_sheet(uint32_t cells) {
    const shape sheet = grid(cells, cells);
    for (uint32_t i = 0; i < sheet.vertex_count; i++) {
        sheet.positions[i][0] = 2 * sheet.texcoords[i][0] - 1;
        sheet.positions[i][2] = 1 - 2 * sheet.texcoords[i][1];
        sheet.normals[i][1] = 1;
    }
    return sheet;
}

void shape_destroy(shape *solid) {
    free(solid->positions);
    free(solid->normals);
    free(solid->texcoords);
    free(solid->indices);
    *solid = (shape){0};
}

gb_mesh_desc shape_desc(const shape *solid) {
    gb_mesh_desc desc = mesh_of(solid->positions, solid->vertex_count);
    desc.normals = stream_of(solid->normals, solid->vertex_count, 3);
    desc.texcoords = stream_of(solid->texcoords, solid->vertex_count, 2);
    desc.indices = solid->indices;
    desc.index_count = solid->index_count;
    return desc;
}

gb_draw *rig_add_shape(rig *test, shape solid, const gb_material *material) {
    gb_mesh_desc desc = shape_desc(&solid);
    desc.materials = material;
    desc.material_count = material != NULL;
    gb_draw *draw = rig_add(test, &desc);
    shape_destroy(&solid);
    return draw;
}
