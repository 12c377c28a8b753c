// Parsing one MTL file. Every renderer has added statements of its own, so unknown ones are passed
// over in silence.
#include "io/obj/mtl.h"

#include "io/file/number.h"
#include "io/file/sniff.h"
#include "io/file/text.h"
#include "io/obj/statement.h"

#include <math.h>

enum { NEWMTL = 1, IGNORED, VALUE, MAP = VALUE + GB_MTL_VALUES };

// clang-format off
static const gb_keyword keywords[] = {
    {"newmtl", NEWMTL},
    {"kd", VALUE + GB_MTL_KD}, {"ks", VALUE + GB_MTL_KS}, {"ke", VALUE + GB_MTL_KE},
    {"ns", VALUE + GB_MTL_NS}, {"d", VALUE + GB_MTL_D}, {"tr", VALUE + GB_MTL_TR},
    {"pr", VALUE + GB_MTL_PR}, {"pm", VALUE + GB_MTL_PM},
    {"map_kd", MAP + GB_MAP_KD}, {"map_d", MAP + GB_MAP_D}, {"map_opacity", MAP + GB_MAP_D},
    {"map_ke", MAP + GB_MAP_KE}, {"map_emissive", MAP + GB_MAP_KE}, {"map_ks", MAP + GB_MAP_KS},
    {"bump", MAP + GB_MAP_BUMP}, {"map_bump", MAP + GB_MAP_BUMP},
    {"norm", MAP + GB_MAP_NORM}, {"map_norm", MAP + GB_MAP_NORM},
    {"map_normal", MAP + GB_MAP_NORM}, {"map_kn", MAP + GB_MAP_NORM},
    {"ka", VALUE + GB_MTL_KA}, {"tf", VALUE + GB_MTL_TF}, {"illum", VALUE + GB_MTL_ILLUM},
    {"ps", VALUE + GB_MTL_PS}, {"pc", VALUE + GB_MTL_PC}, {"pcr", VALUE + GB_MTL_PCR},
    {"aniso", VALUE + GB_MTL_ANISO}, {"anisor", VALUE + GB_MTL_ANISOR},
    {"map_albedo", MAP + GB_MAP_KD}, {"map_basecolor", MAP + GB_MAP_KD},
    {"map_diffuse", MAP + GB_MAP_KD}, {"map_ka", MAP + GB_MAP_KA}, {"map_tr", MAP + GB_MAP_D},
    {"map_pr", MAP + GB_MAP_PR}, {"map_pm", MAP + GB_MAP_PM}, {"map_ps", MAP + GB_MAP_PS},
    {"map_ao", MAP + GB_MAP_AO}, {"map_ns", MAP + GB_MAP_NS},
    {"map_refl", MAP + GB_MAP_REFL}, {"refl", MAP + GB_MAP_REFL},
    {"ni", IGNORED}, {"disp", IGNORED}, {"decal", IGNORED}, {"sharpness", IGNORED},
    {NULL, 0}};

enum { SCALE = 1, OFFSET, STRENGTH, CLAMP, OTHER_NUMBERS, OTHER_WORD };

static const gb_keyword map_options[] = {
    {"-s", SCALE}, {"-o", OFFSET}, {"-bm", STRENGTH}, {"-clamp", CLAMP},
    {"-t", OTHER_NUMBERS}, {"-mm", OTHER_NUMBERS}, {"-boost", OTHER_NUMBERS},
    {"-blendu", OTHER_WORD}, {"-blendv", OTHER_WORD}, {"-cc", OTHER_WORD},
    {"-imfchan", OTHER_WORD}, {"-texres", OTHER_WORD}, {"-type", OTHER_WORD},
    {"-colorspace", OTHER_WORD},
    {NULL, 0}};
// clang-format on

typedef struct parser {
    gb_loader *loader;
    gb_builder *builder;
    gb_mtl_writer writer;
    gb_library *library;
    uint32_t file;
    gb_place place;
    gb_mtl_material *material; // NULL where statements have none to apply to
} parser;

// ---- Names

static bool to_scratch(gb_library *library, gb_span name, bool loose) {
    library->scratch.count = 0;
    if (!loose) return gb_append_utf8(library->names.allocator, &library->scratch, name);
    // A name such as "#ff0000" is no comment.
    const gb_span plain = gb_span_starts_with(name, "#") ? name : gb_name_without_comment(name);
    return gb_append_folded(library->names.allocator, &library->scratch, gb_without_quotes(plain));
}

