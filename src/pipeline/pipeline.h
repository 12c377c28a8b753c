// What the pipeline is given: a pass, which it only reads, and a worker, which it writes.
//
// No stage sees either. pipeline.c hands each stage the parts that it needs.
#ifndef GB_PIPELINE_PIPELINE_H
#define GB_PIPELINE_PIPELINE_H

#include "pipeline/1_visibility/visibility.h"
#include "pipeline/3_raster/raster.h"
#include "pipeline/4_shade/shade.h"

typedef enum gb_pass_output {
    GB_OUTPUT_PICTURE = 1 << 0,
    GB_OUTPUT_DATA = 1 << 1,
    GB_OUTPUT_OVERDRAW = 1 << 2, // counts triangles instead of testing depth
    GB_OUTPUT_FATES = 1 << 3,    // notes what becomes of the triangles
    GB_OUTPUT_BACKDROP = 1 << 4  // the picture is the one that transmissive surfaces will show
} gb_pass_output;

// Ambient occlusion is built on the pipeline, which knows it only as this step before the light.
typedef void gb_ambient_step(const void *occluders, shade_run *run);

// So are the effects that read depth maps. Each gets its own data, and the worker's pages of maps.
struct gb_pages;
typedef void gb_run_step(const void *effect, struct gb_pages *pages, shade_run *run);
typedef void gb_background_step(const void *effect, struct gb_pages *pages,
                                const gb_shading_job *job, gb_colors *colors);

typedef struct gb_run_effect {
    gb_run_step *step; // NULL where there is none
    const void *data;
} gb_run_effect;

typedef struct gb_background_effect {
    gb_background_step *step; // the same
    const void *data;
} gb_background_effect;

// One trip of a frame's draws through the pipeline. A frame is one pass, or more where the picture
// and the data outputs need different samples or surfaces.
typedef struct gb_pass {
    uint32_t outputs;
    gb_target target;
    gb_hit *hit; // gets the data of the pass's one pixel; may be NULL

    gb_screen screen;
    gb_settings settings;
    gb_draw_table draws;
    gb_draw_tree tree;
    gb_lighting lighting;
    gb_ambient_step *find_open_shares; // NULL without ambient occlusion
    const void *occluders;
    gb_run_effect before_light, after_light; // shadows, and eye-dome lighting
    gb_background_effect behind;             // the floor

    // Workers write to these two, atomically.
    gb_list_cache cache;
    _Atomic uint32_t *visited; // a bit for each cluster that a tile took; NULL if nobody will ask
} gb_pass;

static inline bool gb_cluster_was_visited(const gb_pass *pass, uint32_t cluster) {
    return atomic_load_explicit(&pass->visited[cluster / 32], memory_order_relaxed) >>
               cluster % 32 &
           1;
}

// It is allocated with the renderer. Most of it is room for the worst case.
typedef struct gb_worker {
    gb_tile tile;
    gb_draw_states draws;
    gb_traversal traversal;
    gb_geometry geometry;
    gb_shading_room shading;
    gb_list_store *store;
    struct gb_pages *pages; // NULL until a frame has needed them
    gb_counts counts;
    gb_stopwatch watch;
} gb_worker;

// Makes it forget the pass before.
static inline void gb_begin_pass(const gb_pass *pass, gb_worker *worker) {
    gb_forget_states(&worker->draws, &pass->draws);
    gb_traversal *walk = &worker->traversal;
    walk->screen = &pass->screen;
    walk->settings = &pass->settings;
    walk->tree = &pass->tree;
    walk->cache = &pass->cache;
    walk->draws = &worker->draws;
    memset(walk->viewed_nodes, 0, sizeof walk->viewed_nodes);
    worker->store->used = 0;
}

// ---- The entry points, which are compiled once for each instruction set

// Draws an area of the viewport that lies within one tile, and writes it to the target.
#define gb_draw_tile PER_ISA(gb_draw_tile)
void gb_draw_tile(const gb_pass *pass, gb_worker *worker, gb_pixel_box area);

// Runs the geometry stages on a cluster for its counts alone.
#define gb_count_cluster PER_ISA(gb_count_cluster)
void gb_count_cluster(const gb_batch *batch, gb_worker *worker, gb_counts *counts);

// Accounts for the clusters right under one node that no tile asked for.
#define gb_count_unvisited PER_ISA(gb_count_unvisited)
void gb_count_unvisited(const gb_pass *pass, gb_worker *worker, const gb_draw_state *draw,
                        const gb_node *node);

#endif
