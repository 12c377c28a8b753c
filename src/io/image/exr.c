// OpenEXR through that project's C library, OpenEXRCore: the first part's largest level, in scan
// lines or tiles. Only the size is read here.
#include "io/image/codecs.h"

static gb_span take_string(gb_span *rest) {
    const char *end = memchr(rest->begin, '\0', gb_span_length(*rest));
    const gb_span string = {rest->begin, end ? end : rest->begin};
    rest->begin = end ? end + 1 : rest->end;
    return string;
}

// The header is a list of attributes, each with a name, a type, a length and a value.
bool gb_exr_read_size(gb_span start, gb_image_header *header) {
    enum { ATTRIBUTES_AT = 8, BOX_BYTES = 16 };
    gb_span rest = gb_bytes_from(start, ATTRIBUTES_AT);
    for (gb_span name; !gb_span_is_empty(name = take_string(&rest));) {
        (void)take_string(&rest);
        const gb_span length = gb_take_bytes(&rest, 4);
        const gb_span box =
            gb_take_bytes(&rest, gb_little_endian(length.begin, gb_span_length(length)));
        if (strcmp(name.begin, "dataWindow") != 0 || gb_span_length(box) != BOX_BYTES) continue;
        header->width = gb_little_endian(box.begin + 8, 4) - gb_little_endian(box.begin, 4) + 1;
        header->height =
            gb_little_endian(box.begin + 12, 4) - gb_little_endian(box.begin + 4, 4) + 1;
        return true;
    }
    return false;
}

#define MISSING "EXR needs the library OpenEXR, 3.1 or later, which is missing"

#ifdef GB_LIBOPENEXRCORE
#include "os/library.h"

#include <ImfCRgbaFile.h>
#include <openexr.h>

// clang-format off
#define FUNCTIONS(X) \
    X(exr_start_read) X(exr_finish) X(exr_get_storage) X(exr_get_data_window) X(exr_get_channels) \
    X(exr_get_compression) X(exr_get_scanlines_per_chunk) X(exr_get_tile_sizes) \
    X(exr_read_scanline_chunk_info) X(exr_read_tile_chunk_info) X(exr_decoding_initialize) \
    X(exr_decoding_choose_default_routines) X(exr_decoding_run) X(exr_decoding_destroy)
#define FUNCTIONS_BY_PATH(X) \
    X(ImfOpenInputFile) X(ImfCloseInputFile) X(ImfInputHeader) X(ImfHeaderDataWindow) \
    X(ImfInputSetFrameBuffer) X(ImfInputReadPixels)
// clang-format on

typedef struct functions {
    FUNCTIONS(GB_POINTER_TO)
} functions;

static bool load_functions(functions *call) { return GB_LOAD_LISTED(GB_LIBOPENEXRCORE, FUNCTIONS); }

typedef struct functions_by_path {
    FUNCTIONS_BY_PATH(GB_POINTER_TO)
} functions_by_path;

static bool load_functions_by_path(functions_by_path *call) {
    return GB_LOAD_LISTED(GB_LIBOPENEXR, FUNCTIONS_BY_PATH);
}

typedef struct reader {
    functions call;
    gb_decoder *decoder;
    exr_context_t file;
    exr_attr_box2i_t window;
    int sources[4]; // the file's channel for each of the image's
    bool is_tiled;
    int width, height; // of a chunk
} reader;

// ---- The file, in memory

static int64_t on_read(exr_const_context_t file, void *bytes, void *to, uint64_t count,
                       uint64_t offset, exr_stream_error_func_ptr_t report) {
    (void)file, (void)report;
    gb_span rest = gb_bytes_from(gb_span_of_chars(bytes), offset);
    const gb_span taken = gb_take_bytes(&rest, count);
    memcpy(to, taken.begin, gb_span_length(taken));
    return (int64_t)gb_span_length(taken);
}

static int64_t on_size(exr_const_context_t file, void *bytes) {
    (void)file;
    return (int64_t)((const gb_chars *)bytes)->count;
}

// Keeps the library from printing.
static void on_error(exr_const_context_t file, exr_result_t code, const char *message) {
    (void)file, (void)code, (void)message;
}

// ---- Channels

// A renderer's layers have names such as "View.Combined.R", and a name with no layer is better.
static int find_channel(const exr_attr_chlist_t *list, char letter) {
    int found = -1;
    for (int i = 0; i < list->num_channels; i++) {
        const exr_attr_string_t *name = &list->entries[i].name;
        if (name->length < 1 || name->str[name->length - 1] != letter) continue;
        if (name->length == 1) return i;
        if (found < 0 && name->str[name->length - 2] == '.') found = i;
    }
    return found;
}

