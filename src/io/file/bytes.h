// Integers in binary files. They are put together from bytes, so neither their alignment nor the
// CPU's byte order matters, and the compiler still makes one load of it.
#ifndef GB_IO_FILE_BYTES_H
#define GB_IO_FILE_BYTES_H

#include "io/file/array.h"

static inline uint32_t gb_little_endian(const void *at, size_t count) {
    assert(count <= sizeof(uint32_t));
    uint32_t value = 0;
    for (size_t i = 0; i < count; i++) value |= (uint32_t)((const uint8_t *)at)[i] << 8 * i;
    return value;
}

static inline uint32_t gb_big_endian(const void *at, size_t count) {
    assert(count <= sizeof(uint32_t));
    uint32_t value = 0;
    for (size_t i = 0; i < count; i++) value = value << 8 | ((const uint8_t *)at)[i];
    return value;
}

static inline float gb_little_endian_float(const void *at) {
    const uint32_t bits = gb_little_endian(at, 4);
    float value;
    memcpy(&value, &bits, sizeof value);
    return value;
}

// Takes `count` bytes off the front, or all that there are.
static inline gb_span gb_take_bytes(gb_span *rest, size_t count) {
    const gb_span taken = {rest->begin, rest->begin + gb_smaller(count, gb_span_length(*rest))};
    rest->begin = taken.end;
    return taken;
}

// Empty if the offset lies past the end.
static inline gb_span gb_bytes_from(gb_span whole, size_t offset) {
    (void)gb_take_bytes(&whole, offset);
    return whole;
}

#endif
