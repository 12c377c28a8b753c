// A PNG is one compressed stream of filtered rows, which may be spread over any number of chunks.
// So the picture is cut into strips, and each becomes a chunk on some worker. The cuts depend only
// on the picture's size, and so do the bytes. A few strips are held at a time.
#include "io/save/encoders.h"

#include "base/pool.h"
#include "io/file/inflate.h"
#include "io/image/png_filters.h"
#include "io/save/deflate.h"

#include <errno.h>

enum { STRIP_BYTES = 256 << 10, STRIPS_FOR_A_WORKER = 4, MOST_WORKERS = 16 };
enum { CHUNK_HEAD = 8, CHUNK_TAIL = 4, ZLIB_HEAD = 2, ADLER_MODULUS = 65521 };

typedef struct strip {
    uint8_t *chunk;
    size_t chunk_bytes, filtered_bytes;
    uint32_t adler; // of the filtered rows
} strip;

typedef struct encoding {
    const gb_raster *raster;
    size_t pixel_bytes, row_bytes, strip_rows, strip_count;
    strip *strips; // those in hand, from `first_strip` on
    size_t first_strip;
    uint8_t *scratch; // for each worker: a search, two rows, then a filtered strip
    size_t search_bytes, scratch_bytes;
} encoding;

// ---- Chunks

static void store_32(uint8_t *to, size_t value) {
    for (int i = 0; i < 4; i++) to[i] = (uint8_t)(value >> (24 - 8 * i));
}

static gb_span span_of(const uint8_t *bytes, size_t length) {
    return (gb_span){(const char *)bytes, (const char *)bytes + length};
}

// Puts the length and type before the data, and the checksum after it. It returns the whole size.
static size_t seal_chunk(uint8_t *chunk, const char type[4], size_t length) {
    store_32(chunk, length);
    memcpy(chunk + 4, type, 4);
    store_32(chunk + CHUNK_HEAD + length, gb_crc32(span_of(chunk + 4, 4 + length)));
    return CHUNK_HEAD + length + CHUNK_TAIL;
}

static void write_start(gb_whole_file *file, const gb_raster *raster) {
    enum { HEADER_BYTES = 13 };
    static const uint8_t color_types[] = {[1] = 0, [3] = 2, [4] = 6}; // by channels
    uint8_t chunk[CHUNK_HEAD + HEADER_BYTES + CHUNK_TAIL] = {0}, *header = chunk + CHUNK_HEAD;
    store_32(header, raster->width);
    store_32(header + 4, raster->height);
    header[8] = (uint8_t)(8 * raster->layout.channel_bytes);
    header[9] = color_types[raster->layout.channels];
    gb_whole_file_write(file, "\x89PNG\r\n\x1a\n", 8);
    gb_whole_file_write(file, chunk, seal_chunk(chunk, "IHDR", HEADER_BYTES));
}

static void write_end(gb_whole_file *file, uint32_t adler) {
    uint8_t chunk[CHUNK_HEAD + sizeof adler + CHUNK_TAIL];
    store_32(chunk + CHUNK_HEAD, adler);
    gb_whole_file_write(file, chunk, seal_chunk(chunk, "IDAT", sizeof adler));
    gb_whole_file_write(file, chunk, seal_chunk(chunk, "IEND", 0));
}

// The checksum of two pieces as one. Its low half is 1 plus the sum of the bytes, and its high half
// sums those sums, to each of which the first piece's bytes now add.
static uint32_t join_adlers(uint32_t first, uint32_t second, size_t second_length) {
    const uint64_t before = (first & 0xffff) + ADLER_MODULUS - 1;
    const uint64_t low = before + (second & 0xffff);
    const uint64_t high = (first >> 16) + (second >> 16) + before * second_length;
    return (uint32_t)(high % ADLER_MODULUS << 16 | low % ADLER_MODULUS);
}

// ---- Strips

// A row as the file holds it, with the high byte first. It may be made in `spare`.
static const uint8_t *row_at(const encoding *e, size_t y, uint8_t *spare) {
    const uint8_t *row = (const uint8_t *)e->raster->pixels + y * e->row_bytes;
    if (e->raster->layout.channel_bytes == 1) return row;
    for (size_t i = 0; i < e->row_bytes; i += 2) {
        uint16_t value = 0;
        memcpy(&value, row + i, sizeof value);
        spare[i] = (uint8_t)(value >> 8);
        spare[i + 1] = (uint8_t)value;
    }
    return spare;
}

