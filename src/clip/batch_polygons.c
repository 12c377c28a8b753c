// Polygons and segments with attributes, a block of 64 at a time.
//
// A vertex with attributes is long, so a polygon in each lane would spend its time moving them.
// And the direct clipper is slow for two reasons: whether an edge crosses a plane is a branch that
// no CPU predicts, and each cut waits for a division. So here a polygon is a ring of vertex
// numbers, and each plane is taken in two steps:
//
// 1. Sutherland and Hodgman's walk (Cohen and Sutherland's, for segments) runs on those numbers
//    alone, without branches. It gives each new vertex a number, and lists the edge that it is on.
// 2. The whole list of edges is cut, a vector at a time (batch_vertices.h).
//
// No vertex moves until the end, when the rings are written out.
#include "clip/batch_vertices.h"

enum {
    BLOCK_POLYGONS = 64, // so that a set of them is one word
    BLOCK_CORNERS = 256, // the caller's vertices
    BLOCK_CUTS = 512,    // and the new ones
    BLOCK_VERTICES = BLOCK_CORNERS + BLOCK_CUTS,
    CUT_WORDS = 4096,
    RING_SLOTS = 16,
    MOST_CORNERS = (RING_SLOTS - 1) * 2 / 3 // a plane can add half as many, whatever the shape
};

// A polygon, as the numbers of its vertices.
typedef struct ring {
    uint16_t slots[RING_SLOTS];
} ring;

// Arrays have room for the idle lanes of a last vector.
typedef struct block {
    vertex_format format;
    uint32_t polygon_count;
    ring rings[BLOCK_POLYGONS];
    uint32_t corners[BLOCK_POLYGONS];
    uint32_t crossed[BLOCK_POLYGONS]; // the planes that each may still cross
    uint64_t whole_triangles;         // a bit for each that no plane has cut yet

    // The caller's vertices, and from BLOCK_CORNERS on, the new ones.
    const float *vertices[BLOCK_VERTICES];
    uint32_t codes[BLOCK_VERTICES + LANES];
    uint32_t cut_count, cut_room;
    float cuts[CUT_WORDS + LANES * GB_MAX_CLIP_VERTEX_WORDS];

    // The edges that cross the current plane.
    const float *ends[2][MOST_CUTS + MAX_LANES]; // inside, then outside
    uint32_t owners[MOST_CUTS + 1];
} block;

INLINE size_t least(size_t a, size_t b) { return a < b ? a : b; }

// Four slots as one word, so that one sum serves them all. None carries into the next.
INLINE uint64_t four_slots(const uint16_t slots[4]) {
    uint64_t word;
    memcpy(&word, slots, sizeof word);
    return word;
}

// ---- Trivial accept and reject, a polygon in each lane

// Corner i of polygon p has the number i * pitch + p. Idle lanes repeat the last polygon.
INLINE void number_corners(block *b, const float *vertices, size_t corners, size_t pitch,
                           size_t lanes) {
    const size_t words = b->format.words, last = b->polygon_count - 1;
    for (size_t p = 0; p < lanes; p++) {
        for (size_t i = 0; i < corners; i += 4) {
            const uint64_t slots = four_slots((uint16_t[]){0, 1, 2, 3}) * pitch +
                                   four_slots((uint16_t[]){1, 1, 1, 1}) * (i * pitch + p);
            memcpy(b->rings[p].slots + i, &slots, sizeof slots);
        }
        for (size_t i = 0; i < corners; i++) {
            b->vertices[i * pitch + p] = vertices + i * words;
            __builtin_prefetch(vertices + (lanes * corners + i) * words); // for the next block
        }
        vertices += p < last ? corners * words : 0;
    }
}

// Returns the planes that the remaining polygons cross.
INLINE uint32_t classify(block *b, const float *vertices, uint32_t corners) {
    const vertex_format format = b->format;
    const uint32_t lanes = (b->polygon_count + LANES - 1) / LANES * LANES;
    const size_t pitch = corners == 3 ? BLOCK_POLYGONS : lanes; // as triangle_cases has it
    number_corners(b, vertices, corners, pitch, lanes);
    for (uint32_t p = 0; p < lanes; p += LANES) {
        vi crossed = vi_all(0), beyond = vi_all(-1);
        for (size_t i = 0, first = p; i < corners; i++, first += pitch) {
            vf position[4];
            vf_load4(b->vertices + first, 0, position);
            const vi codes = vertex_codes(&format, NEAR_PLANE, position);
            vi_store(b->codes + first, codes);
            crossed |= codes;
            beyond &= codes;
        }
        const vm kept =
            vi_is_zero(beyond | (crossed & NOT_FINITE)) & vm_first(b->polygon_count - p);
        vi_store(b->corners + p, vi_where(kept, vi_all((int32_t)corners)));
        vi_store(b->crossed + p, vi_where(kept, crossed));
    }
    uint32_t all_crossed = 0;
    for (uint32_t p = 0; p < lanes; p++) all_crossed |= b->crossed[p];
    return all_crossed;
}

// ---- One plane. The split functions return the new count of edges.

