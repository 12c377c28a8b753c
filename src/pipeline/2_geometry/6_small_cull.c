// The small cull drops triangles that lie between the samples. Where a mesh is finer than the
// picture, that is nearly all of them, so it pays to find them before anything else is worked out.
//
// The columns and rows of samples cut the screen into cells. Each vertex gets the column and row of
// its cell, in four bits each, and a triangle whose corners are all in one column of cells, or all
// in one row, can cover no sample. A vertex right on a line of samples counts to the cell before
// it, since by the top-left rule a triangle covers nothing on its right or lower rim.
//
// The rule: the face cull finds such triangles too, so this stage may be left out. It is left out
// wherever it would drop too few, or their facing has to be counted. It takes clusters with one
// sample a pixel that are under 16 pixels across.
#include "pipeline/2_geometry/geometry.h"

static_assert(GB_FINE_SIDE + 1 <= 16, "four bits tell a fine cluster's columns and rows apart");

// Whether the three corners are in more than one column, and in more than one row.
INLINE vm spans_both(vi cells) {
    const vi changes = cells ^ cells >> 8;
    return vi_less(vi_all(0), vi_min(changes & 0x0f0f, changes & 0xf0f0));
}

// It reads the cluster itself, in place of assembly, so that only the survivors' numbers are
// fetched. Until then a triangle's place in the cluster rides in the free byte above its corners.
void gb_cull_small(const gb_batch *batch, const gb_points *restrict points,
                   gb_primitives *restrict triangles) {
    const gb_mesh *mesh = batch->draw->mesh;
    const uint8_t *bytes = gb_cluster_corner(mesh, batch->cluster, 0);
    const size_t count = batch->cluster->primitive_count;
    const int place_shift = 24;
    const vi end = vi_all((int32_t)count - 1) << place_shift;
    vi places = vi_lane_numbers() << place_shift;
    size_t kept = 0;
    for (size_t first = 0; first < count; first += LANES, places += LANES << place_shift) {
        const vi corners = assemble_corners(bytes + first, count);
        const vm lanes =
            spans_both(vi_lookup_bytes(points->cells, corners)) & ~vi_less(end, places);
        vi_store_packed(&triangles->corners[kept], lanes, corners | places);
        kept += vm_count(lanes);
    }
    triangles->count = (uint32_t)kept;
    const uint32_t *numbers = mesh->cluster_numbers + batch->cluster->first_primitive;
    for (uint32_t first = 0; first < kept; first += LANES)
        vi_store(&triangles->numbers[first],
                 vi_gather(numbers, load_corners(triangles, first) >> place_shift) +
                     (int32_t)batch->draw->first_number);
}
