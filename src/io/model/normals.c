// Normals for the corners that have none. The triangles around a vertex fall into fans that are
// joined across smooth edges, and each fan gets the mean of its triangles' normals, weighted by
// their angles at the vertex (Thürmer and Wüthrich, "Computing Vertex Normals from Polygonal
// Facets").
//
// The corners are first sorted by position, so that a mesh whose vertices are not shared is as
// smooth as one whose are; then blocks of vertices are smoothed in parallel. A corner that is left
// without a normal gets its triangle's from the pipeline.
#include "base/linear.h"
#include "io/model/equals.h"
#include "io/model/primitives.h"

#include <stdlib.h>

// ---- The normals at one vertex

// The crease angle is 41.4 degrees, clear of the 40 and 45 at which regular shapes would tie.
#define CREASE_COSINE 0.75
#define HALF_CREASE_COSINE 0.9355
#define FOLDED_COSINE (-0.999) // the two sides of one sheet

// More triangles than this on one edge are no surface, and stay apart.
enum { MOST_ON_AN_EDGE = 8 };

// A triangle's corner at the vertex.
typedef struct corner_wedge {
    // The caller fills these.
    uint32_t vertex;        // as the file has it; others may have the same position
    uint32_t neighbours[2]; // after it and before it, each the first vertex with its position
    uint32_t group;

    gb_vec3 normal; // of the triangle
    gb_vec3 sum;    // of its weighted normal, and for the root of a fan, of the whole fan's
    uint32_t parent;
    bool flipped;        // it is wound against its parent
    uint32_t results[2]; // for a root: the fan's normal, and the opposite one
    uint32_t result;     // its own: an index into `normals`, or GB_NONE to stay flat
} corner_wedge;

// One of a wedge's two edges.
typedef struct spoke {
    uint32_t neighbour, wedge;
    bool outgoing;
} spoke;

typedef struct vertex_smoother {
    const gb_allocator *allocator;
    const gb_shape *shape;
    GB_ARRAY(corner_wedge) wedges;
    GB_ARRAY(spoke) spokes;
    gb_floats normals;
} vertex_smoother;

// To within 0.0001, and the same with every C library (Abramowitz and Stegun, 4.4.45).
static double arc_cosine(double x) {
    const double half_turn = 3.14159265358979323846;
    const double a = fabs(x) < 1 ? fabs(x) : 1;
    const double angle =
        sqrt(1 - a) * (1.5707288 + a * (-0.2121144 + a * (0.074261 - 0.0187293 * a)));
    return x < 0 ? half_turn - angle : angle;
}

// A triangle with no area gets a zero normal, which joins nothing.
static void measure(const gb_shape *shape, corner_wedge *wedge, uint32_t number) {
    const gb_vec3 tip = gb_vec3_of_floats(gb_position(shape, wedge->vertex));
    const gb_vec3 a = gb_sub(gb_vec3_of_floats(gb_position(shape, wedge->neighbours[0])), tip);
    const gb_vec3 b = gb_sub(gb_vec3_of_floats(gb_position(shape, wedge->neighbours[1])), tip);
    const gb_vec3 cross = gb_cross(a, b);
    const double area = gb_length(cross);
    wedge->normal = wedge->sum = (gb_vec3){0, 0, 0};
    wedge->parent = number;
    wedge->flipped = false;
    wedge->results[0] = wedge->results[1] = GB_NONE;
    if (!(area > 0 && isfinite(area))) return;
    wedge->normal = gb_scale(cross, 1 / area);
    wedge->sum =
        gb_scale(wedge->normal, arc_cosine(gb_dot(a, b) / sqrt(gb_dot(a, a) * gb_dot(b, b))));
}

