// gzip without zlib, through gb_inflate. That cannot stream, so the text is held whole, and is at
// most 1 GiB.
#include "io/file/inflate.h"
#include "io/file/source.h"

struct gb_gunzip {
    gb_chars text;
    size_t given;
};

enum { STEP_BYTES = 1 << 17, MOST_BYTES = 1 << 30, TRAILER_BYTES = 8 };

static bool read_whole(gb_source *source, gb_chars *stored) {
    for (size_t got = STEP_BYTES; got == STEP_BYTES; stored->count += got)
        if (!gb_array_reserve(source->loader->allocator, stored, stored->count + STEP_BYTES) ||
            !gb_source_read_stored(source, stored->items + stored->count, STEP_BYTES, &got))
            return false;
    return true;
}

static void skip(gb_span *bytes, size_t count) { (void)gb_take_bytes(bytes, count); }

static void skip_string(gb_span *bytes) {
    const char *zero = memchr(bytes->begin, 0, gb_span_length(*bytes));
    bytes->begin = zero ? zero + 1 : bytes->end;
}

static size_t little_endian(gb_span bytes, size_t count) {
    return gb_little_endian(bytes.begin, gb_smaller(count, gb_span_length(bytes)));
}

// RFC 1952, section 2.3.
static void skip_header(gb_span *bytes) {
    enum { HAS_CHECK = 2, HAS_EXTRA = 4, HAS_NAME = 8, HAS_COMMENT = 16 };
    const size_t flags = little_endian(*bytes, 4) >> 24;
    skip(bytes, 10);
    if (flags & HAS_EXTRA) skip(bytes, 2 + little_endian(*bytes, 2));
    if (flags & HAS_NAME) skip_string(bytes);
    if (flags & HAS_COMMENT) skip_string(bytes);
    if (flags & HAS_CHECK) skip(bytes, 2);
}

static bool fail_too_large(gb_source *source) {
    if (source->loader->options.max_file_bytes <= MOST_BYTES)
        return gb_source_fail_too_large(source);
    return gb_load_fail(source->loader, GB_ERROR_LIMIT, (gb_place){source->name, 0},
                        "a build without zlib gunzips at most 1 GiB; pipe the file through zcat");
}

// The size is not known beforehand, so this tries again with twice the room until it fits.
static bool inflate_member(gb_source *source, gb_span *bytes) {
    gb_chars *text = &source->gunzip->text;
    const size_t most = gb_smaller(source->loader->options.max_file_bytes, MOST_BYTES);
    skip_header(bytes);
    for (size_t room = STEP_BYTES;; room *= 2) {
        room = gb_smaller(room, most - text->count);
        if (!gb_array_reserve(source->loader->allocator, text, text->count + room + 1))
            return false;
        const gb_inflated result = gb_inflate(*bytes, text->items + text->count, room);
        if (result.needs_room && room == most - text->count) return fail_too_large(source);
        if (result.needs_room) continue;
        const gb_span member = {text->items + text->count,
                                text->items + text->count + result.written};
        text->count += result.written;
        skip(bytes, result.read);
        source->damaged = !result.complete || gb_span_length(*bytes) < TRAILER_BYTES ||
                          little_endian(*bytes, 4) != gb_crc32(member);
        skip(bytes, TRAILER_BYTES);
        return true;
    }
}

bool gb_gunzip_open(gb_source *source) {
    const gb_allocator *allocator = source->loader->allocator;
    source->gunzip = gb_allocate_zeroed(allocator, 1, sizeof *source->gunzip);
    gb_chars stored = {0};
    bool ok = source->gunzip && read_whole(source, &stored);
    gb_span bytes = gb_span_of_chars(&stored);
    while (ok && !source->damaged && gb_span_starts_with(bytes, "\x1f\x8b")) {
        ok = inflate_member(source, &bytes);
        while (!gb_span_is_empty(bytes) && gb_is_gzip_padding((uint8_t)*bytes.begin)) bytes.begin++;
    }
    source->damaged |= !gb_span_is_empty(bytes);
    gb_array_release(allocator, &stored);
    return ok;
}

bool gb_gunzip_read(gb_source *source, char *to, size_t capacity, size_t *got) {
    gb_gunzip *gunzip = source->gunzip;
    *got = gb_smaller(capacity, gunzip->text.count - gunzip->given);
    memcpy(to, gunzip->text.items + gunzip->given, *got);
    gunzip->given += *got;
    return true;
}

void gb_gunzip_close(gb_source *source) {
    gb_array_release(source->loader->allocator, &source->gunzip->text);
    gb_release(source->loader->allocator, source->gunzip);
}
