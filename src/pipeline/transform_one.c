#include "pipeline/transform_one.h"

#include "pipeline/transform.h"

int32_t gb_transform_one(const gb_pass *pass, const gb_draw_state *draw, uint32_t vertex,
                         float clip[GB_MAX_COMPONENTS]) {
    const float *given = gb_mesh_position(draw->mesh, vertex);
    const gb_values *own = &draw->mesh->clip_distances;
    const v3 position = v3_all(given);
    to_clip_space(draw, position, gb_mesh_in_clip_space(draw->mesh) ? given[GB_W] : 1, clip);
    int32_t codes = position_outcodes(clip, pass->guard_band);
    for (uint32_t i = 0; GB_POSITION_COMPONENTS + i < draw->components; i++) {
        const float distance =
            i < draw->clip_plane_count
                ? row_at(draw->clip_planes[i], position)
                : own->values[(size_t)vertex * own->components + i - draw->clip_plane_count];
        clip[GB_POSITION_COMPONENTS + i] = distance;
        codes |= outcode_bit(distance, GB_OUT_USER << i);
    }
    return codes;
}