// As it is written; then without quotes, a comment and letter case; then up to any #.
bool gb_library_find(gb_library *library, gb_span name, uint32_t *material) {
    *material = gb_names_look_up(&library->names, name);
    const gb_span spellings[] = {name, gb_without_comment(name)};
    for (size_t i = 0; i < GB_COUNT_OF(spellings) && *material == GB_NONE; i++) {
        if (!to_scratch(library, spellings[i], true)) return false;
        *material = gb_names_look_up(&library->loose_names, gb_span_of_chars(&library->scratch));
    }
    return true;
}

static bool start_material(parser *self, gb_span name) {
    gb_library *library = self->library;
    const uint32_t number = (uint32_t)library->materials.count;
    self->material = NULL;
    if (!to_scratch(library, name, false)) return false;
    if (gb_names_look_up(&library->names, gb_span_of_chars(&library->scratch)) != GB_NONE) {
        gb_notes_add(self->loader->notes, GB_NOTE_REPEATED_MATERIAL, self->place, 1,
                     "material \"%s\" is defined again; the first one counts",
                     gb_excerpt_of(name).text);
        return true;
    }
    const gb_mtl_material material = {
        .file = self->file, .writer = self->writer, .line = self->place.line};
    if (!gb_names_define(&library->names, gb_span_of_chars(&library->scratch), number) ||
        !to_scratch(library, name, true) ||
        !gb_names_define(&library->loose_names, gb_span_of_chars(&library->scratch), number) ||
        !gb_array_push(self->loader->allocator, &library->materials, material))
        return false;
    self->material = &library->materials.items[number];
    return true;
}

// ---- Values

static void read_value(const parser *self, int value, const gb_statement *statement) {
    gb_span arguments = statement->arguments, rest = arguments;
    const gb_span first = gb_take_word(&rest);
    if (gb_word_is(first, "spectral")) return;
    if (gb_word_is(first, "xyz") || gb_word_is(first, "-halo")) arguments = rest;
    const gb_numbers numbers = gb_parse_numbers(arguments);
    gb_notes_add(self->loader->notes, GB_NOTE_DECIMAL_COMMA, self->place, numbers.decimal_comma,
                 "commas are read as decimal points");
    float triple[3] = {NAN, NAN, NAN};
    for (uint32_t i = 0; i < 3 && numbers.count; i++) // one number stands for all three
        triple[i] = (float)numbers.values[i < numbers.count ? i : 0];
    if (isfinite(triple[0]) && isfinite(triple[1]) && isfinite(triple[2]) &&
        !(numbers.malformed && numbers.count < 3)) {
        memcpy(self->material->values[value], triple, sizeof triple);
        self->material->stated[value] = true;
        return;
    }
    // The later values are seldom used, so a fault in one is not worth a warning.
    gb_notes_add(self->loader->notes, GB_NOTE_BAD_NUMBER, self->place, value < GB_MTL_KA,
                 "a number is missing or malformed: \"%s\"", gb_excerpt_of(statement->text).text);
}

// ---- Maps

// Takes up to `most` numbers, and stores the first two. It leaves the last word for a name that is
// still to come.
static void take_numbers(gb_span *arguments, bool named, int most, float values[2]) {
    for (int i = 0; i < most; i++) {
        gb_span rest = *arguments;
        double value;
        if (!gb_parse_number(gb_take_word(&rest), &value) || (!named && gb_span_is_empty(rest)))
            return;
        if (i < 2 && isfinite((float)value)) values[i] = (float)value;
        *arguments = rest;
    }
}

static void take_option(gb_span *arguments, int option, bool named, gb_mtl_map *map) {
    float numbers[2] = {map->strength, 0};
    if (option == CLAMP || option == OTHER_WORD) {
        const gb_span word = gb_take_word(arguments);
        if (option == CLAMP) map->clamp = gb_word_is(word, "on") || gb_word_is(word, "1");
    } else if (option == SCALE || option == OFFSET) {
        take_numbers(arguments, named, 3, option == SCALE ? map->scale : map->offset);
    } else {
        take_numbers(arguments, named, option == STRENGTH ? 1 : 3, numbers);
        if (option == STRENGTH) map->strength = numbers[0];
    }
}

// It may hold blanks, so it runs to its closing quote or the next option.
static gb_span take_file_name(gb_span *arguments, gb_span first_word) {
    gb_span name = first_word;
    const char *quote = *name.begin == '"'
                            ? memchr(name.begin + 1, '"', (size_t)(arguments->end - name.begin) - 1)
                            : NULL;
    if (quote) name.end = quote + 1;
    for (gb_span word; !quote && !gb_span_is_empty(word = gb_take_word(arguments)) &&
                       gb_meaning_of(word, map_options) == GB_UNKNOWN_WORD;)
        name.end = word.end;
    arguments->begin = name.end;
    return name;
}

