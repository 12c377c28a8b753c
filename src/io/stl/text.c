// Text STL:
//
//   solid NAME
//     facet normal 0 0 1
//       outer loop
//         vertex 0 0 0
//         ...
//       endloop
//     endfacet
//   endsolid NAME
//
// Writers break the lines in any way, or not at all, so this reads a stream of words. Only a name
// runs to the end of its line.
#include "io/stl/stl.h"

#include <math.h>

enum { SOLID = 1, END_SOLID, FACET, END_FACET, VERTEX, NORMAL, OUTER, LOOP };

static const gb_keyword keywords[] = {
    {"vertex", VERTEX},      {"facet", FACET}, {"normal", NORMAL},
    {"outer", OUTER},        {"loop", LOOP},   {"endloop", END_FACET},
    {"endfacet", END_FACET}, {"solid", SOLID}, {"endsolid", END_SOLID},
    {"outerloop", OUTER},    {NULL, 0}};

// Where those two words first stand in a row, or the text's end.
static const char *find_pair(gb_span text, int first, int second) {
    for (gb_span word = gb_take_word(&text), next; !gb_span_is_empty(word); word = next) {
        next = gb_take_word(&text);
        if (gb_meaning_of(word, keywords) == first && gb_meaning_of(next, keywords) == second)
            return word.begin;
    }
    return text.end;
}

// The first line may be missing, or a comment may come before it.
bool gb_is_text_stl(const gb_source *source) {
    char buffer[GB_TEXT_START_BYTES];
    const gb_span start = gb_text_start(source, buffer);
    gb_span rest = start;
    if (gb_word_is(gb_take_bytes(&rest, strlen("solid")), "solid"))
        while (!gb_span_is_empty(rest)) {
            const int meaning = gb_meaning_of(gb_take_word(&rest), keywords);
            if (meaning == FACET || meaning == END_SOLID) return true;
        }
    return find_pair(start, FACET, NORMAL) < start.end &&
           find_pair(start, LOOP, VERTEX) < start.end;
}

typedef struct parser {
    gb_stl *stl;
    gb_loader *loader;
    gb_elements *faces;
    gb_span line; // what is left of it
    bool in_solid, in_facet;
    uint64_t facet_line, triangles;
} parser;

// Moves to the next word, on whichever line. False at the file's end.
static bool find_word(parser *self) {
    while (gb_span_is_empty(self->line = gb_trim(self->line)))
        if (!gb_cursor_take_line(&self->stl->cursor, &self->line)) return false;
    return true;
}

static void warn(const parser *self, gb_note_kind kind, uint64_t line, const char *message) {
    gb_notes_add(self->loader->notes, kind, gb_model_place(self->loader, line), 1, "%s", message);
}

// ---- Facets

static size_t open_corners(const parser *self) {
    const gb_indices *ends = &self->faces->ends;
    return self->faces->corners.indices[GB_POSITION].count -
           (ends->count ? ends->items[ends->count - 1] : 0);
}

static bool end_facet(parser *self) {
    if (!self->in_facet) return true;
    self->in_facet = false;
    gb_indices *indices = &self->faces->corners.indices[GB_POSITION];
    const size_t corners = open_corners(self);
    if (corners < 3) {
        warn(self, GB_NOTE_BAD_ELEMENT, self->facet_line,
             "a facet is skipped: it has fewer than three vertices");
        indices->count -= corners;
    }
    self->triangles += corners < 3 ? 1 : corners - 2;
    const uint64_t values[GB_VALUE_KINDS] = {gb_value_count(&self->stl->shape, GB_POSITION)};
    return gb_check_counts(self->loader, gb_cursor_place(&self->stl->cursor), values,
                           self->triangles) &&
           gb_array_push(self->loader->allocator, &self->faces->ends, (uint32_t)indices->count);
}

static bool start_facet(parser *self) {
    if (!end_facet(self)) return false;
    self->in_facet = true;
    self->facet_line = self->stl->cursor.line;
    return self->stl->shape.runs.count || gb_stl_start_solid(self->stl, gb_span_of(""), GB_NONE);
}

