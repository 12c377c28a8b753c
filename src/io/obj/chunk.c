// Nearly every line of a large file is a v, vt, vn or f in its usual spelling. Those are read in
// one pass over the bytes. At the first surprise, the line is read again by the general rules.
#include "io/obj/chunk.h"

#include "io/file/number.h"
#include "io/obj/mtl.h"
#include "io/obj/statement.h"

#include <math.h>

// clang-format off
static const gb_keyword keywords[] = {
    {"v", GB_OBJ_V}, {"vt", GB_OBJ_VT}, {"vn", GB_OBJ_VN},
    {"f", GB_OBJ_F}, {"l", GB_OBJ_L}, {"p", GB_OBJ_P},
    {"o", GB_OBJ_O}, {"g", GB_OBJ_G}, {"s", GB_OBJ_S},
    {"usemtl", GB_OBJ_USEMTL}, {"mtllib", GB_OBJ_MTLLIB}, {"newmtl", GB_OBJ_MTL},
    {"fo", GB_OBJ_F}, {"vc", GB_OBJ_VC},

    {"vp", GB_OBJ_FREE_FORM}, {"cstype", GB_OBJ_FREE_FORM}, {"deg", GB_OBJ_FREE_FORM},
    {"bmat", GB_OBJ_FREE_FORM}, {"step", GB_OBJ_FREE_FORM}, {"curv", GB_OBJ_FREE_FORM},
    {"curv2", GB_OBJ_FREE_FORM}, {"surf", GB_OBJ_FREE_FORM}, {"parm", GB_OBJ_FREE_FORM},
    {"trim", GB_OBJ_FREE_FORM}, {"hole", GB_OBJ_FREE_FORM}, {"scrv", GB_OBJ_FREE_FORM},
    {"sp", GB_OBJ_FREE_FORM}, {"end", GB_OBJ_FREE_FORM}, {"con", GB_OBJ_FREE_FORM},
    {"ctech", GB_OBJ_FREE_FORM}, {"stech", GB_OBJ_FREE_FORM}, {"bsp", GB_OBJ_FREE_FORM},
    {"bzp", GB_OBJ_FREE_FORM}, {"cdc", GB_OBJ_FREE_FORM}, {"cdp", GB_OBJ_FREE_FORM},
    {"res", GB_OBJ_FREE_FORM},

    // Hints to other renderers, skin weights and crease tags.
    {"mg", GB_OBJ_IGNORED}, {"bevel", GB_OBJ_IGNORED}, {"c_interp", GB_OBJ_IGNORED},
    {"d_interp", GB_OBJ_IGNORED}, {"lod", GB_OBJ_IGNORED}, {"shadow_obj", GB_OBJ_IGNORED},
    {"trace_obj", GB_OBJ_IGNORED}, {"maplib", GB_OBJ_IGNORED}, {"usemap", GB_OBJ_IGNORED},
    {"vw", GB_OBJ_IGNORED}, {"t", GB_OBJ_IGNORED},
    {NULL, 0}};
// clang-format on

static bool fail(gb_chunk *chunk, gb_chunk_fault fault) {
    if (!chunk->fault) chunk->fault = fault;
    return false;
}

static void note(gb_chunk *chunk, gb_note_kind kind, const gb_statement *statement) {
    if (!chunk->notes[kind].count)
        chunk->notes[kind] = (gb_chunk_note){0, chunk->line, statement->text};
    chunk->notes[kind].count++;
}

// ---- Storing

// The room for `count` more floats, or NULL.
static inline float *extend(gb_chunk *chunk, gb_floats *floats, size_t count) {
    if (!gb_array_reserve(chunk->allocator, floats, floats->count + count)) {
        (void)fail(chunk, GB_CHUNK_OUT_OF_MEMORY);
        return NULL;
    }
    floats->count += count;
    return floats->items + floats->count - count;
}

