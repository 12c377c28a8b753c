// Reading an OBJ file in rounds. Workers take turns to read a chunk and each parses its own; then
// the round's chunks are joined in order. Only one round's text is ever held.
#include "io/file/text.h"
#include "io/obj/arena.h"
#include "io/obj/chunk.h"
#include "os/os.h"

enum { CHUNKS_PER_WORKER = 6, MOST_CHUNKS = 256 };

typedef struct reader {
    gb_loader *loader;
    gb_obj *obj;
    gb_chunk *chunks;
    size_t capacity;
    gb_monitor turn; // guards the rest while chunks are read
    gb_text text;
    size_t count, bytes; // in this round
    bool failed;
} reader;

// NULL when there is no more for this round. Very long lines end it early.
static gb_chunk *read_chunk(reader *self) {
    if (self->failed || self->bytes > 2 * self->capacity * GB_CHUNK_BYTES) return NULL;
    assert(self->count < self->capacity); // a round has that many tasks
    gb_chunk *chunk = &self->chunks[self->count];
    self->failed = !gb_text_next(&self->text, chunk->allocator, &chunk->text);
    if (self->failed || !chunk->text.count) return NULL;
    self->count++;
    self->bytes += chunk->text.count;
    return chunk;
}

static void read_and_parse(void *context, size_t task, uint32_t worker) {
    (void)task, (void)worker;
    reader *self = context;
    gb_monitor_lock(&self->turn);
    gb_chunk *chunk = read_chunk(self);
    gb_monitor_unlock(&self->turn);
    if (chunk) gb_chunk_parse(chunk);
}

static void copy_chunk(void *context, size_t chunk, uint32_t worker) {
    (void)worker;
    const reader *self = context;
    gb_obj_copy_chunk(self->obj, &self->chunks[chunk]);
}

// A fault in a chunk comes before one in reading on, however far the round got.
static bool read_round(reader *self) {
    gb_loader *loader = self->loader;
    self->count = self->bytes = 0;
    gb_pool_run(loader->pool, read_and_parse, self, self->capacity);
    for (size_t i = 0; i < self->count; i++)
        if (!gb_obj_place_chunk(loader, self->obj, &self->chunks[i]) ||
            !gb_load_check_strict(loader))
            return false;
    if (self->failed) return false;
    gb_pool_run(loader->pool, copy_chunk, self, self->count);
    return gb_load_checkpoint(loader, GB_DONE_PARSING * gb_source_share_read(self->text.source));
}

// About what the arrays of a round's chunks grow to. A file of one chunk needs no arena.
static size_t arena_bytes(const reader *self) {
    enum { BYTES_PER_BYTE = 8 };
    const gb_file *file = &self->text.source->file;
    if (file->regular && file->size <= GB_CHUNK_BYTES) return 0;
    return BYTES_PER_BYTE *
           gb_smaller(file->regular ? file->size : SIZE_MAX, self->capacity * GB_CHUNK_BYTES);
}

// Growing an array from nothing would touch several times its size in fresh pages.
static size_t first_capacity(const gb_file *file) {
    enum { BYTES_PER_ITEM = 16, MOST_ITEMS = 1 << 18 };
    return gb_smaller(file->size / BYTES_PER_ITEM, MOST_ITEMS);
}

static bool read_rounds(reader *self) {
    const gb_loader *loader = self->loader;
    self->capacity = gb_smaller(CHUNKS_PER_WORKER * gb_pool_size(loader->pool), MOST_CHUNKS);
    self->obj->first_capacity = first_capacity(&self->text.source->file);
    gb_arena arena;
    if (!gb_arena_init(&arena, loader->allocator, arena_bytes(self))) return false;
    self->chunks = gb_allocate(&arena.allocator, self->capacity, sizeof *self->chunks);
    const size_t made = self->chunks ? self->capacity : 0;
    for (size_t i = 0; i < made; i++)
        self->chunks[i] = (gb_chunk){.allocator = &arena.allocator, .options = &loader->options};
    bool ok = made > 0;
    while (ok && !self->text.ended) ok = read_round(self);
    for (size_t i = 0; i < made; i++) gb_chunk_release(&self->chunks[i]);
    gb_release(&arena.allocator, self->chunks);
    gb_arena_destroy(&arena);
    return ok;
}

bool gb_obj_parse(gb_obj *obj, gb_source *source) {
    reader self = {.loader = obj->builder->loader, .obj = obj, .text = gb_text_of(source)};
    if (!gb_monitor_init(&self.turn)) return false;
    const bool ok = read_rounds(&self) && gb_text_finish(&self.text, obj->lines);
    gb_monitor_destroy(&self.turn);
    gb_text_release(&self.text);
    return ok;
}
