// Walking a JPEG's segments before any decoder does, for what they do not all check. Each scan
// costs a pass over the image, and real files have about ten. A Huffman table has at most 256
// codes, and stb_image before 2.28 writes past its arrays if there are more.
#include "io/image/image.h"

enum { FRAME = 0xc0, TABLES = 0xc4, RESTART = 0xd0, END = 0xd9, SCAN = 0xda };

// Returns the marker, or 0 if the bytes run out first.
static uint8_t take_segment(gb_span *rest, gb_span *segment) {
    for (const char *at; (at = memchr(rest->begin, 0xff, gb_span_length(*rest)));) {
        rest->begin = at + 1;
        const uint8_t marker = gb_span_is_empty(*rest) ? 0 : (uint8_t)at[1];
        if (marker == END) return END;
        if (marker < 2 || marker == 0xff || (marker >= RESTART && marker < END)) continue;
        const size_t length = rest->end - at < 4 ? 0 : gb_big_endian_32(at) & 0xffff;
        if (length < 2 || length >= gb_span_length(*rest)) return 0;
        rest->begin = at + 2 + length;
        *segment = (gb_span){at + 4, rest->begin};
        return marker;
    }
    return 0;
}

// Baseline, extended or progressive.
static bool is_frame(uint8_t marker) { return marker >= FRAME && marker <= FRAME + 2; }

bool gb_jpeg_read_size(gb_span start, gb_image_header *header) {
    gb_span segment;
    for (uint8_t marker; (marker = take_segment(&start, &segment)) && marker != END;) {
        if (!is_frame(marker)) continue;
        if (gb_span_length(segment) < 5) return false;
        header->height = gb_big_endian_32(segment.begin + 1) >> 16;
        header->width = gb_big_endian_32(segment.begin + 1) & 0xffff;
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

bool gb_jpeg_is_sound(gb_span file) {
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
