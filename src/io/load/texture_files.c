// Finding texture files and reading their headers.
#include "io/load/sniff.h"
#include "io/load/statement.h"
#include "io/load/textures.h"

#include <inttypes.h>
#include <limits.h>

enum { HEADER_BYTES = 4096, MOST_TEXELS = 1 << 29 };

// A JPEG may hold any amount of other data before its size.
static gb_decoding read_header(const gb_loader *loader, const gb_file *opened, gb_chars *start,
                               gb_texture_file *file) {
    for (size_t wanted = HEADER_BYTES;; wanted *= 8) {
        size_t got = 0;
        if (!gb_array_reserve(loader->allocator, start, wanted)) return GB_DECODING_OUT_OF_MEMORY;
        if (gb_file_read(opened, start->items + start->count, wanted - start->count, &got))
            return GB_UNDECODABLE;
        start->count += got;
        const gb_decoding result =
            gb_image_read_header(loader->allocator, gb_span_of_chars(start), &file->header);
        if (result != GB_UNDECODABLE || file->header.format != GB_JPEG || start->count < wanted)
            return result;
    }
}

static bool measure(const gb_loader *loader, const gb_file *opened, gb_texture_file *file) {
    gb_chars start = {0};
    const gb_decoding result = read_header(loader, opened, &start, file);
    const bool is_signed = file->header.format != GB_TGA;
    if (result == GB_UNDECODABLE || !gb_image_could_fit(&file->header, file->bytes)) {
        file->fault = is_signed     ? "it is damaged, or of a rare kind"
                      : file->bytes ? "it is not a PNG, JPEG, TGA or BMP image"
                                    : "it is empty";
        if (!is_signed) file->seems_to_be = gb_sniff_format(gb_span_of_chars(&start));
        // Without a signature, the size may be read from anything.
        if (!is_signed || result == GB_UNDECODABLE) file->header = (gb_image_header){0};
    }
    gb_array_release(loader->allocator, &start);
    return result != GB_DECODING_OUT_OF_MEMORY;
}

static bool check_file_size(gb_loader *loader, const gb_found *found) {
    const uint64_t limit = gb_smaller(loader->options.max_file_bytes, INT_MAX);
    return found->file.size <= limit ||
           gb_load_fail(loader, GB_ERROR_LIMIT, (gb_place){found->path, 0},
                        "the texture's file is over the limit of %" PRIu64 " bytes", limit);
}

static bool check_texels(gb_loader *loader, gb_texture_set *set, const gb_image_header *header,
                         const char *path) {
    const gb_load_options *options = &loader->options;
    const gb_place place = {path, 0};
    const uint64_t texels = (uint64_t)header->width * header->height;
    if (header->width > options->max_texture_side || header->height > options->max_texture_side)
        return gb_load_fail(loader, GB_ERROR_LIMIT, place,
                            "the texture is %ux%u, over the limit of %" PRIu64 " a side",
                            header->width, header->height, options->max_texture_side);
    if (texels > MOST_TEXELS)
        return gb_load_fail(loader, GB_ERROR_LIMIT, place,
                            "the texture is %ux%u, over the limit of %d texels", header->width,
                            header->height, MOST_TEXELS);
    set->decoded_bytes += 4 * texels;
    return set->decoded_bytes <= options->max_texture_bytes ||
           gb_load_fail(loader, GB_ERROR_LIMIT, place,
                        "with this one the textures are over the limit of %" PRIu64 " bytes",
                        options->max_texture_bytes);
}

static bool add_file(gb_loader *loader, gb_texture_set *set, const gb_texture_request *request,
                     const gb_found *found, uint32_t *number) {
    const gb_span identity = gb_pair_name(found->file.identity);
    *number = gb_names_look_up(&set->identities, identity);
    if (*number != GB_NONE) return true;
    *number = (uint32_t)set->files->count;
    gb_texture_file file = {.path = gb_names_add(loader->files, gb_span_of(found->path)),
                            .referrer = request->referrer,
                            .line = request->line,
                            .bytes = found->file.size};
    return file.path != GB_NONE && check_file_size(loader, found) &&
           measure(loader, &found->file, &file) &&
           check_texels(loader, set, &file.header, found->path) &&
           gb_names_define(&set->identities, identity, *number) &&
           gb_array_push(loader->allocator, set->files, file);
}

// A # may be part of the name or start a comment, so the name is tried whole first.
static bool find(gb_finder *finder, const char *referrer, gb_span name, gb_found *found) {
    const gb_span names[] = {name, gb_name_without_comment(name), gb_without_comment(name)};
    if (!gb_find_file(finder, referrer, name, found)) return false;
    for (size_t i = 1; i < GB_COUNT_OF(names) && found->failure; i++)
        if (names[i].end != names[i - 1].end && !gb_find_file(finder, referrer, names[i], found))
            return false;
    return true;
}

static void note_search(gb_loader *loader, const gb_finder *finder, gb_place place, gb_span name,
                        const gb_found *found) {
    if (found->failure)
        gb_notes_add(loader->notes, GB_NOTE_MISSING_TEXTURE, place, 1,
                     "cannot open the texture \"%s\": %s", gb_excerpt_of(name).text,
                     gb_finder_cause(finder, found->failure).text);
    else if (found->guessed)
        gb_notes_add(loader->notes, GB_NOTE_FOUND_ELSEWHERE, place, 1,
                     "\"%s\" is taken to be \"%s\"", gb_excerpt_of(name).text,
                     gb_excerpt_of(gb_span_of(found->path)).text);
}

static bool answer(gb_loader *loader, gb_finder *finder, gb_texture_set *set,
                   const gb_texture_request *request, uint32_t *file) {
    const gb_place place = {gb_names_text(loader->files, request->referrer).begin, request->line};
    gb_found found;
    if (!find(finder, place.file, request->name, &found)) return false;
    if (!request->only_list) note_search(loader, finder, place, request->name, &found);
    if (found.failure) return true;
    const bool ok = request->only_list
                        ? gb_names_add(loader->files, gb_span_of(found.path)) != GB_NONE
                        : add_file(loader, set, request, &found, file);
    gb_file_close(&found.file);
    return ok;
}

bool gb_texture_request_file(gb_loader *loader, gb_finder *finder, gb_texture_set *set,
                             const gb_texture_request *request, uint32_t *file) {
    const uint64_t pair[2] = {request->referrer, request->name_number};
    const size_t known = set->requests.entries.count;
    const uint32_t number = gb_names_add(&set->requests, gb_pair_name(pair));
    if (number == GB_NONE) return false;
    uint32_t *kept = &set->requests.entries.items[number].value;
    if (number == known && !answer(loader, finder, set, request, kept)) return false;
    *file = *kept;
    return true;
}
