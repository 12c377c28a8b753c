// JPEG: a list of segments, each after a marker, with the compressed scans between them. A library
// decodes it, but the segments are walked first for what the libraries do not all check. Each scan
// costs a pass over the image, and real files have about ten. A Huffman table has at most 256
// codes, and stb_image before 2.28 writes past its arrays if there are more.
#include "io/image/codecs.h"

enum {
    FRAME = 0xc0,
    TABLES = 0xc4,
    ARITHMETIC_FRAME = 0xc9,
    RESTART = 0xd0,
    END = 0xd9,
    SCAN = 0xda
};

// Returns the marker, or 0 if the bytes run out first.
static uint8_t take_segment(gb_span *rest, gb_span *segment) {
    for (const char *at; (at = memchr(rest->begin, 0xff, gb_span_length(*rest)));) {
        rest->begin = at + 1;
        const uint8_t marker = gb_span_is_empty(*rest) ? 0 : (uint8_t)at[1];
        if (marker == END) return END;
        if (marker < 2 || marker == 0xff || (marker >= RESTART && marker < END)) continue;
        const size_t length = rest->end - at < 4 ? 0 : gb_big_endian(at + 2, 2);
        if (length < 2 || length >= gb_span_length(*rest)) return 0;
        rest->begin = at + 2 + length;
        *segment = (gb_span){at + 4, rest->begin};
        return marker;
    }
    return 0;
}

// Baseline, extended or progressive, and the last two also with arithmetic coding.
static bool is_frame(uint8_t marker) {
    return (marker >= FRAME && marker <= FRAME + 2) || marker == ARITHMETIC_FRAME ||
           marker == ARITHMETIC_FRAME + 1;
}

bool gb_jpeg_read_size(gb_span start, gb_image_header *header) {
    gb_span segment;
    for (uint8_t marker; (marker = take_segment(&start, &segment)) && marker != END;) {
        if (!is_frame(marker)) continue;
        if (gb_span_length(segment) < 5) return false;
        header->height = gb_big_endian(segment.begin + 1, 2);
        header->width = gb_big_endian(segment.begin + 3, 2);
        return true;
    }
    return false;
}

static bool has_sound_tables(gb_span segment) {
    enum { LENGTHS = 16, MOST_CODES = 256 };
    while (gb_span_length(segment) > LENGTHS) {
        size_t codes = 0;
        for (int i = 1; i <= LENGTHS; i++) codes += (uint8_t)segment.begin[i];
        if (codes > MOST_CODES || 1 + LENGTHS + codes > gb_span_length(segment)) return false;
        segment.begin += 1 + LENGTHS + codes;
    }
    return gb_span_is_empty(segment);
}

// Whether it has an end, and is safe to give to any decoder.
static bool is_sound(gb_span file) {
    enum { MOST_SCANS = 100 };
    int scans = 0;
    gb_span segment;
    for (uint8_t marker; (marker = take_segment(&file, &segment));) {
        if (marker == END) return scans > 0;
        if (marker == TABLES && !has_sound_tables(segment)) return false;
        if (marker == SCAN && ++scans > MOST_SCANS) return false;
    }
    return false;
}

// Where the data of a sound file's last scan ends, before the 0xff bytes of the next marker.
static size_t end_of_scans(gb_span file) {
    gb_span rest = file, segment;
    const char *end = file.end;
    for (uint8_t marker = 0; marker != END;) {
        const bool follows_scan = marker == SCAN;
        marker = take_segment(&rest, &segment);
        assert(marker);
        if (follows_scan) end = marker == END ? rest.begin - 1 : segment.begin - 4;
    }
    while ((uint8_t)end[-1] == 0xff) end--;
    return (size_t)(end - file.begin);
}

static gb_decoding decode_with_either(gb_decoder *decoder, gb_image *image) {
#ifdef GB_HAVE_LIBJPEG
    const gb_decoding result = gb_jpeg_decode_with_turbo(decoder, image);
    if (result != GB_UNDECODABLE) return result;
#endif
    return gb_jpeg_decode_with_stb(decoder, end_of_scans(gb_span_of_chars(&decoder->file)), image);
}

// A file may lack only its last marker, or the last of the scans that refine it. It is drawn if
// every scan that it has is whole.
static gb_decoding decode_without_end(gb_decoder *decoder, gb_image *image) {
    if (!gb_chars_append(decoder->allocator, &decoder->file, gb_span_of("\xff\xd9")))
        return GB_DECODING_OUT_OF_MEMORY;
    if (!is_sound(gb_span_of_chars(&decoder->file))) return GB_UNDECODABLE;
    const gb_decoding result = decode_with_either(decoder, image);
    if (result == GB_DECODED && image->damage) return GB_UNDECODABLE;
    image->damage = GB_CUT_SHORT;
    return result;
}

gb_decoding gb_jpeg_decode(gb_decoder *decoder, gb_image *image) {
    return is_sound(gb_span_of_chars(&decoder->file)) ? decode_with_either(decoder, image)
                                                      : decode_without_end(decoder, image);
}
