// Four scenes, each hard in its own way: texturing, tiny triangles, clipping, and sheer size.
#include "race.h"

#include <math.h>

#define TAU 6.2831853f

enum { MATERIALS = 6, LATTICE = MATERIALS - 1, TEXTURE_SIDE = 1024 };

typedef struct vec3 {
    float x, y, z;
} vec3;

static vec3 along(vec3 from, vec3 way, float t) {
    return (vec3){from.x + way.x * t, from.y + way.y * t, from.z + way.z * t};
}

static vec3 unit_cross(vec3 a, vec3 b) {
    const vec3 c = {a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
    return along((vec3){0}, c, 1 / sqrtf(c.x * c.x + c.y * c.y + c.z * c.z + 1e-30f));
}

static float random_unit(uint32_t *seed) {
    *seed = *seed * 1664525 + 1013904223;
    return (float)(*seed >> 8) * 0x1p-24f;
}

// ---- Surfaces

typedef struct builder {
    size_t vertex_count, index_count, part_count;
    peer_vertex *vertices;
    uint32_t *indices;
    gb_part *parts;
    uint32_t seed;
} builder;

// s and t run from 0 to 1, and the front is on the side of d/ds x d/dt.
typedef struct surface {
    vec3 (*point)(const struct surface *shape, float s, float t);
    vec3 origin, u, v;
    float radius, ripple;
    uint32_t columns, rows, material;
    float repeats;
} surface;

// From the origin along u and v.
static vec3 on_wall(const surface *shape, float s, float t) {
    return along(along(shape->origin, shape->u, s), shape->v, t);
}

// From the origin along v. With a negative ripple it faces inward.
static vec3 on_pipe(const surface *shape, float s, float t) {
    const vec3 a = unit_cross(shape->v, (vec3){0.3f, 0.1f, 0.2f}), b = unit_cross(shape->v, a);
    const float angle = copysignf(TAU * s, shape->ripple);
    const float radius = shape->radius * (1 + shape->ripple * cosf(3 * TAU * t));
    const vec3 axis = along(shape->origin, shape->v, t);
    return along(along(axis, a, radius * cosf(angle)), b, radius * sinf(angle));
}

static vec3 on_knot(const surface *shape, float s, float t) {
    const float around = 2 * TAU * s, through = 5 * TAU * s;
    const float skin = shape->radius + shape->ripple * sinf(90 * TAU * s) * sinf(7 * TAU * t);
    const float out = 2 + 0.9f * cosf(through) + skin * cosf(TAU * t);
    return (vec3){out * sinf(around), 1.3f * sinf(through) + skin * sinf(TAU * t),
                  out * cosf(around)};
}

static peer_vertex vertex_at(const surface *shape, float s, float t) {
    const float ds = 0.5f / (float)shape->columns, dt = 0.5f / (float)shape->rows;
    const vec3 p = shape->point(shape, s, t);
    const vec3 n =
        unit_cross(along(shape->point(shape, s + ds, t), shape->point(shape, s - ds, t), -1),
                   along(shape->point(shape, s, t + dt), shape->point(shape, s, t - dt), -1));
    return (peer_vertex){
        {p.x, p.y, p.z}, {n.x, n.y, n.z}, {s * shape->repeats, t * shape->repeats}, {0}};
}

static void add(builder *mesh, surface shape) {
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

// Seen from either side.
static void add_wall(builder *mesh, vec3 origin, vec3 u, vec3 v, uint32_t material, float repeats) {
    add(mesh, (surface){on_wall, origin, u, v, 0, 0, 4, 4, material, repeats});
    add(mesh, (surface){on_wall, origin, v, u, 0, 0, 4, 4, material, repeats});
}

static void aim(gb_camera *camera, vec3 eye, vec3 way) {
    memcpy(camera->eye, (double[]){eye.x, eye.y, eye.z}, sizeof camera->eye);
    memcpy(camera->target, (double[]){eye.x + way.x, eye.y + way.y, eye.z + way.z},
           sizeof camera->target);
    camera->fov = 60;
    camera->near_distance = 0.1;
    camera->far_distance = 500;
}

// ---- The scenes

// A vaulted nave with two storeys of columns, and lattices that are cut out.
static void build_hall(builder *mesh, gb_camera *cameras) {
    add_wall(mesh, (vec3){-9, 0, -24}, (vec3){18, 0, 0}, (vec3){0, 0, 48}, 0, 12);
    add(mesh, (surface){on_pipe, {0, 5, -24}, .v = {0, 0, 48}, 9, -0.02f, 64, 48, 1, 10});
    for (int side = -1; side <= 1; side += 2) {
        const float x = 5 * (float)side;
        add_wall(mesh, (vec3){-10, 0, 24 * (float)side}, (vec3){20, 0, 0}, (vec3){0, 15, 0}, 1, 5);
        add_wall(mesh, (vec3){0.9f * x, 5, -24}, (vec3){x, 0, 0}, (vec3){0, 0, 48}, 2, 8);
        for (int bay = 0; bay < 16; bay++) {
            const float z = 3 * (float)bay - 22.5f;
            add(mesh, (surface){on_pipe, {x, 0, z}, .v = {0, 5, 0}, 0.5f, 0.15f, 40, 40, 3, 2});
            add(mesh, (surface){on_pipe, {x, 5, z}, .v = {0, 8, 0}, 0.3f, 0.2f, 32, 40, 4, 2});
            add_wall(mesh, (vec3){x, 5, z}, (vec3){0, 0, 3}, (vec3){0, 1.5f, 0}, LATTICE, 1);
        }
    }
    for (int i = 0; i < VIEWS; i++) {
        const float turn = TAU * (float)(3 * i) / VIEWS + 0.2f, z = 5 * (float)i - 18;
        aim(&cameras[i], (vec3){2 * sinf(z), i % 2 ? 7 : 1.7f, z},
            (vec3){sinf(turn), 0.05f, cosf(turn)});
    }
}

// A million triangles of about a pixel each, as a scan has.
static void build_knot(builder *mesh, gb_camera *cameras) {
    add(mesh, (surface){on_knot, .radius = 0.42f, .ripple = 0.03f, .columns = 3200, .rows = 160});
    for (int i = 0; i < VIEWS; i++) {
        cameras[i].azimuth = 45 * i;
        cameras[i].elevation = 10 * i - 20;
    }
}

// From inside a pipe whose every triangle runs its whole length, through the near plane.
static void build_slivers(builder *mesh, gb_camera *cameras) {
    add(mesh, (surface){on_pipe, {0, 0, -100}, .v = {0, 0, 200}, 2, -0.01f, 20000, 1, 0, 1});
    for (int i = 0; i < VIEWS; i++) {
        const float turn = (float)i;
        aim(&cameras[i], (vec3){sinf(turn), cosf(turn), 10 * turn - 40},
            (vec3){0.08f * turn, 0.2f, 1});
    }
}

// A room of 10 by 10 with pipes and tanks. Each wall leaves a doorway.
static void add_room(builder *mesh, float x, float z) {
    add_wall(mesh, (vec3){x, 0, z}, (vec3){10, 0, 0}, (vec3){0, 0, 10}, 0, 1);
    add_wall(mesh, (vec3){x, 0, z}, (vec3){8, 0, 0}, (vec3){0, 6, 0}, 1, 1);
    add_wall(mesh, (vec3){x, 0, z}, (vec3){0, 0, 8}, (vec3){0, 6, 0}, 1, 1);
    for (uint32_t i = 0; i < 24; i++) {
        const float a = 0.5f + 7 * random_unit(&mesh->seed);
        const float b = 0.5f + 5 * random_unit(&mesh->seed);
        const vec3 starts[] = {{x + a, 0, z + b}, {x, b, z + a}, {x + a, b, z}};
        const vec3 ways[] = {{0, 5, 0}, {10, 0, 0}, {0, 0, 10}};
        const vec3 start = starts[i % 3], way = ways[i % 3];
        const float radius = i % 12 ? 0.1f : 0.6f;
        add(mesh, (surface){on_pipe, start, .v = way, radius, 0.2f, 24, 36, 2 + i % 3, 1});
    }
}

// A hundred such rooms. Seven cameras stand in them, and the last sees them all from above.
static void build_plant(builder *mesh, gb_camera *cameras) {
    for (int row = 0; row < 10; row++)
        for (int column = 0; column < 10; column++)
            add_room(mesh, 10 * (float)column, 10 * (float)row);
    for (int i = 0; i < VIEWS - 1; i++) {
        const float turn = 0.9f * (float)i;
        aim(&cameras[i], (vec3){10 * (float)i + 19, 1.7f, 10 * (float)(3 * i % 7) + 19},
            (vec3){sinf(turn), 0, cosf(turn)});
    }
    aim(&cameras[VIEWS - 1], (vec3){-10, 40, -10}, (vec3){1, -0.8f, 1});
}

static const struct {
    const char *name;
    void (*build)(builder *mesh, gb_camera *cameras);
    bool textured;
} scenes[] = {{"hall", build_hall, true},
              {"knot", build_knot, false},
              {"slivers", build_slivers, false},
              {"plant", build_plant, false}};

const char *generated_scene_name(size_t index) {
    return index < COUNT(scenes) ? scenes[index].name : NULL;
}

// Grainy blocks with dark joints. A lattice keeps only the joints.
static const gb_texture *make_masonry(const float color[3], bool lattice) {
    static uint8_t texels[TEXTURE_SIDE * TEXTURE_SIDE][4];
    uint32_t seed = 1;
    for (uint32_t i = 0; i < COUNT(texels); i++) {
        const uint32_t y = i / TEXTURE_SIDE, x = i % TEXTURE_SIDE + y / 128 * 64;
        const bool joint = x % 128 < 20 || y % 128 < 12;
        const float level = (joint ? 120.0f : 215.0f) + 40 * random_unit(&seed);
        for (int k = 0; k < 3; k++) texels[i][k] = (uint8_t)(level * color[k]);
        texels[i][3] = lattice && !joint ? 0 : 255;
    }
    const gb_texture_desc desc = {sizeof desc, texels[0], TEXTURE_SIDE, TEXTURE_SIDE, 4, 0, NULL};
    gb_texture *texture = NULL;
    gb_error error;
    if (gb_texture_create(&desc, &texture, &error)) give_up("a texture", error.message);
    return texture;
}

static void make_materials(gb_material materials[MATERIALS], bool textured) {
    const float colors[MATERIALS][3] = {{0.8f, 0.8f, 0.75f}, {0.9f, 0.7f, 0.5f},
                                        {0.7f, 0.3f, 0.2f},  {0.3f, 0.6f, 0.7f},
                                        {0.9f, 0.9f, 0.6f},  {0.4f, 0.7f, 0.3f}};
    for (int i = 0; i < MATERIALS; i++) {
        gb_material_defaults(&materials[i], sizeof *materials);
        memcpy(materials[i].color, colors[i], sizeof *colors);
        if (textured) materials[i].color_map.texture = make_masonry(colors[i], i == LATTICE);
    }
}

void generate_scene(size_t index, course *scene) {
    builder built = {0};
    gb_material materials[MATERIALS];
    scenes[index].build(&built, scene->cameras);
    make_materials(materials, scenes[index].textured);
    gb_mesh_desc desc;
    gb_mesh_desc_defaults(&desc, sizeof desc);
    const uint32_t count = (uint32_t)built.vertex_count;
    desc.positions = (gb_stream){built.vertices->position, sizeof(peer_vertex), count, 3, NULL};
    desc.normals = (gb_stream){built.vertices->normal, sizeof(peer_vertex), count, 3, NULL};
    if (scenes[index].textured)
        desc.texcoords = (gb_stream){built.vertices->texcoord, sizeof(peer_vertex), count, 2, NULL};
    desc.indices = built.indices;
    desc.index_count = built.index_count;
    desc.materials = materials;
    desc.material_count = MATERIALS;
    desc.parts = built.parts;
    desc.part_count = (uint32_t)built.part_count;
    desc.threads = 0;
    gb_mesh *mesh = NULL;
    gb_error error;
    if (gb_mesh_create(&desc, &mesh, &error)) give_up(scene->name, error.message);
    scene->draw.mesh = mesh;
    free(built.vertices);
    free(built.indices);
    free(built.parts);
}
