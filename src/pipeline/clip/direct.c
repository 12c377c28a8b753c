#include "pipeline/clip/direct.h"

#include "pipeline/clip/cut.h"

static bool is_outside(gb_boundary boundary, const float *vertex) {
    return boundary_distance(boundary, vertex[boundary.component], vertex[GB_W]) < 0;
}

static bool reaches_outside(gb_boundary boundary, const gb_polygon *polygon) {
    for (uint32_t i = 0; i < polygon->count; i++)
        if (is_outside(boundary, polygon->vertices[i])) return true;
    return false;
}

static void cut_polygon(gb_boundary boundary, const gb_polygon *in, gb_polygon *out) {
    const uint32_t components = in->components;
    uint32_t count = 0;
    bool from_outside = is_outside(boundary, in->vertices[0]);
    for (uint32_t i = 0; i < in->count && count + 2 <= GB_MAX_CLIPPED_VERTICES; i++) {
        const float *from = in->vertices[i], *to = in->vertices[i + 1 < in->count ? i + 1 : 0];
        const bool to_outside = is_outside(boundary, to);
        if (!from_outside) memcpy(out->vertices[count++], from, sizeof in->vertices[i]);
        if (from_outside != to_outside)
            cut_long_edge(boundary, from_outside ? to : from, from_outside ? from : to, vm_all(),
                          components, out->vertices[count++]);
        from_outside = to_outside;
    }
    out->count = count;
    out->components = components;
}

gb_polygon *gb_clip_direct(gb_polygon *polygon, gb_polygon *spare, const gb_boundary *boundaries,
                           uint32_t boundary_count) {
    for (uint32_t i = 0; i < boundary_count; i++) {
        if (!reaches_outside(boundaries[i], polygon)) continue;
        gb_polygon *const result = spare;
        cut_polygon(boundaries[i], polygon, result);
        spare = polygon;
        polygon = result;
    }
    return polygon;
}
