// Reading one row. Every number becomes a double, which holds any index or coordinate of any type.
#include "io/ply/ply.h"

#include <math.h>

static gb_ply_outcome end_of_data(const gb_ply *ply) {
    return ply->cursor.failed ? GB_PLY_FAILED : GB_PLY_ENDED;
}

// Where a list's numbers go, or NULL.
static gb_ply_list *list_for(gb_ply *ply, gb_ply_role role) {
    return role == GB_PLY_CORNERS     ? &ply->row.corners
           : role == GB_PLY_TEXCOORDS ? &ply->row.texcoords
                                      : NULL;
}

// A list is stored only as its numbers arrive, so a vast count costs nothing by itself.
static bool check_length(gb_ply *ply, const gb_ply_element *element, gb_ply_role role,
                         uint64_t length) {
    const gb_place place = gb_model_place(ply->loader, ply->row.line);
    const uint64_t no_values[GB_VALUE_KINDS] = {0};
    if (role == GB_PLY_UNUSED) return true;
    if (element->table == GB_PLY_STRIPS) // a restart after each triangle takes four indices
        return gb_check_counts(ply->loader, place, no_values, length / 4);
    return gb_check_corners(ply->loader, place, role == GB_PLY_TEXCOORDS ? length / 2 : length);
}

static bool is_length(double number) {
    return number >= 0 && number <= UINT32_MAX && number == (double)(uint32_t)number;
}

// ---- Binary

static const uint8_t type_bytes[] = {0, 1, 1, 2, 2, 4, 4, 8, 8, 4, 8};

static inline double decode(const char *at, gb_ply_type type, bool is_big) {
    const size_t bytes = type_bytes[type];
    uint64_t bits; // the window is padded, so a whole word can always be read
    memcpy(&bits, at, sizeof bits);
    if (is_big != (__BYTE_ORDER__ == __ORDER_BIG_ENDIAN__)) bits = __builtin_bswap64(bits);
    if (is_big) bits >>= 8 * (sizeof bits - bytes);
    const union {
        uint32_t bits;
        float value;
    } narrow = {(uint32_t)bits};
    const union {
        uint64_t bits;
        double value;
    } wide = {bits};
    switch (type) {
    case GB_PLY_INT8: return (int8_t)bits;
    case GB_PLY_UINT8: return (uint8_t)bits;
    case GB_PLY_INT16: return (int16_t)bits;
    case GB_PLY_UINT16: return (uint16_t)bits;
    case GB_PLY_INT32: return (int32_t)bits;
    case GB_PLY_UINT32: return (uint32_t)bits;
    case GB_PLY_INT64: return (double)(int64_t)bits;
    case GB_PLY_UINT64: return (double)bits;
    case GB_PLY_FLOAT: return narrow.value;
    default: return wide.value;
    }
}

static inline bool take_binary(gb_ply *ply, gb_ply_type type, double *number) {
    gb_cursor *cursor = &ply->cursor;
    if (!gb_cursor_has(cursor, type_bytes[type])) return false;
    *number = decode(cursor->rest.begin, type, ply->encoding == GB_PLY_BIG);
    cursor->rest.begin += type_bytes[type];
    return true;
}

static gb_ply_outcome read_binary_list(gb_ply *ply, const gb_ply_element *element,
                                       const gb_ply_property *property) {
    gb_ply_list *list = list_for(ply, property->role);
    double number;
    // After a length that is none, nothing says where the next row starts.
    if (!take_binary(ply, property->count_type, &number) || !is_length(number))
        return end_of_data(ply);
    if (!check_length(ply, element, property->role, (uint64_t)number)) return GB_PLY_FAILED;
    for (uint32_t left = (uint32_t)number; left > 0; left--) {
        if (!take_binary(ply, property->type, &number)) return end_of_data(ply);
        if (list && !gb_array_push(ply->loader->allocator, list, number)) return GB_PLY_FAILED;
    }
    return GB_PLY_ROW;
}

// A packed colour is often declared as a float, and its bits may then be those of a NaN.
static gb_ply_type stored_type(const gb_ply_property *property) {
    const bool is_disguised =
        property->role == GB_PLY_PACKED_COLOR && property->type == GB_PLY_FLOAT;
    return is_disguised ? GB_PLY_UINT32 : property->type;
}

static gb_ply_outcome read_binary_row(gb_ply *ply, const gb_ply_element *element) {
    for (uint32_t i = element->properties.begin; i < element->properties.end; i++) {
        const gb_ply_property *property = &ply->properties.items[i];
        if (property->count_type) {
            const gb_ply_outcome outcome = read_binary_list(ply, element, property);
            if (outcome != GB_PLY_ROW) return outcome;
        } else if (!take_binary(ply, stored_type(property), &ply->row.numbers[property->role])) {
            return end_of_data(ply);
        }
    }
    return GB_PLY_ROW;
}

