// The small cull drops triangles that lie between the samples. Where a mesh is finer than the
// picture, that is nearly all of them, so it pays to find them before anything else is worked out.
//
// The columns and rows of samples cut the screen into cells. Each vertex gets the number of its
// cell, and a triangle whose corners are all in one column of cells, or all in one row, has no
// sample in its box. That takes one word from each corner, where the face cull needs three.
//
// The rule: the face cull makes the same test on the triangles that reach it, so this stage may be
// left out, and is wherever it would drop too few, or their facing has to be counted.
#include "pipeline/2_geometry/geometry.h"

// x | y << 16, with each held to 15 bits. Off the screen that can only join cells with no samples.
INLINE vi pack_cell(vi x, vi y) {
    const vi none = vi_all(0), most = vi_all(INT16_MAX);
    return vi_min(vi_max(x, none), most) | vi_min(vi_max(y, none), most) << 16;
}

// A vertex that is on a line of samples belongs to no cell. Its sign bit says so.
INLINE vi cell_of(const gb_screen *screen, vi x, vi y) {
    const vi column = first_pixel_from(screen, x), row = first_pixel_from(screen, y);
    const vi between = (last_pixel_to(screen, x) - column) & (last_pixel_to(screen, y) - row);
    return pack_cell(column, row) | (~between & INT32_MIN);
}

void gb_cull_small(const gb_batch *batch, const gb_points *points, gb_primitives *triangles) {
    int32_t cells[GB_CLUSTER_VERTICES];
    for (uint32_t first = 0; first < batch->cluster->vertex_count; first += LANES)
        vi_store(&cells[first],
                 cell_of(batch->screen, vi_load(&points->x[first]), vi_load(&points->y[first])));
    const uint32_t count = triangles->count;
    uint32_t kept = 0;
    for (uint32_t first = 0; first < count; first += LANES) {
        const vi corners = load_corners(triangles, first);
        vi cell[3];
        UNROLL for (int k = 0; k < 3; k++) cell[k] = vi_lookup64(cells, corner_vertex(corners, k));
        const vi differing = (cell[0] ^ cell[1]) | (cell[0] ^ cell[2]);
        const vm spans = vi_has(differing, INT16_MAX) & vi_has(differing, INT16_MAX << 16);
        const vm lanes =
            vm_first(count - first) & (spans | vi_is_negative(cell[0] | cell[1] | cell[2]));
        vi_store_packed(&triangles->numbers[kept], lanes, vi_load(&triangles->numbers[first]));
        vi_store_packed(&triangles->corners[kept], lanes, corners);
        kept += vm_count(lanes);
    }
    triangles->count = kept;
}
