// The vertex transform: a cluster's vertices go to clip space, a vector at a time, once for all the
// triangles that share them. Each also gets its outcode, which says what planes it is outside of.
//
// The rule: a position's result depends on that position alone. Copies of a vertex in other
// clusters get the same bits, so no crack opens between clusters.
#include "pipeline/2_geometry/geometry.h"

INLINE vf load_component(const gb_batch *batch, uint32_t component, uint32_t first) {
    return vf_load(gb_cluster_component(batch->draw->mesh, batch->cluster, component) + first);
}

INLINE v3 load_position(const gb_batch *batch, uint32_t first) {
    return (v3){load_component(batch, 0, first), load_component(batch, 1, first),
                load_component(batch, 2, first)};
}

// Most clusters are wholly in view, and this tells so in a quarter of the outcodes' time. Floats
// that are not negative order as their bits do, and NaN's bits are above all.
static bool transform_in_view(const gb_batch *batch, gb_vertices *restrict vertices) {
    const uint32_t count = batch->cluster->vertex_count;
    const float *x = gb_cluster_component(batch->draw->mesh, batch->cluster, 0), *y = x + count,
                *z = y + count;
    const vi largest = vi_of_bits(vf_all(FLT_MAX));
    vi outside = vi_all(0);
    for (uint32_t first = 0; first < count; first += LANES) {
        vf clip[4];
        const v3 position = {vf_load(x + first), vf_load(y + first), vf_load(z + first)};
        to_clip_space(batch->draw, position, vf_all(1), clip);
        UNROLL for (int c = 0; c < 4; c++) vf_store(&vertices->clip[c][first], clip[c]);
        const vi depth = vi_of_bits(clip[GB_Z]), w = vi_of_bits(clip[GB_W]);
        const vi sideways = vi_max(vi_of_bits(vf_abs(clip[GB_X])), vi_of_bits(vf_abs(clip[GB_Y])));
        const vi margins = (w - vi_max(sideways, depth)) | depth | (w - 1) | (largest - w);
        outside |= vi_where(vm_first(count - first), margins);
    }
    return !vm_any(vi_is_negative(outside));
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

static bool transform_with_outcodes(const gb_batch *batch, gb_vertices *restrict vertices) {
    const gb_draw_state *draw = batch->draw;
    const gb_mesh *mesh = draw->mesh;
    const uint32_t count = batch->cluster->vertex_count;
    vi any_codes = vi_all(0);
    vf own[GB_MAX_PLANES] = {0}, clip[GB_MAX_COMPONENTS];
    for (uint32_t first = 0; first < count; first += LANES) {
        const v3 position = load_position(batch, first);
        const vf w = gb_mesh_in_clip_space(mesh) ? load_component(batch, 3, first) : vf_all(1);
        for (uint32_t i = 0; i < mesh->clip_distances.components; i++)
            own[i] = load_component(batch, mesh->positions.components + i, first);
        transform_vertex(draw, position, w, own, clip);
        UNROLL for (int c = 0; c < 4; c++) vf_store(&vertices->clip[c][first], clip[c]);
        for (uint32_t c = GB_POSITION_COMPONENTS; c < draw->components; c++)
            vf_store(&vertices->clip[c][first], clip[c]);

        const vi codes = vertex_outcodes(batch->screen, draw, clip);
        const vi cull_codes = cull_outcodes(batch, position, first);
        vi_store(&vertices->outcodes[first], codes);
        vi_store(&vertices->cull_codes[first], cull_codes);
        any_codes |= vi_where(vm_first(count - first), codes | cull_codes);
    }
    return vm_every(vi_is_zero(any_codes));
}

void gb_transform(const gb_batch *batch, gb_vertices *vertices) {
    const gb_draw_state *draw = batch->draw;
    assert(batch->cluster->vertex_count <= GB_CLUSTER_VERTICES);
    const bool frustum_alone =
        draw->mesh->cluster_components == 3 && !draw->clip_plane_count && !draw->cull_plane_count;
    vertices->all_inside = (frustum_alone && transform_in_view(batch, vertices)) ||
                           transform_with_outcodes(batch, vertices);
}