static void add_color(gb_chunk *chunk, const double *numbers, uint32_t count) {
    const size_t total = chunk->values[GB_POSITION].count / 3 * GB_COLOR_NUMBERS;
    const size_t missing = total - chunk->colors.count;
    float *color = extend(chunk, &chunk->colors, missing);
    if (!color) return;
    for (size_t i = 0; i < missing; i++) color[i] = NAN;
    for (uint32_t i = 0; i < count; i++) color[missing - GB_COLOR_NUMBERS + i] = (float)numbers[i];
}

static inline void add_value(gb_chunk *chunk, gb_value_kind kind, const double *numbers,
                             uint32_t count) {
    float *value = extend(chunk, &chunk->values[kind], gb_components(kind));
    if (!value) return;
    // Adding zero turns -0 into 0, so that equal positions have equal bits.
    for (uint32_t i = 0; i < gb_components(kind); i++) value[i] = (float)numbers[i] + 0.0F;
    float *residual = kind == GB_POSITION ? extend(chunk, &chunk->residuals, 3) : NULL;
    if (!residual) return;
    for (int i = 0; i < 3; i++) residual[i] = (float)(numbers[i] - value[i]);
    if (count >= 6) add_color(chunk, numbers + 3, count - 3);
}

// `written` counts from 1, or back from the last value so far. 0 gives GB_NONE.
static inline uint32_t resolve(gb_chunk *chunk, gb_chunk_elements *elements, uint32_t kind,
                               int32_t written) {
    if (written >= 0) return (uint32_t)written - 1;
    const uint32_t place = (uint32_t)elements->corners.count * GB_VALUE_KINDS + kind;
    if (!gb_array_push(chunk->allocator, &elements->relative, place))
        (void)fail(chunk, GB_CHUNK_OUT_OF_MEMORY);
    return (uint32_t)(chunk->values[kind].count / gb_components(kind)) + (uint32_t)written;
}

static inline uint32_t open_corners(const gb_chunk_elements *elements) {
    const gb_indices *ends = &elements->ends;
    return (uint32_t)elements->corners.count - (ends->count ? ends->items[ends->count - 1] : 0);
}

static inline bool add_corner(gb_chunk *chunk, gb_chunk_elements *elements,
                              const int32_t written[GB_VALUE_KINDS]) {
    const gb_corner corner = {{resolve(chunk, elements, GB_POSITION, written[GB_POSITION]),
                               resolve(chunk, elements, GB_TEXCOORD, written[GB_TEXCOORD]),
                               resolve(chunk, elements, GB_NORMAL, written[GB_NORMAL])}};
    return gb_array_push(chunk->allocator, &elements->corners, corner) ||
           fail(chunk, GB_CHUNK_OUT_OF_MEMORY);
}

static void drop_open_corners(gb_chunk_elements *elements) {
    elements->corners.count -= open_corners(elements);
    gb_indices *relative = &elements->relative;
    while (relative->count &&
           relative->items[relative->count - 1] / GB_VALUE_KINDS >= elements->corners.count)
        relative->count--;
}

static inline void close_element(gb_chunk *chunk, gb_element_kind kind) {
    const gb_allocator *allocator = chunk->allocator;
    gb_chunk_elements *elements = &chunk->elements[kind];
    const uint32_t corners = open_corners(elements);
    // One that is skipped still takes a number, so it counts toward the limit.
    elements->primitives += corners ? corners + 1 - gb_primitive_corners(kind) : 1;

    const gb_line_run here = {(uint32_t)elements->ends.count, chunk->line};
    gb_line_runs *lines = &elements->lines;
    const gb_line_run *last = lines->count ? &lines->items[lines->count - 1] : NULL;
    const bool follows = last && here.line - last->line == here.first - last->first;
    if (!(follows || gb_array_push(allocator, lines, here)) ||
        !gb_array_push(allocator, &elements->ends, (uint32_t)elements->corners.count))
        (void)fail(chunk, GB_CHUNK_OUT_OF_MEMORY);
}

// ---- The usual spellings. Each returns the line's end, or NULL having stored nothing.

static inline bool is_space(char c) { return c == ' ' || c == '\t'; }

