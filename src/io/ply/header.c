// The header is text, a statement to a line, from "ply" to "end_header".
#include "io/ply/ply.h"

#include <math.h>

enum { MOST_ELEMENTS = 1024, MOST_PROPERTIES = 1 << 16, MOST_MATERIALS = 1 << 16 };
enum { FORMAT = 1, ELEMENT, PROPERTY, COMMENT, END };

static const gb_keyword statements[] = {{"format", FORMAT},
                                        {"element", ELEMENT},
                                        {"property", PROPERTY},
                                        {"comment", COMMENT},
                                        {"obj_info", COMMENT},
                                        {"end_header", END},
                                        {NULL, 0}};

static const gb_keyword encodings[] = {{"ascii", GB_PLY_TEXT},
                                       {"binary_little_endian", GB_PLY_LITTLE},
                                       {"binary_big_endian", GB_PLY_BIG},
                                       {NULL, 0}};

static const gb_keyword tables[] = {{"vertex", GB_PLY_VERTICES},    {"face", GB_PLY_FACES},
                                    {"tristrips", GB_PLY_STRIPS},   {"edge", GB_PLY_EDGES},
                                    {"material", GB_PLY_MATERIALS}, {NULL, 0}};

static const gb_keyword types[] = {{"char", GB_PLY_INT8},
                                   {"int8", GB_PLY_INT8},
                                   {"uchar", GB_PLY_UINT8},
                                   {"uint8", GB_PLY_UINT8},
                                   {"short", GB_PLY_INT16},
                                   {"int16", GB_PLY_INT16},
                                   {"ushort", GB_PLY_UINT16},
                                   {"uint16", GB_PLY_UINT16},
                                   {"int", GB_PLY_INT32},
                                   {"int32", GB_PLY_INT32},
                                   {"uint", GB_PLY_UINT32},
                                   {"uint32", GB_PLY_UINT32},
                                   {"int64", GB_PLY_INT64},
                                   {"uint64", GB_PLY_UINT64},
                                   {"float", GB_PLY_FLOAT},
                                   {"float32", GB_PLY_FLOAT},
                                   {"double", GB_PLY_DOUBLE},
                                   {"float64", GB_PLY_DOUBLE},
                                   {NULL, 0}};

// clang-format off
static const gb_keyword roles[] = {
    {"x", GB_PLY_X}, {"y", GB_PLY_Y}, {"z", GB_PLY_Z},
    {"nx", GB_PLY_NX}, {"ny", GB_PLY_NY}, {"nz", GB_PLY_NZ},
    {"normal_x", GB_PLY_NX}, {"normal_y", GB_PLY_NY}, {"normal_z", GB_PLY_NZ},
    {"u", GB_PLY_U}, {"v", GB_PLY_V}, {"texture_u", GB_PLY_U}, {"texture_v", GB_PLY_V},
    {"s", GB_PLY_U}, {"t", GB_PLY_V}, {"texture_s", GB_PLY_U}, {"texture_t", GB_PLY_V},
    {"red", GB_PLY_RED}, {"green", GB_PLY_GREEN}, {"blue", GB_PLY_BLUE},
    {"r", GB_PLY_RED}, {"g", GB_PLY_GREEN}, {"b", GB_PLY_BLUE},
    {"diffuse_red", GB_PLY_RED}, {"diffuse_green", GB_PLY_GREEN}, {"diffuse_blue", GB_PLY_BLUE},
    {"f_dc_0", GB_PLY_SPLAT_RED}, {"f_dc_1", GB_PLY_SPLAT_GREEN}, {"f_dc_2", GB_PLY_SPLAT_BLUE},
    {"rgb", GB_PLY_PACKED_COLOR}, {"rgba", GB_PLY_PACKED_COLOR},
    {"packed_position", GB_PLY_PACKED_SPLAT},
    {"texnumber", GB_PLY_TEXTURE}, {"material_index", GB_PLY_MATERIAL},
    {"vertex1", GB_PLY_FROM}, {"vertex2", GB_PLY_TO},
    {"vertex_indices", GB_PLY_CORNERS}, {"vertex_index", GB_PLY_CORNERS},
    {"texcoord", GB_PLY_TEXCOORDS},
    {NULL, 0}};