// Fans are disjoint sets that know which members are wound against the root.
static uint32_t root_of(corner_wedge *wedges, uint32_t at, bool *flipped) {
    for (*flipped = false; wedges[at].parent != at; at = wedges[at].parent) {
        const corner_wedge *parent = &wedges[wedges[at].parent];
        wedges[at].flipped ^= parent->flipped; // halves the path
        wedges[at].parent = parent->parent;
        *flipped ^= wedges[at].flipped;
    }
    return at;
}

static void join(corner_wedge *wedges, uint32_t a, uint32_t b, bool opposed) {
    bool a_flipped, b_flipped;
    corner_wedge *root = &wedges[root_of(wedges, a, &a_flipped)];
    corner_wedge *child = &wedges[root_of(wedges, b, &b_flipped)];
    if (root == child) return;
    child->parent = root->parent;
    child->flipped = a_flipped ^ b_flipped ^ opposed;
    root->sum = gb_add(root->sum, gb_scale(child->sum, child->flipped ? -1 : 1));
}

// A smoothing group holds at any angle, except where the file has split the vertex.
static bool is_smooth(const corner_wedge *a, const corner_wedge *b, bool opposed) {
    const double cosine = gb_dot(a->normal, b->normal) * (opposed ? -1 : 1);
    const bool stated = a->group != GB_SMOOTHING_UNSTATED && a->vertex == b->vertex &&
                        gb_dot(a->normal, a->normal) > 0 && gb_dot(b->normal, b->normal) > 0;
    return a->group == b->group && cosine > (stated ? FOLDED_COSINE : CREASE_COSINE);
}

// Two triangles that run the same way along their edge are wound inconsistently. Among more than
// two, those belong to different sheets.
static void join_across_edge(corner_wedge *wedges, const spoke *spokes, size_t count) {
    for (size_t i = 0; i < count && count <= MOST_ON_AN_EDGE; i++)
        for (size_t k = i + 1; k < count; k++) {
            const uint32_t a = spokes[i].wedge, b = spokes[k].wedge;
            const bool opposed = spokes[i].outgoing == spokes[k].outgoing;
            if ((!opposed || count == 2) && is_smooth(&wedges[a], &wedges[b], opposed))
                join(wedges, a, b, opposed);
        }
}

static int compare_spokes(const void *first, const void *second) {
    const spoke *a = first, *b = second;
    if (a->neighbour != b->neighbour) return a->neighbour < b->neighbour ? -1 : 1;
    if (a->wedge != b->wedge) return a->wedge < b->wedge ? -1 : 1;
    return a->outgoing - b->outgoing;
}

static bool join_across_edges(vertex_smoother *self) {
    corner_wedge *wedges = self->wedges.items;
    const size_t count = 2 * self->wedges.count;
    if (!gb_array_resize(self->allocator, &self->spokes, count)) return false;
    spoke *spokes = self->spokes.items;
    for (size_t i = 0; i < count; i++)
        spokes[i] = (spoke){wedges[i / 2].neighbours[i % 2], (uint32_t)(i / 2), i % 2 == 0};
    qsort(spokes, count, sizeof *spokes, compare_spokes);
    for (size_t begin = 0, end = 0; begin < count; begin = end) {
        while (end < count && spokes[end].neighbour == spokes[begin].neighbour) end++;
        join_across_edge(wedges, spokes + begin, end - begin);
    }
    return true;
}

// Most vertices have no crease at all, and then their edges need not be found.
static bool is_gentle(const vertex_smoother *self) {
    const corner_wedge *wedges = self->wedges.items;
    gb_vec3 sum = {0, 0, 0};
    for (size_t i = 0; i < self->wedges.count; i++) sum = gb_add(sum, wedges[i].sum);
    const double least = HALF_CREASE_COSINE * gb_length(sum);
    for (size_t i = 0; i < self->wedges.count; i++)
        if (wedges[i].group != wedges[0].group || !(gb_dot(wedges[i].normal, sum) > least))
            return false;
    return true;
}

