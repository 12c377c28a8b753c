// Matrices and planes applied to a vector of points. See transform.c.
#ifndef GB_PIPELINE_TRANSFORM_H
#define GB_PIPELINE_TRANSFORM_H

#include "clip/outcode.h"
#include "pipeline/frame/pass.h"

INLINE vf row_along(const float row[3], v3 direction) { return v3_dot(v3_all(row), direction); }
INLINE vf row_at(const float row[4], v3 point) { return row_along(row, point) + row[3]; }

INLINE void to_clip_space(const gb_draw_state *draw, v3 position, vf w, vf clip[4]) {
    UNROLL for (int c = 0; c < 4; c++) {
        clip[c] = row_along(draw->to_clip[c], position) + draw->to_clip[c][3] * w;
    }
}

#endif
