// Finding the triangles that lie in one plane and cover each other. Most models have none, so the
// work goes in rounds that each leave far fewer suspects:
//
//   1. Every triangle's plane is rounded to a cell of a grid, and equal cells are found by hashing.
//   2. A cell is passed over if its triangles are one connected sheet, of one kind and facing.
//   3. In the others, pairs of unlike triangles whose boxes meet are clipped against each other.
#include "io/intent/surface.h"

#include "io/model/equals.h"

#include <stdlib.h>

// Three directions at right angles, along which no model is built. So the usual planes lie neither
// on the border of a cell nor where a normal changes its sign.
static const gb_vec3 skew[3] = {{0.7310582, -0.6612411, -0.1681453},
                                {0.3722935, 0.5931171, -0.7138695},
                                {0.5717963, 0.4592906, 0.6797815}};

bool gb_faces_forward(gb_vec3 normal) { return gb_dot(normal, skew[2]) > 0; }

typedef struct entry {
    uint32_t cell, triangle;
} entry;

// What one worker has found, and its room to work in.
typedef struct findings {
    _Alignas(GB_CACHE_LINE) gb_overlaps overlaps;
    gb_planars members;
    gb_items items;
    const struct finder *finder;
    size_t most_overlaps;
    bool has_more_than_twins, out_of_memory;
} findings;

typedef struct finder {
    gb_loader *loader;
    const gb_surface *surface;
    gb_vec3 centre;
    double size;
    double large;     // the least square of a large triangle's normal
    uint32_t *sheets; // for each vertex, the least that triangles connect it to
    uint32_t *labels; // for each triangle, a hash of its sheet, kind and facing
    uint8_t *borders; // and the neighbouring cells that it is entered in too
    bool *is_large;
    GB_ARRAY(entry) entries;  // each triangle's own, then the further ones
    uint32_t *firsts, *nexts; // of the entries with the same cell
    gb_indices suspects;      // the first entries of the cells with several labels
    findings *findings;       // for each worker
} finder;

// ---- 1. Cells

enum { NO_CELL = 0, CELLS_A_UNIT = 512 };

// Two coordinates of the unit normal, and the distance from the centre. False where there is none.
static bool place_plane(const finder *self, const gb_triangle *triangle, double place[3]) {
    const double length = gb_length(triangle->normal);
    if (!(length > 0 && length < INFINITY)) return false;
    const double scale =
        (gb_faces_forward(triangle->normal) ? CELLS_A_UNIT : -CELLS_A_UNIT) / length;
    const gb_vec3 from_centre = gb_sub(triangle->corners[0], self->centre);
    place[0] = gb_dot(triangle->normal, skew[0]) * scale;
    place[1] = gb_dot(triangle->normal, skew[1]) * scale;
    place[2] = gb_dot(triangle->normal, from_centre) * scale / self->size + 0.41421356;
    for (int i = 0; i < 3; i++) place[i] += 0x1p30; // so that a cast rounds down
    return place[2] > 0 && place[2] < 0x1p31;
}

// Along each axis that has a bit in `across`, it is the nearer neighbour.
static uint32_t cell_at(const double place[3], uint32_t across) {
    uint64_t hash = 1;
    for (int i = 0; i < 3; i++) {
        const uint32_t own = (uint32_t)place[i], other = place[i] - own < 0.5 ? own - 1 : own + 1;
        hash = gb_hash_step(hash, across >> i & 1 ? other : own);
    }
    return (uint32_t)(hash >> 32) ? (uint32_t)(hash >> 32) : 1;
}

// Rounding may put a decal just across a border from its wall. So a large triangle near a border
// is entered on both sides. There can be only so many of those.
static uint8_t near_borders(const finder *self, const gb_triangle *triangle,
                            const double place[3]) {
    const double small = self->size * self->size / (128 * 128);
    uint8_t borders = 0;
    for (int i = 0; i < 3 && gb_dot(triangle->normal, triangle->normal) > small * small; i++)
        borders |= (uint8_t)((fabs(place[i] - (uint32_t)place[i] - 0.5) > 0.375) << i);
    return borders;
}

static int by_value(const void *first, const void *second) {
    const double a = *(const double *)first, b = *(const double *)second;
    return (a > b) - (a < b);
}

// In a small model every triangle counts as large.
static double least_large(const gb_surface *surface) {
    enum { MOST_LARGE = 1 << 17, SAMPLES = 1024 };
    if (surface->count <= MOST_LARGE) return 0;
    double squares[SAMPLES];
    for (uint64_t i = 0; i < SAMPLES; i++) {
        const uint32_t triangle = (uint32_t)((gb_hash_step(1, i) >> 32) % surface->count);
        const gb_vec3 normal = gb_triangle_at(surface, triangle).normal;
        squares[i] = fmax(gb_dot(normal, normal), 0); // and not NaN
    }
    qsort(squares, SAMPLES, sizeof *squares, by_value);
    return squares[SAMPLES - 1 - (uint64_t)SAMPLES * MOST_LARGE / surface->count];
}