INLINE void note_edge(block *b, size_t edge, size_t p, size_t inside, size_t outside) {
    assert(edge <= MOST_CUTS && inside < BLOCK_VERTICES && outside < BLOCK_VERTICES);
    b->ends[0][edge] = b->vertices[inside];
    b->ends[1][edge] = b->vertices[outside];
    b->owners[edge] = (uint32_t)p;
}

INLINE uint16_t cut_number(const block *b, size_t edge) {
    return (uint16_t)(BLOCK_CORNERS + b->cut_count + edge);
}

// Each step writes regardless, and moves on only if what it wrote counts.
INLINE size_t split_polygon(block *b, size_t p, uint32_t plane, size_t edges) {
    const ring before = b->rings[p];
    const size_t corners = b->corners[p];
    size_t count = 0, from = before.slots[0], from_outside = b->codes[from] >> plane & 1;
    for (size_t i = 1; i <= corners; i++) {
        const size_t to = before.slots[i < corners ? i : 0], to_outside = b->codes[to] >> plane & 1;
        const size_t swap = (from ^ to) * from_outside;
        b->rings[p].slots[count] = (uint16_t)from;
        count += from_outside ^ 1;
        b->rings[p].slots[count] = cut_number(b, edges);
        note_edge(b, edges, p, from ^ swap, to ^ swap);
        count += from_outside ^ to_outside;
        edges += from_outside ^ to_outside;
        from = to;
        from_outside = to_outside;
    }
    assert(count < RING_SLOTS);
    b->corners[p] = (uint32_t)count;
    return edges;
}

// What split_polygon makes of a whole triangle, by the corners that are outside. A corner's number
// counts from the triangle's first corner, and a cut's from its first cut.
enum { A = 0, B = BLOCK_POLYGONS, C = 2 * BLOCK_POLYGONS };
static const struct triangle_case {
    uint16_t slots[4], is_corner[4], is_cut[4];
    uint8_t ends[2][2];
    uint32_t corners;
} triangle_cases[7] = {
    [1] = {{0, B, C, 1}, {0, 1, 1, 0}, {1, 0, 0, 1}, {{B, A}, {C, A}}, 4},
    [2] = {{A, 0, 1, C}, {1, 0, 0, 1}, {0, 1, 1, 0}, {{A, B}, {C, B}}, 4},
    [3] = {{0, C, 1}, {0, 1, 0}, {1, 0, 1}, {{C, B}, {C, A}}, 3},
    [4] = {{A, B, 0, 1}, {1, 1, 0, 0}, {0, 0, 1, 1}, {{B, C}, {A, C}}, 4},
    [5] = {{0, B, 1}, {0, 1, 0}, {1, 0, 1}, {{B, A}, {B, C}}, 3},
    [6] = {{A, 0, 1}, {1, 0, 0}, {0, 1, 1}, {{A, B}, {A, C}}, 3},
};

INLINE size_t split_whole_triangle(block *b, size_t p, uint32_t plane, size_t edges) {
    const uint32_t *const codes = b->codes + p, bit = 1U << plane;
    const uint32_t outside = (codes[A] & bit) + 2 * (codes[B] & bit) + 4 * (codes[C] & bit);
    const struct triangle_case *const c = &triangle_cases[outside >> plane];
    const uint64_t slots = four_slots(c->slots) + four_slots(c->is_corner) * p +
                           four_slots(c->is_cut) * cut_number(b, edges);
    memcpy(b->rings[p].slots, &slots, sizeof slots);
    UNROLL for (size_t i = 0; i < 2; i++)
        note_edge(b, edges + i, p, p + c->ends[i][0], p + c->ends[i][1]);
    b->corners[p] = c->corners;
    return edges + 2;
}

INLINE size_t split_segment(block *b, size_t p, uint32_t plane, size_t edges) {
    uint16_t *const ends = b->rings[p].slots;
    const uint32_t from_outside = b->codes[ends[0]] >> plane & 1;
    const uint32_t to_outside = b->codes[ends[1]] >> plane & 1;
    if (from_outside & to_outside) b->corners[p] = 0;
    if (from_outside == to_outside) return edges;
    note_edge(b, edges, p, ends[from_outside], ends[to_outside]);
    ends[to_outside] = cut_number(b, edges);
    return edges + 1;
}

// False where a polygon or the list has no room for what the plane might add.
static bool list_edges(block *b, uint32_t plane, size_t *edge_count) {
    uint64_t crossing = 0;
    for (uint32_t p = 0; p < b->polygon_count; p += LANES) {
        const vi plane_as_sign = vi_shift_up(vi_load(b->crossed + p), 31 - (int)plane);
        crossing |= (uint64_t)vm_bits(vi_is_negative(plane_as_sign)) << p;
    }
    const uint64_t triangles = crossing & b->whole_triangles;
    b->whole_triangles &= ~crossing;
    size_t edges = 0;
    for (uint64_t left = triangles; left; left &= left - 1)
        edges = split_whole_triangle(b, (size_t)__builtin_ctzll(left), plane, edges);
    for (uint64_t left = crossing & ~triangles; left; left &= left - 1) {
        const size_t p = (size_t)__builtin_ctzll(left), corners = b->corners[p];
        if (corners > MOST_CORNERS || edges + corners > MOST_CUTS) return false;
        edges =
            corners == 2 ? split_segment(b, p, plane, edges) : split_polygon(b, p, plane, edges);
    }
    *edge_count = edges;
    return b->cut_count + edges <= b->cut_room;
}

