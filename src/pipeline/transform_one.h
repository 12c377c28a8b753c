// The transform and outcode stages for a single vertex, with the bits that the kernels get. It is
// for code that reports on the pipeline.
#ifndef GB_PIPELINE_TRANSFORM_ONE_H
#define GB_PIPELINE_TRANSFORM_ONE_H

#include "pipeline/frame/pass.h"

// Fills the draw's components of `clip`, and returns the outcode.
int32_t gb_transform_one(const gb_pass *pass, const gb_draw_state *draw, uint32_t vertex,
                         float clip[GB_MAX_COMPONENTS]);

#endif
