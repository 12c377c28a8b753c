// Sutherland-Hodgman for one polygon of any size. It works in place in the caller's results, so it
// needs no memory that grows with the polygon.
#include "clipper/vertices.h"

typedef struct polygon {
    const vertex_format *format;
    char *vertices;
    size_t count, room;
} polygon;

static void *vertex_at(const polygon *p, size_t i) { return p->vertices + i * p->format->stride; }

static uint32_t code_of(const vertex_format *format, const void *vertex) {
    float position[4];
    memcpy(position, vertex, sizeof position);
    return (uint32_t)vertex_codes(format, NEAR_PLANE, position);
}

static bool open_gap(polygon *p, size_t at) {
    if (p->count == p->room) return false;
    memmove(vertex_at(p, at + 1), vertex_at(p, at), (p->count++ - at) * p->format->stride);
    return true;
}

// Adds the new vertices' codes to `crossed`.
static bool cut_by_plane(polygon *p, uint32_t plane, uint32_t *crossed) {
    const vertex_format *const format = p->format;
    float first[GB_MAX_CLIP_VERTEX_WORDS], from[GB_MAX_CLIP_VERTEX_WORDS],
        to[GB_MAX_CLIP_VERTEX_WORDS];
    const float *const ends[2] = {from, to};
    memcpy(first, p->vertices, format->stride);
    bool from_outside = code_of(format, first) >> plane & 1;
    size_t written = 0;
    for (size_t next = 1; next <= p->count; next++) {
        memcpy(from, vertex_at(p, next - 1), format->stride);
        memcpy(to, next < p->count ? vertex_at(p, next) : first, format->stride);
        const bool to_outside = code_of(format, to) >> plane & 1;
        if (!from_outside) memcpy(vertex_at(p, written++), from, format->stride);
        if (from_outside != to_outside) {
            if (written == next && !open_gap(p, next++)) return false;
            uint32_t code = 0;
            cut_vertices(format, plane,
                         (cut_list){1, &ends[from_outside], &ends[to_outside],
                                    vertex_at(p, written++), &code});
            *crossed |= code;
        }
        from_outside = to_outside;
    }
    p->count = written;
    return true;
}

bool gb_clip_large_polygon(const vertex_format *format, const void *vertices, uint32_t corners,
                           void *result, size_t room, uint32_t *result_corners) {
    uint32_t crossed = 0, beyond = UINT32_MAX;
    for (size_t i = 0; i < corners; i++) {
        const uint32_t code = code_of(format, (const char *)vertices + i * format->stride);
        crossed |= code;
        beyond &= code;
    }
    *result_corners = 0;
    if (beyond || crossed & NOT_FINITE) return true;

    polygon p = {format, result, corners, room < UINT32_MAX ? room : UINT32_MAX};
    if (p.count > p.room) return false;
    memcpy(result, vertices, corners * format->stride);
    for (uint32_t plane = 0; plane < PLANE_COUNT; plane++) {
        if (crossed >> plane & 1 && !cut_by_plane(&p, plane, &crossed)) return false;
        if (p.count == 0 || crossed & NOT_FINITE) return true;
    }
    *result_corners = (uint32_t)p.count;
    return true;
}
