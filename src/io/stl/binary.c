// Binary STL is 80 bytes of anything, a count, and 50 bytes for each facet: a normal, three
// positions, and a spare word that some programs use for a colour. There is no signature, the
// header often starts with "solid" as the text form does, and writers that stream leave the count
// zero or wrong. So where the size does not bear the count out, the bytes are asked whether they
// look like facets.
#include "io/file/sniff.h"
#include "io/stl/stl.h"

#include <inttypes.h>
#include <math.h>

enum { HEADER_BYTES = 80, FIRST_FACET_AT = 84 };
enum { POSITIONS_AT = 12, WORD_AT = 48, FACET_BYTES = 50 };
enum { TELLING_FACETS = 16, LOOK_AHEAD_BYTES = 1 << 16 };

// ---- Telling facets from other bytes

static float normal_squared(const char *facet) {
    float sum = 0;
    for (size_t at = 0; at < POSITIONS_AT; at += sizeof(float))
        sum += gb_little_endian_float(facet + at) * gb_little_endian_float(facet + at);
    return sum;
}

static bool has_unit_normal(const char *facet) { return fabsf(normal_squared(facet) - 1) < 0.01F; }

// Random bytes pass this about once in ten thousand times. Text and padding never do. A tiny
// coordinate may be a zero that was rotated twice, so a good normal excuses it.
static bool looks_like_facet(const char *facet) {
    const float smallest = has_unit_normal(facet) ? 0 : 1e-20F;
    bool is_text = true, is_padding = true;
    for (size_t at = POSITIONS_AT; at < WORD_AT; at++) {
        is_text &= facet[at] >= '\t' && facet[at] <= '~';
        is_padding &= facet[at] == facet[POSITIONS_AT];
    }
    for (size_t at = POSITIONS_AT; at < WORD_AT; at += sizeof(float)) {
        const float size = fabsf(gb_little_endian_float(facet + at));
        if (size != 0 && !(size > smallest && size < 1e10F)) return false;
    }
    return !is_text && !is_padding;
}

static bool looks_like_facets(gb_span bytes) {
    const size_t count = gb_smaller(gb_span_length(bytes) / FACET_BYTES, TELLING_FACETS);
    size_t likely = 0;
    for (size_t i = 0; i < count; i++) likely += looks_like_facet(bytes.begin + i * FACET_BYTES);
    return count && 4 * likely >= 3 * count;
}

// A real file may have a stretch of empty or odd facets. This counts those that come before the
// next good stretch, and is 0 if none follows.
static size_t odd_facets(gb_span bytes) {
    enum { STRETCH_BYTES = TELLING_FACETS * FACET_BYTES };
    const size_t end = gb_smaller(gb_span_length(bytes), LOOK_AHEAD_BYTES);
    for (size_t at = STRETCH_BYTES; at + STRETCH_BYTES <= end; at += STRETCH_BYTES)
        if (looks_like_facets(gb_bytes_from(bytes, at))) return at / FACET_BYTES;
    return 0;
}

bool gb_is_binary_stl(const gb_source *source) {
    const gb_span start = gb_source_start(source);
    if (gb_span_length(start) < FIRST_FACET_AT) return false;
    const uint64_t count = gb_little_endian(start.begin + HEADER_BYTES, 4);
    const uint64_t size = FIRST_FACET_AT + FACET_BYTES * count;
    const bool is_small = count >> 27 == 0; // no text reads as such a count
    if (is_small && size == gb_source_size(source))
        return count || !memchr(start.begin, '\n', HEADER_BYTES);
    if (gb_sniff_format(start)) return false;
    const gb_span facets = gb_bytes_from(start, FIRST_FACET_AT);
    if (is_small)
        return (looks_like_facets(facets) || odd_facets(facets)) &&
               (gb_sniff_text(start, 0) || gb_encoding_of(start).unit_bytes == 1);
    return looks_like_facets(facets) && gb_sniff_text(start, 0) &&
           (normal_squared(facets.begin) == 0 || has_unit_normal(facets.begin));
}

// ---- Colours: five bits a channel and a flag, in two conventions

enum { FLAG = 1 << 15, CHANNEL_BITS = 5, BRIGHTEST = (1 << CHANNEL_BITS) - 1 };

