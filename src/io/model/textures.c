#include "io/model/textures.h"

#include "io/file/sniff.h"
#include "scene/texture.h"

#include <inttypes.h>
#include <limits.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>

gb_texture_set gb_texture_set_empty(const gb_loader *loader, gb_texture_files *files) {
    const gb_names none = gb_names_empty(loader->allocator, loader->seed);
    return (gb_texture_set){.files = files, .names = none, .requests = none, .identities = none};
}

void gb_texture_set_release(gb_texture_set *set) {
    gb_names_release(&set->names);
    gb_names_release(&set->requests);
    gb_names_release(&set->identities);
}

// ---- Finding files and reading their headers

enum { HEADER_BYTES = 4096 };

// Some formats may hold any amount of other data before their size.
static gb_decoding read_header(const gb_loader *loader, const gb_file *opened, gb_chars *start,
                               gb_texture_file *file) {
    for (size_t wanted = HEADER_BYTES;; wanted *= 8) {
        size_t got = 0;
        if (!gb_array_reserve(loader->allocator, start, wanted)) return GB_DECODING_OUT_OF_MEMORY;
        if (gb_file_read(opened, start->items + start->count, wanted - start->count, &got))
            return GB_UNDECODABLE;
        start->count += got;
        if (gb_image_read_header(gb_span_of_chars(start), &file->header)) return GB_DECODED;
        if (!gb_image_header_may_be_late(&file->header) || start->count < wanted)
            return GB_UNDECODABLE;
    }
}

static void judge_header(gb_texture_file *file, gb_span start, bool is_read) {
    if (is_read && gb_image_could_fit(&file->header, file->bytes)) return;
    const bool is_signed = file->header.format != GB_TGA;
    file->fault = is_signed     ? "it is damaged, or of a rare kind"
                  : file->bytes ? "it is not a PNG, JPEG, TGA, BMP, WebP, TIFF, DDS or EXR image"
                                : "it is empty";
    if (!is_signed) file->seems_to_be = gb_sniff_format(start);
    // Without a signature, the size may be read from anything.
    if (!is_signed || !is_read) file->header = (gb_image_header){0};
}

static bool measure(const gb_loader *loader, const gb_file *opened, gb_texture_file *file) {
    gb_chars start = {0};
    const gb_decoding result = read_header(loader, opened, &start, file);
    judge_header(file, gb_span_of_chars(&start), result != GB_UNDECODABLE);
    gb_array_release(loader->allocator, &start);
    return result != GB_DECODING_OUT_OF_MEMORY;
}

static gb_place place_of(const gb_loader *loader, uint32_t referrer, uint64_t line) {
    if (referrer == GB_NONE) return gb_model_place(loader, line);
    return (gb_place){gb_names_text(loader->files, referrer).begin, line};
}