static void encode_strip(void *context, size_t index, uint32_t worker) {
    const encoding *e = context;
    const size_t number = e->first_strip + index, top = number * e->strip_rows;
    const size_t rows = gb_smaller(e->strip_rows, e->raster->height - top);
    void *search = e->scratch + worker * e->scratch_bytes;
    uint8_t *spare = (uint8_t *)search + e->search_bytes, *filtered = spare + 2 * e->row_bytes;
    const uint8_t *above = top ? row_at(e, top - 1, spare) : memset(spare, 0, e->row_bytes);
    for (size_t y = 0; y < rows; y++) {
        const uint8_t *row = row_at(e, top + y, y % 2 ? spare : spare + e->row_bytes);
        gb_png_filter_row(filtered + y * (1 + e->row_bytes), row, above, e->row_bytes,
                          e->pixel_bytes);
        above = row;
    }

    strip *s = &e->strips[index];
    s->filtered_bytes = rows * (1 + e->row_bytes);
    s->adler = gb_adler32(span_of(filtered, s->filtered_bytes));
    uint8_t *data = s->chunk + CHUNK_HEAD;
    size_t length = number ? 0 : ZLIB_HEAD;
    memcpy(data, (const uint8_t[ZLIB_HEAD]){0x78, 0x01}, length); // deflate, with a 32 KiB window
    const gb_repeat *repeats = gb_find_repeats(filtered, s->filtered_bytes, e->pixel_bytes, search);
    length += gb_deflate(filtered, repeats, number + 1 == e->strip_count, data + length);
    assert(length <= gb_deflate_bound(s->filtered_bytes));
    s->chunk_bytes = seal_chunk(s->chunk, "IDAT", length);
}

static void write_strips(gb_whole_file *file, encoding *e, gb_pool *pool, size_t in_hand) {
    uint32_t adler = 1;
    write_start(file, e->raster);
    for (; e->first_strip < e->strip_count && !file->cause; e->first_strip += in_hand) {
        const size_t count = gb_smaller(in_hand, e->strip_count - e->first_strip);
        gb_pool_run(pool, encode_strip, e, count);
        for (const strip *s = e->strips; s < e->strips + count; s++) {
            gb_whole_file_write(file, s->chunk, s->chunk_bytes);
            adler = join_adlers(adler, s->adler, s->filtered_bytes);
        }
    }
    write_end(file, adler);
}

void gb_encode_png(gb_whole_file *file, const gb_raster *raster, uint32_t threads,
                   const gb_allocator *allocator) {
    encoding e = {.raster = raster};
    e.pixel_bytes = (size_t)raster->layout.channels * raster->layout.channel_bytes;
    e.row_bytes = raster->width * e.pixel_bytes;
    e.strip_rows = gb_smaller(STRIP_BYTES / e.row_bytes + 1, raster->height);
    e.strip_count = (raster->height + e.strip_rows - 1) / e.strip_rows;
    const size_t filtered_bytes = e.strip_rows * (1 + e.row_bytes);
    e.search_bytes = gb_search_bytes(filtered_bytes);
    e.scratch_bytes = e.search_bytes + 2 * e.row_bytes + filtered_bytes;
    e.scratch_bytes += -e.scratch_bytes % GB_CACHE_LINE;

    const size_t useful = gb_smaller(e.strip_count, MOST_WORKERS);
    const size_t workers = useful == 1 ? 1 : gb_smaller(threads ? threads : gb_cpu_count(), useful);
    const size_t in_hand =
        workers == 1 ? 1 : gb_smaller(workers * STRIPS_FOR_A_WORKER, e.strip_count);
    const size_t room = CHUNK_HEAD + ZLIB_HEAD + gb_deflate_bound(filtered_bytes) + CHUNK_TAIL;
    strip strips[MOST_WORKERS * STRIPS_FOR_A_WORKER];
    uint8_t *chunks = gb_allocate(allocator, in_hand, room);
    e.scratch = gb_allocate(allocator, workers, e.scratch_bytes);
    e.strips = strips;
    gb_pool *pool = gb_pool_create(allocator, (uint32_t)workers);
    if (chunks && e.scratch && pool) {
        for (size_t i = 0; i < in_hand; i++) strips[i].chunk = chunks + i * room;
        write_strips(file, &e, pool, in_hand);
    } else {
        file->cause = ENOMEM;
    }
    gb_pool_destroy(pool);
    gb_release(allocator, e.scratch);
    gb_release(allocator, chunks);
}