// clang-format on

bool gb_is_ply(const gb_source *source) {
    char buffer[GB_TEXT_START_BYTES];
    gb_span start = gb_text_start(source, buffer);
    if (!gb_word_is(gb_take_word(&start), "ply")) return false;
    while (!gb_span_is_empty(start))
        if (gb_meaning_of(gb_take_word(&start), statements) > 0) return true;
    return false;
}

static bool fail_at_word(gb_ply *ply, const char *what, gb_span word) {
    return gb_load_fail(ply->loader, GB_ERROR_FORMAT, gb_cursor_place(&ply->cursor),
                        "\"%s\" is not %s", gb_excerpt_of(word).text, what);
}

static bool has_room(gb_ply *ply, size_t count, int limit, const char *what) {
    return count < (size_t)limit ||
           gb_load_fail(ply->loader, GB_ERROR_LIMIT, gb_cursor_place(&ply->cursor),
                        "the header is over the limit of %d %s", limit, what);
}

static bool read_format(gb_ply *ply, gb_span line) {
    const gb_span word = gb_take_word(&line);
    const int encoding = gb_meaning_of(word, encodings);
    if (encoding < 0) return fail_at_word(ply, "one of PLY's three formats", word);
    ply->encoding = (gb_ply_encoding)encoding;
    return true;
}

// Of several elements with one name, the first counts.
static gb_ply_table table_of(const gb_ply *ply, gb_span name) {
    const int table = gb_meaning_of(name, tables);
    for (size_t i = 0; i < ply->elements.count; i++)
        if ((int)ply->elements.items[i].table == table) return GB_PLY_OTHER;
    return table < 0 ? GB_PLY_OTHER : (gb_ply_table)table;
}

static bool read_element(gb_ply *ply, gb_span line) {
    const gb_span name = gb_take_word(&line), word = gb_take_word(&line);
    double count;
    if (!gb_parse_number(word, &count) || !(count >= 0) || count != floor(count))
        return fail_at_word(ply, "a count of rows", word);
    const uint32_t first = (uint32_t)ply->properties.count;
    gb_ply_element element = {.table = table_of(ply, name),
                              .count = count < 0x1p63 ? (uint64_t)count : UINT64_MAX,
                              .line = ply->cursor.line,
                              .properties = {first, first}};
    for (size_t i = 0; i < gb_smaller(gb_span_length(name), sizeof element.name - 1); i++)
        element.name[i] = (char)(name.begin[i] > ' ' && name.begin[i] <= '~' ? name.begin[i] : '?');
    return has_room(ply, ply->elements.count, MOST_ELEMENTS, "elements") &&
           gb_array_push(ply->loader->allocator, &ply->elements, element);
}

static bool read_type(gb_ply *ply, gb_span word, gb_ply_type *type) {
    const int meaning = gb_meaning_of(word, types);
    if (meaning < 0) return fail_at_word(ply, "a type of PLY", word);
    *type = (gb_ply_type)meaning;
    return true;
}

static bool read_property(gb_ply *ply, gb_span line) {
    if (!ply->elements.count) return fail_at_word(ply, "part of any element", gb_trim(line));
    gb_ply_element *element = &ply->elements.items[ply->elements.count - 1];
    gb_ply_property property = {0};
    gb_span word = gb_take_word(&line);
    const bool is_list = gb_word_is(word, "list");
    if (is_list && !read_type(ply, gb_take_word(&line), &property.count_type)) return false;
    if (!read_type(ply, is_list ? gb_take_word(&line) : word, &property.type)) return false;
    const int role = gb_meaning_of(gb_take_word(&line), roles);
    if (role > 0 && element->table != GB_PLY_OTHER && !gb_ply_has(element, (gb_ply_role)role) &&
        is_list == (role >= GB_PLY_CORNERS)) {
        property.role = (gb_ply_role)role;
        element->types[role] = (uint8_t)property.type;
    }
    element->properties.end++;
    return has_room(ply, ply->properties.count, MOST_PROPERTIES, "properties") &&
           gb_array_push(ply->loader->allocator, &ply->properties, property);
}