static gb_excerpt name_of(const gb_loader *loader, const gb_texture_file *file) {
    return gb_excerpt_of(file->path == GB_NONE ? gb_span_of(file->label)
                                               : gb_names_text(loader->files, file->path));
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
    if (texels > GB_MAX_TEXELS)
        return gb_load_fail(loader, GB_ERROR_LIMIT, place,
                            "the texture is %ux%u, over the limit of %d texels", header->width,
                            header->height, GB_MAX_TEXELS);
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

static bool find(gb_finder *finder, const char *referrer, const gb_texture_request *request,
                 gb_found *found) {
    assert(request->spelling_count > 0);
    for (size_t i = 0; i == 0 || (i < request->spelling_count && found->failure); i++)
        if (!gb_find_file(finder, referrer, request->spellings[i], found)) return false;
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
    const gb_place place = place_of(loader, request->referrer, request->line);
    gb_found found;
    const char *referrer = request->referrer == GB_NONE ? loader->path : place.file;
    if (!find(finder, referrer, request, &found)) return false;
    if (!request->only_list && !(found.failure && request->is_optional))
        note_search(loader, finder, place, request->spellings[0], &found);
    if (found.failure) return true;
    const bool ok = request->only_list
                        ? gb_names_add(loader->files, gb_span_of(found.path)) != GB_NONE
                        : add_file(loader, set, request, &found, file);
    gb_file_close(&found.file);
    return ok;
}

bool gb_texture_request_file(gb_loader *loader, gb_finder *finder, gb_texture_set *set,
                             const gb_texture_request *request, uint32_t *file) {
    const uint32_t name = gb_names_add(&set->names, request->spellings[0]);
    if (name == GB_NONE) return false;
    const uint64_t pair[2] = {request->referrer, 2 * (uint64_t)name + request->is_optional};
    const size_t known = set->requests.entries.count;
    const uint32_t number = gb_names_add(&set->requests, gb_pair_name(pair));
    if (number == GB_NONE) return false;
    uint32_t *kept = &set->requests.entries.items[number].value;
    if (number == known && !answer(loader, finder, set, request, kept)) return false;
    *file = *kept;
    if (*file == GB_NONE || request->only_list) return true;
    set->files->items[*file].holds_color |= !request->holds_data;
    set->files->items[*file].is_more_than_bumps |= !request->is_bump_map;
    return true;
}

bool gb_texture_request_bytes(gb_loader *loader, gb_texture_set *set, gb_span bytes,
                              const char *label, uint32_t *file) {
    gb_texture_file added = {
        .held = bytes, .path = GB_NONE, .referrer = GB_NONE, .bytes = gb_span_length(bytes)};
    added.is_more_than_bumps = true;
    (void)snprintf(added.label, sizeof added.label, "%s", label);
    if (added.bytes > INT_MAX)
        added.fault = "it is over the limit of 2 GiB";
    else
        judge_header(&added, bytes, gb_image_read_header(bytes, &added.header));
    *file = (uint32_t)set->files->count;
    return check_texels(loader, set, &added.header, loader->name) &&
           gb_array_push(loader->allocator, set->files, added);
}

// ---- Decoding: one file to a worker and the largest first, so that the workers finish together

typedef struct job {
    gb_loader *loader;
    gb_texture_file **order;
    size_t count;
    gb_decoder *decoders; // one for each worker
    atomic_bool stopped;
} job;

static gb_decoding read_whole(const gb_loader *loader, const gb_texture_file *file,
                              gb_chars *bytes) {
    if (!gb_array_reserve(loader->allocator, bytes, file->bytes)) return GB_DECODING_OUT_OF_MEMORY;
    if (file->path == GB_NONE) {
        memcpy(bytes->items, file->held.begin, bytes->count = file->bytes);
        return GB_DECODED;
    }
    gb_file opened;
    if (gb_file_open(&opened, gb_names_text(loader->files, file->path).begin, loader->confine))
        return GB_UNDECODABLE;
    const int failure = gb_file_read(&opened, bytes->items, file->bytes, &bytes->count);
    gb_file_close(&opened);
    return failure ? GB_UNDECODABLE : GB_DECODED;
}

// The image that the caller names is asked for later, and may be any of them.
static bool holds_only_heights(const gb_loader *loader, const gb_texture_file *file) {
    return !file->is_more_than_bumps && !file->is_normal_map && !loader->options.texture;
}

static gb_decoding decode(const gb_loader *loader, gb_decoder *decoder, gb_texture_file *file) {
    gb_image image;
    decoder->path = file->path == GB_NONE ? NULL : gb_names_text(loader->files, file->path).begin;
    decoder->holds_data = file->path != GB_NONE && !file->holds_color;
    decoder->fault = "it cannot be read";
    gb_decoding result = read_whole(loader, file, &decoder->file);
    if (result == GB_DECODED) result = gb_image_decode(decoder, &file->header, &image);
    if (result == GB_DECODED) {
        file->damage = image.damage;
        file->is_normal_map = gb_image_is_normal_map(&image);
        file->is_blank = gb_image_is_blank(&image);
        file->has_alpha = image.channels % 2 == 0;
        file->is_grey = gb_image_is_grey(&image);
        result = gb_image_to_texture(&image, loader->options.allocator, &file->texture);
    }
    if (result == GB_DECODED && holds_only_heights(loader, file)) gb_turn_to_slopes(file->texture);
    if (result == GB_UNDECODABLE) file->fault = decoder->fault;
    return result;
}

static void decode_task(void *context, size_t index, uint32_t worker) {
    job *self = context;
    gb_texture_file *file = self->order[index];
    if (file->fault || atomic_load(&self->stopped)) return;
    const double done = GB_DONE_NORMALS +
                        (GB_DONE_TEXTURES - GB_DONE_NORMALS) * (double)index / (double)self->count;
    if ((worker == 0 && !gb_load_checkpoint(self->loader, done)) ||
        decode(self->loader, &self->decoders[worker], file) == GB_DECODING_OUT_OF_MEMORY)
        atomic_store(&self->stopped, true);
}

static int larger_first(const void *first, const void *second) {
    const gb_texture_file *a = *(gb_texture_file *const *)first;
    const gb_texture_file *b = *(gb_texture_file *const *)second;
    return (a->bytes < b->bytes) - (a->bytes > b->bytes);
}

static void run(job *self, gb_texture_files *files) {
    const uint32_t workers = gb_pool_size(self->loader->pool);
    for (size_t i = 0; i < files->count; i++) self->order[i] = &files->items[i];
    qsort(self->order, files->count, sizeof(gb_texture_file *), larger_first);
    for (uint32_t i = 0; i < workers; i++)
        self->decoders[i] = (gb_decoder){.allocator = self->loader->allocator};
    gb_pool_run(self->loader->pool, decode_task, self, files->count);
    for (uint32_t i = 0; i < workers; i++) gb_decoder_release(&self->decoders[i]);
}

static void note_fault(gb_loader *loader, const gb_texture_file *file) {
    const gb_place place = place_of(loader, file->referrer, file->line);
    gb_notes_add(loader->notes, GB_NOTE_BAD_TEXTURE, place, 1,
                 "cannot decode the texture \"%s\": %s%s", name_of(loader, file).text,
                 file->seems_to_be ? "it seems to be " : file->fault,
                 file->seems_to_be ? file->seems_to_be : "");
}

static void note_damage(gb_loader *loader, const gb_texture_file *file) {
    const gb_place place = place_of(loader, file->referrer, file->line);
    gb_notes_add(loader->notes, GB_NOTE_DAMAGED_TEXTURE, place, 1,
                 "the texture \"%s\" is damaged and may look wrong: %s", name_of(loader, file).text,
                 file->damage);
}

bool gb_decode_textures(gb_loader *loader, gb_texture_files *files) {
    job self = {.loader = loader, .count = files->count};
    self.order = gb_allocate(loader->allocator, files->count, sizeof(gb_texture_file *));
    self.decoders = gb_allocate(loader->allocator, gb_pool_size(loader->pool), sizeof(gb_decoder));
    const bool started = self.order && self.decoders;
    if (started) run(&self, files);
    gb_release(loader->allocator, self.order);
    gb_release(loader->allocator, self.decoders);
    for (size_t i = 0; i < files->count; i++) {
        const gb_texture_file *file = &files->items[i];
        if (file->fault)
            note_fault(loader, file);
        else if (file->damage)
            note_damage(loader, file);
    }
    return started && !atomic_load(&self.stopped);
}

bool gb_load_named_texture(gb_loader *loader, gb_texture_set *set, const char *path,
                           const gb_texture **texture) {
    const gb_place place = {path, 0};
    gb_found found = {0};
    const int failure = gb_file_open(&found.file, path, loader->confine);
    if (failure)
        return gb_load_fail(loader, GB_ERROR_FILE, place, "cannot open the texture: %s",
                            gb_cause_of(failure).text);
    (void)snprintf(found.path, sizeof found.path, "%s", path);
    uint32_t number;
    bool ok = add_file(loader, set, &(gb_texture_request){.referrer = GB_NONE}, &found, &number);
    gb_file_close(&found.file);
    if (!ok) return false;
    gb_texture_file *file = &set->files->items[number];
    gb_decoder decoder = {.allocator = loader->allocator};
    file->holds_color = true;
    ok =
        file->texture || file->fault || decode(loader, &decoder, file) != GB_DECODING_OUT_OF_MEMORY;
    gb_decoder_release(&decoder);
    *texture = file->texture;
    return ok && (file->texture || gb_load_fail(loader, GB_ERROR_FORMAT, place,
                                                "cannot decode the texture: %s", file->fault));
}
