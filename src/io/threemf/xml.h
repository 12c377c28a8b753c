// The opening tags of an XML part, one after another. 3MF keeps all of its data in their
// attributes, and a tag's depth says what it belongs to, so the closing tags are not reported.
#ifndef GB_IO_THREEMF_XML_H
#define GB_IO_THREEMF_XML_H

#include "io/threemf/package.h"

enum { GB_XML_MOST_DEPTH = 256, GB_XML_MOST_ATTRIBUTES = 64 };

typedef struct gb_xml_attribute {
    gb_span name, value;
} gb_xml_attribute;

// All text is UTF-8, and lasts for the call.
typedef struct gb_xml_tag {
    gb_span name;   // without its prefix
    uint32_t depth; // from 0
    gb_place place;
    size_t count; // any more are ignored
    gb_xml_attribute attributes[GB_XML_MOST_ATTRIBUTES];
} gb_xml_tag;

// Either returns false to stop the load.
typedef struct gb_xml_handlers {
    void *context;
    bool (*tag)(void *context, const gb_xml_tag *tag);
    bool (*text)(void *context, gb_span text, uint32_t depth); // of the tag around it. May be NULL
} gb_xml_handlers;

// XML that is not well formed is read up to the fault, with a warning.
bool gb_xml_read(gb_loader *loader, gb_package *package, uint32_t part,
                 const gb_xml_handlers *handlers);

static inline bool gb_xml_name_is(gb_span name, const char *text) {
    return gb_span_length(name) == strlen(text) && !memcmp(name.begin, text, strlen(text));
}

gb_span gb_xml_without_prefix(gb_span name);

// Empty where there is none.
static inline gb_span gb_xml_value(const gb_xml_tag *tag, const char *name) {
    for (size_t i = 0; i < tag->count; i++)
        if (gb_xml_name_is(tag->attributes[i].name, name)) return tag->attributes[i].value;
    return gb_span_of("");
}

#endif