static inline const char *skip_spaces(const char *at) {
    while (is_space(*at)) at++;
    return at;
}

static inline const char *read_plain_value(gb_chunk *chunk, gb_value_kind kind, const char *at) {
    double numbers[GB_MOST_NUMBERS];
    uint32_t count = 0;
    while (is_space(*at)) {
        at = skip_spaces(at + 1);
        if (gb_is_line_end(*at)) break;
        if (count == GB_MOST_NUMBERS) return NULL;
        at = gb_take_plain_number(at, &numbers[count++]);
        if (!at) return NULL;
    }
    if (!gb_is_line_end(*at) || count < gb_components(kind)) return NULL;
    add_value(chunk, kind, numbers, count);
    return at;
}

// An index that is left out is 0.
static inline int32_t take_plain_index(const char **at) {
    const bool negative = **at == '-';
    if (__builtin_expect(negative, false)) ++*at;
    uint64_t index;
    (void)gb_take_digits(at, &index);
    return negative ? -(int32_t)index : (int32_t)index;
}

static inline const char *take_plain_corner(const char *at, int32_t written[GB_VALUE_KINDS]) {
    written[GB_POSITION] = take_plain_index(&at);
    written[GB_TEXCOORD] = written[GB_NORMAL] = 0;
    if (*at != '/') return at;
    if (*++at != '/') written[GB_TEXCOORD] = take_plain_index(&at);
    if (*at != '/') return at;
    at++;
    written[GB_NORMAL] = take_plain_index(&at);
    return at;
}

static inline const char *read_plain_face(gb_chunk *chunk, const char *at) {
    gb_chunk_elements *faces = &chunk->elements[GB_FACE];
    uint64_t corners = 0;
    bool plain = true;
    while (plain && is_space(*at)) {
        at = skip_spaces(at + 1);
        if (gb_is_line_end(*at)) break;
        int32_t written[GB_VALUE_KINDS];
        at = take_plain_corner(at, written);
        plain = written[GB_POSITION] && ++corners <= chunk->options->max_polygon_corners &&
                add_corner(chunk, faces, written);
    }
    if (!plain || !gb_is_line_end(*at) || corners < 3) {
        drop_open_corners(faces);
        return NULL;
    }
    close_element(chunk, GB_FACE);
    return at;
}

static inline const char *read_plain_line(gb_chunk *chunk, const char *at) {
    if (at[0] == 'f') return read_plain_face(chunk, at + 1);
    if (at[0] != 'v') return NULL;
    if (at[1] == 'n') return read_plain_value(chunk, GB_NORMAL, at + 2);
    if (at[1] == 't') return read_plain_value(chunk, GB_TEXCOORD, at + 2);
    return read_plain_value(chunk, GB_POSITION, at + 1);
}

// ---- The general rules

// A value that cannot be read keeps its index.
static void read_value(gb_chunk *chunk, gb_value_kind kind, const gb_statement *statement) {
    gb_numbers numbers = gb_parse_numbers(statement->arguments);
    double *values = numbers.values;
    const bool too_few = numbers.count < (kind == GB_TEXCOORD ? 1 : 3);
    const bool is_flat = numbers.count == 2 && !numbers.malformed;
    if (numbers.decimal_comma) note(chunk, GB_NOTE_DECIMAL_COMMA, statement);
    if (numbers.malformed || too_few) note(chunk, GB_NOTE_BAD_NUMBER, statement);
    for (uint32_t i = numbers.count; i < 3; i++) values[i] = too_few && !is_flat ? NAN : 0;

    for (int i = 0; kind == GB_TEXCOORD && i < 2; i++)
        if (!isfinite((float)values[i])) values[i] = 0;
    if (kind == GB_POSITION && !too_few &&
        !(isfinite((float)values[0]) && isfinite((float)values[1]) && isfinite((float)values[2])))
        note(chunk, GB_NOTE_NOT_FINITE, statement);
    add_value(chunk, kind, values, numbers.count);
}

