// The generated scenes. Four are one still, opaque mesh each, and hard in their own ways:
// texturing, tiny triangles, clipping, and sheer size. The others are the kinds of work that such a
// mesh is not.
#include "surfaces.h"

course new_course(const char *name) {
    course scene = {0};
    (void)snprintf(scene.name, sizeof scene.name, "%s", name);
    for (int i = 0; i < VIEWS; i++) gb_camera_defaults(&scene.cameras[i], sizeof(gb_camera));
    return scene;
}

gb_draw *add_draw(course *scene, const gb_mesh *mesh) {
    const size_t count = scene->draw_count++;
    if ((count & (count - 1)) == 0) scene->draws = resize(scene->draws, 2 * count, sizeof(gb_draw));
    gb_draw_defaults(&scene->draws[count], sizeof(gb_draw));
    scene->draws[count].mesh = mesh;
    return &scene->draws[count];
}

void forget_course(course *scene) {
    for (int i = 0; i < VIEWS; i++) free(scene->poses[i]);
    free(scene->moving_indices);
    free(scene->draws);
}

static void aim(gb_camera *camera, vec3 eye, vec3 way) {
    memcpy(camera->eye, (double[]){eye.x, eye.y, eye.z}, sizeof camera->eye);
    memcpy(camera->target, (double[]){eye.x + way.x, eye.y + way.y, eye.z + way.z},
           sizeof camera->target);
    camera->fov = 60;
    camera->near_distance = 0.1;
    camera->far_distance = 500;
}

// From all round, at the origin.
static void aim_from_ring(gb_camera *cameras, float distance, float height) {
    for (int i = 0; i < VIEWS; i++) {
        const float turn = TAU * ((float)i + 0.3f) / VIEWS;
        const vec3 eye = {distance * sinf(turn), height, distance * cosf(turn)};
        aim(&cameras[i], eye, along((vec3){0}, eye, -1));
        cameras[i].near_distance = distance / 50;
        cameras[i].far_distance = distance * 10;
    }
}

// ---- One mesh

