// A polygon too large for a block (batch_polygons.c) takes the direct clipper's walk, by itself.
//
// Nothing may be allocated, so it is cut in place in the caller's results. Before each plane it is
// moved toward the end of the room there, and the walk writes the new polygon from the start. The
// writing must never catch up with the reading.
#include "clip/batch_vertices.h"
#include "clip/direct.h"

typedef struct large_polygon {
    const vertex_format *format;
    uint32_t plane;
    uint32_t crossed; // the codes of all vertices so far
    float *room;
    size_t count, lead; // the old vertices, and the places before them
    size_t written;
    bool overflowed;
    float first[GB_MAX_CLIP_VERTEX_WORDS]; // the last edge needs it, after its place was written to
} large_polygon;

static float *place_at(const large_polygon *p, size_t i) { return p->room + i * p->format->words; }

static const float *old_vertex(const large_polygon *p, size_t i) {
    return i ? place_at(p, p->lead + i) : p->first;
}

static uint32_t code_of(const vertex_format *format, const float *vertex) {
    return (uint32_t)vertex_codes(format, NEAR_PLANE, vertex);
}

static bool is_outside(const void *context, size_t vertex) {
    const large_polygon *p = context;
    return code_of(p->format, old_vertex(p, vertex)) >> p->plane & 1;
}

// `from` is the old vertex that the walk has come to.
static void append(large_polygon *p, const float *vertex, size_t from) {
    p->overflowed |= p->written > p->lead + from;
    if (!p->overflowed) memmove(place_at(p, p->written++), vertex, p->format->stride);
}

static void keep_vertex(void *context, size_t vertex) {
    append(context, old_vertex(context, vertex), vertex);
}

static void add_cut(void *context, size_t inside, size_t outside) {
    large_polygon *p = context;
    const float *const ends[2] = {old_vertex(p, inside), old_vertex(p, outside)};
    float cut[GB_MAX_CLIP_VERTEX_WORDS];
    uint32_t code = 0;
    cut_vertices(p->format, p->plane, (cut_list){1, &ends[0], &ends[1], cut, &code});
    p->crossed |= code;
    append(p, cut, (inside + 1) % p->count == outside ? inside : outside);
}

// A plane adds at most a vertex for every two.
static void cut_by_plane(large_polygon *p, size_t capacity) {
    const size_t most_added = p->count / 2 + 1, spare = capacity - p->count;
    p->lead = most_added < spare ? most_added : spare;
    p->written = 0;
    memcpy(p->first, p->room, p->format->stride);
    memmove(place_at(p, p->lead), p->room, p->count * p->format->stride);
    walk_directly(p, p->count, (direct_steps){is_outside, keep_vertex, add_cut});
    p->count = p->written;
}

bool gb_clip_large_polygon(const vertex_format *format, const void *vertices, uint32_t corners,
                           void *result, size_t room, uint32_t *result_corners) {
    large_polygon p = {.format = format, .room = result, .count = corners};
    uint32_t beyond = UINT32_MAX;
    for (size_t i = 0; i < corners; i++) {
        const uint32_t code = code_of(format, (const float *)vertices + i * format->words);
        p.crossed |= code;
        beyond &= code;
    }
    *result_corners = 0;
    if (beyond || p.crossed & NOT_FINITE) return true;

    if (corners > room) return false;
    memcpy(result, vertices, corners * format->stride);
    for (; p.plane < PLANE_COUNT; p.plane++) {
        if (p.crossed >> p.plane & 1) cut_by_plane(&p, room < UINT32_MAX ? room : UINT32_MAX);
        if (p.overflowed) return false;
        if (p.count == 0 || p.crossed & NOT_FINITE) return true;
    }
    *result_corners = (uint32_t)p.count;
    return true;
}
