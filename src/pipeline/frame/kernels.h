// The entry points of the pipeline for one instruction set.
#ifndef GB_PIPELINE_FRAME_KERNELS_H
#define GB_PIPELINE_FRAME_KERNELS_H

#include "pipeline/frame/worker.h"

typedef struct gb_kernels {
    void (*draw_tile)(const gb_pass *pass, gb_worker *worker, uint32_t tile);
    void (*settle_unvisited)(const gb_pass *pass, gb_worker *worker, const gb_draw_state *draw,
                             const gb_node *node);
} gb_kernels;

extern const gb_kernels gb_kernels_scalar, gb_kernels_sse2, gb_kernels_avx2, gb_kernels_avx512,
    gb_kernels_neon;
extern const gb_kernels gb_kernels_wide; // linked into tests alone

#endif