// A vaulted nave with two storeys of columns, and lattices that are cut out.
static void build_hall(builder *mesh, gb_camera *cameras) {
    add_wall(mesh, (vec3){-9, 0, -24}, (vec3){18, 0, 0}, (vec3){0, 0, 48}, 0, 12);
    add(mesh, (surface){on_pipe, {0, 5, -24}, .v = {0, 0, 48}, 9, -0.02f, 0, 64, 48, 1, 10});
    for (int side = -1; side <= 1; side += 2) {
        const float x = 5 * (float)side;
        add_wall(mesh, (vec3){-10, 0, 24 * (float)side}, (vec3){20, 0, 0}, (vec3){0, 15, 0}, 1, 5);
        add_wall(mesh, (vec3){0.9f * x, 5, -24}, (vec3){x, 0, 0}, (vec3){0, 0, 48}, 2, 8);
        for (int bay = 0; bay < 16; bay++) {
            const float z = 3 * (float)bay - 22.5f;
            add(mesh, (surface){on_pipe, {x, 0, z}, .v = {0, 5, 0}, 0.5f, 0.15f, 0, 40, 40, 3, 2});
            add(mesh, (surface){on_pipe, {x, 5, z}, .v = {0, 8, 0}, 0.3f, 0.2f, 0, 32, 40, 4, 2});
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
    add(mesh, (surface){on_pipe, {0, 0, -100}, .v = {0, 0, 200}, 2, -0.01f, 0, 20000, 1, 0, 1});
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
        add(mesh, (surface){on_pipe, start, .v = way, radius, 0.2f, 0, 24, 36, 2 + i % 3, 1});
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

// Three hundred bushes, with 150,000 leaves that are cut out of squares.
static void build_hedge(builder *mesh, gb_camera *cameras) {
    for (int i = 0; i < 150000; i++) {
        float dice[8];
        for (size_t k = 0; k < COUNT(dice); k++) dice[k] = random_unit(&mesh->seed);
        const int bush = i / 500;
        const float out = 2 * sqrtf((float)bush), turn = 2.4f * (float)bush;
        const surface crown = {.origin = {out * sinf(turn), 0, out * cosf(turn)},
                               .radius = 1 + 1.5f * dice[0]};
        const surface ball = {.radius = 0.8f};
        const vec3 u = on_ball(&ball, dice[3], dice[4]);
        const vec3 v = along((vec3){0}, unit_cross(u, on_ball(&ball, dice[5], dice[6])),
                             0.5f + 0.3f * dice[7]);
        add(mesh, (surface){on_wall, on_ball(&crown, dice[1], dice[2]), u, v, .columns = 1,
                            .rows = 1, .repeats = 1});
    }
    aim_from_ring(cameras, 28, 9);
}

// ---- Instances

static void place(gb_draw *draw, vec3 at, double scale, double turn) {
    const double c = scale * cos(turn), s = scale * sin(turn);
    const double rows[12] = {c, 0, s, at.x, 0, scale, 0, at.y, -s, 0, c, at.z};
    memcpy(draw->transform, rows, sizeof rows);
}

static void make_gourds(const gb_mesh *meshes[MOST_MESHES], uint32_t rows, finish kind) {
    for (uint32_t i = 0; i < MOST_MESHES; i++) {
        builder mesh = {0};
        add(&mesh, (surface){on_ball, .radius = 0.9f, .ripple = 0.1f, .phase = (float)i + 2,
                             .columns = 2 * rows, .rows = rows, .material = i % MATERIALS});
        meshes[i] = make_mesh(&mesh, kind);
    }
}

// Gourds of 400 triangles on a disc, seen from within it, so that most are far, hidden or behind.
static void fill_herd(course *scene, uint32_t count) {
    const gb_mesh *meshes[MOST_MESHES];
    make_gourds(meshes, 10, PLAIN);
    const float radius = 1.25f * sqrtf((float)count);
    uint32_t seed = 1;
    for (uint32_t i = 0; i < count; i++) {
        const float out = radius * sqrtf(random_unit(&seed)), turn = TAU * random_unit(&seed);
        const vec3 at = {out * sinf(turn), 1.5f * random_unit(&seed), out * cosf(turn)};
        place(add_draw(scene, meshes[i % MOST_MESHES]), at, 0.5 + 0.5 * random_unit(&seed), i);
    }
    aim_from_ring(scene->cameras, 0.6f * radius, 4 + 0.1f * radius);
}

static void fill_few(course *scene) { fill_herd(scene, 500); }
static void fill_many(course *scene) { fill_herd(scene, 50000); }

// 200 translucent solids in a ball, up to about twenty surfaces deep.
static void fill_bubbles(course *scene) {
    const gb_mesh *meshes[MOST_MESHES];
    make_gourds(meshes, 24, GLASS);
    uint32_t seed = 1;
    for (uint32_t i = 0; i < 200; i++) {
        const surface shell = {.radius = 6.5f * cbrtf(((float)i + 0.5f) / 200)};
        const float height = 0.5f + asinf(2 * random_unit(&seed) - 1) / (TAU / 2);
        place(add_draw(scene, meshes[i % MOST_MESHES]),
              on_ball(&shell, 0.618034f * (float)i, height), 1.1, i);
    }
    aim_from_ring(scene->cameras, 14, 3);
}

// ---- Moving vertices, and points

static surface sea_at(float phase, uint32_t cells) {
    return (surface){on_sea,         {-10, 0, 10},     {20, 0, 0},    {0, 0, -20},  .ripple = 0.5f,
                     .phase = phase, .columns = cells, .rows = cells, .material = 3};
}

// Half a million triangles, with new positions and normals for every frame.
static void fill_sea(course *scene) {
    for (int view = 0; view < VIEWS; view++) {
        builder mesh = {0};
        add(&mesh, sea_at(TAU * (float)view / VIEWS, 500));
        scene->poses[view] = resize(NULL, mesh.vertex_count, sizeof(moving_vertex));
        for (size_t i = 0; i < mesh.vertex_count; i++)
            memcpy(&scene->poses[view][i], &mesh.vertices[i], sizeof(moving_vertex));
        free(mesh.vertices);
        free(mesh.indices);
        free(mesh.parts);
    }
    builder mesh = {0};
    add(&mesh, sea_at(0, 500));
    scene->moving = describe(&mesh);
    scene->moving_indices = resize(NULL, mesh.index_count, sizeof(uint32_t));
    scene->moving.indices =
        memcpy(scene->moving_indices, mesh.indices, mesh.index_count * sizeof(uint32_t));
    add_draw(scene, make_mesh(&mesh, PLAIN));
    aim_from_ring(scene->cameras, 13, 11);
}

// Four million coloured points on hills, in no order.
static void fill_survey(course *scene) {
    enum { POINT_COUNT = 4000000 };
    struct {
        vec3 position, color;
    } *points = resize(NULL, POINT_COUNT, sizeof *points);
    const surface hills = sea_at(0, 1);
    uint64_t seed = 1;
    for (size_t i = 0; i < POINT_COUNT; i++) {
        seed = seed * 6364136223846793005u + 1;
        const float s = (float)(seed >> 44) * 0x1p-20f,
                    t = (float)(seed >> 24 & 0xfffff) * 0x1p-20f;
        points[i].position = on_sea(&hills, s, t);
        points[i].color =
            (vec3){0.5f + 0.6f * points[i].position.y, 0.3f + 0.6f * s, 0.2f + 0.6f * t};
    }
    gb_mesh_desc desc;
    gb_mesh_desc_defaults(&desc, sizeof desc);
    desc.topology = GB_POINTS;
    desc.positions = (gb_stream){&points->position, sizeof *points, POINT_COUNT, 3, NULL};
    desc.colors = (gb_stream){&points->color, sizeof *points, POINT_COUNT, 3, NULL};
    desc.threads = 0;
    gb_mesh *mesh = NULL;
    gb_error error;
    if (gb_mesh_create(&desc, &mesh, &error)) give_up(scene->name, error.message);
    free(points);
    add_draw(scene, mesh);
    aim_from_ring(scene->cameras, 13, 9);
}

// ---- The list

static const struct {
    const char *name;
    void (*build)(builder *mesh, gb_camera *cameras); // for a scene of one mesh, with that finish
    finish finish;
    void (*fill)(course *scene); // for any other
    look look;
    bool two_sided;
    uint32_t side;
} scenes[] = {
    {"hall", .build = build_hall, .finish = MASONRY},
    {"knot", .build = build_knot},
    {"slivers", .build = build_slivers},
    {"plant", .build = build_plant},
    {"few", .fill = fill_few},
    {"many", .fill = fill_many},
    {"sea", .fill = fill_sea, .two_sided = true},
    {"hedge", .build = build_hedge, .finish = LEAVES, .two_sided = true},
    {"bubbles", .fill = fill_bubbles, .look = BLENDED, .two_sided = true},
    {"survey", .fill = fill_survey, .look = POINTS},
    {"hall-depth", .build = build_hall, .look = DEPTH_ALONE},
    {"hall-depth-128", .build = build_hall, .look = DEPTH_ALONE, .side = 128},
    {"knot-depth-128", .build = build_knot, .look = DEPTH_ALONE, .side = 128},
};

const char *generated_scene_name(size_t index) {
    return index < COUNT(scenes) ? scenes[index].name : NULL;
}

course generate_scene(size_t index) {
    captured.generated = true;
    course scene = new_course(scenes[index].name);
    scene.look = scenes[index].look;
    scene.two_sided = scenes[index].two_sided;
    scene.side = scenes[index].side;
    if (scenes[index].fill) {
        scenes[index].fill(&scene);
    } else {
        builder mesh = {0};
        scenes[index].build(&mesh, scene.cameras);
        add_draw(&scene, make_mesh(&mesh, scenes[index].finish));
    }
    return scene;
}

course generate_herd(uint32_t count) {
    captured.generated = true;
    course scene = new_course("herd");
    fill_herd(&scene, count);
    return scene;
}

void destroy_generated(course *scene) {
    for (size_t i = 0; i < captured.mesh_count; i++) gb_mesh_destroy(captured.meshes[i].original);
    for (size_t i = 0; i < captured.texture_count; i++)
        gb_texture_destroy(captured.textures[i].original);
    forget_captured();
    forget_course(scene);
}
