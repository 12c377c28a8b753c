// gb_environment_load: from an image file to an environment.
#include <guardband/load.h>

#include "base/error.h"
#include "base/float_mode.h"
#include "io/image/image.h"
#include "io/load.h"
#include "os/reading.h"

#include <inttypes.h>
#include <limits.h>

static gb_status read_file(const char *path, const gb_load_options *options, gb_chars *bytes,
                           gb_error *error) {
    const uint64_t limit = options->max_file_bytes < INT_MAX ? options->max_file_bytes : INT_MAX;
    gb_file file;
    int failure = gb_file_open_model(&file, path, NULL);
    if (failure)
        return gb_fail(error, GB_ERROR_FILE, "%s: cannot open the environment: %s", path,
                       gb_cause_of(failure).text);
    bool has_room = true, is_small = file.size <= limit;
    // A pipe has no size, so the room grows until a read leaves some.
    for (size_t room = (size_t)file.size + 1; is_small && !failure; room = 2 * room + 4096) {
        size_t got = 0;
        has_room = gb_array_reserve(options->allocator, bytes, room);
        if (!has_room) break;
        failure = gb_file_read(&file, bytes->items + bytes->count, room - bytes->count, &got);
        bytes->count += got;
        is_small = bytes->count <= limit;
        if (bytes->count < room) break;
    }
    gb_file_close(&file);
    if (failure)
        return gb_fail(error, GB_ERROR_FILE, "%s: cannot read the environment: %s", path,
                       gb_cause_of(failure).text);
    if (!is_small)
        return gb_fail(error, GB_ERROR_LIMIT,
                       "%s: the environment's file is over the limit of %" PRIu64 " bytes", path,
                       limit);
    return has_room ? GB_OK : GB_ERROR_MEMORY;
}

static gb_status refuse(const char *path, const char *cause, gb_error *error) {
    return gb_fail(error, GB_ERROR_FORMAT, "%s: cannot decode the environment: %s", path, cause);
}

static gb_status read_header(const gb_decoder *decoder, const gb_load_options *options,
                             gb_image_header *header, gb_error *error) {
    const char *path = decoder->path;
    if (!decoder->file.count) return refuse(path, "it is empty", error);
    if (!gb_image_read_header(gb_span_of_chars(&decoder->file), header) ||
        !gb_image_could_fit(header, decoder->file.count))
        return refuse(path,
                      header->format == GB_TGA ? "it is not a Radiance, EXR or other known image"
                                               : "it is damaged, or of a rare kind",
                      error);
    const uint64_t bytes = (uint64_t)header->width * header->height * 3 * sizeof(float);
    if (header->width > options->max_texture_side || header->height > options->max_texture_side ||
        bytes > options->max_texture_bytes)
        return gb_fail(error, GB_ERROR_LIMIT,
                       "%s: the environment is %ux%u, over the limit for textures", path,
                       header->width, header->height);
    return GB_OK;
}

static gb_status decode(gb_decoder *decoder, const gb_load_options *options,
                        gb_environment **environment, gb_error *error) {
    gb_image_header header;
    const gb_status status = read_header(decoder, options, &header, error);
    if (status != GB_OK) return status;
    gb_environment_desc desc = {.size = sizeof desc,
                                .width = header.width,
                                .height = header.height,
                                .threads = options->threads,
                                .allocator = options->allocator};
    const gb_decoding result = gb_image_decode_light(decoder, &header, &desc.pixels);
    if (result == GB_DECODING_OUT_OF_MEMORY) return GB_ERROR_MEMORY;
    if (result != GB_DECODED)
        return refuse(decoder->path, decoder->fault ? decoder->fault : "it is damaged", error);
    return gb_environment_create(&desc, environment, error);
}

gb_status gb_environment_load(const char *path, const gb_load_options *options,
                              gb_environment **environment, gb_error *error) {
    if (!environment)
        return gb_fail(error, GB_ERROR_ARGUMENT, "gb_environment_load: environment is NULL");
    *environment = NULL;
    if (!path) return gb_fail(error, GB_ERROR_ARGUMENT, "gb_environment_load: path is NULL");
    gb_load_options ours;
    gb_status status = gb_read_load_options(&ours, options, error);
    if (status != GB_OK) return status;

    gb_decoder decoder = {.allocator = ours.allocator, .path = path};
    const gb_float_mode host = gb_float_mode_enter();
    status = read_file(path, &ours, &decoder.file, error);
    if (status == GB_OK) status = decode(&decoder, &ours, environment, error);
    gb_float_mode_leave(&host);
    gb_decoder_release(&decoder);
    return status == GB_ERROR_MEMORY ? gb_fail(error, status, "%s: out of memory", path) : status;
}