static bool give_result(vertex_smoother *self, uint32_t wedge) {
    bool flipped;
    corner_wedge *root = &self->wedges.items[root_of(self->wedges.items, wedge, &flipped)];
    gb_floats *normals = &self->normals;
    if (root->results[flipped] == GB_NONE && gb_dot(root->sum, root->sum) > 0) {
        if (!gb_array_reserve(self->allocator, normals, normals->count + 3)) return false;
        gb_vec3_store_floats(normals->items + normals->count,
                             gb_scale(gb_unit(root->sum), flipped ? -1 : 1));
        root->results[flipped] = (uint32_t)(normals->count / 3);
        normals->count += 3;
    }
    self->wedges.items[wedge].result = root->results[flipped];
    return true;
}

// Appends to `normals`, and sets each wedge's result. Takes n log n time.
static bool smooth_wedges(vertex_smoother *smoother) {
    corner_wedge *wedges = smoother->wedges.items;
    const uint32_t count = (uint32_t)smoother->wedges.count;
    for (uint32_t i = 0; i < count; i++) measure(smoother->shape, &wedges[i], i);
    if (is_gentle(smoother)) {
        for (uint32_t i = 1; i < count; i++) join(wedges, 0, i, false);
    } else if (!join_across_edges(smoother)) {
        return false;
    }
    for (uint32_t i = 0; i < count; i++)
        if (!give_result(smoother, i)) return false;
    return true;
}

// ---- Which corners want one

typedef struct block_normals {
    gb_floats normals;
    uint32_t first; // among all normals
    bool out_of_memory;
} block_normals;

typedef struct generator {
    const gb_loader *loader;
    gb_shape *shape;
    const gb_primitives *triangles;
    const uint32_t *vertices; // of each corner
    uint32_t *normals;        // of each corner
    uint32_t vertex_count;
    uint32_t *groups;  // of each triangle; NULL if the file states none
    uint32_t *welded;  // for each vertex, the first with its position
    uint32_t *corners; // that want a normal, by their welded vertex
    uint32_t *starts;  // of each vertex's corners, and their end
    block_normals *blocks;
} generator;

static bool is_usable(const float normal[3]) {
    const gb_vec3 vector = gb_vec3_of_floats(normal);
    return gb_dot(vector, vector) > 0 && isfinite(gb_dot(vector, vector));
}

// A stray zero or NaN, under one in a thousand, is not worth a pass over the whole mesh.
static bool forget_unusable_normals(gb_loader *loader, const gb_shape *shape, gb_corners *corners) {
    const float *normals = shape->values[GB_NORMAL].items;
    const size_t count = gb_value_count(shape, GB_NORMAL);
    size_t unusable = 0;
    for (size_t i = 0; i < count; i++) unusable += !is_usable(normals + 3 * i);
    gb_notes_add(loader->notes, GB_NOTE_UNUSABLE_NORMAL, gb_model_place(loader, 0), unusable,
                 "a normal that is zero or not finite is replaced");
    if (unusable <= count / 1000) return true;
    if (!gb_corners_make_own(loader->allocator, corners, GB_NORMAL)) return false;
    gb_indices *indices = &corners->indices[GB_NORMAL];
    for (uint32_t *index = indices->items; index < indices->items + indices->count; index++)
        if (*index != GB_NONE && !is_usable(normals + 3 * (size_t)*index)) *index = GB_NONE;
    return true;
}

static size_t count_bare_corners(const gb_corners *corners) {
    if (corners->indexing[GB_NORMAL] == GB_ABSENT) return corners->indices[GB_POSITION].count;
    const gb_indices *indices = &corners->indices[GB_NORMAL];
    size_t count = 0;
    for (size_t i = 0; i < indices->count; i++) count += indices->items[i] == GB_NONE;
    return count;
}

