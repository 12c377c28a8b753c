// An element of n corners always gives the same number of primitives, so blocks of elements are
// counted first, and then each fills its own stretch of the arrays.
#include "io/model/primitives.h"

#include "io/model/polygon.h"

typedef struct block_state {
    uint32_t first, count; // primitives
    uint32_t long_elements, skipped_elements;
    uint32_t tangled, first_tangled;
    bool out_of_memory;
} block_state;

typedef struct splitter {
    const gb_loader *loader;
    const gb_shape *shape;
    const gb_elements *elements;
    uint32_t size; // of a primitive, in corners
    block_state *blocks;
    size_t block_count;
    uint32_t *twins; // of faces
    gb_primitives *out;
} splitter;

static void count_block(void *context, size_t block, uint32_t worker) {
    (void)worker;
    const splitter *self = context;
    const gb_range range = gb_block_range(block, self->elements->ends.count);
    block_state state = {0};
    for (uint32_t element = range.begin; element < range.end; element++) {
        const gb_range corners = gb_element_corners(self->elements, element);
        const uint32_t count = corners.end - corners.begin;
        assert(!count || count >= self->size);
        state.count += count ? count + 1 - self->size : 0;
        state.long_elements += count > self->size;
        state.skipped_elements += !count;
    }
    self->blocks[block] = state;
}

// `corners` count from the element's first.
static inline void emit(const splitter *self, uint32_t primitive, uint32_t element,
                        const uint32_t *corners, uint32_t size) {
    assert(primitive < self->out->count);
    const gb_corners *from = &self->elements->corners;
    const uint32_t first = gb_element_corners(self->elements, element).begin;
    for (int kind = 0; kind < GB_VALUE_KINDS; kind++) {
        if (from->indexing[kind] != GB_OWN_INDICES) continue;
        uint32_t *to = self->out->corners.indices[kind].items + (size_t)primitive * size;
        for (uint32_t i = 0; i < size; i++) to[i] = from->indices[kind].items[first + corners[i]];
    }
    self->out->elements[primitive] = (int32_t)element;
}

// `corners` rise, so the triangle is wound as its face is, and starts as early in it as it can.
static inline void emit_triangle(const splitter *self, uint32_t triangle, uint32_t face,
                                 const uint32_t corners[3], uint32_t corner_count) {
    emit(self, triangle, face, corners, 3);
    self->out->edge_flags[triangle] =
        (uint8_t)((corners[1] == corners[0] + 1) | (corners[2] == corners[1] + 1) << 1 |
                  (corners[2] == corners[0] + corner_count - 1) << 2);
}

static void sort_three(uint32_t values[3]) {
    for (int step = 0; step < 3; step++) {
        uint32_t *pair = values + step % 2;
        const uint32_t first = pair[0];
        if (first <= pair[1]) continue;
        pair[0] = pair[1];
        pair[1] = first;
    }
}

// Splits the face's first twin, which may be the face itself, and carries that over.
static gb_split split_like_twin(const splitter *self, uint32_t face, uint32_t first_triangle,
                                gb_indices *triples) {
    const gb_polygon own = gb_face_polygon(self->shape, face);
    const gb_polygon twin = gb_face_polygon(self->shape, self->twins[face]);
    const uint32_t count = own.count;
    if (!gb_array_reserve(self->loader->allocator, triples, 3 * (size_t)count))
        return GB_SPLIT_OUT_OF_MEMORY;
    const bool fans = gb_can_fan(&twin);
    const gb_split result =
        fans ? GB_SPLIT_DONE : gb_clip_ears(self->loader->allocator, &twin, triples->items);
    if (result == GB_SPLIT_OUT_OF_MEMORY) return result;
    const gb_walk on_own = gb_canonical_walk(&own), on_twin = gb_canonical_walk(&twin);
    for (uint32_t i = 0; i + 2 < count; i++) {
        uint32_t corners[3] = {0, i + 1, i + 2};
        if (!fans) memcpy(corners, triples->items + 3 * (size_t)i, sizeof corners);
        for (int k = 0; k < 3; k++)
            corners[k] = gb_walk_corner(on_own, gb_walk_steps(on_twin, corners[k], count), count);
        sort_three(corners);
        emit_triangle(self, first_triangle + i, face, corners, count);
    }
    return result;
}

static gb_split split_face(const splitter *self, uint32_t face, uint32_t first_triangle,
                           gb_indices *triples) {
    const gb_polygon polygon = gb_face_polygon(self->shape, face);
    if (polygon.count > 3 && (self->twins[face] != face || !gb_can_fan(&polygon)))
        return split_like_twin(self, face, first_triangle, triples);
    for (uint32_t i = 0; i + 2 < polygon.count; i++)
        emit_triangle(self, first_triangle + i, face, (uint32_t[]){0, i + 1, i + 2}, polygon.count);
    return GB_SPLIT_DONE;
}

