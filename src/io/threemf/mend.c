// A ZIP archive is read from the directory at its end, which is the first thing that a broken
// download loses. But a header before each entry repeats most of what the directory says, so one
// can be made from those (PKWARE's APPNOTE.TXT, sections 4.3.7, 4.3.12 and 4.3.16).
#include "io/file/bytes.h"
#include "io/threemf/package.h"

#define ENTRY_MARK "PK\x03\x04"
#define RECORD_MARK "PK\x01\x02"
#define END_MARK "PK\x05\x06"

// In an entry's header.
enum { FLAGS_AT = 6, PACKED_AT = 18, SIZE_AT = 22, NAME_LENGTH_AT = 26, EXTRA_LENGTH_AT = 28 };
enum { HEADER_BYTES = 30, MARK_BYTES = 4, SIZES_COME_LATER = 8 };
// In a record of the directory, which repeats those fields two bytes further on.
enum { SHIFT = 2, OFFSET_AT = 42, RECORD_BYTES = 46 };
enum { COUNT_HERE_AT = 8, COUNT_AT = 10, LENGTH_AT = 12, START_AT = 16, END_BYTES = 22 };
enum { MOST_ENTRIES = UINT16_MAX - 1, LIKELY_RATIO = 100 };

static void put(char *at, size_t value, size_t bytes) {
    for (size_t i = 0; i < bytes; i++) at[i] = (char)(value >> 8 * i);
}

static size_t distance_to_next_mark(gb_span rest) {
    gb_span at = rest;
    while (!gb_span_is_empty(at) && !gb_span_starts_with(at, ENTRY_MARK) &&
           !gb_span_starts_with(at, RECORD_MARK))
        at.begin++;
    return (size_t)(at.begin - rest.begin);
}

// Takes an entry off the front. Where the header leaves its size open, a generous one is made up.
static bool add_record(const gb_allocator *allocator, gb_span *rest, size_t offset,
                       gb_chars *mended) {
    const char *header = gb_take_bytes(rest, HEADER_BYTES).begin;
    const gb_span name = gb_take_bytes(rest, gb_little_endian(header + NAME_LENGTH_AT, 2));
    (void)gb_take_bytes(rest, gb_little_endian(header + EXTRA_LENGTH_AT, 2));
    const size_t stated = gb_little_endian(header + PACKED_AT, 4);
    const bool is_open = header[FLAGS_AT] & SIZES_COME_LATER || stated == UINT32_MAX;
    const size_t packed =
        gb_span_length(gb_take_bytes(rest, is_open ? distance_to_next_mark(*rest) : stated));
    char record[RECORD_BYTES] = RECORD_MARK;
    memcpy(record + MARK_BYTES + SHIFT, header + MARK_BYTES, NAME_LENGTH_AT - MARK_BYTES);
    put(record + SHIFT + PACKED_AT, packed, 4);
    if (is_open || packed < stated)
        put(record + SHIFT + SIZE_AT, gb_smaller(LIKELY_RATIO * packed, UINT32_MAX - 1), 4);
    put(record + SHIFT + NAME_LENGTH_AT, gb_span_length(name), 2);
    put(record + OFFSET_AT, offset, 4);
    return gb_chars_append(allocator, mended, (gb_span){record, record + sizeof record}) &&
           gb_chars_append(allocator, mended, name);
}

bool gb_mend_archive(const gb_allocator *allocator, gb_span bytes, gb_chars *mended) {
    const gb_span kept = gb_take_bytes(&bytes, INT32_MAX); // offsets have 32 bits
    if (!gb_chars_append(allocator, mended, kept)) return false;
    size_t count = 0;
    for (gb_span rest = kept; count < MOST_ENTRIES && gb_span_length(rest) >= HEADER_BYTES &&
                              gb_span_starts_with(rest, ENTRY_MARK);
         count++)
        if (!add_record(allocator, &rest, (size_t)(rest.begin - kept.begin), mended)) return false;
    char end[END_BYTES] = END_MARK;
    put(end + COUNT_HERE_AT, count, 2);
    put(end + COUNT_AT, count, 2);
    put(end + LENGTH_AT, mended->count - gb_span_length(kept), 4);
    put(end + START_AT, gb_span_length(kept), 4);
    return gb_chars_append(allocator, mended, (gb_span){end, end + sizeof end});
}
