// The colours that the diagnostic pictures give to whole triangles.
#ifndef GB_PIPELINE_SHADE_LABEL_H
#define GB_PIPELINE_SHADE_LABEL_H

#include "pipeline/frame/pass.h"

// For the pass's shading, GB_SHADING_IDS or GB_SHADING_CLIP. From 0 to 255.
void gb_label_color(const gb_pass *pass, const gb_draw_state *draw, uint32_t primitive,
                    float color[3]);

#endif
