// A quad that is not flat has two shapes, one for each diagonal. Where a two-sided surface has its
// front split along one and its back along the other, the four triangles make a thin tetrahedron.
// Half of those are inside out, so the far side shows in patches, and no order in one plane can
// mend that. Such triangles are made single-sided. The tetrahedron is closed, so those that face
// the eye still cover all of it.
//
// At each side of the quad the surface folds back on itself: two triangles run along one edge in
// opposite directions, and face opposite ways. Four folds on the same four corners are such a quad.
#include "io/intent/surface.h"

#include "io/model/equals.h"

// An edge is numbered as the corner where it starts, of which each triangle has three.
typedef struct edge {
    uint64_t name; // the same for all edges between the same two positions
    uint32_t corner;
} edge;

typedef struct fold {
    uint64_t name; // the same for all folds on the same four positions
    uint32_t triangles[2];
} fold;

enum { SUSPECT_BITS = 14 };

typedef struct folder {
    gb_loader *loader;
    const gb_surface *surface;
    uint64_t *vertex_names; // hashes of the positions. Their sums name edges and folds
    GB_ARRAY(edge) edges;
    GB_ARRAY(fold) folds;
    uint8_t *is_folded; // for each triangle
    // By a few bits of their names, the only vertices whose triangles are searched. May be NULL.
    const bool *suspects;
} folder;

static uint64_t name_at(const folder *self, uint32_t corner, uint32_t steps) {
    const uint32_t triangle = corner / 3;
    return self->vertex_names[self->surface->indices[3 * triangle + (corner + steps) % 3]];
}

static size_t suspect_of(uint64_t name) { return (size_t)(name >> (64 - SUSPECT_BITS)); }

// ---- Folds

static uint64_t hash_edge(const void *edges, uint32_t item, uint64_t seed) {
    return gb_hash_step(seed, ((const edge *)edges)[item].name) | 1;
}

static bool edges_match(const void *edges, uint32_t a, uint32_t b) {
    return ((const edge *)edges)[a].name == ((const edge *)edges)[b].name;
}

static bool is_searched(const folder *self, const uint32_t vertices[3]) {
    for (int k = 0; self->suspects && k < 3; k++)
        if (!self->suspects[suspect_of(self->vertex_names[vertices[k]])]) return false;
    return true;
}

// Takes those whose names have none of these bits, which all triangles at an edge agree on.
static bool list_edges(folder *self, uint64_t skipped_bits) {
    self->edges.count = 0;
    for (uint32_t first = 0; first < 3 * self->surface->count; first += 3) {
        const uint32_t *vertices = self->surface->indices + first;
        if (!is_searched(self, vertices)) continue;
        for (uint32_t k = 0; k < 3; k++) {
            const edge found = {self->vertex_names[vertices[k]] +
                                    self->vertex_names[vertices[k < 2 ? k + 1 : 0]],
                                first + k};
            if (!(found.name & skipped_bits) &&
                !gb_array_push(self->loader->allocator, &self->edges, found))
                return false;
        }
    }
    return true;
}

// Triangles with the same three corners are twins, which tie by themselves.
static bool try_fold(folder *self, const edge *a, const edge *b) {
    const double sharpest = -0.5; // a cosine; a regular tetrahedron's is -1/3
    const uint64_t tips[2] = {name_at(self, a->corner, 2), name_at(self, b->corner, 2)};
    if (name_at(self, a->corner, 0) == name_at(self, b->corner, 0) || tips[0] == tips[1])
        return true;
    const fold found = {a->name + tips[0] + tips[1], {a->corner / 3, b->corner / 3}};
    const gb_vec3 one = gb_triangle_at(self->surface, found.triangles[0]).normal;
    const gb_vec3 other = gb_triangle_at(self->surface, found.triangles[1]).normal;
    const double along = gb_dot(one, other);
    return !(along < 0 && along < sharpest * gb_length(one) * gb_length(other)) ||
           gb_array_push(self->loader->allocator, &self->folds, found);
}

// Each edge is tried with the few before it that have its name.
static bool find_folds(folder *self, uint64_t skipped_bits) {
    enum { MOST_TRIED = 7 };
    if (!list_edges(self, skipped_bits)) return false;
    const gb_allocator *allocator = self->loader->allocator;
    const edge *edges = self->edges.items;
    const size_t count = self->edges.count;
    self->folds.count = 0;
    if (!count) return true;
    uint32_t *firsts =
        gb_first_equals(self->loader, &(gb_equality){edges, hash_edge, edges_match, count, count});
    uint32_t *nexts = gb_allocate(allocator, count, sizeof *nexts); // a chain from each first
    bool ok = firsts && nexts;
    for (uint32_t i = 0; ok && i < count; i++) {
        nexts[i] = GB_NONE;
        if (firsts[i] == i) continue;
        for (uint32_t k = firsts[i], tried = 0; ok && k != GB_NONE && tried < MOST_TRIED;
             k = nexts[k], tried++)
            ok = try_fold(self, &edges[i], &edges[k]);
        nexts[i] = nexts[firsts[i]];
        nexts[firsts[i]] = i;
    }
    gb_release(allocator, firsts);
    gb_release(allocator, nexts);
    return ok;
}

