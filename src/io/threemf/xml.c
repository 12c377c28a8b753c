// Expat parses the part, with one shortcut. Nearly all of a large model is two lists of tags such
// as <vertex x="1" y="2" z="3"/>, which need none of XML's machinery. So the text is fed to expat
// up to the start of such a list, and once it has confirmed that the list really starts there,
// plain tags are taken apart here, several times as fast. Expat never sees them, and takes over
// again at the first thing that is not plain.
#include "io/threemf/xml.h"

#include "io/file/bytes.h"
#include "os/library.h"

#include <expat.h>

// clang-format off
#define FUNCTIONS(X) \
    X(XML_ParserCreate) X(XML_ParserFree) X(XML_SetUserData) X(XML_SetElementHandler) \
    X(XML_SetCharacterDataHandler) X(XML_SetStartDoctypeDeclHandler) X(XML_Parse) \
    X(XML_StopParser) X(XML_GetErrorCode) X(XML_ErrorString) X(XML_GetCurrentLineNumber) \
    X(XML_GetCurrentByteIndex) X(XML_GetCurrentByteCount)
// clang-format on

typedef struct functions {
    FUNCTIONS(GB_POINTER_TO)
} functions;

// Expat scans an unfinished tag or comment again at each step, so their length is limited.
enum { STEP_BYTES = 1 << 18, LONGEST_PLAIN_TAG = 4096, MOST_MARKUP_BYTES = 4 << 20 };

typedef struct xml_reader {
    gb_loader *loader;
    const gb_xml_handlers *handlers;
    functions call;
    XML_Parser parser;
    gb_excerpt label;
    gb_xml_tag tag;
    uint32_t depth;
    int64_t fed, tag_end; // bytes that expat was given, and where its last opening tag ended
    uint64_t unseen_lines;
    bool in_list, ended, failed;
} xml_reader;

gb_span gb_xml_without_prefix(gb_span name) {
    const char *colon = memchr(name.begin, ':', gb_span_length(name));
    return colon ? (gb_span){colon + 1, name.end} : name;
}

// ---- What expat reports

static gb_place place_now(const xml_reader *self) {
    return (gb_place){self->label.text,
                      self->call.XML_GetCurrentLineNumber(self->parser) + self->unseen_lines};
}

static void stop_unless(xml_reader *self, bool ok) {
    if (ok) return;
    self->failed = true;
    (void)self->call.XML_StopParser(self->parser, XML_FALSE);
}

static bool hand_over(xml_reader *self, gb_span name) {
    self->tag.name = gb_xml_without_prefix(name);
    self->tag.depth = self->depth;
    if (self->depth < GB_XML_MOST_DEPTH)
        return self->handlers->tag(self->handlers->context, &self->tag);
    return gb_load_fail(self->loader, GB_ERROR_LIMIT, self->tag.place,
                        "the XML is over the limit of %d levels", GB_XML_MOST_DEPTH);
}

static void on_start(void *user, const XML_Char *name, const XML_Char **pairs) {
    xml_reader *self = user;
    gb_xml_tag *tag = &self->tag;
    if (self->failed) return;
    for (tag->count = 0; *pairs && tag->count < GB_XML_MOST_ATTRIBUTES; pairs += 2)
        tag->attributes[tag->count++] =
            (gb_xml_attribute){gb_span_of(pairs[0]), gb_span_of(pairs[1])};
    tag->place = place_now(self);
    self->tag_end = self->call.XML_GetCurrentByteIndex(self->parser) +
                    self->call.XML_GetCurrentByteCount(self->parser);
    stop_unless(self, hand_over(self, gb_span_of(name)));
    self->depth++;
}

static void on_end(void *user, const XML_Char *name) {
    (void)name;
    ((xml_reader *)user)->depth--;
}

static void on_text(void *user, const XML_Char *text, int length) {
    xml_reader *self = user;
    if (self->failed || !self->handlers->text) return;
    stop_unless(self, self->handlers->text(self->handlers->context, (gb_span){text, text + length},
                                           self->depth - 1));
}

// Entities are declared only there, so none can multiply itself or name a file.
static void on_doctype(void *user, const XML_Char *name, const XML_Char *system,
                       const XML_Char *public, int has_subset) {
    (void)name, (void)system, (void)public, (void)has_subset;
    xml_reader *self = user;
    stop_unless(self, gb_load_fail(self->loader, GB_ERROR_FORMAT, place_now(self),
                                   "3MF allows no DOCTYPE, and so no entities"));
}

static bool feed(xml_reader *self, gb_span text, bool is_last) {
    const functions *call = &self->call;
    self->fed += (int64_t)gb_span_length(text);
    if (call->XML_Parse(self->parser, text.begin, (int)gb_span_length(text), is_last) !=
        XML_STATUS_OK) {
        const enum XML_Error error = call->XML_GetErrorCode(self->parser);
        if (self->failed || error == XML_ERROR_NO_MEMORY) return false;
        gb_notes_add(self->loader->notes, GB_NOTE_CUT_SHORT, place_now(self), 1,
                     "the XML is cut short or damaged: %s", call->XML_ErrorString(error));
        return self->ended = true;
    }
    const int64_t parsed = call->XML_GetCurrentByteIndex(self->parser);
    return parsed < 0 || self->fed - parsed <= MOST_MARKUP_BYTES ||
           gb_load_fail(self->loader, GB_ERROR_LIMIT, place_now(self),
                        "a tag or comment is over the limit of %d bytes", MOST_MARKUP_BYTES);
}

