// The surfaces, their textures, and meshes of them.
#include "surfaces.h"

enum { MASONRY_SIDE = 1024, LEAF_SIDE = 128 };

vec3 on_wall(const surface *shape, float s, float t) {
    return along(along(shape->origin, shape->u, s), shape->v, t);
}

vec3 on_pipe(const surface *shape, float s, float t) {
    const vec3 a = unit_cross(shape->v, (vec3){0.3f, 0.1f, 0.2f}), b = unit_cross(shape->v, a);
    const float angle = copysignf(TAU * s, shape->ripple);
    const float radius = shape->radius * (1 + shape->ripple * cosf(3 * TAU * t));
    const vec3 axis = along(shape->origin, shape->v, t);
    return along(along(axis, a, radius * cosf(angle)), b, radius * sinf(angle));
}

vec3 on_knot(const surface *shape, float s, float t) {
    const float around = 2 * TAU * s, through = 5 * TAU * s;
    const float skin = shape->radius + shape->ripple * sinf(90 * TAU * s) * sinf(7 * TAU * t);
    const float out = 2 + 0.9f * cosf(through) + skin * cosf(TAU * t);
    return (vec3){out * sinf(around), 1.3f * sinf(through) + skin * sinf(TAU * t),
                  out * cosf(around)};
}

vec3 on_ball(const surface *shape, float s, float t) {
    const float around = TAU * s, up = TAU / 2 * (t - 0.5f) * 0.99f;
    const float radius =
        shape->radius * (1 + shape->ripple * cosf(shape->phase * around) * cosf(up));
    return along(shape->origin, (vec3){cosf(up) * sinf(around), sinf(up), cosf(up) * cosf(around)},
                 radius);
}

vec3 on_sea(const surface *shape, float s, float t) {
    vec3 point = on_wall(shape, s, t);
    point.y += shape->ripple * (sinf(17 * s + 6 * t - shape->phase) +
                                0.4f * sinf(41 * t - 13 * s + 2 * shape->phase));
    return point;
}

peer_vertex vertex_at(const surface *shape, float s, float t) {
    const float ds = 0.5f / (float)shape->columns, dt = 0.5f / (float)shape->rows;
    const vec3 p = shape->point(shape, s, t);
    const vec3 n =
        unit_cross(along(shape->point(shape, s + ds, t), shape->point(shape, s - ds, t), -1),
                   along(shape->point(shape, s, t + dt), shape->point(shape, s, t - dt), -1));
    return (peer_vertex){
        {p.x, p.y, p.z}, {n.x, n.y, n.z}, {s * shape->repeats, t * shape->repeats}, {0}};
}

void add(builder *mesh, surface shape) {
    const uint32_t across = shape.columns + 1, count = across * (shape.rows + 1);
    mesh->vertices = resize(mesh->vertices, mesh->vertex_count + count, sizeof(peer_vertex));
    mesh->indices = resize(mesh->indices, mesh->index_count + 6 * (size_t)count, sizeof(uint32_t));
    mesh->parts = resize(mesh->parts, mesh->part_count + 1, sizeof(gb_part));
    mesh->parts[mesh->part_count++] =
        (gb_part){(uint32_t)(mesh->index_count / 3), shape.material, 0};
    for (uint32_t i = 0; i < count; i++) {
        const uint32_t column = i % across, row = i / across, v = (uint32_t)mesh->vertex_count++;
        mesh->vertices[v] =
            vertex_at(&shape, (float)column / (float)shape.columns, (float)row / (float)shape.rows);
        if (column == shape.columns || row == shape.rows) continue;
        const uint32_t cell[] = {v, v + 1, v + across + 1, v, v + across + 1, v + across};
        memcpy(mesh->indices + mesh->index_count, cell, sizeof cell);
        mesh->index_count += 6;
    }
}

void add_wall(builder *mesh, vec3 origin, vec3 u, vec3 v, uint32_t material, float repeats) {
    add(mesh, (surface){on_wall, origin, u, v, 0, 0, 0, 4, 4, material, repeats});
    add(mesh, (surface){on_wall, origin, v, u, 0, 0, 0, 4, 4, material, repeats});
}

// ---- Materials