static void place_block(void *context, size_t block, uint32_t worker) {
    (void)worker;
    const finder *self = context;
    const gb_surface *surface = self->surface;
    const gb_range range = gb_block_range(block, surface->count);
    for (uint32_t i = range.begin; i < range.end; i++) {
        const gb_triangle triangle = gb_triangle_at(surface, i);
        double place[3];
        self->is_large[i] = gb_dot(triangle.normal, triangle.normal) >= self->large;
        const bool has_plane = (self->is_large[i] || surface->count <= GB_MOST_SEARCHED) &&
                               place_plane(self, &triangle, place);
        self->entries.items[i] = (entry){has_plane ? cell_at(place, 0) : NO_CELL, i};
        self->borders[i] = has_plane ? near_borders(self, &triangle, place) : 0;
        if (!has_plane) continue;
        const uint32_t sheet = self->sheets[surface->indices[3 * (size_t)i]];
        self->labels[i] = (uint32_t)(gb_hash_step(gb_triangle_kind(surface, i), sheet) >> 32) << 1 |
                          gb_faces_forward(triangle.normal);
    }
}

// Shards show in a plane that has a large triangle or many small ones. A large model is mostly
// curved, with few triangles in any one cell, and dropping those keeps its load quick. Triangles
// are counted in a table that tells cells apart only by a part of their hash, which errs toward
// keeping.
static bool drop_sparse_cells(finder *self) {
    enum { MANY = 16 };
    const size_t size = 2 * gb_smaller(self->surface->count, GB_MOST_SEARCHED);
    uint8_t *counts = gb_allocate_zeroed(self->loader->allocator, size, sizeof *counts);
    if (!counts) return false;
    entry *entries = self->entries.items;
    for (size_t i = 0; i < self->entries.count; i++) {
        uint8_t *count = &counts[(uint64_t)entries[i].cell * size >> 32];
        *count = self->is_large[entries[i].triangle] || *count == MANY ? MANY : *count + 1;
    }
    size_t kept = 0;
    for (size_t i = 0; i < self->entries.count; i++)
        if (entries[i].cell != NO_CELL && counts[(uint64_t)entries[i].cell * size >> 32] == MANY)
            entries[kept++] = entries[i];
    self->entries.count = kept;
    gb_release(self->loader->allocator, counts);
    return true;
}

static bool enter_neighbours(finder *self) {
    for (uint32_t i = 0; i < self->surface->count && self->entries.count < INT32_MAX; i++) {
        const uint32_t borders = self->borders[i];
        if (!borders) continue;
        const gb_triangle triangle = gb_triangle_at(self->surface, i);
        double place[3] = {0};
        (void)place_plane(self, &triangle, place);
        for (uint32_t across = borders; across; across = (across - 1) & borders)
            if (!gb_array_push(self->loader->allocator, &self->entries,
                               ((entry){cell_at(place, across), i})))
                return false;
    }
    return true;
}

static uint64_t hash_entry(const void *entries, uint32_t item, uint64_t seed) {
    return gb_hash_step(seed, ((const entry *)entries)[item].cell) | 1;
}

static bool share_cell(const void *entries, uint32_t a, uint32_t b) {
    return ((const entry *)entries)[a].cell == ((const entry *)entries)[b].cell;
}

// ---- 2. Suspects

static void find_sheets(const gb_surface *surface, uint32_t *sheets) {
    for (size_t at = 0; at < 3 * (size_t)surface->count; at += 3)
        for (size_t k = 1; k < 3; k++)
            gb_join_sets(sheets, surface->indices[at], surface->indices[at + k]);
    for (uint32_t i = 0; i < surface->vertex_count; i++) sheets[i] = sheets[sheets[i]];
}

// Chains the entries of each cell behind its first, which `firsts` then marks if it is a suspect.
static bool list_suspects(finder *self) {
    const entry *entries = self->entries.items;
    for (uint32_t i = 0; i < self->entries.count; i++) {
        const uint32_t first = self->firsts[i];
        self->nexts[i] = GB_NONE;
        if (first == i) continue;
        self->nexts[i] = self->nexts[first];
        self->nexts[first] = i;
        if (self->labels[entries[i].triangle] == self->labels[entries[first].triangle] ||
            self->firsts[first] == GB_NONE)
            continue;
        self->firsts[first] = GB_NONE;
        if (!gb_array_push(self->loader->allocator, &self->suspects, first)) return false;
    }
    return true;
}

// ---- 3. Pairs

// As shares of a coordinate: what a float loses, and what a file of six digits does.
static const double FLOAT_ERROR = 0x1p-22, TEXT_ERROR = 0x1p-17;

