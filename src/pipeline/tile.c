// One tile from start to finish: settle what is visible, then shade each visible fragment once.
// Tiles share nothing but the geometry cache, so any worker may take any tile, in any order.
#include "pipeline/frame/kernels.h"
#include "pipeline/outputs.h"
#include "pipeline/stages.h"

// After this many translucent layers, the nearest opaque surface comes next.
enum { MAX_TRANSLUCENT_LAYERS = 64 };

static void begin_pass(gb_worker *worker) {
    memset(worker->viewed_nodes, 0, sizeof worker->viewed_nodes);
    worker->cache_used = 0;
    worker->new_pass = false;
}

static int32_t within_tile(int32_t pixel) {
    return pixel < 0 ? 0 : pixel < GB_TILE_SIDE ? pixel : GB_TILE_SIDE - 1;
}

static void place_tile(const gb_pass *pass, gb_tile *tile, uint32_t index) {
    const gb_pixel_box area = pass->area;
    tile->x = (area.left / GB_TILE_SIDE + (int32_t)(index % pass->tile_columns)) * GB_TILE_SIDE;
    tile->y = (area.top / GB_TILE_SIDE + (int32_t)(index / pass->tile_columns)) * GB_TILE_SIDE;
    tile->area =
        (gb_pixel_box){within_tile(area.left - tile->x), within_tile(area.top - tile->y),
                       within_tile(area.right - tile->x), within_tile(area.bottom - tile->y)};
    tile->touched = tile->translucent = tile->peeling = tile->opaque_only = tile->summing = false;
}

// Translucent surfaces are peeled off a layer at a time (Everitt), which orders every sample
// exactly, also where surfaces intersect, and needs no lists.
static void shade_layers(const gb_pass *pass, gb_worker *worker) {
    gb_tile *tile = &worker->tile;
    gb_begin_colors(pass, tile);
    gb_shade_layer(pass, worker);
    for (int layers = 1; tile->translucent && gb_peel_layer(pass, tile); layers++) {
        tile->opaque_only = layers >= MAX_TRANSLUCENT_LAYERS;
        gb_traverse(pass, worker);
        gb_time(worker, GB_TIMER_SHADE);
        gb_shade_layer(pass, worker);
    }
}

static void draw_tile(const gb_pass *pass, gb_worker *worker, uint32_t index) {
    gb_tile *tile = &worker->tile;
    if (worker->new_pass) begin_pass(worker);
    place_tile(pass, tile, index);
    gb_traverse(pass, worker);
    gb_time(worker, GB_TIMER_SHADE);
    if (pass->outputs & GB_OUTPUT_DATA) gb_write_data(pass, tile);
    if (pass->outputs & GB_OUTPUT_OVERDRAW)
        gb_write_overdraw(pass, tile);
    else if (pass->outputs & GB_OUTPUT_PICTURE && tile->touched)
        shade_layers(pass, worker);
    if (pass->outputs & GB_OUTPUT_PICTURE && pass->target.color) gb_write_colors(pass, tile);
    gb_time(worker, GB_TIMER_IDLE);
}

const gb_kernels PER_ISA(gb_kernels) = {draw_tile, gb_settle_unvisited};
