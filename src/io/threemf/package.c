#include "io/threemf/package.h"

#include "io/file/bytes.h"
#include "io/file/words.h"
#include "os/library.h"

#include <stdio.h>
#include <zip.h>

// clang-format off
#define FUNCTIONS(X) \
    X(zip_source_buffer_create) X(zip_source_free) X(zip_open_from_source) X(zip_discard) \
    X(zip_get_num_entries) X(zip_stat_index) X(zip_fopen_index) X(zip_fread) X(zip_fclose) \
    X(zip_strerror) X(zip_file_strerror) X(zip_error_strerror) X(zip_error_fini)
// clang-format on

typedef struct functions {
    FUNCTIONS(GB_POINTER_TO)
} functions;

typedef struct part_entry {
    uint32_t name; // in `names`
    uint64_t size, packed_size;
} part_entry;

struct gb_package {
    gb_source *source;
    gb_loader *loader;
    functions call;
    zip_t *archive;
    gb_chars mended, key;
    gb_names names; // as they are stored
    gb_names keys;  // as they are compared; the value is the part
    GB_ARRAY(part_entry) parts;
    uint32_t first_model;
    uint64_t model_bytes;                               // of all model parts, for progress
    uint64_t packed_bytes, promised_bytes, given_bytes; // of the parts that were started

    zip_file_t *file; // NULL once it has ended
    uint32_t part;
    uint64_t left;
};

// ---- Names

// Without escapes, capitals, backslashes and a leading slash.
static bool make_key(gb_package *self, gb_span name) {
    self->key.count = 0;
    if (!gb_array_reserve(self->loader->allocator, &self->key, gb_span_length(name) + 1))
        return false;
    if (gb_span_starts_with(name, "./")) name.begin++;
    const size_t length = gb_unescape(name, self->key.items);
    for (size_t i = 0; i < length; i++) {
        int c = (uint8_t)self->key.items[i];
        c = c == '\\' ? '/' : c >= 'A' && c <= 'Z' ? c - 'A' + 'a' : c;
        if (c != '/' || self->key.count) self->key.items[self->key.count++] = (char)c;
    }
    return true;
}

static bool add_part(gb_package *self, const zip_stat_t *stat) {
    const uint32_t number = (uint32_t)self->parts.count;
    const gb_span name = gb_span_of(stat->name ? stat->name : "");
    const part_entry entry = {gb_names_add(&self->names, name), stat->size, stat->comp_size};
    if (entry.name == GB_NONE || !make_key(self, name)) return false;
    const gb_span key = gb_span_of_chars(&self->key);
    if (gb_word_is(gb_bytes_from(key, self->key.count - strlen(".model")), ".model")) {
        if (self->first_model == GB_NONE) self->first_model = number;
        self->model_bytes += stat->size;
    }
    return gb_names_define(&self->keys, key, number) &&
           gb_array_push(self->loader->allocator, &self->parts, entry);
}

uint32_t gb_package_count(const gb_package *self) { return (uint32_t)self->parts.count; }
uint32_t gb_package_first_model(const gb_package *self) { return self->first_model; }

bool gb_package_find(gb_package *self, gb_span name, uint32_t *part) {
    if (!make_key(self, gb_trim(name))) return false;
    *part = gb_names_look_up(&self->keys, gb_span_of_chars(&self->key));
    return true;
}

gb_excerpt gb_package_label(const gb_package *self, uint32_t part) {
    char label[2 * sizeof(gb_excerpt) + sizeof "()"];
    (void)snprintf(label, sizeof label, "%s(%s)",
                   gb_excerpt_of(gb_span_of(self->loader->name)).text,
                   gb_excerpt_of(gb_names_text(&self->names, self->parts.items[part].name)).text);
    return gb_excerpt_of(gb_span_of(label));
}

// ---- Opening

static bool load_library(gb_package *self) {
    functions *call = &self->call;
    return GB_LOAD_LISTED(GB_LIBZIP_FILE, FUNCTIONS) ||
           gb_load_fail(self->loader, GB_ERROR_FORMAT, gb_model_place(self->loader, 0),
                        "3MF needs libzip (" GB_LIBZIP_FILE "), which is not installed");
}

// Gives libzip's reason where it fails.
static gb_excerpt open_archive(gb_package *self, gb_span bytes) {
    zip_error_t error = {0};
    zip_source_t *source =
        self->call.zip_source_buffer_create(bytes.begin, gb_span_length(bytes), 0, &error);
    if (source) self->archive = self->call.zip_open_from_source(source, ZIP_RDONLY, &error);
    if (source && !self->archive) self->call.zip_source_free(source);
    const gb_excerpt reason = gb_excerpt_of(gb_span_of(self->call.zip_error_strerror(&error)));
    self->call.zip_error_fini(&error);
    return reason;
}