// A keyword is left for the caller, and the numbers that it cuts off stay NaN.
static bool take_triple(parser *self, double numbers[3]) {
    bool ok = true;
    numbers[0] = numbers[1] = numbers[2] = NAN;
    for (int i = 0; i < 3 && find_word(self); i++) {
        const gb_span before = self->line;
        if (gb_cursor_take_number(&self->stl->cursor, &self->line, &numbers[i])) continue;
        ok = false;
        const gb_span word = {before.begin, self->line.begin};
        if (gb_meaning_of(word, keywords) == GB_UNKNOWN_WORD) continue;
        self->line = before;
        break;
    }
    return ok;
}

static bool read_vertex(parser *self) {
    gb_cursor *cursor = &self->stl->cursor;
    const uint64_t line = cursor->line;
    if (!self->in_facet && !start_facet(self)) return false;
    double numbers[3];
    if (!take_triple(self, numbers))
        warn(self, GB_NOTE_BAD_NUMBER, line, "a facet is not drawn: a vertex needs three numbers");
    float position[3], residual[3];
    if (!gb_split_position(numbers, position, residual) && !isnan(numbers[2]))
        warn(self, GB_NOTE_NOT_FINITE, line, "a facet is not drawn: a position is not finite");
    return gb_check_corners(self->loader, gb_cursor_place(cursor), open_corners(self) + 1) &&
           gb_stl_add_corners(self->stl, position, residual, 1);
}

// ---- Solids

// In a file without line ends, a name stops at what must follow it.
static gb_span take_name(parser *self) {
    const char *end = find_pair(self->line, FACET, NORMAL);
    const gb_span name = gb_take_bytes(&self->line, (size_t)(end - self->line.begin));
    return gb_trim(name);
}

static bool start_solid(parser *self, gb_span name) {
    const bool is_first = !self->stl->shape.runs.count;
    self->in_solid = true;
    return end_facet(self) && (!is_first || gb_record_writer(self->stl->builder, name)) &&
           gb_check_instances(self->loader, self->stl->shape.runs.count + 1) &&
           gb_stl_start_solid(self->stl, name, GB_NONE);
}

static bool end_solid(parser *self) {
    gb_span between = take_name(self);
    self->in_solid = false;
    if (!end_facet(self)) return false;
    if (gb_span_is_empty(self->line)) return true;
    while (!gb_span_is_empty(between) && !gb_word_is(gb_take_word(&between), "solid")) continue;
    return start_solid(self, gb_trim(between));
}

// Some writers leave out the blank after "solid", or put one in "end solid".
static bool read_other(parser *self, gb_span word) {
    gb_span rest = {word.begin, self->line.end};
    if (gb_word_is(gb_take_bytes(&rest, strlen("solid")), "solid") && !self->in_solid) {
        self->line = rest;
        return start_solid(self, take_name(self));
    }
    if (gb_word_is(word, "end"))
        return gb_word_is(gb_take_word(&self->line), "solid") ? end_solid(self) : end_facet(self);
    const bool is_comment = *word.begin == '#' || *word.begin == ';' || *word.begin == '/';
    gb_notes_add(self->loader->notes, GB_NOTE_UNKNOWN_STATEMENT,
                 gb_cursor_place(&self->stl->cursor), !is_comment,
                 "a line is skipped from \"%s\" on, which is not a word of STL",
                 gb_excerpt_of(word).text);
    self->line.begin = self->line.end;
    return true;
}

static bool read_statement(parser *self) {
    const gb_span word = gb_take_word(&self->line);
    double normal[3];
    switch (gb_meaning_of(word, keywords)) {
    case SOLID: return start_solid(self, take_name(self));
    case END_SOLID: return end_solid(self);
    case FACET: return start_facet(self);
    case END_FACET: return end_facet(self);
    case VERTEX: return read_vertex(self);
    case NORMAL: (void)take_triple(self, normal); return true;
    case OUTER:
    case LOOP: return true;
    default: return read_other(self, word);
    }
}

bool gb_read_text_stl(gb_stl *stl) {
    parser self = {.stl = stl,
                   .loader = stl->builder->loader,
                   .faces = &stl->shape.elements[GB_FACE],
                   .line = gb_span_of("")};
    while (find_word(&self))
        if (!read_statement(&self)) return false;
    // An open facet is dropped, since its last number may have lost digits.
    self.faces->corners.indices[GB_POSITION].count -= open_corners(&self);
    if (self.in_solid || self.in_facet)
        warn(&self, GB_NOTE_CUT_SHORT, stl->cursor.line, "the file ends before \"endsolid\"");
    return true;
}
