// Choosing the format for a buffer of pixels.
#include "base/error.h"
#include "base/float_mode.h"
#include "base/memory.h"
#include "base/sized.h"
#include "io/save/encoders.h"

#include <string.h>

static const gb_pixel_layout layouts[] = {
    [GB_PIXELS_RGBA8] = {4, 1, 'u', "RGBA"},    [GB_PIXELS_RGB8] = {3, 1, 'u', "RGB"},
    [GB_PIXELS_GREY8] = {1, 1, 'u', "grey"},    [GB_PIXELS_GREY16] = {1, 2, 'u', "16-bit"},
    [GB_PIXELS_INT32] = {1, 4, 'i', "integer"}, [GB_PIXELS_FLOAT] = {1, 4, 'f', "float"},
    [GB_PIXELS_FLOAT3] = {3, 4, 'f', "float"},
};

void gb_save_options_defaults(gb_save_options *options, size_t size) {
    const gb_save_options defaults = {.format = GB_FORMAT_BY_NAME};
    gb_sized_write(options, size, &defaults, sizeof defaults);
}

// Not strcasecmp, which follows the locale.
static bool same_letters(const char *text, const char *lower_case) {
    while (*lower_case && (*text | 0x20) == *lower_case) text++, lower_case++;
    return !*text && !*lower_case;
}

gb_file_format gb_format_of_name(const char *path) {
    static const struct {
        char ending[5];
        gb_file_format format;
    } known[] = {{"png", GB_FORMAT_PNG}, {"jpg", GB_FORMAT_JPEG}, {"jpeg", GB_FORMAT_JPEG},
                 {"bmp", GB_FORMAT_BMP}, {"tga", GB_FORMAT_TGA},  {"npy", GB_FORMAT_NPY}};
    const char *dot = path ? strrchr(path, '.') : NULL;
    for (size_t i = 0; dot && i < sizeof known / sizeof *known; i++)
        if (same_letters(dot + 1, known[i].ending)) return known[i].format;
    return GB_FORMAT_BY_NAME;
}

static gb_status check(const char *path, const gb_raster *raster, gb_file_format format,
                       gb_error *error) {
    if (!raster->width || !raster->height || raster->width > GB_MAX_IMAGE_SIDE ||
        raster->height > GB_MAX_IMAGE_SIDE)
        return gb_fail(error, GB_ERROR_ARGUMENT, "%s: width and height are %u and %u, not 1 to %d",
                       path, raster->width, raster->height, GB_MAX_IMAGE_SIDE);
    if (format == GB_FORMAT_BY_NAME)
        return gb_fail(error, GB_ERROR_ARGUMENT,
                       "%s: the name ends in none of .png, .jpg, .bmp, .tga and .npy", path);
    if ((unsigned)format > GB_FORMAT_NPY)
        return gb_fail(error, GB_ERROR_ARGUMENT, "gb_save_options.format is not a format");
    const uint32_t widest = format == GB_FORMAT_NPY ? 4 : format == GB_FORMAT_PNG ? 2 : 1;
    if (raster->layout.channel_bytes > widest)
        return gb_fail(error, GB_ERROR_ARGUMENT, "%s: this format cannot hold %s pixels", path,
                       raster->layout.name);
    return GB_OK;
}

gb_status gb_save_pixels(const char *path, const void *pixels, gb_pixel_type type, uint32_t width,
                         uint32_t height, const gb_save_options *options, gb_error *error) {
    if (!path || !pixels)
        return gb_fail(error, GB_ERROR_ARGUMENT, "%s is NULL", path ? "pixels" : "path");
    if ((size_t)type >= sizeof layouts / sizeof *layouts)
        return gb_fail(error, GB_ERROR_ARGUMENT, "type is not a gb_pixel_type");
    gb_save_options wanted;
    gb_save_options_defaults(&wanted, sizeof wanted);
    gb_status status = gb_sized_read(&wanted, options, "gb_save_options", error);
    if (status == GB_OK) status = gb_allocator_check(wanted.allocator, "gb_save_options", error);
    const gb_file_format format = wanted.format ? wanted.format : gb_format_of_name(path);
    const gb_raster raster = {pixels, width, height, layouts[type]};
    gb_whole_file file;
    if (!status) status = check(path, &raster, format, error);
    if (!status) status = gb_whole_file_open(&file, path, error);
    if (status) return status;

    const gb_float_mode host = gb_float_mode_enter(); // JPEG's transform is in floats
    if (format == GB_FORMAT_NPY)
        gb_encode_npy(&file, &raster);
    else if (format == GB_FORMAT_PNG)
        gb_encode_png(&file, &raster, wanted.threads, wanted.allocator);
    else
        gb_encode_with_stb(&file, &raster, format);
    gb_float_mode_leave(&host);
    return gb_whole_file_close(&file, error);
}