// Returns how many the image has. Without red, green and blue, it is grey.
static uint32_t choose_channels(const exr_attr_chlist_t *list, int sources[4]) {
    uint32_t count = 0;
    while (count < 3 && (sources[count] = find_channel(list, "RGB"[count])) >= 0) count++;
    if (count < 3) {
        count = 1;
        if (find_channel(list, 'Y') >= 0) sources[0] = find_channel(list, 'Y');
        if (sources[0] < 0) sources[0] = 0;
    }
    sources[count] = find_channel(list, 'A');
    return count + (sources[count] >= 0 && sources[count] != sources[0]);
}

// ---- Chunks. The library decompresses one, to rows that hold each channel's values in turn.

static float value_at(const char *values, size_t index, uint16_t type) {
    if (type == EXR_PIXEL_HALF)
        return gb_half_to_float((uint16_t)gb_little_endian(values + 2 * index, 2));
    const uint32_t bits = gb_little_endian(values + 4 * index, 4);
    float value = (float)bits;
    if (type == EXR_PIXEL_FLOAT) memcpy(&value, &bits, sizeof value);
    return value;
}

static bool copy_chunk(const reader *self, const exr_decode_pipeline_t *chunk, size_t left,
                       size_t top, const gb_image *image) {
    const size_t stored_width = (size_t)chunk->chunk.width;
    const size_t width = gb_smaller(stored_width, image->width - left);
    const size_t height = gb_smaller((size_t)chunk->chunk.height, image->height - top);
    gb_span rest = {chunk->unpacked_buffer, chunk->unpacked_buffer};
    if (rest.begin) rest.end += chunk->chunk.unpacked_size;
    for (size_t y = 0; y < height; y++) {
        float *row = gb_image_floats(image, top + y) + left * image->channels;
        for (int source = 0; source < chunk->channel_count; source++) {
            const exr_coding_channel_info_t *channel = &chunk->channels[source];
            const size_t bytes = stored_width * (size_t)channel->bytes_per_element;
            const gb_span values = gb_take_bytes(&rest, bytes);
            if (!values.begin || gb_span_length(values) < bytes) return false;
            for (size_t k = 0; k < image->channels; k++)
                for (size_t x = 0; x < width && self->sources[k] == source; x++)
                    row[x * image->channels + k] = value_at(values.begin, x, channel->data_type);
        }
    }
    return true;
}

static exr_result_t leave_packed(exr_decode_pipeline_t *chunk) {
    (void)chunk;
    return EXR_ERR_SUCCESS;
}

static exr_result_t read_chunk(const reader *self, int left, int top, const gb_image *image) {
    exr_chunk_info_t info;
    exr_result_t failure =
        self->is_tiled ? self->call.exr_read_tile_chunk_info(self->file, 0, left / self->width,
                                                             top / self->height, 0, 0, &info)
                       : self->call.exr_read_scanline_chunk_info(self->file, 0,
                                                                 self->window.min.y + top, &info);
    if (failure) return failure;
    exr_decode_pipeline_t chunk = EXR_DECODE_PIPELINE_INITIALIZER;
    failure = self->call.exr_decoding_initialize(self->file, 0, &info, &chunk);
    if (!failure) failure = self->call.exr_decoding_choose_default_routines(self->file, 0, &chunk);
    chunk.unpack_and_convert_fn = leave_packed;
    if (!failure) failure = self->call.exr_decoding_run(self->file, 0, &chunk);
    if (!failure && !copy_chunk(self, &chunk, (size_t)left, (size_t)top, image))
        failure = EXR_ERR_CORRUPT_CHUNK;
    (void)self->call.exr_decoding_destroy(self->file, &chunk);
    return failure;
}

static gb_decoding read_chunks(const reader *self, const gb_image *image) {
    memset(image->pixels, 0, image->pitch * image->height);
    for (int top = 0; top < (int)image->height; top += self->height)
        for (int left = 0; left < (int)image->width; left += self->width)
            if (read_chunk(self, left, top, image)) return GB_UNDECODABLE;
    return GB_DECODED;
}

// ---- B44 and DWA compression, and subsampled colour. OpenEXRCore 3.1 lacks these or gets them
// wrong, but the C++ library has an interface for C. That takes only a path, and gives only half
// floats.

static bool needs_path(const reader *self, const exr_attr_chlist_t *list) {
    exr_compression_t compression = EXR_COMPRESSION_NONE;
    (void)self->call.exr_get_compression(self->file, 0, &compression);
    for (int i = 0; i < list->num_channels; i++)
        if (list->entries[i].x_sampling != 1 || list->entries[i].y_sampling != 1) return true;
    return compression >= EXR_COMPRESSION_B44 && compression <= EXR_COMPRESSION_DWAB;
}

