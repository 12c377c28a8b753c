// Caps close the solids that clip planes cut open. Each plane's cap is an ordinary mesh, made
// before the frame is drawn and added after its draws, so the stages need know next to nothing of
// them.
#ifndef GB_EFFECTS_CAPS_CAP_H
#define GB_EFFECTS_CAPS_CAP_H

#include "pipeline/common/draws.h"

// Each is at z = 0, and its draw's transform lays it in its plane.
typedef struct gb_caps {
    gb_mesh *meshes[GB_MAX_PLANES];
    uint32_t count;
} gb_caps;

// Makes the caps for all of the frame's clip planes, and adds a draw for each to an aimed table.
gb_status gb_caps_add(gb_caps *caps, const gb_screen *screen, gb_draw_table *draws,
                      const gb_allocator *allocator, gb_error *error);

void gb_caps_release(gb_caps *caps);

#endif
