// The race against Mesa's llvmpipe: the same triangles, textures, cameras and shading for both.
#ifndef GB_BENCH_RACE_H
#define GB_BENCH_RACE_H

#include <guardband/guardband.h>

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define COUNT(array) (sizeof(array) / sizeof *(array))

enum { VIEWS = 8 };

typedef struct settings {
    uint32_t width, height, threads, rounds;
    bool inside;          // of a file, instead of around it
    const char *chart;    // an SVG file to write, or NULL
    const char *pictures; // a folder for each side's last frame, or NULL
} settings;

// These end the program with a message where they fail.
_Noreturn void give_up(const char *what, const char *why);
void *resize(void *block, size_t count, size_t size);

// ---- scenes.c

// A mesh, and the cameras that look at it.
typedef struct course {
    char name[64];
    gb_draw draw;
    gb_camera cameras[VIEWS];
} course;

// The names of the scenes that are generated; NULL past the last.
const char *generated_scene_name(size_t index);
// The mesh and textures belong to `captured`.
void generate_scene(size_t index, course *scene);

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

typedef struct peer_scene {
    gb_mesh *original;
    bool has_colors, has_texcoords;
    size_t vertex_count, index_count, batch_count, texture_count;
    peer_vertex *vertices;
    uint32_t *indices;
    peer_batch *batches;
    peer_texture *textures;
} peer_scene;

extern peer_scene captured;
void forget_captured(void);

// ---- llvmpipe.c

// Returns the renderer's name.
const char *llvmpipe_start(const settings *how);
void llvmpipe_load(const peer_scene *scene);
void llvmpipe_unload(void);
// Returns once the frame is finished.
void llvmpipe_draw(const gb_view *view, const double transform[16]);
// RGBA, with row 0 at the bottom.
void llvmpipe_read(const settings *how, uint8_t *pixels);

// ---- race.c

typedef struct result {
    char name[64];
    size_t triangles;
    double ours_ms, theirs_ms;
    double agreement; // the share of pixels that are alike
} result;

result run_race(const course *scene, const settings *how);

// ---- chart.c

bool write_chart(const char *path, const result *results, size_t count, const char *caption);

#endif
