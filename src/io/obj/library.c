// Finding the MTL files of a model. One mtllib statement may name several, and their names may hold
// blanks. If one is missing, the pair was probably renamed together, so the model's own name is
// tried.
#include "io/obj/mtl.h"

#include "io/obj/statement.h"

#include <errno.h>

typedef struct search {
    gb_loader *loader;
    gb_builder *builder;
    gb_library *library;
    uint64_t line; // of the statement
    // The first name that led nowhere.
    gb_span missing;
    uint64_t missing_line, missing_count;
    int failure;
} search;

// Reads the file unless that has been done. `*failure` says whether there is one.
static bool try_name(const search *self, gb_span name, bool is_guess, int *failure) {
    gb_loader *loader = self->loader;
    gb_found found;
    if (!gb_find_file(&self->builder->finder, loader->path, name, &found)) return false;
    *failure = found.failure;
    if (found.failure) return true;
    gb_names *identities = &self->library->identities;
    const size_t known = identities->entries.count;
    const uint32_t identity = gb_names_add(identities, gb_pair_name(found.file.identity));
    const uint32_t number =
        identity == known ? gb_names_add(loader->files, gb_span_of(found.path)) : GB_NONE;
    if (number == GB_NONE) {
        gb_file_close(&found.file);
        return identity < known;
    }
    gb_notes_add(loader->notes, GB_NOTE_FOUND_ELSEWHERE, gb_model_place(loader, self->line),
                 is_guess || found.guessed, "materials are taken from \"%s\"",
                 gb_excerpt_of(gb_span_of(found.path)).text);
    return gb_mtl_read(self->builder, self->library, found.file, number);
}

static bool ends_with(gb_span text, const char *ending) {
    return gb_span_length(text) >= strlen(ending) &&
           gb_word_is((gb_span){text.end - strlen(ending), text.end}, ending);
}

// Words up to one that ends as a name does.
static gb_span take_name(gb_span *list) {
    gb_span name = gb_take_word(list);
    while (!ends_with(name, ".mtl") && !gb_span_is_empty(*list) &&
           gb_without_quotes(name).begin == name.begin)
        name.end = gb_take_word(list).end;
    return name;
}

static bool read_name(search *self, gb_span name) {
    int failure, other_failure;
    if (!try_name(self, name, false, &failure)) return false;
    gb_span words = gb_without_comment(name);
    const bool has_blanks = gb_take_word(&(gb_span){name.begin, name.end}).end < name.end;
    for (bool split = failure && has_blanks; split && !gb_span_is_empty(words);) {
        if (!try_name(self, gb_take_word(&words), false, &other_failure)) return false;
        if (!other_failure) failure = 0;
    }
    if (failure && !self->missing_count++) {
        self->missing = name;
        self->missing_line = self->line;
        self->failure = failure;
    }
    return true;
}

static bool read_list(search *self, gb_span list) {
    for (bool first = true; !gb_span_is_empty(list); first = false) {
        const gb_span name = take_name(&list);
        if (gb_span_starts_with(name, "#") && !(first && ends_with(name, ".mtl"))) break;
        if (!read_name(self, name)) return false;
    }
    return true;
}

// NULL where there is none.
static const char *last_dot(gb_span name) {
    while (!gb_span_is_empty(name))
        if (*--name.end == '.') return name.end;
    return NULL;
}

// For a.obj.gz: a.obj.gz.mtl, a.obj.mtl and a.mtl.
static bool try_model_name(search *self) {
    const size_t known = self->library->identities.entries.count;
    gb_span stem = gb_base_name(gb_span_of(self->loader->path));
    gb_chars name = {0};
    bool ok = true;
    self->line = self->missing_line;
    for (int failure = ENOENT, cuts = 0; ok && failure && stem.end && cuts < 3; cuts++) {
        name.count = 0;
        ok = gb_chars_append(self->loader->allocator, &name, stem) &&
             gb_chars_append(self->loader->allocator, &name, gb_span_of(".mtl")) &&
             try_name(self, gb_span_of_chars(&name), true, &failure);
        if (cuts && !ends_with(stem, ".obj")) break;
        stem.end = last_dot(stem);
    }
    gb_array_release(self->loader->allocator, &name);
    self->missing_count -=
        self->missing_count == 1 && self->library->identities.entries.count > known;
    return ok;
}

gb_library gb_library_empty(const gb_loader *loader) {
    const gb_names none = gb_names_empty(loader->allocator, loader->seed);
    return (gb_library){
        .names = none, .loose_names = none, .map_names = none, .identities = none, .open = GB_NONE};
}

bool gb_library_read(gb_obj *obj) {
    if (obj->has_read_libraries) return true;
    obj->has_read_libraries = true;
    gb_loader *loader = obj->builder->loader;
    gb_library *library = obj->library;
    search self = {.loader = loader, .builder = obj->builder, .library = library};
    const gb_mentions *lists = &obj->libraries;
    for (uint32_t i = 0; i < lists->lines.count; i++) {
        self.line = lists->lines.items[i];
        if (!read_list(&self, gb_names_text(&lists->names, i))) return false;
    }
    const bool lacks_one =
        self.missing_count || !(library->identities.entries.count || obj->defines_materials);
    if (lacks_one && loader->path && obj->materials.lines.count &&
        gb_may_guess(loader, GB_NOTE_FOUND_ELSEWHERE) && !try_model_name(&self))
        return false;
    if (!self.missing_count) return true;
    library->incomplete = true;
    gb_notes_add(loader->notes, GB_NOTE_MISSING_MTL, gb_model_place(loader, self.missing_line),
                 self.missing_count, "cannot open the material library \"%s\": %s",
                 gb_excerpt_of(self.missing).text,
                 gb_finder_cause(&obj->builder->finder, self.failure).text);
    return true;
}

void gb_library_release(const gb_loader *loader, gb_library *library) {
    gb_array_release(loader->allocator, &library->materials);
    gb_array_release(loader->allocator, &library->scratch);
    gb_names_release(&library->names);
    gb_names_release(&library->loose_names);
    gb_names_release(&library->map_names);
    gb_names_release(&library->identities);
}