static void split_block(void *context, size_t block, uint32_t worker) {
    (void)worker;
    const splitter *self = context;
    block_state *state = &self->blocks[block];
    const gb_range range = gb_block_range(block, self->elements->ends.count);
    gb_indices triples = {0};
    for (uint32_t element = range.begin, next = state->first; element < range.end; element++) {
        const gb_range corners = gb_element_corners(self->elements, element);
        if (corners.begin == corners.end) continue;
        const uint32_t count = corners.end - corners.begin + 1 - self->size;
        if (self->size == 3) {
            const gb_split result = split_face(self, element, next, &triples);
            if (result == GB_SPLIT_OUT_OF_MEMORY) state->out_of_memory = true;
            if (result == GB_SPLIT_TANGLED && !state->tangled++) state->first_tangled = element;
        } else {
            for (uint32_t i = 0; i < count; i++)
                emit(self, next + i, element, (uint32_t[]){i, i + 1}, self->size == 2 ? 2 : 1);
        }
        next += count;
    }
    gb_array_release(self->loader->allocator, &triples);
}

static block_state count_primitives(splitter *self) {
    gb_pool_run(self->loader->pool, count_block, self, self->block_count);
    block_state total = {0};
    for (size_t i = 0; i < self->block_count; i++) {
        self->blocks[i].first = total.count;
        total.count += self->blocks[i].count;
        total.long_elements += self->blocks[i].long_elements;
        total.skipped_elements += self->blocks[i].skipped_elements;
    }
    return total;
}

static bool allocate_primitives(const splitter *self) {
    const gb_allocator *allocator = self->loader->allocator;
    gb_primitives *out = self->out;
    for (int kind = 0; kind < GB_VALUE_KINDS; kind++) {
        out->corners.indexing[kind] = self->elements->corners.indexing[kind];
        if (out->corners.indexing[kind] == GB_OWN_INDICES &&
            !gb_array_resize(allocator, &out->corners.indices[kind],
                             (size_t)out->count * self->size))
            return false;
    }
    out->elements = gb_allocate(allocator, out->count, sizeof *out->elements);
    if (self->size == 3) out->edge_flags = gb_allocate(allocator, out->count, 1);
    return out->elements && (self->size != 3 || out->edge_flags);
}

static bool split_blocks(gb_loader *loader, splitter *self, uint32_t long_elements) {
    if (self->size == 3 && long_elements) {
        self->twins = gb_first_twins(loader, self->shape, long_elements);
        if (!self->twins) return false;
    }
    if (!allocate_primitives(self)) return false;
    gb_pool_run(loader->pool, split_block, self, self->block_count);
    for (const block_state *block = self->blocks; block < self->blocks + self->block_count;
         block++) {
        if (block->out_of_memory) return false;
        const uint64_t line = gb_element_line(self->elements, block->first_tangled);
        gb_notes_add(loader->notes, GB_NOTE_TANGLED_POLYGON, gb_model_place(loader, line),
                     block->tangled, "a polygon crosses itself, so its inside is a guess");
    }
    return true;
}

bool gb_split_elements(gb_loader *loader, gb_shape *shape, gb_element_kind kind,
                       gb_primitives *primitives) {
    gb_elements *elements = &shape->elements[kind];
    splitter self = {.loader = loader,
                     .shape = shape,
                     .elements = elements,
                     .size = gb_primitive_corners(kind),
                     .block_count = gb_block_count(elements->ends.count),
                     .out = primitives};
    self.blocks = gb_allocate(loader->allocator, self.block_count, sizeof *self.blocks);
    if (!self.blocks) return false;
    const block_state total = count_primitives(&self);
    *primitives = (gb_primitives){.count = total.count};
    bool ok = true;
    if (!total.long_elements && !total.skipped_elements) { // they are primitives already
        primitives->corners = elements->corners;
        elements->corners = (gb_corners){0};
    } else if (total.count) {
        ok = split_blocks(loader, &self, total.long_elements);
    }
    gb_release(loader->allocator, self.twins);
    gb_release(loader->allocator, self.blocks);
    gb_elements_release(loader->allocator, elements);
    return ok;
}

void gb_primitives_release(const gb_loader *loader, gb_primitives *primitives) {
    gb_corners_release(loader->allocator, &primitives->corners);
    gb_release(loader->allocator, primitives->elements);
    gb_release(loader->allocator, primitives->edge_flags);
}

// The first primitive of that element or a later one.
static uint32_t first_primitive(const gb_primitives *primitives, uint32_t element) {
    if (!primitives->elements) return (uint32_t)gb_smaller(element, primitives->count);
    gb_range range = {0, primitives->count};
    while (range.begin < range.end) {
        const uint32_t middle = range.begin + (range.end - range.begin) / 2;
        if ((uint32_t)primitives->elements[middle] < element)
            range.begin = middle + 1;
        else
            range.end = middle;
    }
    return range.begin;
}

gb_range gb_run_primitives(const gb_shape *shape, size_t run, const gb_primitives *primitives,
                           gb_element_kind kind) {
    const gb_run *runs = shape->runs.items;
    const uint32_t end = run + 1 < shape->runs.count ? runs[run + 1].first[kind] : GB_NONE;
    return (gb_range){first_primitive(primitives, runs[run].first[kind]),
                      first_primitive(primitives, end)};
}
