// Typed arrays. Whatever an accessor is made of, it comes out as a pointer, a stride and a count
// that have been checked against the bytes. One without a view is zeros, with a stride of 0. A
// sparse one, which overwrites a few of its elements, is written out once.
#include "io/file/bytes.h"
#include "io/gltf/reader.h"

#include <inttypes.h>

// 0 for what is no type.
static uint32_t bytes_of(uint64_t type) {
    static const uint32_t sizes[] = {1, 1, 2, 2, 4, 4, 4};
    const bool is_type = type >= GB_COMPONENT_I8 && type <= GB_COMPONENT_FLOAT;
    return is_type ? sizes[type - GB_COMPONENT_I8] : 0;
}

// Nothing that is drawn is made of the smaller matrices, so their padded columns need no thought.
static uint32_t components_of(const char *shape) {
    static const char *const names[] = {"SCALAR", "VEC2", "VEC3", "VEC4"};
    for (uint32_t i = 0; i < GB_COUNT_OF(names); i++)
        if (!strcmp(shape, names[i])) return i + 1;
    return strcmp(shape, "MAT4") ? 0 : 16;
}

static size_t element_bytes(const gb_accessor *accessor) {
    return accessor->components * bytes_of(accessor->type);
}

// ---- Finding the elements

// Points the array, whose type and stated count are set, into the view that `json` names.
static bool locate(gb_gltf *reader, uint32_t index, const gb_json *json, gb_accessor *array) {
    gb_gltf_view view;
    const uint32_t view_index = gb_json_index(json, "bufferView");
    if (!gb_gltf_read_view(reader, view_index, &view)) return false;
    const uint64_t size = element_bytes(array), offset = gb_json_size(json, "byteOffset", 0);
    assert(size > 0);
    array->stride = view.stride ? view.stride : size;
    if (array->stride < size)
        return gb_gltf_fault(reader, "the elements of accessors[%u] overlap in bufferViews[%u]",
                             index, view_index);
    const uint64_t end = offset + (array->stated_count - (uint64_t)1) * array->stride + size;
    if (array->stated_count && end > view.length)
        return gb_gltf_fault(reader,
                             "accessors[%u], of %u elements, does not fit into the %" PRIu64
                             " bytes of bufferViews[%u]",
                             index, array->stated_count, view.length, view_index);
    const uint64_t held = gb_span_length(view.bytes);
    // NOLINTNEXTLINE(clang-analyzer-core.DivideZero): an element has a size, as is asserted above
    const uint64_t whole = held < offset + size ? 0 : (held - offset - size) / array->stride + 1;
    array->count = whole < array->stated_count ? (uint32_t)whole : array->stated_count;
    array->data = view.bytes.begin + (array->count ? offset : 0);
    return true;
}

static bool write_out_sparse(gb_gltf *reader, uint32_t index, const gb_json *sparse,
                             const gb_accessor *base, gb_span *bytes) {
    const gb_json *places_json = gb_json_member(sparse, "indices");
    const uint64_t count = gb_json_size(sparse, "count", 0);
    const uint64_t type = gb_json_size(places_json, "componentType", 0);
    if (count > base->stated_count || !bytes_of(type) || type == GB_COMPONENT_FLOAT)
        return gb_gltf_fault(reader, "accessors[%u].sparse has a wrong count or type", index);
    gb_accessor places = {.components = 1, .type = (gb_component_type)type}, values = *base;
    places.stated_count = values.stated_count = (uint32_t)count;
    if (!locate(reader, index, places_json, &places) ||
        !locate(reader, index, gb_json_member(sparse, "values"), &values))
        return false;

    const size_t size = element_bytes(base);
    char *block = gb_gltf_block(reader, (uint64_t)base->count * size);
    if (!block) return false;
    for (size_t i = 0; base->stride && i < base->count; i++)
        memcpy(block + i * size, base->data + i * base->stride, size);
    for (size_t i = 0; i < gb_smaller(places.count, values.count); i++) {
        const uint32_t place = gb_little_endian(places.data + i * places.stride, bytes_of(type));
        if (place >= base->stated_count)
            return gb_gltf_fault(reader, "accessors[%u].sparse names element %u of %u", index,
                                 place, base->stated_count);
        if (place < base->count)
            memcpy(block + place * size, values.data + i * values.stride, size);
    }
    *bytes = (gb_span){block, block + base->count * size};
    return true;
}