static bool read_map(const parser *self, int slot, gb_span arguments) {
    gb_mtl_map map = {.line = self->place.line, .scale = {1, 1}, .strength = 1};
    gb_span name = gb_span_of("");
    for (gb_span word; !gb_span_is_empty(word = gb_take_word(&arguments));) {
        const int option = gb_meaning_of(word, map_options);
        if (option != GB_UNKNOWN_WORD)
            take_option(&arguments, option, !gb_span_is_empty(name), &map);
        else if (gb_span_is_empty(name) && !gb_word_is(word, "#"))
            name = take_file_name(&arguments, word);
        else
            break;
    }
    // Exporters write both of these for a slot with no image.
    if (gb_span_is_empty(gb_without_quotes(name)) || gb_word_is(name, ".")) return true;
    if (!to_scratch(self->library, name, false)) return false;
    map.name = gb_names_add(&self->library->map_names, gb_span_of_chars(&self->library->scratch));
    self->material->maps[slot] = map;
    return map.name != GB_NONE;
}

// ---- The file

static bool read_header(parser *self, gb_span comment) {
    gb_span words = {comment.begin + 1, comment.end};
    const gb_span tool = gb_take_word(&words), next = gb_take_word(&words);
    if (gb_word_is(tool, "blender") || gb_word_is(tool, "blender3d"))
        self->writer = !gb_span_is_empty(next) && gb_is_digit(*next.begin) ? GB_MTL_BY_BLENDER
                                                                           : GB_MTL_BY_OLD_BLENDER;
    return gb_record_writer(self->builder, comment);
}

static bool read_statement(parser *self, const gb_statement *statement) {
    if (statement->bytes > self->loader->options.max_line_bytes)
        return gb_fail_long_line(self->loader, self->place);
    if (gb_span_starts_with(statement->text, "#") && self->place.line <= GB_HEADER_LINES)
        return read_header(self, statement->text);
    if (statement->meaning == NEWMTL) return start_material(self, statement->arguments);
    if (!self->material || statement->meaning < VALUE) return true;
    if (statement->meaning >= MAP)
        return read_map(self, statement->meaning - MAP, statement->arguments);
    read_value(self, statement->meaning - VALUE, statement);
    return true;
}

static bool read_chunks(parser *self, gb_text *text, gb_chars *chunk) {
    while (gb_text_next(text, self->loader->allocator, chunk)) {
        if (!chunk->count) return gb_text_finish(text, self->place.line - 1);
        const char *end = chunk->items + chunk->count;
        for (char *at = chunk->items; at < end;) {
            const gb_statement statement = gb_take_statement(&at, end, keywords);
            if (!read_statement(self, &statement)) return false;
            self->place.line += statement.lines;
        }
        if (!gb_load_checkpoint(self->loader, GB_DONE_PARSING)) return false;
    }
    return false;
}

static bool read_source(parser *self, gb_source *source) {
    const char *other = gb_sniff_text(gb_source_start(source), source->file.size);
    if (other) {
        self->library->incomplete = true;
        gb_notes_add(self->loader->notes, GB_NOTE_BAD_MTL, (gb_place){source->name, 0}, 1,
                     "not a material library: it seems to be %s", other);
        return true;
    }
    gb_text text = gb_text_of(source);
    gb_chars chunk = {0};
    const bool ok = read_chunks(self, &text, &chunk);
    gb_text_release(&text);
    gb_array_release(self->loader->allocator, &chunk);
    return ok;
}

bool gb_mtl_read(gb_builder *builder, gb_library *library, gb_file file, uint32_t number) {
    gb_loader *loader = builder->loader;
    const char *path = gb_names_text(loader->files, number).begin;
    parser self = {.loader = loader,
                   .builder = builder,
                   .library = library,
                   .file = number,
                   .place = {path, 1}};
    gb_source source;
    const bool ok = gb_source_open(&source, loader, path, file) && read_source(&self, &source);
    gb_source_close(&source);
    return ok;
}

bool gb_is_mtl_keyword(gb_span word) { return gb_meaning_of(word, keywords) != GB_UNKNOWN_WORD; }

bool gb_mtl_read_inline(gb_builder *builder, gb_library *library, gb_span text, uint64_t line) {
    parser self = {.loader = builder->loader,
                   .builder = builder,
                   .library = library,
                   .file = GB_NONE,
                   .place = gb_model_place(builder->loader, line)};
    if (library->open != GB_NONE) self.material = &library->materials.items[library->open];
    gb_statement statement = {
        .text = text,
        .meaning = gb_meaning_of(gb_take_word(&(gb_span){text.begin, text.end}), keywords)};
    (void)gb_take_word(&text);
    statement.arguments = gb_trim(text);
    if (!read_statement(&self, &statement)) return false;
    library->open = self.material ? (uint32_t)(self.material - library->materials.items) : GB_NONE;
    return true;
}