static bool all_smoothing_is(const gb_shape *shape, const gb_primitives *triangles,
                             uint32_t smoothing) {
    for (size_t run = 0; run < shape->runs.count; run++) {
        if (shape->runs.items[run].smoothing == smoothing) continue;
        const gb_range range = gb_run_primitives(shape, run, triangles, GB_FACE);
        if (range.begin < range.end) return false;
    }
    return true;
}

static bool spread_groups(generator *self) {
    if (all_smoothing_is(self->shape, self->triangles, GB_SMOOTHING_UNSTATED)) return true;
    self->groups = gb_allocate(self->loader->allocator, self->triangles->count, sizeof(uint32_t));
    for (size_t run = 0; self->groups && run < self->shape->runs.count; run++) {
        const gb_range range = gb_run_primitives(self->shape, run, self->triangles, GB_FACE);
        for (uint32_t i = range.begin; i < range.end; i++)
            self->groups[i] = self->shape->runs.items[run].smoothing;
    }
    return self->groups != NULL;
}

static uint32_t group_of(const generator *self, uint32_t corner) {
    return self->groups ? self->groups[corner / 3] : GB_SMOOTHING_UNSTATED;
}

static bool wants_normal(const generator *self, uint32_t corner) {
    return self->normals[corner] == GB_NONE && group_of(self, corner) != GB_SMOOTHING_OFF;
}

// ---- Sorting them by position

static uint64_t hash_vertex(const void *shape, uint32_t vertex, uint64_t seed) {
    return gb_hash_position(seed, gb_position(shape, vertex)) | 1;
}

static bool vertices_coincide(const void *shape, uint32_t a, uint32_t b) {
    return gb_compare_positions(gb_position(shape, a), gb_position(shape, b)) == 0;
}

static bool sort_corners(generator *self) {
    const gb_allocator *allocator = self->loader->allocator;
    assert(self->triangles->count <= UINT32_MAX / 3);
    const uint32_t count = 3 * self->triangles->count, vertex_count = self->vertex_count;
    const gb_equality coincidence = {self->shape, hash_vertex, vertices_coincide, vertex_count,
                                     vertex_count};
    self->welded = gb_first_equals(self->loader, &coincidence);
    self->starts = gb_allocate_zeroed(allocator, vertex_count + 1, sizeof(uint32_t));
    if (!self->welded || !self->starts) return false;
    for (uint32_t corner = 0; corner < count; corner++)
        self->starts[self->welded[self->vertices[corner]]] += wants_normal(self, corner);
    for (uint32_t i = 0; i < vertex_count; i++) self->starts[i + 1] += self->starts[i];
    self->corners = gb_allocate(allocator, self->starts[vertex_count], sizeof(uint32_t));
    for (uint32_t corner = count; self->corners && corner-- > 0;)
        if (wants_normal(self, corner))
            self->corners[--self->starts[self->welded[self->vertices[corner]]]] = corner;
    return self->corners != NULL;
}

// ---- Smoothing all vertices

static bool smooth_vertex(const generator *self, vertex_smoother *smoother, uint32_t vertex) {
    const uint32_t *corners = self->corners + self->starts[vertex];
    const uint32_t count = self->starts[vertex + 1] - self->starts[vertex];
    if (!count) return true;
    if (!gb_array_resize(smoother->allocator, &smoother->wedges, count)) return false;
    corner_wedge *wedges = smoother->wedges.items;
    for (uint32_t i = 0; i < count; i++) {
        const uint32_t corner = corners[i], *triangle = self->vertices + (corner - corner % 3);
        wedges[i].vertex = self->vertices[corner];
        wedges[i].neighbours[0] = self->welded[triangle[(corner + 1) % 3]];
        wedges[i].neighbours[1] = self->welded[triangle[(corner + 2) % 3]];
        wedges[i].group = group_of(self, corner);
    }
    if (!smooth_wedges(smoother)) return false;
    for (uint32_t i = 0; i < count; i++) self->normals[corners[i]] = wedges[i].result;
    return true;
}