static const gb_texture *make_texture(const void *texels, uint32_t side) {
    const gb_texture_desc desc = {sizeof desc, texels, side, side, 4, 0, NULL};
    gb_texture *texture = NULL;
    gb_error error;
    if (gb_texture_create(&desc, &texture, &error)) give_up("a texture", error.message);
    return texture;
}

// Grainy blocks with dark joints. A lattice keeps only the joints.
static const gb_texture *make_masonry(const float color[3], bool lattice) {
    static uint8_t texels[MASONRY_SIDE * MASONRY_SIDE][4];
    uint32_t seed = 1;
    for (uint32_t i = 0; i < COUNT(texels); i++) {
        const uint32_t y = i / MASONRY_SIDE, x = i % MASONRY_SIDE + y / 128 * 64;
        const bool joint = x % 128 < 20 || y % 128 < 12;
        const float level = (joint ? 120.0f : 215.0f) + 40 * random_unit(&seed);
        for (int k = 0; k < 3; k++) texels[i][k] = (uint8_t)(level * color[k]);
        texels[i][3] = lattice && !joint ? 0 : 255;
    }
    return make_texture(texels, MASONRY_SIDE);
}

// A blade that is pointed at both ends, with a toothed rim and a pale rib.
static const gb_texture *make_leaf(void) {
    static uint8_t texels[LEAF_SIDE][LEAF_SIDE][4];
    for (int y = 0; y < LEAF_SIDE; y++)
        for (int x = 0; x < LEAF_SIDE; x++) {
            const float length = ((float)y + 0.5f) / LEAF_SIDE;
            const float across = fabsf(((float)x + 0.5f) / LEAF_SIDE - 0.5f);
            const float width = sinf(TAU / 2 * length) * (0.38f + 0.04f * sinf(8 * TAU * length));
            const uint8_t green = (uint8_t)(200 - 150 * across);
            memcpy(texels[y][x], (uint8_t[]){green / 2, green, 40, across < width ? 255 : 0}, 4);
        }
    return make_texture(texels, LEAF_SIDE);
}

static void make_materials(gb_material materials[MATERIALS], finish kind) {
    const float colors[MATERIALS][3] = {{0.8f, 0.8f, 0.75f}, {0.9f, 0.7f, 0.5f},
                                        {0.7f, 0.3f, 0.2f},  {0.3f, 0.6f, 0.7f},
                                        {0.9f, 0.9f, 0.6f},  {0.4f, 0.7f, 0.3f}};
    for (int i = 0; i < MATERIALS; i++) {
        gb_material_defaults(&materials[i], sizeof *materials);
        memcpy(materials[i].color, colors[i], sizeof *colors);
        if (kind == MASONRY) materials[i].color_map.texture = make_masonry(colors[i], i == LATTICE);
        if (kind == GLASS) materials[i].opacity = 0.15f;
    }
    if (kind == LEAVES) materials[0].color_map.texture = make_leaf();
}

// ---- Meshes

gb_mesh_desc describe(const builder *mesh) {
    gb_mesh_desc desc;
    gb_mesh_desc_defaults(&desc, sizeof desc);
    const uint32_t count = (uint32_t)mesh->vertex_count;
    desc.positions = (gb_stream){mesh->vertices->position, sizeof(peer_vertex), count, 3, NULL};
    desc.normals = (gb_stream){mesh->vertices->normal, sizeof(peer_vertex), count, 3, NULL};
    desc.indices = mesh->indices;
    desc.index_count = mesh->index_count;
    desc.threads = 0;
    return desc;
}

const gb_mesh *make_mesh(builder *mesh, finish kind) {
    gb_material materials[MATERIALS];
    make_materials(materials, kind);
    gb_mesh_desc desc = describe(mesh);
    if (kind == MASONRY || kind == LEAVES)
        desc.texcoords = (gb_stream){mesh->vertices->texcoord, sizeof(peer_vertex),
                                     desc.positions.count, 2, NULL};
    desc.materials = materials;
    desc.material_count = MATERIALS;
    desc.parts = mesh->parts;
    desc.part_count = (uint32_t)mesh->part_count;
    gb_mesh *made = NULL;
    gb_error error;
    if (gb_mesh_create(&desc, &made, &error)) give_up("a mesh", error.message);
    free(mesh->vertices);
    free(mesh->indices);
    free(mesh->parts);
    *mesh = (builder){0};
    return made;
}
