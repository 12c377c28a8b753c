// gzip through zlib, as a stream: the text is never held whole.
#include "io/file/source.h"

#include <limits.h>
#include <zlib.h>

struct gb_gunzip {
    z_stream stream;
    bool between_members, ended;
    char input[1 << 16];
};

static void *allocate(void *allocator, uInt count, uInt size) {
    return gb_allocate(allocator, count, size);
}

static void release(void *allocator, void *block) { gb_release(allocator, block); }

bool gb_gunzip_open(gb_source *source) {
    enum { GZIP_WRAPPER = 16 };
    const gb_allocator *allocator = source->loader->allocator;
    gb_gunzip *gunzip = source->gunzip = gb_allocate_zeroed(allocator, 1, sizeof *gunzip);
    if (!gunzip) return false;
    gunzip->stream = (z_stream){.zalloc = allocate, .zfree = release, .opaque = (void *)allocator};
    return inflateInit2(&gunzip->stream, GZIP_WRAPPER + MAX_WBITS) == Z_OK;
}

void gb_gunzip_close(gb_source *source) {
    (void)inflateEnd(&source->gunzip->stream);
    gb_release(source->loader->allocator, source->gunzip);
}

static bool refill(gb_source *source) {
    gb_gunzip *gunzip = source->gunzip;
    size_t got = 0;
    if (!gb_source_read_stored(source, gunzip->input, sizeof gunzip->input, &got)) return false;
    gunzip->stream.next_in = (Bytef *)gunzip->input;
    gunzip->stream.avail_in = (uInt)got;
    return true;
}

// A file may be several gzip members in a row, with padding after any of them. Whatever else
// follows one fails as the header of the next.
static bool inflate_some(gb_source *source) {
    gb_gunzip *gunzip = source->gunzip;
    z_stream *stream = &gunzip->stream;
    if (!stream->avail_in && !refill(source)) return false;
    if (gunzip->between_members) {
        gunzip->ended = !stream->avail_in;
        for (; stream->avail_in && gb_is_gzip_padding(*stream->next_in); stream->avail_in--)
            stream->next_in++;
        if (!stream->avail_in) return true;
        (void)inflateReset(stream);
    }
    const int result = inflate(stream, Z_NO_FLUSH);
    gunzip->between_members = result == Z_STREAM_END;
    gunzip->ended = source->damaged = result != Z_OK && result != Z_STREAM_END;
    return result != Z_MEM_ERROR;
}

bool gb_gunzip_read(gb_source *source, char *to, size_t capacity, size_t *got) {
    z_stream *stream = &source->gunzip->stream;
    for (*got = 0; *got < capacity && !source->gunzip->ended;) {
        const uInt room = (uInt)gb_smaller(capacity - *got, UINT_MAX);
        stream->next_out = (Bytef *)to + *got;
        stream->avail_out = room;
        if (!inflate_some(source)) return false;
        *got += room - stream->avail_out;
    }
    return true;
}
