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
    const uint8_t *bytes = gb_cluster_corner(mesh, cluster, 0);
    const size_t count = primitives->count = cluster->primitive_count;
    const int32_t first_number = (int32_t)batch->draw->first_number;
    assert(count <= GB_CLUSTER_PRIMITIVES);
    for (size_t first = 0; first < count; first += LANES) {
        vi_store(&primitives->corners[first], assemble_corners(bytes + first, count));
        vi_store(&primitives->numbers[first], vi_load(numbers + first) + first_number);
    }
}
