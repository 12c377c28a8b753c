// Normals for the corners that have none. Those corners are sorted by position, so that a mesh
// whose vertices are not shared is as smooth as one whose are; then blocks of vertices are smoothed
// in parallel. A corner that is left without a normal gets its triangle's from the pipeline.
#include "io/load/equals.h"
#include "io/load/primitives.h"
#include "io/load/smoothing.h"

typedef struct block_normals {
    gb_floats normals;
    uint32_t first; // among all normals
    bool out_of_memory;
} block_normals;

typedef struct generator {
    const gb_loader *loader;
    gb_obj *obj;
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

// ---- Which corners want one

static bool is_usable(const float normal[3]) {
    const gb_vec3 vector = gb_vec3_of_floats(normal);
    return gb_dot(vector, vector) > 0 && isfinite(gb_dot(vector, vector));
}

// A stray zero or NaN, under one in a thousand, is not worth a pass over the whole mesh.
static bool forget_unusable_normals(gb_loader *loader, const gb_obj *obj, gb_corners *corners) {
    const float *normals = obj->values[GB_NORMAL].items;
    const size_t count = gb_value_count(obj, GB_NORMAL);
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

static bool all_smoothing_is(const gb_obj *obj, const gb_primitives *triangles,
                             uint32_t smoothing) {
    for (size_t run = 0; run < obj->runs.count; run++) {
        if (obj->runs.items[run].smoothing == smoothing) continue;
        const gb_range range = gb_run_primitives(obj, run, triangles, GB_FACE);
        if (range.begin < range.end) return false;
    }
    return true;
}

static bool spread_groups(generator *self) {
    if (all_smoothing_is(self->obj, self->triangles, GB_SMOOTHING_UNSTATED)) return true;
    self->groups = gb_allocate(self->loader->allocator, self->triangles->count, sizeof(uint32_t));
    for (size_t run = 0; self->groups && run < self->obj->runs.count; run++) {
        const gb_range range = gb_run_primitives(self->obj, run, self->triangles, GB_FACE);
        for (uint32_t i = range.begin; i < range.end; i++)
            self->groups[i] = self->obj->runs.items[run].smoothing;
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

static uint64_t hash_vertex(const void *obj, uint32_t vertex, uint64_t seed) {
    return gb_hash_position(seed, gb_position(obj, vertex)) | 1;
}

static bool vertices_coincide(const void *obj, uint32_t a, uint32_t b) {
    return gb_compare_positions(gb_position(obj, a), gb_position(obj, b)) == 0;
}

static bool sort_corners(generator *self) {
    const gb_allocator *allocator = self->loader->allocator;
    const uint32_t count = 3 * self->triangles->count, vertex_count = self->vertex_count;
    const gb_equality coincidence = {self->obj, hash_vertex, vertices_coincide, vertex_count,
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

// ---- Smoothing

static bool smooth_vertex(const generator *self, gb_smoother *smoother, uint32_t vertex) {
    const uint32_t *corners = self->corners + self->starts[vertex];
    const uint32_t count = self->starts[vertex + 1] - self->starts[vertex];
    if (!count) return true;
    if (!gb_array_resize(smoother->allocator, &smoother->wedges, count)) return false;
    gb_wedge *wedges = smoother->wedges.items;
    for (uint32_t i = 0; i < count; i++) {
        const uint32_t corner = corners[i], *triangle = self->vertices + (corner - corner % 3);
        wedges[i].vertex = self->vertices[corner];
        wedges[i].neighbours[0] = self->welded[triangle[(corner + 1) % 3]];
        wedges[i].neighbours[1] = self->welded[triangle[(corner + 2) % 3]];
        wedges[i].group = group_of(self, corner);
    }
    if (!gb_smooth_wedges(smoother)) return false;
    for (uint32_t i = 0; i < count; i++) self->normals[corners[i]] = wedges[i].result;
    return true;
}

static void smooth_block(void *context, size_t block, uint32_t worker) {
    (void)worker;
    const generator *self = context;
    const gb_range range = gb_block_range(block, self->vertex_count);
    gb_smoother smoother = {.allocator = self->loader->allocator, .obj = self->obj};
    bool ok = true;
    for (uint32_t vertex = range.begin; ok && vertex < range.end; vertex++)
        ok = smooth_vertex(self, &smoother, vertex);
    self->blocks[block] = (block_normals){.normals = smoother.normals, .out_of_memory = !ok};
    gb_array_release(smoother.allocator, &smoother.wedges);
    gb_release(smoother.allocator, smoother.spokes.items);
}

// Moves a block's normals in among all, and renumbers its corners to match.
static void gather_block(void *context, size_t block, uint32_t worker) {
    (void)worker;
    const generator *self = context;
    const block_normals *made = &self->blocks[block];
    const gb_range range = gb_block_range(block, self->vertex_count);
    if (!made->normals.count) return;
    memcpy(self->obj->values[GB_NORMAL].items + 3 * (size_t)made->first, made->normals.items,
           made->normals.count * sizeof(float));
    for (uint32_t i = self->starts[range.begin]; i < self->starts[range.end]; i++)
        if (self->normals[self->corners[i]] != GB_NONE)
            self->normals[self->corners[i]] += made->first;
}

static bool smooth_blocks(generator *self) {
    const gb_loader *loader = self->loader;
    const size_t block_count = gb_block_count(self->vertex_count);
    self->blocks = gb_allocate(loader->allocator, block_count, sizeof *self->blocks);
    if (!self->blocks) return false;
    gb_pool_run(loader->pool, smooth_block, self, block_count);
    gb_floats *all = &self->obj->values[GB_NORMAL];
    size_t total = all->count;
    bool ok = true;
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

static bool generate(const gb_loader *loader, gb_obj *obj, gb_primitives *triangles) {
    if (!gb_corners_make_own(loader->allocator, &triangles->corners, GB_NORMAL)) return false;
    generator self = {.loader = loader,
                      .obj = obj,
                      .triangles = triangles,
                      .vertices = triangles->corners.indices[GB_POSITION].items,
                      .normals = triangles->corners.indices[GB_NORMAL].items,
                      .vertex_count = gb_value_count(obj, GB_POSITION)};
    const bool ok = spread_groups(&self) && sort_corners(&self) && smooth_blocks(&self);
    void *const blocks[] = {self.groups, self.welded, self.corners, self.starts, self.blocks};
    for (size_t i = 0; i < GB_COUNT_OF(blocks); i++) gb_release(loader->allocator, blocks[i]);
    return ok;
}

bool gb_complete_normals(gb_loader *loader, gb_obj *obj, gb_primitives *triangles) {
    gb_corners *corners = &triangles->corners;
    if (!triangles->count) return true;
    if (corners->indexing[GB_NORMAL] != GB_ABSENT && !forget_unusable_normals(loader, obj, corners))
        return false;
    if (!count_bare_corners(corners)) return true;
    gb_notes_add(loader->notes, GB_NOTE_GENERATED_NORMALS, gb_model_place(loader, 0), 1,
                 "missing normals are made from the faces");
    return all_smoothing_is(obj, triangles, GB_SMOOTHING_OFF) || generate(loader, obj, triangles);
}