static void widen(const ImfRgba *halves, const gb_image *image) {
    float *to = gb_image_floats(image, 0);
    for (size_t i = 0; i < (size_t)image->width * image->height; i++) {
        const ImfHalf texel[4] = {halves[i].r, halves[i].g, halves[i].b, halves[i].a};
        for (size_t k = 0; k < image->channels; k++)
            *to++ = gb_half_to_float(texel[image->channels == 2 && k ? GB_ALPHA : k]);
    }
}

static gb_decoding read_by_path(const reader *self, const gb_image *image) {
    functions_by_path call;
    gb_decoder *decoder = self->decoder;
    if (!load_functions_by_path(&call)) return gb_refuse_image(decoder, MISSING);
    if (!decoder->path) return GB_UNDECODABLE;
    if (!gb_array_reserve(decoder->allocator, &decoder->rows,
                          sizeof(ImfRgba) * image->width * image->height))
        return GB_DECODING_OUT_OF_MEMORY;
    ImfInputFile *file = call.ImfOpenInputFile(decoder->path);
    if (!file) return GB_UNDECODABLE;
    exr_attr_box2i_t now;
    call.ImfHeaderDataWindow(call.ImfInputHeader(file), &now.min.x, &now.min.y, &now.max.x,
                             &now.max.y);
    // The library wants the place of texel (0, 0), which may lie outside the window.
    const int64_t skipped = now.min.x + (int64_t)now.min.y * image->width;
    const uintptr_t origin = (uintptr_t)decoder->rows.items - (uintptr_t)skipped * sizeof(ImfRgba);
    const bool ok = !memcmp(&now, &self->window, sizeof now) &&
                    // NOLINTNEXTLINE(performance-no-int-to-ptr)
                    call.ImfInputSetFrameBuffer(file, (ImfRgba *)origin, 1, image->width) &&
                    call.ImfInputReadPixels(file, now.min.y, now.max.y);
    (void)call.ImfCloseInputFile(file);
    if (ok) widen((const ImfRgba *)(void *)decoder->rows.items, image);
    return ok ? GB_DECODED : GB_UNDECODABLE;
}

// ---- The whole image

static bool read_layout(reader *self, const gb_image *image) {
    exr_storage_t storage;
    const exr_attr_box2i_t *window = &self->window;
    if (self->call.exr_get_storage(self->file, 0, &storage) ||
        self->call.exr_get_data_window(self->file, 0, &self->window) ||
        (int64_t)window->max.x - window->min.x + 1 != image->width ||
        (int64_t)window->max.y - window->min.y + 1 != image->height)
        return false;
    self->is_tiled = storage == EXR_STORAGE_TILED;
    self->width = (int)image->width;
    if (self->is_tiled)
        (void)self->call.exr_get_tile_sizes(self->file, 0, 0, 0, &self->width, &self->height);
    else if (storage == EXR_STORAGE_SCANLINE)
        (void)self->call.exr_get_scanlines_per_chunk(self->file, 0, &self->height);
    return self->width > 0 && self->height > 0;
}

static gb_decoding read_part(reader *self, gb_image *image) {
    const exr_attr_chlist_t *list;
    if (!read_layout(self, image) || self->call.exr_get_channels(self->file, 0, &list) ||
        list->num_channels < 1)
        return GB_UNDECODABLE;
    const bool by_path = needs_path(self, list);
    uint32_t channels = choose_channels(list, self->sources);
    if (by_path && channels < 3 && list->num_channels >= 3) channels += 2; // luminance and chroma
    image->is_float = image->is_premultiplied = true;
    if (!gb_image_allocate(self->decoder, image, channels)) return GB_DECODING_OUT_OF_MEMORY;
    return by_path ? read_by_path(self, image) : read_chunks(self, image);
}

gb_decoding gb_exr_decode(gb_decoder *decoder, gb_image *image) {
    reader self = {.decoder = decoder};
    if (!load_functions(&self.call)) return gb_refuse_image(decoder, MISSING);
    exr_context_initializer_t setup = EXR_DEFAULT_CONTEXT_INITIALIZER;
    setup.error_handler_fn = on_error;
    setup.user_data = &decoder->file;
    setup.read_fn = on_read;
    setup.size_fn = on_size;
    setup.max_tile_width = setup.max_tile_height = GB_MAX_TEXTURE_SIDE;
    if (self.call.exr_start_read(&self.file, "image", &setup)) return GB_UNDECODABLE;
    const gb_decoding result = read_part(&self, image);
    (void)self.call.exr_finish(&self.file);
    return result;
}
#else
gb_decoding gb_exr_decode(gb_decoder *decoder, gb_image *image) {
    (void)image;
    return gb_refuse_image(decoder, MISSING);
}
#endif
