// Buffer views that meshoptimizer compressed. Its library unpacks the bytes, and is opened when a
// file first needs it. A filter may then have to turn them into the values that accessors read. The
// library's own filters round differently from one CPU to the next, so those are done here.
#include "io/file/bytes.h"
#include "io/gltf/reader.h"

#ifdef GB_LIBMESHOPTIMIZER

#include "os/library.h"

#include <math.h>
#include <meshoptimizer.h>

#define FUNCTIONS(X)                                                                               \
    X(meshopt_decodeVertexBuffer) X(meshopt_decodeIndexBuffer) X(meshopt_decodeIndexSequence)

typedef struct library {
    FUNCTIONS(GB_POINTER_TO)
} library;

// ---- Filters, each on one element of signed integers that are `size` bytes wide

static float load(const char *element, size_t size, size_t i) {
    const uint32_t bits = gb_little_endian(element + i * size, size);
    return size == 1 ? (float)(int8_t)bits : (float)(int16_t)bits;
}

static void store_bits(char *at, size_t size, uint32_t bits) {
    for (size_t i = 0; i < size; i++) at[i] = (char)(bits >> 8 * i);
}

static void store_fraction(char *element, size_t size, size_t i, float value) {
    const float most = size == 1 ? INT8_MAX : INT16_MAX;
    const float rounded = roundf(fmaxf(-1, fminf(value, 1)) * most);
    store_bits(element + i * size, size, (uint32_t)(int32_t)rounded);
}

// A unit vector, as a point on an octahedron whose lower half is folded out. The third number is
// what stands for 1.
static void undo_octahedral(char *element, size_t stride) {
    const size_t size = stride / 4;
    float v[3] = {load(element, size, 0), load(element, size, 1), 0};
    v[2] = load(element, size, 2) - fabsf(v[0]) - fabsf(v[1]);
    for (int i = 0; i < 2 && v[2] < 0; i++) v[i] += v[i] >= 0 ? v[2] : -v[2];
    const float length = sqrtf(v[0] * v[0] + v[1] * v[1] + v[2] * v[2]);
    for (size_t i = 0; i < 3 && length > 0; i++) store_fraction(element, size, i, v[i] / length);
}

// The three smaller components, times the root of 2. The fourth number is what stands for 1, with
// the place of the largest component in its two lowest bits.
static void undo_quaternion(char *element, size_t stride) {
    const size_t size = stride / 4;
    const int last = (int)load(element, size, 3);
    const size_t largest = (size_t)(last & 3);
    float parts[3], rest = 1;
    for (size_t i = 0; i < 3; i++) {
        parts[i] = load(element, size, i) * sqrtf(0.5F) / (float)(last | 3);
        rest -= parts[i] * parts[i];
    }
    store_fraction(element, size, largest, sqrtf(fmaxf(rest, 0)));
    for (size_t i = 0; i < 3; i++) store_fraction(element, size, (largest + 1 + i) % 4, parts[i]);
}

// Floats, each as a signed mantissa of 24 bits under a signed exponent of 8.
static void undo_exponential(char *element, size_t stride) {
    for (char *at = element; at < element + stride; at += 4) {
        const int32_t mantissa = (int32_t)(gb_little_endian(at, 3) ^ 0x800000) - 0x800000;
        const float value = ldexpf((float)mantissa, (int8_t)at[3]);
        uint32_t bits;
        memcpy(&bits, &value, sizeof bits);
        store_bits(at, 4, bits);
    }
}

typedef void filter(char *element, size_t stride);

static bool choose_filter(const gb_json *compression, uint64_t stride, filter **chosen) {
    const char *name = gb_json_text(compression, "filter");
    if (!strcmp(name, "OCTAHEDRAL") && (stride == 4 || stride == 8)) *chosen = undo_octahedral;
    if (!strcmp(name, "QUATERNION") && stride == 8) *chosen = undo_quaternion;
    if (!strcmp(name, "EXPONENTIAL") && stride % 4 == 0) *chosen = undo_exponential;
    return *chosen || !*name || !strcmp(name, "NONE");
}

// ---- Unpacking

typedef int decoder(void *to, size_t count, size_t stride, const unsigned char *from, size_t size);

// The library aborts on a stride or a count that its mode does not allow. NULL for those.
static decoder *choose_decoder(const library *meshopt, const gb_json *compression, uint64_t count,
                               uint64_t stride) {
    enum { LONGEST_VERTEX = 256 };
    if (gb_json_says(compression, "mode", "ATTRIBUTES"))
        return stride && stride % 4 == 0 && stride <= LONGEST_VERTEX
                   ? meshopt->meshopt_decodeVertexBuffer
                   : NULL;
    if (stride != 2 && stride != 4) return NULL;
    if (gb_json_says(compression, "mode", "INDICES")) return meshopt->meshopt_decodeIndexSequence;
    return gb_json_says(compression, "mode", "TRIANGLES") && count % 3 == 0
               ? meshopt->meshopt_decodeIndexBuffer
               : NULL;
}

bool gb_gltf_unpack_meshopt(gb_gltf *reader, const gb_json *compression, gb_span *bytes) {
    library meshopt, *call = &meshopt;
    if (!GB_LOAD_LISTED(GB_LIBMESHOPTIMIZER, FUNCTIONS))
        return gb_gltf_fault(reader, "it needs the library meshoptimizer (" GB_LIBMESHOPTIMIZER
                                     "), which is not installed");
    const uint64_t count = gb_json_size(compression, "count", GB_JSON_BAD_SIZE);
    const uint64_t stride = gb_json_size(compression, "byteStride", 0);
    decoder *decode = choose_decoder(&meshopt, compression, count, stride);
    filter *undo = NULL;
    if (!decode || count > UINT32_MAX || !choose_filter(compression, stride, &undo))
        return gb_gltf_fault(reader, "its meshopt data has a mode, filter, count or byteStride "
                                     "that is unknown or does not fit the others");
    gb_gltf_view packed;
    if (!gb_gltf_read_range(reader, compression, &packed)) return false;
    char *block = gb_gltf_block(reader, count * stride);
    if (!block) return false;
    if (decode(block, count, stride, (const unsigned char *)packed.bytes.begin,
               gb_span_length(packed.bytes)))
        return gb_gltf_fault(reader, "its meshopt data is damaged, or is too new for "
                                     "this version of the library meshoptimizer");
    for (size_t i = 0; undo && i < count; i++) undo(block + i * stride, stride);
    *bytes = (gb_span){block, block + count * stride};
    return true;
}

#else

// NOLINTNEXTLINE(readability-non-const-parameter)
bool gb_gltf_unpack_meshopt(gb_gltf *reader, const gb_json *compression, gb_span *bytes) {
    (void)compression;
    (void)bytes;
    return gb_gltf_fault(reader, "it needs the library meshoptimizer, which this build lacks");
}

#endif
