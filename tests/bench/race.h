// The race against Mesa's llvmpipe: the same triangles, textures, cameras and shading for both.
#ifndef GB_BENCH_RACE_H
#define GB_BENCH_RACE_H

#include <guardband/guardband.h>

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define COUNT(array) (sizeof(array) / sizeof *(array))

enum { VIEWS = 8, MOST_MESHES = 6 };

typedef struct settings {
    uint32_t width, height, threads, rounds;
    uint32_t growth;      // the most draws to time in place of a race, or 0
    bool inside;          // of a file, instead of around it
    const char *chart;    // an SVG file to write, or NULL
    const char *pictures; // a folder for each side's last frame, or NULL
} settings;

// These end the program with a message where they fail.
_Noreturn void give_up(const char *what, const char *why);
void *resize(void *block, size_t count, size_t size);

// ---- scenes.c

// What a frame makes of its meshes.
typedef enum look {
    LIT,        // headlight shading
    BLENDED,    // studio shading, the only one that blends. The peer keeps its cheaper headlight
    POINTS,     // unlit, a pixel each
    DEPTH_ALONE // no colour
} look;

typedef struct moving_vertex {
    float position[3], normal[3];
} moving_vertex;

// Draws of the captured meshes, and the cameras that look at them. It owns its arrays.
typedef struct course {
    char name[64];
    look look;
    bool two_sided;
    uint32_t side; // of a square picture; 0 for the size in the settings
    gb_draw *draws;
    size_t draw_count;
    gb_camera cameras[VIEWS];

    // For each view, the first mesh's vertices, and the desc to update it with. NULL: they stay.
    moving_vertex *poses[VIEWS];
    uint32_t *moving_indices;
    gb_mesh_desc moving;
} course;

course new_course(const char *name);
gb_draw *add_draw(course *scene, const gb_mesh *mesh);
void forget_course(course *scene);

// The names of the scenes that are generated; NULL past the last.
const char *generated_scene_name(size_t index);
// The meshes and textures belong to `captured`.
course generate_scene(size_t index);
// So many instances, on as much ground as they need.
course generate_herd(uint32_t count);
// Also its meshes and textures.
void destroy_generated(course *scene);

// ---- capture.c: what guardband was given, as a well-written OpenGL program would hold it

typedef struct peer_vertex {
    float position[3], normal[3], texcoord[2], color[3];
} peer_vertex;

typedef struct peer_texture {
    gb_texture *original;
    uint32_t width, height;
    bool has_alpha, has_holes;
    uint8_t (*texels)[4];
} peer_texture;

// All triangles of one material.
typedef struct peer_batch {
    gb_material material;
    size_t first_index, index_count;
} peer_batch;

typedef struct peer_mesh {
    gb_mesh *original;
    bool has_colors, has_texcoords;
    float radius;                                  // around the origin
    size_t vertex_count, index_count, batch_count; // points have no indices and no batches
    peer_vertex *vertices;
    uint32_t *indices;
    peer_batch *batches;
} peer_mesh;

typedef struct peer_scene {
    bool generated; // its vertices are already shared, and its points are wanted
    size_t mesh_count, texture_count;
    peer_mesh meshes[MOST_MESHES];
    peer_texture *textures;
} peer_scene;

extern peer_scene captured;
void forget_captured(void);
const peer_mesh *captured_mesh(const gb_mesh *original);

// ---- llvmpipe.c

// Returns the renderer's name.
const char *llvmpipe_start(const settings *how);
void llvmpipe_load(const course *scene, uint32_t width, uint32_t height);
void llvmpipe_unload(void);
// Takes that view's pose, if there is one, and returns once the frame is finished.
void llvmpipe_draw(const gb_view *view, const moving_vertex *pose);
// Four bytes a pixel, with row 0 at the bottom: RGBA, or the depth buffer's floats.
void llvmpipe_read(void *pixels);

// ---- race.c

typedef struct result {
    char name[64];
    size_t primitives;
    double ours_ms, theirs_ms;
    double agreement; // the share of pixels that are alike
} result;

result run_race(const course *scene, const settings *how);
// Guardband's side alone, in milliseconds a frame. The renderer gets the allocator.
double run_alone(const course *scene, const settings *how, const gb_allocator *allocator);

// ---- growth.c

void report_growth(const settings *how);

// ---- chart.c

bool write_chart(const char *path, const result *results, size_t count, const char *caption);

#endif