static bool open_or_mend(gb_package *self, gb_span bytes) {
    const gb_place place = gb_model_place(self->loader, 0);
    const gb_excerpt reason = open_archive(self, bytes);
    if (self->archive) return true;
    if (!gb_mend_archive(self->loader->allocator, bytes, &self->mended)) return false;
    (void)open_archive(self, gb_span_of_chars(&self->mended));
    gb_notes_add(self->loader->notes, GB_NOTE_CUT_SHORT, place, 1,
                 "the ZIP archive is cut short, or its directory is damaged");
    return self->archive || gb_load_fail(self->loader, GB_ERROR_FORMAT, place,
                                         "the ZIP archive is damaged: %s", reason.text);
}

static bool list_parts(gb_package *self) {
    const zip_int64_t count = self->call.zip_get_num_entries(self->archive, 0);
    for (zip_int64_t i = 0; i < count; i++) {
        zip_stat_t stat = {0};
        if (self->call.zip_stat_index(self->archive, (zip_uint64_t)i, ZIP_FL_ENC_RAW, &stat))
            stat = (zip_stat_t){0};
        if (!add_part(self, &stat)) return false;
    }
    return true;
}

gb_package *gb_package_open(gb_source *source, gb_span bytes) {
    gb_loader *loader = source->loader;
    gb_package *self = gb_allocate(loader->allocator, 1, sizeof *self);
    if (!self) return NULL;
    const gb_names none = gb_names_empty(loader->allocator, loader->seed);
    *self = (gb_package){
        .source = source, .loader = loader, .names = none, .keys = none, .first_model = GB_NONE};
    if (load_library(self) && open_or_mend(self, bytes) && list_parts(self)) return self;
    gb_package_close(self);
    return NULL;
}

static void end_part(gb_package *self) {
    if (self->file) (void)self->call.zip_fclose(self->file);
    self->file = NULL;
}

void gb_package_close(gb_package *self) {
    if (!self) return;
    const gb_allocator *allocator = self->loader->allocator;
    end_part(self);
    if (self->archive) self->call.zip_discard(self->archive);
    gb_array_release(allocator, &self->mended);
    gb_array_release(allocator, &self->key);
    gb_array_release(allocator, &self->parts);
    gb_names_release(&self->names);
    gb_names_release(&self->keys);
    gb_release(allocator, self);
}

// ---- Reading

static void note_damage(gb_package *self, const char *reason) {
    const gb_excerpt label = gb_package_label(self, self->part);
    gb_notes_add(self->loader->notes, GB_NOTE_CUT_SHORT, (gb_place){label.text, 0}, 1,
                 "the part cannot be unpacked in full: %s", gb_excerpt_of(gb_span_of(reason)).text);
    end_part(self);
}

// A part is held to its stated size, so the limits are met before anything is unpacked. Only the
// parts that are read earn room to grow, or a large one that nothing names would cover for a bomb.
bool gb_package_start(gb_package *self, uint32_t part) {
    end_part(self);
    self->part = part;
    self->left = self->parts.items[part].size;
    if (self->left > self->loader->options.max_file_bytes)
        return gb_source_fail_too_large(self->source);
    self->promised_bytes += gb_smaller(self->left, INT64_MAX);
    self->packed_bytes +=
        gb_smaller(self->parts.items[part].packed_size, self->source->stored_bytes);
    if (!gb_check_growth(self->source, gb_smaller(self->packed_bytes, self->source->stored_bytes),
                         self->promised_bytes))
        return false;
    self->file = self->call.zip_fopen_index(self->archive, part, 0);
    if (!self->file) note_damage(self, self->call.zip_strerror(self->archive));
    return true;
}

bool gb_package_read(gb_package *self, char *to, size_t capacity, size_t *got) {
    for (*got = 0; self->file && *got < capacity;) {
        const zip_int64_t count = self->call.zip_fread(self->file, to + *got, capacity - *got);
        const size_t kept = count > 0 ? gb_smaller((size_t)count, self->left) : 0;
        *got += kept;
        self->left -= kept;
        if (count < 0) note_damage(self, self->call.zip_file_strerror(self->file));
        if (count > (zip_int64_t)kept) note_damage(self, "it is longer than the directory states");
        if (count == 0) end_part(self);
    }
    self->given_bytes += *got;
    const double share = (double)self->given_bytes / ((double)self->model_bytes + 1);
    return gb_load_checkpoint(self->loader, GB_DONE_PARSING * (share < 1 ? share : 1));
}