// ---- The shortcut. A zero follows the text, and stops each of these loops.

static const char *skip_blanks(const char *at, uint64_t *lines) {
    for (; *at == ' ' || *at == '\n' || *at == '\t' || *at == '\r'; at++) *lines += *at == '\n';
    return at;
}

static gb_span take_name(const char **at) {
    const char *begin = *at;
    while ((uint8_t)((**at | 0x20) - 'a') < 26 || (**at >= '0' && **at <= ':') || **at == '_')
        ++*at;
    return (gb_span){begin, *at};
}

static const char *take_attribute(const char *at, gb_xml_attribute *attribute) {
    attribute->name = take_name(&at);
    if (gb_span_is_empty(attribute->name) || at[0] != '=' || at[1] != '"') return NULL;
    attribute->value.begin = at += 2;
    while (*at >= ' ' && *at <= '~' && *at != '"' && *at != '<' && *at != '&') at++;
    attribute->value.end = at;
    return *at == '"' ? at + 1 : NULL;
}

// Returns where an empty tag with only plain attributes ends, or NULL.
static const char *take_plain_tag(const char *at, gb_xml_tag *tag, uint64_t *lines) {
    if (*at++ != '<') return NULL;
    tag->name = take_name(&at);
    for (tag->count = 0; at && tag->count < GB_XML_MOST_ATTRIBUTES; tag->count++) {
        at = skip_blanks(at, lines);
        if (at[0] == '/' && at[1] == '>') return at + 2;
        at = take_attribute(at, &tag->attributes[tag->count]);
    }
    return NULL;
}

static bool take_plain_tags(xml_reader *self, gb_span *rest) {
    const uint64_t seen_lines = self->call.XML_GetCurrentLineNumber(self->parser);
    for (;;) {
        rest->begin = skip_blanks(rest->begin, &self->unseen_lines);
        uint64_t lines = self->unseen_lines;
        const char *end = take_plain_tag(rest->begin, &self->tag, &lines);
        if (!end) return true;
        self->tag.place.line = seen_lines + self->unseen_lines;
        if (!hand_over(self, self->tag.name)) return false;
        self->unseen_lines = lines;
        rest->begin = end;
    }
}

// Up to the end of what may open a list; 0 where nothing does.
static size_t distance_to_list(gb_span text) {
    static const char *const openings[] = {"<vertices>", "<triangles>"};
    for (gb_span at = text; (at.begin = memchr(at.begin, '<', gb_span_length(at))); at.begin++)
        for (size_t i = 0; i < GB_COUNT_OF(openings); i++)
            if (gb_span_starts_with(at, openings[i]))
                return (size_t)(at.begin - text.begin) + strlen(openings[i]);
    return 0;
}

// Leaves in `rest` what may be the start of a plain tag.
static bool parse_step(xml_reader *self, gb_span *rest, bool is_last) {
    for (bool is_hopeful = true; !self->ended; is_hopeful = self->in_list) {
        if (self->in_list && !take_plain_tags(self, rest)) return false;
        if (self->in_list && !is_last && gb_span_length(*rest) < LONGEST_PLAIN_TAG) return true;
        const size_t distance = is_hopeful ? distance_to_list(*rest) : 0;
        self->in_list = false;
        if (!distance) return feed(self, gb_take_bytes(rest, SIZE_MAX), is_last);
        if (!feed(self, gb_take_bytes(rest, distance), false)) return false;
        self->in_list = self->tag_end == self->fed;
    }
    return true;
}

// ---- The whole part

static bool parse_part(xml_reader *self, gb_package *package, gb_chars *text) {
    if (!gb_array_reserve(self->loader->allocator, text, LONGEST_PLAIN_TAG + STEP_BYTES + 1))
        return false;
    for (size_t got = STEP_BYTES; got == STEP_BYTES && !self->ended;) {
        assert(text->count < LONGEST_PLAIN_TAG);
        if (!gb_package_read(package, text->items + text->count, STEP_BYTES, &got)) return false;
        text->items[text->count + got] = '\0';
        gb_span rest = {text->items, text->items + text->count + got};
        if (!parse_step(self, &rest, got < STEP_BYTES)) return false;
        text->count = gb_span_length(rest);
        memmove(text->items, rest.begin, text->count);
    }
    return true;
}

static bool load_library(xml_reader *self) {
    functions *call = &self->call;
    return GB_LOAD_LISTED(GB_EXPAT_FILE, FUNCTIONS) ||
           gb_load_fail(self->loader, GB_ERROR_FORMAT, gb_model_place(self->loader, 0),
                        "3MF needs expat (" GB_EXPAT_FILE "), which is not installed");
}

bool gb_xml_read(gb_loader *loader, gb_package *package, uint32_t part,
                 const gb_xml_handlers *handlers) {
    xml_reader self = {
        .loader = loader, .handlers = handlers, .label = gb_package_label(package, part)};
    if (!load_library(&self) || !gb_package_start(package, part)) return false;
    self.parser = self.call.XML_ParserCreate(NULL);
    if (!self.parser) return false;
    self.call.XML_SetUserData(self.parser, &self);
    self.call.XML_SetElementHandler(self.parser, on_start, on_end);
    self.call.XML_SetCharacterDataHandler(self.parser, on_text);
    self.call.XML_SetStartDoctypeDeclHandler(self.parser, on_doctype);
    gb_chars text = {0};
    const bool ok = parse_part(&self, package, &text);
    gb_array_release(loader->allocator, &text);
    self.call.XML_ParserFree(self.parser);
    return ok;
}