// ---- Quads

static uint64_t hash_fold(const void *folds, uint32_t item, uint64_t seed) {
    return gb_hash_step(seed, ((const fold *)folds)[item].name) | 1;
}

static bool folds_match(const void *folds, uint32_t a, uint32_t b) {
    return ((const fold *)folds)[a].name == ((const fold *)folds)[b].name;
}

static bool mark_quads(folder *self, uint64_t *quads) {
    enum { SIDES = 4 };
    const gb_allocator *allocator = self->loader->allocator;
    const fold *folds = self->folds.items;
    const size_t count = self->folds.count;
    uint32_t *firsts =
        gb_first_equals(self->loader, &(gb_equality){folds, hash_fold, folds_match, count, count});
    uint32_t *sides = gb_allocate_zeroed(allocator, count, sizeof *sides);
    gb_release(allocator, self->is_folded);
    self->is_folded = gb_allocate_zeroed(allocator, self->surface->count, 1);
    const bool ok = firsts && sides && self->is_folded;
    for (size_t i = 0; ok && i < count; i++) *quads += ++sides[firsts[i]] == SIDES;
    for (size_t i = 0; ok && i < count; i++)
        for (size_t k = 0; k < 2 && sides[firsts[i]] >= SIDES; k++)
            self->is_folded[folds[i].triangles[k]] = true;
    gb_release(allocator, firsts);
    gb_release(allocator, sides);
    return ok;
}

static uint32_t if_folded(const void *is_folded, const gb_part *part, uint32_t triangle) {
    (void)part;
    return ((const uint8_t *)is_folded)[triangle];
}

static bool cull_backs(gb_builder *builder, const folder *self) {
    const size_t first = gb_begin_variants(builder);
    for (size_t i = 0; i < self->surface->pieces.count; i++) {
        const gb_piece *piece = &self->surface->pieces.items[i];
        if (!gb_vary_looks(builder, piece->built, GB_FACE, if_folded,
                           self->is_folded + piece->first))
            return false;
    }
    for (size_t i = first; i < builder->looks.count; i++)
        builder->looks.items[i].flags |= GB_MATERIAL_SINGLE_SIDED;
    return true;
}

// ---- The whole

// The seed is fixed, so that a sample is the same at every load.
static void name_vertices(void *context, size_t block, uint32_t worker) {
    (void)worker;
    const folder *self = context;
    const gb_range range = gb_block_range(block, self->surface->vertex_count);
    for (size_t i = range.begin; i < range.end; i++)
        self->vertex_names[i] =
            gb_hash_step(gb_hash_position(1, self->surface->positions + 3 * i), 1);
}

// Any sharp ridge is a fold. This searches around those that were found, and forgets them unless
// one is a side of a quad.
static bool confirm_folds(folder *self) {
    bool suspects[1 << SUSPECT_BITS] = {0};
    for (size_t i = 0; i < self->folds.count; i++)
        for (uint32_t k = 0; k < 6; k++)
            suspects[suspect_of(name_at(self, 3 * self->folds.items[i].triangles[k / 3], k))] =
                true;
    self->suspects = suspects;
    uint64_t quads = 0;
    const bool ok = find_folds(self, 0) && mark_quads(self, &quads);
    self->suspects = NULL;
    if (!quads) self->folds.count = 0;
    return ok;
}

// Most models have no such quads, so of a large one a sample of the edges is searched first.
static bool search(folder *self) {
    enum { SAMPLED_TRIANGLES = 1 << 12, RAREST_SAMPLE = 63 };
    gb_pool_run(self->loader->pool, name_vertices, self,
                gb_block_count(self->surface->vertex_count));
    uint64_t skipped = 0;
    while (skipped < RAREST_SAMPLE && self->surface->count > SAMPLED_TRIANGLES * (skipped + 1))
        skipped = 2 * skipped + 1;
    if (!find_folds(self, skipped << 32)) return false;
    if (!skipped || !self->folds.count) return true;
    return confirm_folds(self) && (!self->folds.count || find_folds(self, 0));
}

bool gb_settle_folds(gb_builder *builder, const gb_surface *surface) {
    if (surface->count > GB_MOST_SEARCHED) return true;
    gb_loader *loader = builder->loader;
    folder self = {.loader = loader, .surface = surface};
    self.vertex_names = gb_allocate(loader->allocator, surface->vertex_count, sizeof(uint64_t));
    uint64_t quads = 0;
    bool ok =
        self.vertex_names && search(&self) && (!self.folds.count || mark_quads(&self, &quads));
    if (ok && gb_guess(loader, GB_NOTE_COPLANAR_FACES, gb_model_place(loader, 0), quads,
                       "a quad's two sides are split along different diagonals, so each is seen "
                       "only from its front"))
        ok = cull_backs(builder, &self);
    gb_release(loader->allocator, self.vertex_names);
    gb_release(loader->allocator, self.is_folded);
    gb_array_release(loader->allocator, &self.edges);
    gb_array_release(loader->allocator, &self.folds);
    return ok;
}