// Scripts that print a whole array with one format write indices such as 1.000000e+00.
static bool parse_index(gb_span word, int32_t *index) {
    double value = 0;
    if (!gb_span_is_empty(word) && (!gb_parse_number(word, &value) || value != floor(value)))
        return false;
    *index = (int32_t)fmin(fmax(value, -INT32_MAX), INT32_MAX);
    return true;
}

static bool parse_corner(gb_span word, int32_t written[GB_VALUE_KINDS]) {
    if (word.end[-1] == ',' || word.end[-1] == ';') word.end--;
    for (int kind = 0; kind < GB_VALUE_KINDS; kind++) {
        const char *slash = memchr(word.begin, '/', gb_span_length(word));
        if (!parse_index((gb_span){word.begin, slash ? slash : word.end}, &written[kind]))
            return false;
        word.begin = slash ? slash + 1 : word.end;
    }
    return true;
}

static bool read_corners(gb_chunk *chunk, gb_element_kind kind, gb_span arguments) {
    gb_chunk_elements *elements = &chunk->elements[kind];
    const char *comment = memchr(arguments.begin, '#', gb_span_length(arguments));
    if (comment) arguments.end = comment;
    for (gb_span word; !gb_span_is_empty(word = gb_take_word(&arguments));) {
        if (kind == GB_FACE && open_corners(elements) >= chunk->options->max_polygon_corners)
            return fail(chunk, GB_CHUNK_LARGE_POLYGON);
        int32_t written[GB_VALUE_KINDS];
        if (!parse_corner(word, written) || !add_corner(chunk, elements, written)) return false;
    }
    return open_corners(elements) >= gb_primitive_corners(kind);
}

static void read_element(gb_chunk *chunk, gb_element_kind kind, const gb_statement *statement) {
    if (!read_corners(chunk, kind, statement->arguments)) {
        drop_open_corners(&chunk->elements[kind]);
        note(chunk, GB_NOTE_BAD_ELEMENT, statement);
    }
    close_element(chunk, kind);
}

static void add_mark(gb_chunk *chunk, const gb_statement *statement) {
    gb_mark mark = {.statement = (gb_obj_statement)statement->meaning,
                    .arguments =
                        statement->meaning == GB_OBJ_MTL || statement->meaning == GB_OBJ_HEADER
                            ? statement->text
                            : statement->arguments,
                    .line = chunk->line,
                    .vertices = (uint32_t)(chunk->values[GB_POSITION].count / 3)};
    for (int kind = 0; kind < GB_ELEMENT_KINDS; kind++)
        mark.elements[kind] = (uint32_t)chunk->elements[kind].ends.count;
    if (!gb_array_push(chunk->allocator, &chunk->marks, mark))
        (void)fail(chunk, GB_CHUNK_OUT_OF_MEMORY);
}

// For a comment, or a word that is not OBJ's.
static int other_meaning(const gb_chunk *chunk, const gb_statement *statement) {
    gb_span rest = statement->text;
    const gb_span word = gb_take_word(&rest);
    if (statement->meaning) return gb_is_mtl_keyword(word) ? GB_OBJ_MTL : GB_UNKNOWN_WORD;
    if (gb_word_is(word, "#mrgb")) return GB_OBJ_MRGB;
    return !gb_span_is_empty(word) && chunk->line <= GB_HEADER_LINES ? GB_OBJ_HEADER : 0;
}

// Not inlined, so that the loop over plain lines stays small.
__attribute__((noinline)) static char *read_statement(gb_chunk *chunk, char *at, const char *end) {
    gb_statement statement = gb_take_statement(&at, end, keywords);
    if (statement.meaning <= 0) statement.meaning = other_meaning(chunk, &statement);
    const int meaning = statement.meaning;
    if (statement.bytes > chunk->options->max_line_bytes)
        (void)fail(chunk, GB_CHUNK_LONG_LINE);
    else if (meaning == GB_UNKNOWN_WORD)
        note(chunk, GB_NOTE_UNKNOWN_STATEMENT, &statement);
    else if (meaning == GB_OBJ_FREE_FORM)
        note(chunk, GB_NOTE_FREE_FORM, &statement);
    else if (meaning >= GB_OBJ_O && meaning <= GB_OBJ_VC)
        add_mark(chunk, &statement);
    else if (meaning >= GB_OBJ_F && meaning <= GB_OBJ_P)
        read_element(chunk, (gb_element_kind)(meaning - GB_OBJ_F), &statement);
    else if (meaning >= GB_OBJ_V && meaning <= GB_OBJ_VN)
        read_value(chunk, (gb_value_kind)(meaning - GB_OBJ_V), &statement);
    if (!chunk->fault) chunk->line += statement.lines - 1;
    return at;
}

