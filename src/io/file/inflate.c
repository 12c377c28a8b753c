#include "io/file/inflate.h"

#define STBI_ONLY_ZLIB
#define STBI_SUPPORT_ZLIB
#define STBI_ASSERT(condition) ((void)0) // the inflater reports damage as an error
#define STBI_NO_STDIO
#define STBI_NO_LINEAR
#define STBI_NO_FAILURE_STRINGS
#define STB_IMAGE_STATIC
#define STB_IMAGE_IMPLEMENTATION
#pragma GCC diagnostic ignored "-Wunused-function" // gcc reports it even in a system header
#include <stb_image.h>

// stb's public functions tell neither how far they read nor what came before a fault.
gb_inflated gb_inflate(gb_span stream, char *to, size_t room) {
    enum { LONGEST_COPY = 65535 }; // of a stored block
    assert(room <= GB_MOST_INFLATED_BYTES);
    stbi__zbuf state = {.zbuffer = (stbi_uc *)stream.begin, .zbuffer_end = (stbi_uc *)stream.end};
    gb_inflated result = {.complete = stbi__do_zlib(&state, to, (int)room, 0, 0)};
    const size_t taken = (size_t)((const char *)state.zbuffer - stream.begin);
    result.read = taken - gb_smaller(taken, (size_t)state.num_bits / 8);
    result.written = (size_t)(state.zout - to);
    result.needs_room = !result.complete && room - result.written <= LONGEST_COPY;
    return result;
}

#ifdef GB_HAVE_LIBDEFLATE
#include <libdeflate.h>

uint32_t gb_crc32(gb_span bytes) { return libdeflate_crc32(0, bytes.begin, gb_span_length(bytes)); }

uint32_t gb_adler32(gb_span bytes) {
    return libdeflate_adler32(1, bytes.begin, gb_span_length(bytes));
}
#else
// The remainder of a division of polynomials (RFC 1952, section 8), four bits at a time.
uint32_t gb_crc32(gb_span bytes) {
    uint32_t steps[16], crc = UINT32_MAX;
    for (uint32_t i = 0; i < GB_COUNT_OF(steps); i++) {
        steps[i] = i;
        for (int bit = 0; bit < 4; bit++) steps[i] = steps[i] >> 1 ^ (steps[i] & 1) * 0xedb88320U;
    }
    for (const char *at = bytes.begin; at < bytes.end; at++) {
        crc ^= (uint8_t)*at;
        crc = crc >> 4 ^ steps[crc & 15];
        crc = crc >> 4 ^ steps[crc & 15];
    }
    return ~crc;
}

// The sum of the bytes, and the sum of those sums (RFC 1950, section 8).
uint32_t gb_adler32(gb_span bytes) {
    enum { MODULUS = 65521, BYTES_BEFORE_OVERFLOW = 5552 };
    uint32_t sum = 1, sum_of_sums = 0;
    while (!gb_span_is_empty(bytes)) {
        const gb_span part = gb_take_bytes(&bytes, BYTES_BEFORE_OVERFLOW);
        for (const char *at = part.begin; at < part.end; at++) {
            sum += (uint8_t)*at;
            sum_of_sums += sum;
        }
        sum %= MODULUS;
        sum_of_sums %= MODULUS;
    }
    return sum_of_sums << 16 | sum;
}
#endif
