// The raster stages find the samples that each triangle of a list covers in one tile, and keep at
// each sample the nearest.
//
// An opaque triangle goes straight from coverage into the depth test, though a large one may wait
// before both. Anything that needs more thought, such as a cut-out, leaves its covered stamps in a
// queue, and the later stages each run down that queue in a short loop.
#ifndef GB_PIPELINE_3_RASTER_RASTER_H
#define GB_PIPELINE_3_RASTER_RASTER_H

#include "pipeline/2_geometry/geometry.h"
#include "pipeline/common/layers.h"

// ---- 1_bin.c

// Leaves a copy of a cluster's list for other tiles, with a note of which ones it reaches.
#define gb_keep_list PER_ISA(gb_keep_list)
void gb_keep_list(const gb_list_cache *cache, uint32_t cluster, gb_triangle_list list,
                  gb_list_store *store);

// ---- 2_setup.h and 3_coverage.c

// Takes a list through setup, coverage and the depth test, but for the triangles that it postpones.
#define gb_rasterize PER_ISA(gb_rasterize)
void gb_rasterize(const gb_batch *batch, gb_triangle_list list, gb_tile *tile);

// The same for opaque triangles with the usual depth test and one or four samples, of any draws.
#define gb_rasterize_plain PER_ISA(gb_rasterize_plain)
void gb_rasterize_plain(const gb_screen *screen, const gb_settings *settings, gb_triangle_list list,
                        gb_tile *tile);

// ---- 3_coverage_postponed.c

// Puts off those lanes of the tile's next free set.
#define gb_postpone PER_ISA(gb_postpone)
void gb_postpone(const gb_batch *batch, uint32_t lanes, gb_tile *tile);

// Draws the postponed triangles that reach `depth` or come nearer.
#define gb_draw_postponed PER_ISA(gb_draw_postponed)
void gb_draw_postponed(const gb_screen *screen, const gb_settings *settings, float depth,
                       gb_tile *tile);

// ---- 4_depth.c

// Empties the tile, before its first cluster.
#define gb_clear_tile PER_ISA(gb_clear_tile)
void gb_clear_tile(const gb_screen *screen, const gb_settings *settings, gb_tile *tile);

// What a batch's samples need, beyond the plain depth test.
typedef struct sample_rules {
    bool cutout;       // its alpha makes holes
    bool translucent;  // its fragments go to the tile's lists, and hide nothing
    bool depth_window; // a sample before the near plane or past the far one is dropped
    bool counts;       // for overdraw, and the depth is left alone
    bool usual;        // it has the usual depth test, with no window and no counting
    bool plain;        // and the winners need nothing more
} sample_rules;

INLINE sample_rules gb_sample_rules(const gb_batch *batch) {
    const gb_settings *settings = batch->settings;
    const gb_mesh_material *material = gb_batch_material(batch);
    const bool filled = batch->draw->half_width == 0;
    const bool uncut =
        settings->z_clip == GB_Z_CLIP_PIXEL ||
        (settings->z_clip == GB_Z_CLIP_GEOMETRY && settings->clipper == GB_CLIPPER_HOMOGENEOUS);
    sample_rules rules = {
        .depth_window = filled && uncut && gb_stage_is_on(settings, GB_STAGE_CLIP),
        .counts = settings->counts_overdraw && !(material->traits & GB_TRAIT_MARKER)};
    rules.translucent = gb_is_translucent(batch);
    rules.cutout = filled && !rules.counts && material->traits & GB_TRAIT_CUT_OUT &&
                   !(rules.translucent && material->traits & GB_TRAIT_SOFT_ALPHA);
    if (settings->subject == GB_SUBJECT_CASTERS && filled)
        rules.cutout |= material->traits & GB_TRAIT_SOFT_ALPHA || gb_stopping_share(batch) < 1;
    rules.usual =
        !rules.depth_window && !rules.counts && gb_stage_is_on(settings, GB_STAGE_DEPTH_TEST);
    rules.plain = rules.usual && !rules.cutout && !rules.translucent;
    return rules;
}

// The stages keep several arrays of this length on the stack, which gb_render has little of.
enum { QUEUED_VECTORS = LANES > 1 ? 512 / LANES : 256 };

// Stamps of one batch's triangles, with the samples that were in front when they were queued. Each
// stamp has a vector of those for each sample position.
typedef struct stamp_queue {
    const gb_batch *batch;
    gb_tile *tile;
    sample_rules rules;
    uint32_t count;
    int32_t places[QUEUED_VECTORS], keys[QUEUED_VECTORS]; // a place is the stamp's first pixel
    vm covered[QUEUED_VECTORS];
    vf depth[QUEUED_VECTORS];
} stamp_queue;

static inline void gb_begin_stamps(const gb_batch *batch, gb_tile *tile, stamp_queue *queue) {
    queue->batch = batch;
    queue->tile = tile;
    queue->rules = gb_sample_rules(batch);
    queue->count = 0;
}

// The next stamp's coverage and depth have been written past the queue's end. This applies any
// rules to it, and queues it if a sample is left.
#define gb_queue_stamp PER_ISA(gb_queue_stamp)
void gb_queue_stamp(stamp_queue *queue, int32_t place, int32_t key);

// Takes the queue through the remaining stages, and empties it.
#define gb_finish_stamps PER_ISA(gb_finish_stamps)
void gb_finish_stamps(stamp_queue *queue);

// ---- 5_cut_out.c

// The alpha of the queue's pixels, from 0 to 255.
#define gb_find_alphas PER_ISA(gb_find_alphas)
void gb_find_alphas(const stamp_queue *queue, vf *alphas);

// Uncovers the queue's samples at which the material has a hole.
#define gb_cut_out PER_ISA(gb_cut_out)
void gb_cut_out(stamp_queue *queue);

// ---- 6_translucency.c

// Adds the queue's fragments to the tile's lists.
#define gb_add_layers PER_ISA(gb_add_layers)
void gb_add_layers(const stamp_queue *queue);

// Between clusters: where it is worth the time, drops the fragments that no longer show, and lets
// the samples that no light gets through hide what follows. False if there is no room to go on.
#define gb_prune_layers PER_ISA(gb_prune_layers)
bool gb_prune_layers(const gb_screen *screen, gb_tile *tile);

// After the last cluster: sorts each sample's fragments, and finds their weights.
#define gb_weigh_layers PER_ISA(gb_weigh_layers)
void gb_weigh_layers(const gb_screen *screen, gb_tile *tile);

// ---- Other rasterizers

// points.c: for plain points, in place of everything after the viewport.
#define gb_rasterize_points PER_ISA(gb_rasterize_points)
void gb_rasterize_points(const gb_batch *batch, const gb_vertices *vertices,
                         const gb_points *points, const gb_primitives *primitives, gb_tile *tile);

// homogeneous.c: in place of everything after assembly. With no tile it only counts.
#define gb_rasterize_homogeneous PER_ISA(gb_rasterize_homogeneous)
void gb_rasterize_homogeneous(const gb_batch *batch, const gb_vertices *vertices,
                              const gb_primitives *triangles, gb_tile *tile, gb_counts *counts);

#endif