// Rounding cannot part two faces that are square to an axis, so any gap between those is meant.
static double likely_error(const gb_surface *surface, gb_vec3 normal, double magnitude) {
    const double x = fabs(normal.x), y = fabs(normal.y), z = fabs(normal.z);
    const double tilt = x + y + z - fmax(x, fmax(y, z));
    const double text_error = fmax(TEXT_ERROR * magnitude, 2 * surface->step);
    return FLOAT_ERROR * magnitude + text_error * fmin(1, 256 * tilt);
}

enum { MOST_CORNERS = 12 };

// Keeps what lies over `margin` along `inward` from `origin`, and returns its count of corners.
static int clip(gb_vec3 polygon[MOST_CORNERS], int count, gb_vec3 origin, gb_vec3 inward,
                double margin) {
    gb_vec3 kept[MOST_CORNERS];
    int kept_count = 0;
    for (int i = 0; i < count && kept_count + 2 <= MOST_CORNERS; i++) {
        const gb_vec3 from = polygon[i], to = polygon[i + 1 < count ? i + 1 : 0];
        const double start = gb_dot(gb_sub(from, origin), inward) - margin;
        const double end = gb_dot(gb_sub(to, origin), inward) - margin;
        if (start > 0) kept[kept_count++] = from;
        if ((start > 0) != (end > 0))
            kept[kept_count++] = gb_add(from, gb_scale(gb_sub(to, from), start / (start - end)));
    }
    memcpy(polygon, kept, (size_t)kept_count * sizeof *kept);
    return kept_count;
}

// The gap that rounding may have left, or 0 where they do not cover each other. Neighbours touch,
// so the one is clipped to a little inside the other.
static double overlap_gap(const gb_surface *surface, const gb_triangle *a, const gb_triangle *b,
                          double magnitude) {
    gb_vec3 polygon[MOST_CORNERS] = {b->corners[0], b->corners[1], b->corners[2]};
    int count = 3;
    for (int k = 0; k < 3 && count; k++)
        count = clip(polygon, count, a->corners[k], gb_inward(a, k), 2 * TEXT_ERROR * magnitude);
    if (!count) return 0;
    const gb_vec3 normal = gb_unit(a->normal);
    const double error = likely_error(surface, normal, magnitude);
    for (int i = 0; i < count; i++)
        if (fabs(gb_dot(gb_sub(polygon[i], a->corners[0]), normal)) > error) return 0;
    return error;
}

static bool are_twins(const gb_triangle *a, const gb_triangle *b) {
    int shared = 0;
    for (int i = 0; i < 9; i++) {
        const gb_vec3 p = a->corners[i / 3], q = b->corners[i % 3];
        shared += p.x == q.x && p.y == q.y && p.z == q.z;
    }
    return shared == 3;
}

// Boxes that share only their margins, in two axes, belong to neighbours.
static bool only_touch(const gb_value_box *a, const gb_value_box *b, double margin) {
    int thin = 0;
    for (int axis = 0; axis < 3; axis++)
        thin += a->high[axis] - b->low[axis] < margin || b->high[axis] - a->low[axis] < margin;
    return thin >= 2;
}

static bool try_pair(void *context, const gb_item *one, const gb_item *other) {
    findings *found = context;
    const gb_surface *surface = found->finder->surface;
    const double magnitude =
        fmax(gb_largest_coordinate(&one->box), gb_largest_coordinate(&other->box));
    if (found->overlaps.count >= found->most_overlaps ||
        only_touch(&one->box, &other->box, 3 * TEXT_ERROR * magnitude))
        return true;
    const gb_triangle a = gb_triangle_at(surface, one->number);
    const gb_triangle b = gb_triangle_at(surface, other->number);
    gb_overlap overlap = {{one->number, other->number}, 0};
    if (!are_twins(&a, &b)) {
        const bool a_is_larger = gb_dot(a.normal, a.normal) > gb_dot(b.normal, b.normal);
        overlap.gap =
            (float)overlap_gap(surface, a_is_larger ? &a : &b, a_is_larger ? &b : &a, magnitude);
        if (!(overlap.gap > 0)) return true;
        found->has_more_than_twins = true;
    }
    return gb_array_push(found->finder->loader->allocator, &found->overlaps, overlap);
}