// Returns the planes that the new vertices are outside of: rounding can put one beyond a plane that
// all its polygon's corners were inside of, and both polygons on the edge must then cut it alike.
static uint32_t cut_edges(block *b, uint32_t plane, size_t count) {
    const size_t first = BLOCK_CORNERS + b->cut_count, words = b->format.words;
    float *const cuts = b->cuts + b->cut_count * words;
    for (size_t e = count; e < count + LANES; e++) b->ends[0][e] = b->ends[1][e] = b->vertices[0];
    cut_vertices(&b->format, plane,
                 (cut_list){count, b->ends[0], b->ends[1], cuts, b->codes + first});
    b->cut_count += (uint32_t)count;
    uint32_t all_codes = 0;
    for (size_t e = 0; e < count; e++) {
        const uint32_t code = b->codes[first + e];
        b->vertices[first + e] = cuts + e * words;
        if (code & ~b->crossed[b->owners[e]]) b->crossed[b->owners[e]] |= code; // rare
        all_codes |= code;
    }
    return all_codes;
}

static void drop_overflowed(block *b) {
    for (uint32_t p = 0; p < b->polygon_count; p++)
        if (b->crossed[p] & NOT_FINITE) b->corners[p] = 0;
}

static bool clip_block(block *b, const float *vertices, uint32_t count, uint32_t corners) {
    if (corners > MOST_CORNERS) return false;
    assert(count <= BLOCK_POLYGONS && count * corners <= BLOCK_CORNERS);
    b->polygon_count = count;
    b->cut_count = 0;
    b->whole_triangles = corners == 3 ? UINT64_MAX : 0;
    uint32_t crossed = corners == 3 ? classify(b, vertices, 3) : classify(b, vertices, corners);
    for (uint32_t plane = 0; plane < PLANE_COUNT; plane++) {
        size_t edges = 0;
        if (!(crossed >> plane & 1)) continue;
        if (!list_edges(b, plane, &edges)) return false;
        crossed |= cut_edges(b, plane, edges);
        if (crossed & NOT_FINITE) drop_overflowed(b);
    }
    return true;
}

// ---- Results

// A size that the compiler knows is a move or two. Both ends of the vertex are covered by it.
INLINE void copy_vertices(const block *b, const uint16_t *order, size_t count, size_t piece,
                          char *to) {
    const size_t stride = b->format.stride;
    for (size_t i = 0; i < count; i++, to += stride) {
        const char *const from = (const char *)b->vertices[order[i]];
        memcpy(to, from, piece);
        memcpy(to + stride - 16, from + stride - 16, 16);
    }
}

// Returns the vertices that the block has, and writes them if they fit.
static size_t emit_block(const block *b, char *results, size_t room, uint32_t *corner_counts) {
    uint16_t order[BLOCK_VERTICES + RING_SLOTS];
    size_t count = 0;
    for (uint32_t p = 0; p < b->polygon_count; p++) {
        memcpy(order + count, &b->rings[p], sizeof(ring));
        count += corner_counts[p] = b->corners[p];
    }
    if (count > room) return count;
    if (b->format.stride <= 32)
        copy_vertices(b, order, count, 16, results);
    else if (b->format.stride <= 48)
        copy_vertices(b, order, count, 32, results);
    else
        copy_vertices(b, order, count, b->format.stride, results);
    return count;
}

bool PER_ISA(gb_clipper_clip_polygons)(const gb_polygon_job *job) {
    block b;
    b.format = vertex_format_of(&job->desc);
    b.cut_room = (uint32_t)least(BLOCK_CUTS, CUT_WORDS / b.format.words);
    const size_t most = least(BLOCK_POLYGONS, BLOCK_CORNERS / least(job->corners, MOST_CORNERS) /
                                                  MAX_LANES * MAX_LANES);
    // A block that overflows is tried again at half the size. One segment always fits.
    size_t step = most, written = 0;
    for (size_t first = 0; first < job->count;) {
        const float *const vertices =
            (const float *)job->vertices + first * job->corners * b.format.words;
        char *const results = (char *)job->results + written * b.format.stride;
        uint32_t *const counts = job->corner_counts + first;
        const uint32_t count = (uint32_t)least(step, job->count - first);
        const size_t room = job->capacity - written;
        if (clip_block(&b, vertices, count, job->corners)) {
            written += emit_block(&b, results, room, counts);
            step = least(most, step + step / 8 + 1);
        } else if (count > 1) {
            step = count / 2;
            continue;
        } else {
            if (!gb_clip_large_polygon(&b.format, vertices, job->corners, results, room, counts))
                return false;
            written += *counts;
        }
        if (written > job->capacity) return false;
        first += count;
    }
    return true;
}
