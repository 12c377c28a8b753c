// Caps close the solids that clip planes cut open. Each plane's cap is an ordinary mesh, made
// before the frame is drawn and added after its draws, so the stages need know next to nothing of
// them.
#ifndef GB_PIPELINE_CAP_CAP_H
#define GB_PIPELINE_CAP_CAP_H

#include "pipeline/frame/pass.h"

typedef struct gb_cap {
    gb_mesh *mesh; // at z = 0; its draw's transform lays it in the plane
    uint32_t plane;
    double overlap[3]; // by which it reaches past its outline: [0] x + [1] y + [2]
} gb_cap;

typedef struct gb_caps {
    gb_cap caps[GB_MAX_PLANES];
    uint32_t count;
} gb_caps;

// Replaces the caps by those that the pass's frame asks for, and adds a draw for each to the pass,
// which must have room.
gb_status gb_caps_add(gb_caps *caps, gb_pass *pass, const gb_allocator *allocator, gb_error *error);

// gb_draw_prepare for those draws.
void gb_caps_prepare(const gb_caps *caps, const gb_pass *pass);

void gb_caps_release(gb_caps *caps);

#endif