// Materialise Magics writes the whole part's colour after this, as red, green, blue and alpha.
static const uint8_t *part_color(const char header[HEADER_BYTES]) {
    static const char key[] = "COLOR=";
    for (size_t at = 0; at + strlen(key) + 3 <= HEADER_BYTES; at++)
        if (!memcmp(header + at, key, strlen(key)))
            return (const uint8_t *)header + at + strlen(key);
    return NULL;
}

typedef struct convention {
    bool has_colors, red_is_lowest;
    uint32_t own_flag; // of a facet that has its own colour
} convention;

// VisCAM and SolidView set the flag on a coloured facet, and Magics clears it. MeshLab writes
// Magics's header, with a grey that means nothing, and sets every flag. One byte throughout is
// only filling.
static convention convention_of(const gb_indices *words, const uint8_t *part) {
    uint32_t in_any = 0, in_all = UINT32_MAX;
    for (size_t i = 0; i < words->count; i++) in_any |= words->items[i], in_all &= words->items[i];
    const bool is_uniform = in_any == in_all;
    if (!words->count || (is_uniform && in_any >> 8 == (in_any & 0xff))) return (convention){0};
    if (!part) return (convention){in_any & FLAG, false, FLAG};
    if (!(in_all & FLAG)) return (convention){true, true, 0};
    return (convention){!is_uniform || (in_any != FLAG && !memcmp(part, "\x7f\x7f\x7f", 3)), true,
                        FLAG};
}

static bool color_facets(gb_stl *stl, const gb_indices *words, convention rules) {
    gb_loader *loader = stl->builder->loader;
    if (!gb_guess(loader, GB_NOTE_FACET_COLORS, gb_model_place(loader, 0), rules.has_colors,
                  "the facets' spare bytes are read as colours, as %s writes them",
                  rules.red_is_lowest ? "Magics" : "VisCAM"))
        return true;
    gb_shape *shape = &stl->shape;
    gb_indices *colors = &shape->palette_indices[GB_FACE];
    if (!gb_array_resize(loader->allocator, &shape->palette, 3 * (size_t)FLAG) ||
        !gb_array_resize(loader->allocator, colors, 3 * words->count))
        return false;
    for (uint32_t i = 0; i < shape->palette.count; i++) {
        const uint32_t place = rules.red_is_lowest ? i % 3 : 2 - i % 3;
        shape->palette.items[i] = (float)(i / 3 >> CHANNEL_BITS * place & BRIGHTEST) / BRIGHTEST;
    }
    for (size_t i = 0; i < colors->count; i++) {
        const uint32_t word = words->items[i / 3];
        colors->items[i] = (word & FLAG) == rules.own_flag ? word % FLAG : GB_NONE;
    }
    return true;
}

// ---- Reading

typedef struct reader {
    gb_stl *stl;
    gb_loader *loader;
    char header[HEADER_BYTES];
    uint64_t stated, count; // facets
    gb_indices words;       // of each facet; empty while all are zero
} reader;

static bool keep_word(reader *self, uint32_t word) {
    if (!word && !self->words.count) return true;
    while (self->words.count < self->count)
        if (!gb_array_push(self->loader->allocator, &self->words, 0)) return false;
    return gb_array_push(self->loader->allocator, &self->words, word);
}

static bool take_facets(reader *self, size_t count) {
    gb_stl *stl = self->stl;
    float positions[3 * GB_MOST_WELDED], *next = positions;
    for (size_t i = 0; i < count; i++, self->count++) {
        const char *facet = gb_take_bytes(&stl->cursor.rest, FACET_BYTES).begin;
        // Adding zero turns -0 into 0, so that equal positions have equal bits.
        for (size_t at = POSITIONS_AT; at < WORD_AT; at += sizeof(float))
            *next++ = gb_little_endian_float(facet + at) + 0.0F;
        if (!keep_word(self, gb_little_endian(facet + WORD_AT, 2))) return false;
    }
    if (!gb_stl_add_corners(stl, positions, NULL, 3 * count)) return false;
    const uint64_t values[GB_VALUE_KINDS] = {gb_value_count(&stl->shape, GB_POSITION)};
    return gb_check_counts(self->loader, gb_model_place(self->loader, 0), values, self->count);
}

