// The vertex transform: a cluster's vertices go to clip space, a vector at a time, and each gets
// its outcode and its place on the screen once, for all the triangles that share it.
//
// The rule: a position's result depends on that position alone. Copies of a vertex in other
// clusters get the same bits, so no crack opens between clusters.
#include "pipeline/transform.h"

#include "pipeline/stages.h"
#include "pipeline/viewport.h"

static vf load_component(const gb_batch *batch, uint32_t component, uint32_t first) {
    return vf_load(gb_cluster_component(batch->draw->mesh, batch->cluster, component) + first);
}

// The frame's planes come first, then the mesh's own distances.
INLINE vi user_outcodes(const gb_batch *batch, v3 position, uint32_t first) {
    const gb_draw_state *draw = batch->draw;
    vi codes = vi_all(0);
    for (uint32_t i = 0; GB_POSITION_COMPONENTS + i < draw->components; i++) {
        const uint32_t own = draw->mesh->positions.components + i - draw->clip_plane_count;
        const vf distance = i < draw->clip_plane_count ? row_at(draw->clip_planes[i], position)
                                                       : load_component(batch, own, first);
        vf_store(&batch->worker->vertices.clip[GB_POSITION_COMPONENTS + i][first], distance);
        codes |= outcode_bit(distance, GB_OUT_USER << i);
    }
    return codes;
}

INLINE vi cull_outcodes(const gb_batch *batch, v3 position, uint32_t first) {
    const gb_draw_state *draw = batch->draw;
    const uint32_t own_count = draw->mesh->cull_distances.components;
    vi codes = vi_all(0);
    for (uint32_t i = 0; i < draw->cull_plane_count; i++)
        codes |= outcode_bit(row_at(draw->cull_planes[i], position), 1 << i);
    for (uint32_t i = 0; i < own_count; i++) {
        const uint32_t own = draw->mesh->cluster_components - own_count + i;
        codes |= outcode_bit(load_component(batch, own, first), 1 << (GB_MAX_PLANES + i));
    }
    return codes;
}

void gb_transform(const gb_batch *batch) {
    gb_time(batch->worker, GB_TIMER_TRANSFORM);
    const gb_draw_state *draw = batch->draw;
    gb_vertices *vertices = &batch->worker->vertices;
    const uint32_t count = batch->cluster->vertex_count;
    vi any_codes = vi_all(0);
    for (uint32_t first = 0; first < count; first += LANES) {
        const v3 position = {load_component(batch, 0, first), load_component(batch, 1, first),
                             load_component(batch, 2, first)};
        const vf w =
            gb_mesh_in_clip_space(draw->mesh) ? load_component(batch, 3, first) : vf_all(1);
        vf clip[4];
        to_clip_space(draw, position, w, clip);
        UNROLL for (int c = 0; c < 4; c++) vf_store(&vertices->clip[c][first], clip[c]);

        const vi codes = position_outcodes(clip, batch->pass->guard_band) |
                         user_outcodes(batch, position, first);
        const vi cull_codes = cull_outcodes(batch, position, first);
        vi_store(&vertices->outcodes[first], codes);
        vi_store(&vertices->cull_codes[first], cull_codes);
        any_codes |= vi_where(vm_first(count - first), codes | cull_codes);

        const screen_points points = to_screen(batch->pass, clip);
        vi_store(&vertices->x[first], points.x);
        vi_store(&vertices->y[first], points.y);
        vf_store(&vertices->depth[first], points.depth);
    }
    vertices->all_inside = vm_every(vi_is_zero(any_codes));
}
