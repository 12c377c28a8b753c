#include "io/file/source.h"

#include "io/file/sniff.h"

#include <inttypes.h>

enum { START_BYTES = 1 << 16 };

// Bytes that were read ahead come first. Returns how many there were.
static size_t take_head(gb_source *source, char *to, size_t capacity) {
    const size_t count = gb_smaller(source->head_count, capacity);
    memcpy(to, source->head, count);
    source->head_count -= count;
    memmove(source->head, source->head + count, source->head_count);
    return count;
}

bool gb_source_fail_too_large(gb_source *source) {
    return gb_load_fail(source->loader, GB_ERROR_LIMIT, (gb_place){source->name, 0},
                        "the file is over the limit of %" PRIu64 " bytes",
                        source->loader->options.max_file_bytes);
}

bool gb_source_read_stored(gb_source *source, char *to, size_t capacity, size_t *got) {
    const size_t ahead = take_head(source, to, capacity);
    const int failure = gb_file_read(&source->file, to + ahead, capacity - ahead, got);
    if (failure)
        return gb_load_fail(source->loader, GB_ERROR_FILE, (gb_place){source->name, 0},
                            "cannot be read: %s", gb_cause_of(failure).text);
    source->stored_bytes += *got;
    *got += ahead;
    return source->stored_bytes <= source->loader->options.max_file_bytes ||
           gb_source_fail_too_large(source);
}

static bool read_on(gb_source *source, char *to, size_t capacity, size_t *got) {
    if (!(source->gunzip ? gb_gunzip_read : gb_source_read_stored)(source, to, capacity, got))
        return false;
    assert(*got <= capacity);
    source->given_bytes += *got;
    return source->given_bytes <= source->loader->options.max_file_bytes ||
           gb_source_fail_too_large(source);
}

static bool open_gzip_if_any(gb_source *source) {
    char head[sizeof source->head] = {0};
    size_t got = 0;
    if (!gb_source_read_stored(source, head, sizeof head, &got)) return false;
    memcpy(source->head, head, sizeof head);
    source->head_count = got;
    return memcmp(head, "\x1f\x8b\x08", 3) != 0 || gb_gunzip_open(source);
}

bool gb_source_open(gb_source *source, gb_loader *loader, const char *name, gb_file file) {
    *source = (gb_source){.loader = loader, .name = name, .file = file};
    if (file.size > loader->options.max_file_bytes) return gb_source_fail_too_large(source);
    return open_gzip_if_any(source) &&
           gb_array_reserve(loader->allocator, &source->start, START_BYTES) &&
           read_on(source, source->start.items, START_BYTES, &source->start.count);
}

void gb_source_close(gb_source *source) {
    if (source->gunzip) gb_gunzip_close(source);
    gb_array_release(source->loader->allocator, &source->start);
    gb_file_close(&source->file);
}

bool gb_source_read(gb_source *source, char *to, size_t capacity, size_t *got) {
    const size_t ahead = gb_smaller(source->start.count - source->start_taken, capacity);
    memcpy(to, source->start.items + source->start_taken, ahead);
    source->start_taken += ahead;
    *got = 0;
    // A terminal would wait for a second end of the input.
    const bool has_more = source->start.count == START_BYTES;
    if (has_more && !read_on(source, to + ahead, capacity - ahead, got)) return false;
    *got += ahead;
    return true;
}

uint64_t gb_source_size(const gb_source *source) {
    if (source->start.count < START_BYTES) return source->start.count;
    return source->gunzip ? 0 : source->file.size;
}

// A pipe's length is not known, so its share only approaches the end.
double gb_source_share_read(const gb_source *source) {
    const double read = (double)source->stored_bytes, size = (double)source->file.size;
    if (!source->file.regular) return read / (read + (64 << 20));
    return read < size ? read / size : 1;
}

// Meshes pack by a factor of 2 to 30, and deflate reaches 1000 on what only repeats itself.
bool gb_check_growth(gb_source *source, uint64_t packed_bytes, uint64_t bytes) {
    enum { FREE_MIB = 32, MOST_RATIO = 200 };
    return bytes <= ((uint64_t)FREE_MIB << 20) + MOST_RATIO * packed_bytes ||
           gb_load_fail(source->loader, GB_ERROR_LIMIT, (gb_place){source->name, 0},
                        "the file unpacks to over the limit of %d MiB and %d times its size",
                        FREE_MIB, MOST_RATIO);
}

bool gb_source_fail_format(gb_source *source) {
    const char *other = gb_sniff_text(gb_source_start(source), source->file.size);
    assert(other);
    return gb_load_fail(source->loader, GB_ERROR_FORMAT, (gb_place){source->name, 0},
                        "not an OBJ, glTF, STL, PLY or 3MF model: it seems to be %s", other);
}