bool gb_gltf_read_accessor(gb_gltf *reader, uint32_t index, uint32_t fewest, uint32_t most,
                           gb_accessor *accessor) {
    static const char zeros[16 * sizeof(float)] = {0};
    gb_gltf_item *item = gb_gltf_find(reader, GB_GLTF_ACCESSORS, index);
    if (!item) return false;
    const uint64_t type = gb_json_size(item->json, "componentType", 0);
    const uint64_t count = gb_json_size(item->json, "count", GB_JSON_BAD_SIZE);
    const uint32_t components = components_of(gb_json_text(item->json, "type"));
    if (!bytes_of(type) || components < fewest || components > most)
        return gb_gltf_fault(reader, "accessors[%u] has the wrong type or componentType", index);
    if (count > UINT32_MAX)
        return gb_gltf_fault(reader, "accessors[%u] has an impossible count", index);
    *accessor = (gb_accessor){.data = zeros,
                              .count = (uint32_t)count,
                              .stated_count = (uint32_t)count,
                              .components = components,
                              .type = (gb_component_type)type,
                              .normalized = gb_json_flag(item->json, "normalized", false)};
    if (gb_json_member(item->json, "bufferView") && !locate(reader, index, item->json, accessor))
        return false;

    const gb_json *sparse = gb_json_member(item->json, "sparse");
    if (!sparse) return true;
    if (!item->bytes.begin && !write_out_sparse(reader, index, sparse, accessor, &item->bytes))
        return false;
    accessor->data = item->bytes.begin;
    accessor->stride = element_bytes(accessor);
    return true;
}

// ---- Converting them

static inline float component_at(const char *element, gb_component_type type, size_t i) {
    switch (type) {
    case GB_COMPONENT_I8: return (float)(int8_t)element[i];
    case GB_COMPONENT_U8: return (float)(uint8_t)element[i];
    case GB_COMPONENT_I16: return (float)(int16_t)gb_little_endian(element + 2 * i, 2);
    case GB_COMPONENT_U16: return (float)gb_little_endian(element + 2 * i, 2);
    case GB_COMPONENT_I32: return (float)(int32_t)gb_little_endian(element + 4 * i, 4);
    case GB_COMPONENT_U32: return (float)gb_little_endian(element + 4 * i, 4);
    default: return gb_little_endian_float(element + 4 * i);
    }
}

void gb_gltf_normalize(gb_component_type type, float *values, size_t count) {
    static const float ones[] = {INT8_MAX,   UINT8_MAX,        INT16_MAX,
                                 UINT16_MAX, (float)INT32_MAX, (float)UINT32_MAX};
    if (type < GB_COMPONENT_I8 || type >= GB_COMPONENT_FLOAT) return;
    for (size_t i = 0; i < count; i++) {
        const float fraction = values[i] / ones[type - GB_COMPONENT_I8];
        values[i] = fraction < -1 ? -1 : fraction;
    }
}

typedef struct conversion {
    const gb_accessor *from;
    gb_selection selection;
    uint32_t components;
    void *to;
} conversion;

static void convert_floats(void *context, size_t block, uint32_t worker) {
    (void)worker;
    const conversion *self = context;
    const gb_accessor from = *self->from;
    const gb_range range = gb_block_range(block, self->selection.count);
    const size_t wanted = self->components, held = gb_smaller(from.components, wanted);
    float *const first = (float *)self->to + range.begin * wanted, *to = first;
    for (uint32_t i = range.begin; i < range.end; i++, to += wanted) {
        const size_t element = self->selection.picks ? self->selection.picks[i] : i;
        size_t k = 0;
        for (; element < from.count && k < held; k++)
            to[k] = component_at(from.data + element * from.stride, from.type, k);
        for (; k < wanted; k++) to[k] = 0;
    }
    if (from.normalized) gb_gltf_normalize(from.type, first, (size_t)(to - first));
    for (float *at = first; held == 3 && wanted == 4 && at < to; at += wanted) at[3] = 1;
}

bool gb_gltf_append_floats(gb_gltf *reader, const gb_accessor *accessor, gb_selection selection,
                           uint32_t components, gb_floats *to) {
    const size_t first = to->count;
    if (!selection.count) return true;
    if (!gb_gltf_spend(reader, selection.count, components * sizeof(float)) ||
        !gb_array_resize(reader->allocator, to, first + (size_t)selection.count * components))
        return false;
    conversion job = {accessor, selection, components, to->items + first};
    gb_pool_run(reader->loader->pool, convert_floats, &job, gb_block_count(selection.count));
    return true;
}

static void convert_indices(void *context, size_t block, uint32_t worker) {
    (void)worker;
    const conversion *self = context;
    const gb_accessor from = *self->from;
    const gb_range range = gb_block_range(block, from.count);
    const uint32_t size = bytes_of(from.type);
    uint32_t *to = self->to;
    for (size_t i = range.begin; i < range.end; i++) {
        const char *at = from.data + i * from.stride;
        to[i] = size == 4   ? gb_little_endian(at, 4)
                : size == 2 ? gb_little_endian(at, 2)
                            : (uint8_t)*at;
    }
}

bool gb_gltf_copy_indices(gb_gltf *reader, const gb_accessor *accessor, gb_indices *to) {
    if (accessor->type == GB_COMPONENT_FLOAT)
        return gb_gltf_fault(reader, "its indices are not integers");
    if (!gb_gltf_spend(reader, accessor->count, sizeof(uint32_t)) ||
        !gb_array_resize(reader->allocator, to, accessor->count))
        return false;
    conversion job = {.from = accessor, .to = to->items};
    gb_pool_run(reader->loader->pool, convert_indices, &job, gb_block_count(accessor->count));
    return true;
}