// ---- The whole chunk

static void reset(gb_chunk *chunk) {
    for (int kind = 0; kind < GB_VALUE_KINDS; kind++) chunk->values[kind].count = 0;
    for (int kind = 0; kind < GB_ELEMENT_KINDS; kind++) {
        gb_chunk_elements *elements = &chunk->elements[kind];
        elements->corners.count = elements->ends.count = elements->lines.count = 0;
        elements->relative.count = elements->primitives = 0;
    }
    chunk->residuals.count = chunk->colors.count = chunk->marks.count = chunk->line = 0;
    memset(chunk->notes, 0, sizeof chunk->notes);
}

static void read_lines(gb_chunk *chunk) {
    const char *end = chunk->text.items + chunk->text.count;
    for (char *at = chunk->text.items; at < end && !chunk->fault;) {
        chunk->line++;
        const char *stop = read_plain_line(chunk, skip_spaces(at));
        if (!stop)
            at = read_statement(chunk, at, end);
        else if ((size_t)(stop - at) > chunk->options->max_line_bytes)
            (void)fail(chunk, GB_CHUNK_LONG_LINE);
        else
            at += stop - at + (stop[0] == '\r' && stop[1] == '\n' ? 2 : 1);
    }
}

void gb_chunk_survey(gb_chunk_elements *elements) {
    const gb_corner *corners = elements->corners.items;
    for (int kind = 0; kind < GB_VALUE_KINDS; kind++) {
        // GB_NONE wraps to 0 where a value may be left out. For a position it is out of range.
        const uint32_t step = kind != GB_POSITION;
        uint32_t largest = 0, differences = !step;
        for (size_t i = 0; i < elements->corners.count; i++) {
            const uint32_t index = corners[i].index[kind];
            largest = index + step > largest ? index + step : largest;
            differences |= index ^ corners[i].index[GB_POSITION];
        }
        const uint64_t needed = elements->corners.count ? (uint64_t)largest + !step : 0;
        elements->values_needed[kind] = needed;
        elements->indexing[kind] = !needed       ? GB_ABSENT
                                   : differences ? GB_OWN_INDICES
                                                 : GB_AS_POSITIONS;
    }
}

void gb_chunk_parse(gb_chunk *chunk) {
    reset(chunk);
    read_lines(chunk);
    if (chunk->fault) return;
    chunk->bounds =
        gb_box_of(chunk->values[GB_POSITION].items, chunk->values[GB_POSITION].count / 3);
    for (int kind = 0; kind < GB_ELEMENT_KINDS; kind++) gb_chunk_survey(&chunk->elements[kind]);
}

void gb_chunk_release(gb_chunk *chunk) {
    const gb_allocator *allocator = chunk->allocator;
    gb_array_release(allocator, &chunk->text);
    for (int kind = 0; kind < GB_VALUE_KINDS; kind++)
        gb_array_release(allocator, &chunk->values[kind]);
    gb_array_release(allocator, &chunk->residuals);
    gb_array_release(allocator, &chunk->colors);
    gb_array_release(allocator, &chunk->marks);
    for (int kind = 0; kind < GB_ELEMENT_KINDS; kind++) {
        gb_array_release(allocator, &chunk->elements[kind].corners);
        gb_array_release(allocator, &chunk->elements[kind].ends);
        gb_array_release(allocator, &chunk->elements[kind].lines);
        gb_array_release(allocator, &chunk->elements[kind].relative);
    }
}
