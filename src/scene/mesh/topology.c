// Lists, strips and fans, with primitive restart, as Direct3D reads them. A primitive's first
// corner is the one that flat attributes come from.
#include "scene/mesh/build.h"

enum { CHUNK_PRIMITIVES = 1 << 13 };

uint32_t gb_topology_corners(gb_topology topology) {
    return topology == GB_POINTS ? 1 : topology == GB_LINES || topology == GB_LINE_STRIP ? 2 : 3;
}

uint32_t gb_topology_vertex(const gb_mesh_desc *desc, size_t place) {
    if (!desc->indices) return (uint32_t)place;
    if (desc->index_type == GB_INDEX_U16) return ((const uint16_t *)desc->indices)[place];
    return ((const uint32_t *)desc->indices)[place];
}

bool gb_is_plain_triangle_list(const gb_mesh_desc *desc) {
    return desc->topology == GB_TRIANGLES && desc->indices && desc->index_type == GB_INDEX_U32 &&
           !desc->primitive_restart;
}

static bool restarts_at(const gb_mesh_desc *desc, size_t place) {
    const uint32_t all_ones = desc->index_type == GB_INDEX_U16 ? UINT16_MAX : UINT32_MAX;
    return desc->primitive_restart && desc->indices && gb_topology_vertex(desc, place) == all_ones;
}

static bool is_list(gb_topology topology) {
    return topology == GB_TRIANGLES || topology == GB_LINES || topology == GB_POINTS;
}

static bool has_restarts(const gb_mesh_desc *desc) {
    return desc->primitive_restart && desc->indices;
}

size_t gb_topology_chunk_size(const gb_mesh_desc *desc) {
    return has_restarts(desc) ? GB_MAX_PRIMITIVES : CHUNK_PRIMITIVES;
}

gb_topology_walk gb_topology_begin(const gb_mesh_desc *desc, uint32_t first) {
    assert(first % gb_topology_chunk_size(desc) == 0);
    gb_topology_walk walk = {.desc = desc,
                             .end = desc->indices ? desc->index_count : desc->positions.count};
    const size_t corners = gb_topology_corners(desc->topology);
    if (is_list(desc->topology))
        walk.start = walk.next = first * corners;
    else if (first)
        walk.next = first + corners - 1;
    return walk;
}

static void corners_ending_at(const gb_topology_walk *walk, size_t last, size_t places[3]) {
    const gb_topology topology = walk->desc->topology;
    places[0] =
        topology == GB_TRIANGLE_FAN ? walk->start : last + 1 - gb_topology_corners(topology);
    places[1] = gb_topology_corners(topology) == 3 ? last - 1 : last;
    places[2] = last;
    if (topology == GB_TRIANGLE_STRIP && (last - walk->start) % 2) { // keeps the winding
        places[1] = last;
        places[2] = last - 1;
    }
}

bool gb_topology_next(gb_topology_walk *walk, size_t places[3]) {
    const gb_topology topology = walk->desc->topology;
    while (walk->next < walk->end) {
        const size_t last = walk->next++;
        if (restarts_at(walk->desc, last)) walk->start = walk->next;
        if (walk->next - walk->start < gb_topology_corners(topology)) continue;
        corners_ending_at(walk, last, places);
        if (is_list(topology)) walk->start = walk->next;
        return true;
    }
    return false;
}

size_t gb_topology_count(const gb_mesh_desc *desc) {
    gb_topology_walk walk = gb_topology_begin(desc, 0);
    const size_t corners = gb_topology_corners(desc->topology);
    if (!has_restarts(desc) && is_list(desc->topology)) return walk.end / corners;
    if (!has_restarts(desc)) return walk.end < corners ? 0 : walk.end - corners + 1;
    size_t count = 0;
    for (size_t places[3]; gb_topology_next(&walk, places);) count++;
    return count;
}
