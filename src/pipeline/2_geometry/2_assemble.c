// Primitive assembly: from here on a lane is a primitive, and no longer a vertex.
//
// Strips, fans and restarts were taken apart when the mesh was made, so all that is left to do is
// to queue each primitive's three corners, and to give it its number among all the frame's draws. A
// line repeats its second corner, and a point its first.
#include "pipeline/2_geometry/geometry.h"

void gb_assemble(const gb_batch *batch, gb_primitives *restrict primitives) {
    const gb_mesh *mesh = batch->draw->mesh;
    const gb_cluster *cluster = batch->cluster;
    const uint32_t *numbers = mesh->cluster_numbers + cluster->first_primitive;
    assert(cluster->primitive_count <= GB_CLUSTER_PRIMITIVES);
    primitives->count = cluster->primitive_count;
    for (uint32_t first = 0; first < cluster->primitive_count; first += LANES) {
        vi corners = vi_all(0);
        UNROLL for (uint32_t k = 0; k < 3; k++) {
            corners |= vi_load_bytes(gb_cluster_corner(mesh, cluster, k) + first) << (int)(8 * k);
        }
        vi_store(&primitives->corners[first], corners);
        vi_store(&primitives->numbers[first],
                 vi_load(numbers + first) + (int32_t)batch->draw->first_number);
    }
}