// How many facets to take next. Past the stated count, they must look the part.
static size_t facets_ahead(reader *self) {
    enum { BATCH = GB_MOST_WELDED / 3 };
    gb_cursor *cursor = &self->stl->cursor;
    (void)gb_cursor_has(cursor, (size_t)BATCH * FACET_BYTES);
    const size_t whole = gb_smaller(gb_span_length(cursor->rest) / FACET_BYTES, BATCH);
    if (self->count < self->stated) return gb_smaller(whole, self->stated - self->count);
    if (whole && (looks_like_facet(cursor->rest.begin) || looks_like_facets(cursor->rest)))
        return 1;
    (void)gb_cursor_has(cursor, LOOK_AHEAD_BYTES);
    return gb_smaller(odd_facets(cursor->rest), BATCH);
}

static bool read_facets(reader *self) {
    gb_stl *stl = self->stl;
    gb_loader *loader = self->loader;
    const size_t expected = gb_smaller(gb_cursor_room_for(&stl->cursor, self->stated, FACET_BYTES),
                                       loader->options.max_triangles);
    gb_indices *corners = &stl->shape.elements[GB_FACE].corners.indices[GB_POSITION];
    if (!gb_array_reserve(loader->allocator, corners, 3 * expected) ||
        !gb_stl_expect_vertices(stl, expected / 2 + GB_MOST_WELDED))
        return false;
    for (size_t count; (count = facets_ahead(self));)
        if (!take_facets(self, count)) return false;
    return !stl->cursor.failed;
}

static void note_count(const reader *self) {
    gb_notes *notes = self->loader->notes;
    const gb_place place = gb_model_place(self->loader, 0);
    gb_notes_add(notes, GB_NOTE_CUT_SHORT, place, self->count < self->stated,
                 "the file ends after %" PRIu64 " of the %" PRIu64 " facets that its header states",
                 self->count, self->stated);
    gb_notes_add(notes, GB_NOTE_WRONG_COUNT, place, self->count > self->stated,
                 "the header states %" PRIu64 " facets, and all %" PRIu64 " that follow are read",
                 self->stated, self->count);
    gb_notes_add(notes, GB_NOTE_TRAILING_DATA, place,
                 self->count >= self->stated && !gb_span_is_empty(self->stl->cursor.rest),
                 "what follows the last facet, from byte %" PRIu64 ", is ignored",
                 FIRST_FACET_AT + FACET_BYTES * self->count);
}

static gb_span header_text(const reader *self) {
    const char *zero = memchr(self->header, 0, HEADER_BYTES);
    return gb_trim((gb_span){self->header, zero ? zero : self->header + HEADER_BYTES});
}

static bool read_all(reader *self) {
    gb_stl *stl = self->stl;
    gb_builder *builder = stl->builder;
    const uint8_t *part = part_color(self->header);
    const uint32_t material = part ? gb_declare_material(builder, gb_span_of("COLOR")) : GB_NONE;
    gb_span name = header_text(self);
    if (!gb_word_is(gb_take_word(&name), "solid")) name.begin = name.end;
    if ((part && material == GB_NONE) || !gb_record_writer(builder, header_text(self)) ||
        !gb_stl_start_solid(stl, gb_trim(name), material) || !read_facets(self))
        return false;
    note_count(self);
    gb_note_not_finite(self->loader, &stl->shape);
    for (int i = 0; part && i < 3; i++) stl->color[i] = (float)part[i] / 255;
    return gb_list_primitives(self->loader->allocator, &stl->shape, GB_FACE) &&
           color_facets(stl, &self->words, convention_of(&self->words, part));
}

bool gb_read_binary_stl(gb_stl *stl) {
    reader self = {.stl = stl, .loader = stl->builder->loader};
    if (!gb_cursor_has(&stl->cursor, FIRST_FACET_AT)) return false;
    const char *start = gb_take_bytes(&stl->cursor.rest, FIRST_FACET_AT).begin;
    memcpy(self.header, start, HEADER_BYTES);
    self.stated = gb_little_endian(start + HEADER_BYTES, 4);
    const bool ok = read_all(&self);
    gb_array_release(self.loader->allocator, &self.words);
    return ok;
}
