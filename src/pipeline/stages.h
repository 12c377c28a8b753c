// The stages as they call each other, in the order of the pipeline. Each is compiled once for each
// instruction set, and calls only that set's copies.
#ifndef GB_PIPELINE_STAGES_H
#define GB_PIPELINE_STAGES_H

#include "pipeline/frame/worker.h"

// One cluster of one draw, on its way through the stages.
typedef struct gb_batch {
    const gb_pass *pass;
    const gb_draw_state *draw;
    const gb_cluster *cluster;
    gb_worker *worker;
    gb_counts *counts;
} gb_batch;

// Triangles that wait for the clipper: their three corner bytes, and their numbers.
enum { GB_QUEUED_REJECTED = 1 << 24 }; // only the outcode cull's being off has brought it here

typedef struct gb_clip_queue {
    int32_t corners[GB_CLUSTER_PRIMITIVES + MAX_LANES], numbers[GB_CLUSTER_PRIMITIVES + MAX_LANES];
    uint32_t count;
} gb_clip_queue;

// traverse.c: draws what reaches the worker's tile, from front to back.
#define gb_traverse PER_ISA(gb_traverse)
void gb_traverse(const gb_pass *pass, gb_worker *worker);

// traverse/node_view.c: where a node's children are on the screen. Those that are culled get no
// pixels.
#define gb_view_node PER_ISA(gb_view_node)
void gb_view_node(const gb_pass *pass, const gb_draw_state *draw, const gb_node *node,
                  gb_node_view *view);

// traverse/unvisited.c: accounts for the clusters under one node that no tile asked for.
#define gb_settle_unvisited PER_ISA(gb_settle_unvisited)
void gb_settle_unvisited(const gb_pass *pass, gb_worker *worker, const gb_draw_state *draw,
                         const gb_node *node);

// traverse/geometry_cache.c: runs the geometry stages on a cluster, or finds their result, and
// rasterizes it into the tile. `shared` says that other tiles may want it too.
#define gb_draw_cluster PER_ISA(gb_draw_cluster)
void gb_draw_cluster(const gb_pass *pass, gb_worker *worker, const gb_draw_state *draw,
                     uint32_t cluster, bool shared);

// geometry.c: every stage from the transform to the culls. Fills the worker's rows.
#define gb_run_geometry PER_ISA(gb_run_geometry)
void gb_run_geometry(const gb_batch *batch);

// transform.c: fills the worker's vertices.
#define gb_transform PER_ISA(gb_transform)
void gb_transform(const gb_batch *batch);

// clip.c: cuts the queued triangles, and adds their pieces to the rows.
#define gb_clip PER_ISA(gb_clip)
void gb_clip(const gb_batch *batch, const gb_clip_queue *queue);

// lines.c: adds the cluster's lines, points or polygon edges to the rows, as rectangles.
#define gb_outline PER_ISA(gb_outline)
void gb_outline(const gb_batch *batch);

// raster.c
#define gb_rasterize PER_ISA(gb_rasterize)
void gb_rasterize(const gb_batch *batch, gb_triangle_list list);

// raster/homogeneous.c: counts the fates of transformed triangles, and with `draws` rasterizes
// them.
#define gb_rasterize_homogeneous PER_ISA(gb_rasterize_homogeneous)
void gb_rasterize_homogeneous(const gb_batch *batch, bool draws);

// depth.c: empties the tile's front layer.
#define gb_clear_layer PER_ISA(gb_clear_layer)
void gb_clear_layer(const gb_pass *pass, gb_tile *tile);

// depth.c: moves the front layer to `peeled`. False where no sample lets anything through.
#define gb_peel_layer PER_ISA(gb_peel_layer)
bool gb_peel_layer(const gb_pass *pass, gb_tile *tile);

// shade/fragments.c: shades the tile's front layer.
#define gb_shade_layer PER_ISA(gb_shade_layer)
void gb_shade_layer(const gb_pass *pass, gb_worker *worker);

// shade/surface.c: fills in the sections and materials of the worker's surfaces, from their keys.
#define gb_prepare_surfaces PER_ISA(gb_prepare_surfaces)
void gb_prepare_surfaces(const gb_pass *pass, gb_worker *worker, uint32_t needs);

// resolve.c: makes the tile ready for colours, and writes them to the target.
#define gb_begin_colors PER_ISA(gb_begin_colors)
void gb_begin_colors(const gb_pass *pass, gb_tile *tile);
#define gb_write_colors PER_ISA(gb_write_colors)
void gb_write_colors(const gb_pass *pass, gb_tile *tile);

#endif