// ---- Text
//
// Nearly every writer gives a row a line, and holding it to that keeps one wrong row from shifting
// all that follow. But the format only asks for blanks between numbers, so a row goes on into a
// line that fits in it, and a line that holds many rows is read as such.

typedef struct text_row {
    size_t taken;  // words
    size_t wanted; // at most so many more
    bool is_short, is_malformed, is_cut;
} text_row;

static size_t count_words(gb_span text, size_t most) {
    size_t count = 0;
    while (count < most && !gb_span_is_empty(gb_take_word(&text))) count++;
    return count;
}

static bool is_comment(gb_span line) {
    return *line.begin == '#' ||
           ((*line.begin | 0x20) == 'c' && gb_word_is(gb_take_word(&line), "comment"));
}

static bool line_has_word(gb_ply *ply) {
    gb_span *line = &ply->line;
    while (line->begin < line->end && gb_is_blank(*line->begin)) line->begin++;
    return line->begin < line->end && !is_comment(*line);
}

static bool find_word(gb_ply *ply) {
    while (!line_has_word(ply))
        if (!gb_cursor_take_line(&ply->cursor, &ply->line)) {
            ply->line = gb_span_of("");
            return false;
        }
    return true;
}

static double take_text(gb_ply *ply, text_row *row) {
    if (!row->is_short && !line_has_word(ply)) {
        row->is_cut = !find_word(ply);
        row->is_short = row->is_cut || (!ply->rows_share_lines &&
                                        count_words(ply->line, row->wanted + 1) > row->wanted);
    }
    if (row->is_short) return NAN;
    double number;
    row->is_malformed |= !gb_cursor_take_number(&ply->cursor, &ply->line, &number);
    row->taken++;
    row->wanted--;
    return number;
}

static bool read_text_list(gb_ply *ply, const gb_ply_element *element,
                           const gb_ply_property *property, text_row *row) {
    gb_ply_list *list = list_for(ply, property->role);
    const double length = take_text(ply, row);
    if (!is_length(length)) {
        if (!row->is_short) ply->line.begin = ply->line.end;
        row->is_short = true;
        return true;
    }
    if (!check_length(ply, element, property->role, (uint64_t)length)) return false;
    row->wanted += (size_t)length;
    for (uint32_t left = (uint32_t)length; left > 0 && !row->is_short; left--) {
        const double number = take_text(ply, row);
        if (list && !gb_array_push(ply->loader->allocator, list, number)) return false;
    }
    if (list && row->is_short) list->count = 0;
    return true;
}

static void end_text_row(gb_ply *ply, const gb_ply_element *element, const text_row *row) {
    enum { ROWS_THAT_TELL = 3 };
    gb_notes *notes = ply->loader->notes;
    const gb_place place = gb_model_place(ply->loader, ply->row.line);
    gb_notes_add(notes, GB_NOTE_BAD_NUMBER, place, row->is_short || row->is_malformed,
                 "a row of \"%s\" %s", element->name,
                 row->is_malformed ? "has a word that is not a number"
                                   : "has fewer numbers than the header states");
    if (row->is_short || ply->rows_share_lines || !line_has_word(ply)) return;
    const size_t enough = ROWS_THAT_TELL * row->taken;
    ply->rows_share_lines = count_words(ply->line, enough) == enough;
    if (ply->rows_share_lines) return;
    gb_notes_add(notes, GB_NOTE_TRAILING_DATA, place, 1,
                 "a row of \"%s\" has more numbers than the header states, which are ignored",
                 element->name);
    ply->has_long_faces |= element->table == GB_PLY_FACES;
    ply->line.begin = ply->line.end;
}

static gb_ply_outcome read_text_row(gb_ply *ply, const gb_ply_element *element) {
    if (!find_word(ply)) return end_of_data(ply);
    ply->row.line = ply->cursor.line;
    text_row row = {.wanted = element->properties.end - element->properties.begin};
    for (uint32_t i = element->properties.begin; i < element->properties.end && !row.is_short;
         i++) {
        const gb_ply_property *property = &ply->properties.items[i];
        if (!property->count_type)
            ply->row.numbers[property->role] = take_text(ply, &row);
        else if (!read_text_list(ply, element, property, &row))
            return GB_PLY_FAILED;
    }
    if (row.is_cut) return end_of_data(ply);
    end_text_row(ply, element, &row);
    return GB_PLY_ROW;
}

gb_ply_outcome gb_ply_read_row(gb_ply *ply, const gb_ply_element *element) {
    ply->row.corners.count = ply->row.texcoords.count = 0;
    if (ply->encoding != GB_PLY_TEXT) return read_binary_row(ply, element);
    for (size_t i = 0; i < GB_COUNT_OF(ply->row.numbers); i++) ply->row.numbers[i] = NAN;
    return read_text_row(ply, element);
}