static bool search_cell(const finder *self, uint32_t first, findings *found) {
    enum { OVERLAPS_A_TRIANGLE = 16 };
    const gb_allocator *allocator = self->loader->allocator;
    found->items.count = 0;
    for (uint32_t i = first; i != GB_NONE; i = self->nexts[i]) {
        const uint32_t triangle = self->entries.items[i].triangle;
        const gb_value_box tight = gb_triangle_box(self->surface, triangle, 0);
        const double margin = TEXT_ERROR * gb_largest_coordinate(&tight);
        const gb_item item = {gb_triangle_box(self->surface, triangle, margin),
                              self->labels[triangle], triangle};
        if (!gb_array_push(allocator, &found->items, item)) return false;
    }
    const size_t before = found->overlaps.count, count = found->items.count;
    found->most_overlaps = before + OVERLAPS_A_TRIANGLE * count;
    found->has_more_than_twins = false;
    if (!gb_visit_pairs(allocator, &found->items, try_pair, found)) return false;
    if (!found->has_more_than_twins) found->overlaps.count = before;
    for (size_t i = 0; i < count && found->has_more_than_twins; i++)
        if (!gb_array_push(allocator, &found->members,
                           ((gb_planar){found->items.items[i].number, first})))
            return false;
    return true;
}

enum { CELLS_A_TASK = 16 };

static void search_cells(void *context, size_t task, uint32_t worker) {
    const finder *self = context;
    findings *found = &self->findings[worker];
    found->finder = self;
    const size_t end = gb_smaller((task + 1) * CELLS_A_TASK, self->suspects.count);
    for (size_t i = task * CELLS_A_TASK; i < end && !found->out_of_memory; i++)
        found->out_of_memory = !search_cell(self, self->suspects.items[i], found);
}

// ---- All rounds

static bool find_suspects(finder *self) {
    const gb_allocator *allocator = self->loader->allocator;
    const gb_surface *surface = self->surface;
    self->sheets = gb_separate_sets(allocator, surface->vertex_count);
    self->labels = gb_allocate(allocator, surface->count, sizeof *self->labels);
    self->borders = gb_allocate(allocator, surface->count, sizeof *self->borders);
    self->is_large = gb_allocate(allocator, surface->count, sizeof *self->is_large);
    if (!self->sheets || !self->labels || !self->borders || !self->is_large ||
        !gb_array_resize(allocator, &self->entries, surface->count))
        return false;
    find_sheets(surface, self->sheets);
    gb_pool_run(self->loader->pool, place_block, self, gb_block_count(surface->count));
    if (!enter_neighbours(self) || !drop_sparse_cells(self)) return false;
    const size_t count = self->entries.count;
    self->firsts = gb_first_equals(
        self->loader, &(gb_equality){self->entries.items, hash_entry, share_cell, count, count});
    self->nexts = gb_allocate(allocator, count, sizeof *self->nexts);
    return self->firsts && self->nexts && list_suspects(self);
}

static bool take_findings(const gb_allocator *allocator, findings *found, gb_overlaps *overlaps,
                          gb_planars *members) {
    bool ok = !found->out_of_memory;
    for (size_t i = 0; ok && i < found->overlaps.count; i++)
        ok = gb_array_push(allocator, overlaps, found->overlaps.items[i]);
    for (size_t i = 0; ok && i < found->members.count; i++)
        ok = gb_array_push(allocator, members, found->members.items[i]);
    gb_array_release(allocator, &found->overlaps);
    gb_array_release(allocator, &found->members);
    gb_array_release(allocator, &found->items);
    return ok;
}

static bool search_suspects(finder *self, gb_overlaps *overlaps, gb_planars *members) {
    const gb_allocator *allocator = self->loader->allocator;
    const uint32_t workers = gb_pool_size(self->loader->pool);
    self->findings = gb_allocate_zeroed(allocator, workers, sizeof *self->findings);
    if (!self->findings) return false;
    gb_pool_run(self->loader->pool, search_cells, self,
                (self->suspects.count + CELLS_A_TASK - 1) / CELLS_A_TASK);
    bool ok = true;
    for (uint32_t i = 0; i < workers; i++)
        ok &= take_findings(allocator, &self->findings[i], overlaps, members);
    return ok;
}

bool gb_find_overlaps(gb_loader *loader, const gb_surface *surface, gb_overlaps *overlaps,
                      gb_planars *members) {
    const gb_vec3 low = gb_vec3_of_floats(surface->box.low);
    finder self = {.loader = loader,
                   .surface = surface,
                   .centre = gb_scale(gb_add(low, gb_vec3_of_floats(surface->box.high)), 0.5),
                   .size = gb_surface_size(surface),
                   .large = least_large(surface)};
    if (!(self.size > 0)) return true;
    const bool ok = find_suspects(&self) && gb_load_checkpoint(loader, GB_DONE_TEXTURES) &&
                    search_suspects(&self, overlaps, members);
    void *const blocks[] = {self.sheets,         self.labels,   self.borders,
                            self.entries.items,  self.firsts,   self.nexts,
                            self.suspects.items, self.findings, self.is_large};
    for (size_t i = 0; i < GB_COUNT_OF(blocks); i++) gb_release(loader->allocator, blocks[i]);
    return ok;
}
