// The renderer, and the steps of a call that draws or reports on a frame.
#ifndef GB_PIPELINE_FRAME_RENDERER_H
#define GB_PIPELINE_FRAME_RENDERER_H

#include "base/pool.h"
#include "pipeline/ambient/occluders.h"
#include "pipeline/cap/cap.h"
#include "pipeline/frame/kernels.h"

struct gb_renderer {
    gb_allocator allocator;
    const gb_kernels *kernels;
    gb_pool *pool;
    gb_worker **workers;
    uint32_t worker_count;

    // These grow to the largest frame so far.
    gb_draw_state *draws;
    size_t draw_capacity;
    _Atomic uint64_t *cluster_states;
    size_t cluster_capacity;

    uint32_t serial;      // of the last pass
    uint64_t parallel_ns; // that the pool has run in this call
    gb_pass pass;
    gb_caps caps; // the last of its draws
    gb_occluders occluders;
};

// Reads the call into renderer->pass, and finds room for its draws.
gb_status gb_renderer_begin(gb_renderer *renderer, const gb_frame *frame, const gb_target *target,
                            gb_error *error);

// Makes the pass and its draws ready for these outputs.
void gb_renderer_prepare(gb_renderer *renderer, uint32_t outputs);

// Draws the prepared pass's tiles. With `counted`, the workers' counts then hold every triangle.
void gb_renderer_run(gb_renderer *renderer, bool counted);

#endif