static void smooth_block(void *context, size_t block, uint32_t worker) {
    (void)worker;
    const generator *self = context;
    const gb_range range = gb_block_range(block, self->vertex_count);
    vertex_smoother smoother = {.allocator = self->loader->allocator, .shape = self->shape};
    bool ok = true;
    for (uint32_t vertex = range.begin; ok && vertex < range.end; vertex++)
        ok = smooth_vertex(self, &smoother, vertex);
    self->blocks[block] = (block_normals){.normals = smoother.normals, .out_of_memory = !ok};
    gb_array_release(smoother.allocator, &smoother.wedges);
    gb_array_release(smoother.allocator, &smoother.spokes);
}

// Moves a block's normals in among all, and renumbers its corners to match.
static void gather_block(void *context, size_t block, uint32_t worker) {
    (void)worker;
    const generator *self = context;
    const block_normals *made = &self->blocks[block];
    const gb_range range = gb_block_range(block, self->vertex_count);
    if (!made->normals.count) return;
    memcpy(self->shape->values[GB_NORMAL].items + 3 * (size_t)made->first, made->normals.items,
           made->normals.count * sizeof(float));
    for (uint32_t i = self->starts[range.begin]; i < self->starts[range.end]; i++)
        if (self->normals[self->corners[i]] != GB_NONE)
            self->normals[self->corners[i]] += made->first;
}

static bool smooth_blocks(generator *self) {
    const gb_loader *loader = self->loader;
    const size_t block_count = gb_block_count(self->vertex_count);
    self->blocks = gb_allocate_zeroed(loader->allocator, block_count, sizeof *self->blocks);
    if (!self->blocks) return false;
    bool ok = gb_pool_run_stage(loader->pool, smooth_block, self, block_count, 0, 1);
    gb_floats *all = &self->shape->values[GB_NORMAL];
    size_t total = all->count;
    for (size_t i = 0; i < block_count; i++) {
        self->blocks[i].first = (uint32_t)(total / 3);
        total += self->blocks[i].normals.count;
        ok &= !self->blocks[i].out_of_memory;
    }
    ok = ok && gb_array_resize(loader->allocator, all, total);
    if (ok) gb_pool_run(loader->pool, gather_block, self, block_count);
    for (size_t i = 0; i < block_count; i++)
        gb_array_release(loader->allocator, &self->blocks[i].normals);
    return ok;
}

static bool generate(const gb_loader *loader, gb_shape *shape, gb_primitives *triangles) {
    if (!gb_corners_make_own(loader->allocator, &triangles->corners, GB_NORMAL)) return false;
    generator self = {.loader = loader,
                      .shape = shape,
                      .triangles = triangles,
                      .vertices = triangles->corners.indices[GB_POSITION].items,
                      .normals = triangles->corners.indices[GB_NORMAL].items,
                      .vertex_count = gb_value_count(shape, GB_POSITION)};
    const bool ok = spread_groups(&self) && sort_corners(&self) && smooth_blocks(&self);
    void *const blocks[] = {self.groups, self.welded, self.corners, self.starts, self.blocks};
    for (size_t i = 0; i < GB_COUNT_OF(blocks); i++) gb_release(loader->allocator, blocks[i]);
    return ok;
}

bool gb_complete_normals(gb_loader *loader, gb_shape *shape, gb_primitives *triangles) {
    gb_corners *corners = &triangles->corners;
    if (!triangles->count) return true;
    if (corners->indexing[GB_NORMAL] != GB_ABSENT &&
        !forget_unusable_normals(loader, shape, corners))
        return false;
    if (!count_bare_corners(corners)) return true;
    gb_notes_add(loader->notes, GB_NOTE_GENERATED_NORMALS, gb_model_place(loader, 0), 1,
                 "missing normals are made from the faces");
    return all_smoothing_is(shape, triangles, GB_SMOOTHING_OFF) ||
           generate(loader, shape, triangles);
}
