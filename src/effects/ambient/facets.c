// A leaf's triangles as ambient occlusion meets them. Two that make a flat, convex quad are taken
// as one, since their shared edge would cancel out, and most of the work is for each edge.
#include "effects/ambient/occluders.h"

#include "simd/simd.h"

typedef float row __attribute__((vector_size(16))); // x, y, z and 0

static inline row row_of(const float p[3]) { return (row){p[0], p[1], p[2], 0}; }
static inline void store(float to[3], row r) { memcpy(to, &r, 3 * sizeof *to); }

static inline float dot(row a, row b) {
    const row products = a * b;
    return products[0] + products[1] + products[2];
}

static inline row longer(row a, row b) { return dot(a, a) < dot(b, b) ? b : a; }
static inline row turned(row r) { return (row){r[1], r[2], r[0], r[3]}; }
static inline row cross(row a, row b) { return turned(a * turned(b) - turned(a) * b); }

// `moment` is the centroid times six times the area.
typedef struct piece {
    row corners[4], normal, moment;
    float twice_area;
    uint32_t count;
} piece;

static bool make_piece(const float corners[3][3], piece *p) {
    for (int k = 0; k < 3; k++) p->corners[k] = row_of(corners[k]);
    p->corners[3] = p->corners[0];
    const row facing = cross(p->corners[1] - p->corners[0], p->corners[2] - p->corners[0]);
    const float squared = dot(facing, facing);
    if (!(squared > 0x1p-120F && squared < 0x1p120F)) return false;
    p->twice_area = sqrtf(squared);
    p->normal = facing / p->twice_area;
    p->moment = (p->corners[0] + p->corners[1] + p->corners[2]) * p->twice_area;
    p->count = 3;
    return true;
}

static inline bool is_same(const row *a, const row *b) {
    uint64_t first[2], second[2];
    memcpy(first, a, sizeof first);
    memcpy(second, b, sizeof second);
    return !((first[0] ^ second[0]) | (first[1] ^ second[1]));
}

// Puts the second triangle's far corner between the ends of the edge that they share.
static bool join(piece *first, const piece *second, float flatness) {
    const float least_cosine = 0.9999F;
    if (first->count != 3 || dot(first->normal, second->normal) < least_cosine) return false;
    for (int i = 0; i < 3; i++)
        for (int j = 0; j < 3; j++) {
            if (!is_same(&first->corners[i], &second->corners[j + 1]) ||
                !is_same(&first->corners[i + 1], &second->corners[j]))
                continue;
            const row a = first->corners[i], b = second->corners[(j + 2) % 3];
            const row c = first->corners[i + 1], d = first->corners[(i + 2) % 3];
            const row inward = cross(first->normal, d - b);
            if (fabsf(dot(b - a, first->normal)) > flatness || dot(a - b, inward) < 0 ||
                dot(c - b, inward) > 0)
                return false;
            *first = (piece){{a, b, c, d},
                             first->normal,
                             first->moment + second->moment,
                             first->twice_area + second->twice_area,
                             4};
            return true;
        }
    return false;
}

// Gauss's points on a line lie 1 / sqrt(12) of its length from its middle. A thin triangle's area
// is less spread out.
static row spread_of(const piece *p) {
    const row *c = p->corners;
    if (p->count == 4)
        return longer(c[1] - c[0] + (c[2] - c[3]), c[3] - c[0] + (c[2] - c[1])) * (0.2887F / 2);
    return longer(longer(c[1] - c[0], c[2] - c[1]), c[0] - c[2]) * 0.229F;
}

static void describe(const piece *p, gb_facet *facet) {
    const row centroid = p->moment / (3 * p->twice_area);
    gb_box box = gb_empty_box();
    float size_squared = 0;
    UNROLL for (int k = 0; k < 4; k++) {
        const row out = p->corners[k] - centroid;
        size_squared = dot(out, out) > size_squared ? dot(out, out) : size_squared;
        store(facet->corners[k], p->corners[k]);
        gb_box_add_point(&box, facet->corners[k]);
    }
    facet->box = box;
    facet->count = p->count;
    facet->area = p->twice_area / 2;
    facet->size_squared = size_squared;
    store(facet->centroid, centroid);
    store(facet->normal, p->normal);
    store(facet->spread, spread_of(p));
}

uint32_t gb_make_facets(const gb_occluders *occluders, const float (*corners)[3][3],
                        uint32_t triangles, gb_facet *facets) {
    const float flatness = occluders->lift / 16; // so that no point comes to lie under its own quad
    piece pieces[GB_LEAF_TRIANGLES];
    uint32_t count = 0;
    for (uint32_t i = 0; i < triangles && i < GB_LEAF_TRIANGLES; i++) {
        bool is_new = make_piece(corners[i], &pieces[count]);
        for (uint32_t before = count; is_new && before-- > 0;)
            is_new = !join(&pieces[before], &pieces[count], flatness);
        count += is_new;
    }
    for (uint32_t i = 0; i < count; i++) describe(&pieces[i], &facets[i]);
    return count;
}