// MeshLab began the custom of naming each texture in a comment.
static bool read_comment(gb_ply *ply, gb_span line) {
    gb_span name = line;
    if (!gb_word_is(gb_take_word(&name), "texturefile"))
        return gb_record_writer(ply->builder, gb_trim(line));
    gb_chars utf8 = {0};
    gb_ply_texture texture = {gb_names_add(&ply->names, gb_trim(name)), ply->cursor.line};
    const bool ok = texture.name != GB_NONE &&
                    has_room(ply, ply->textures.count, MOST_MATERIALS, "textures") &&
                    gb_append_utf8(ply->loader->allocator, &utf8, gb_trim(name)) &&
                    gb_declare_material(ply->builder, gb_span_of_chars(&utf8)) != GB_NONE &&
                    gb_array_push(ply->loader->allocator, &ply->textures, texture);
    gb_array_release(ply->loader->allocator, &utf8);
    return ok;
}

// Some writers forget the keyword of a comment. Among the elements, it may be a property that is
// lost.
static bool read_other(gb_ply *ply, gb_span line) {
    gb_notes_add(ply->loader->notes, GB_NOTE_UNKNOWN_STATEMENT, gb_cursor_place(&ply->cursor),
                 ply->elements.count && !gb_span_is_empty(gb_trim(line)),
                 "\"%s\" is not a statement of PLY, and is skipped", gb_excerpt_of(line).text);
    return ply->cursor.line == 1 || read_comment(ply, line);
}

static bool read_statement(gb_ply *ply, int statement, gb_span whole, gb_span arguments) {
    switch (statement) {
    case FORMAT: return read_format(ply, arguments);
    case ELEMENT: return read_element(ply, arguments);
    case PROPERTY: return read_property(ply, arguments);
    case COMMENT: return read_comment(ply, arguments);
    default: return read_other(ply, whole);
    }
}

// Under any other name, the first list of integers is still the faces' corners.
static void find_corners(gb_ply *ply, gb_ply_element *faces) {
    for (uint32_t i = faces->properties.begin; i < faces->properties.end; i++) {
        gb_ply_property *property = &ply->properties.items[i];
        if (gb_ply_has(faces, GB_PLY_CORNERS)) return;
        if (!property->count_type || property->role || property->type >= GB_PLY_FLOAT) continue;
        property->role = GB_PLY_CORNERS;
        faces->types[GB_PLY_CORNERS] = (uint8_t)property->type;
    }
}

static bool declare_materials(gb_ply *ply, const gb_ply_element *materials) {
    if (ply->textures.count || !gb_ply_has_all(materials, GB_PLY_RED, GB_PLY_BLUE)) return true;
    for (; ply->material_count < gb_smaller(materials->count, MOST_MATERIALS);
         ply->material_count++)
        if (gb_declare_material(ply->builder, gb_span_of("")) == GB_NONE) return false;
    return true;
}

static bool end_header(gb_ply *ply) {
    for (size_t i = 0; i < ply->elements.count; i++) {
        gb_ply_element *element = &ply->elements.items[i];
        if (element->table == GB_PLY_FACES) find_corners(ply, element);
        if (element->table == GB_PLY_MATERIALS && !declare_materials(ply, element)) return false;
    }
    return ply->encoding ||
           gb_load_fail(ply->loader, GB_ERROR_FORMAT, gb_cursor_place(&ply->cursor),
                        "the header has no \"format\" line");
}

bool gb_ply_read_header(gb_ply *ply) {
    gb_cursor *cursor = &ply->cursor;
    size_t line_end_bytes = 2;
    for (gb_span line; gb_cursor_take_line(cursor, &line);) {
        gb_span arguments = line;
        const int statement = gb_meaning_of(gb_take_word(&arguments), statements);
        if (statement != END) {
            line_end_bytes = line.end[0] == '\r' && cursor->rest.begin == line.end + 1 ? 1 : 2;
            if (!read_statement(ply, statement, line, arguments)) return false;
            continue;
        }
        // Where lines end with CR alone, an LF after the last is already data.
        if (cursor->rest.begin > line.end + line_end_bytes) cursor->rest.begin--;
        return end_header(ply);
    }
    return !cursor->failed && gb_load_fail(ply->loader, GB_ERROR_FORMAT, gb_cursor_place(cursor),
                                           "the file ends before \"end_header\"");
}
