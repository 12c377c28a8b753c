// What all steps of the reader share: the lists, faults, the allowance and names.
#include "io/gltf/reader.h"

#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>

// ---- Lists

static const char *const list_names[GB_GLTF_LISTS] = {
    "scenes",   "nodes",    "meshes", "accessors", "bufferViews", "buffers", "materials",
    "textures", "samplers", "images", "skins",     "animations",  "cameras", "lights"};

bool gb_gltf_index_lists(gb_gltf *reader) {
    for (size_t list = 0; list < GB_GLTF_LISTS; list++) {
        const gb_json *owner = list == GB_GLTF_LIGHTS
                                   ? gb_json_extension(reader->root, "KHR_lights_punctual")
                                   : reader->root;
        const uint32_t count = gb_json_length(owner, list_names[list]);
        gb_gltf_set_place(reader, "%s", list_names[list]);
        if (!gb_gltf_spend(reader, count, sizeof(gb_gltf_item)) ||
            !gb_array_resize(reader->allocator, &reader->lists[list], count))
            return false;
        gb_gltf_item *item = reader->lists[list].items;
        for (const gb_json *json = gb_json_first(owner, list_names[list]); json; json = json->next)
            *item++ = (gb_gltf_item){.json = json, .made = GB_NONE};
    }
    return true;
}

gb_gltf_item *gb_gltf_find(gb_gltf *reader, gb_gltf_list list, uint32_t index) {
    const size_t count = reader->lists[list].count;
    if (index < count) return &reader->lists[list].items[index];
    if (index >= GB_JSON_BAD_INDEX)
        gb_gltf_set_fault(reader, "an index into %s is %s", list_names[list],
                          index == GB_NONE ? "missing" : "not a whole number in range");
    else
        gb_gltf_set_fault(reader, "it names %s[%u], and the file has %zu", list_names[list], index,
                          count);
    return NULL;
}

void gb_gltf_release(gb_gltf *reader) {
    const gb_allocator *allocator = reader->allocator;
    cJSON_Delete(reader->root);
    for (size_t list = 0; list < GB_GLTF_LISTS; list++)
        gb_array_release(allocator, &reader->lists[list]);
    for (size_t i = 0; i < reader->blocks.count; i++)
        gb_release(allocator, reader->blocks.items[i]);
    gb_array_release(allocator, &reader->blocks);
    gb_array_release(allocator, &reader->file);
    gb_array_release(allocator, &reader->text);
    gb_array_release(allocator, &reader->renumbering);
    gb_array_release(allocator, &reader->pieces);
    gb_array_release(allocator, &reader->materials);
    gb_names_release(&reader->buffer_files);
}

// ---- Faults

void gb_gltf_set_place(gb_gltf *reader, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(reader->place, sizeof reader->place, format, arguments);
    va_end(arguments);
}

void gb_gltf_set_fault(gb_gltf *reader, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(reader->fault, sizeof reader->fault, format, arguments);
    va_end(arguments);
}

bool gb_gltf_forgive(gb_gltf *reader, gb_note_kind kind, const char *outcome) {
    if (!reader->fault[0]) return false;
    gb_notes_add(reader->loader->notes, kind, gb_model_place(reader->loader, 0), 1, "%s %s: %s",
                 reader->place, outcome, reader->fault);
    reader->fault[0] = '\0';
    return true;
}

// ---- The allowance

// Draco, which packs best, gives about 50 bytes of mesh for each of its own.
enum { EXPANSION = 256 };

void gb_gltf_earn(gb_gltf *reader, uint64_t bytes_read) {
    const uint64_t room = (UINT64_MAX - reader->allowance) / EXPANSION;
    reader->allowance += (bytes_read < room ? bytes_read : room) * EXPANSION;
}

bool gb_gltf_spend(gb_gltf *reader, uint64_t count, uint64_t bytes_each) {
    if (!bytes_each || count <= reader->allowance / bytes_each) {
        reader->allowance -= count * bytes_each;
        return true;
    }
    return gb_load_fail(reader->loader, GB_ERROR_LIMIT, gb_model_place(reader->loader, 0),
                        "%s: the model is over the limit of %" PRIu64
                        " expanded bytes, beyond %d for each byte of its files",
                        reader->place, reader->loader->options.max_expanded_bytes, EXPANSION);
}

char *gb_gltf_block(gb_gltf *reader, uint64_t bytes) {
    if (!gb_gltf_spend(reader, bytes, 1) || bytes > SIZE_MAX / 2 ||
        !gb_array_push(reader->allocator, &reader->blocks, NULL))
        return NULL;
    return reader->blocks.items[reader->blocks.count - 1] =
               gb_allocate_zeroed(reader->allocator, (size_t)bytes, 1);
}

// ---- Names

// A name is looked at for each copy of its object, so a vast one is cut off.
bool gb_gltf_name(gb_gltf *reader, const gb_json *object, gb_span *name) {
    enum { LONGEST_NAME = 1024 };
    const char *text = gb_json_text(object, "name"), *end = text;
    while (*end && end - text <= LONGEST_NAME) end++;
    reader->text.count = 0;
    if (!gb_append_utf8(reader->allocator, &reader->text,
                        gb_utf8_prefix((gb_span){text, end}, LONGEST_NAME)))
        return false;
    *name = gb_span_of_chars(&reader->text);
    return true;
}

uint32_t gb_gltf_keep_name(gb_gltf *reader, const gb_json *object) {
    gb_span name;
    if (!gb_gltf_name(reader, object, &name)) return GB_NONE;
    return gb_names_add(&reader->builder->scene->names, name);
}
