// From tags to resources (3MF Core Specification, and its Materials and Production extensions). A
// tag is known by its name and its parent's, whatever prefix the file gives its namespace, and an
// unknown one is skipped with all that it holds.
#include "io/threemf/model.h"

#include "io/file/bytes.h"
#include "io/file/number.h"
#include "io/threemf/xml.h"

#include <math.h>

enum { MOST_RESOURCES = 1 << 20 };

typedef enum element {
    OTHER,
    DOCUMENT,
    MODEL,
    METADATA,
    APPLICATION,
    RESOURCES,
    BUILD,
    OBJECT,
    SETTINGS,
    AID_SETTING,
    MESH,
    VERTICES,
    TRIANGLES,
    LATTICE,
    BEAMS,
    COMPONENTS,
    BASES,
    COLORS,
    TEXCOORDS,
    MIXTURES,
    LAYERS
} element;

typedef struct parser {
    gb_3mf *model;
    gb_loader *loader;
    gb_indices queue; // the model parts to read, of which the first is the root
    bool *is_queued;  // for each part
    uint32_t part;
    element open[GB_XML_MOST_DEPTH + 1]; // the document, and then the tags around the current one
    const gb_xml_tag *tag;
    uint32_t resource;            // the one that is open
    uint32_t last_id, last_group; // of a triangle
    gb_indices mixed;             // the properties that the open group of mixtures is made of
    uint64_t vertices, primitives;
} parser;

static gb_3mf_resource *open_resource(const parser *self) {
    return &self->model->resources.items[self->resource];
}

#define warn(self, kind, ...)                                                                      \
    gb_notes_add((self)->loader->notes, kind, (self)->tag->place, 1, __VA_ARGS__)

// ---- Values

// NaN for a word that is none.
static double number_of(gb_span word) {
    enum { LONGEST_PLAIN = 32, READ_AHEAD = 16 };
    char padded[LONGEST_PLAIN + READ_AHEAD] = {0};
    const size_t length = gb_span_length(word);
    double number;
    memcpy(padded, word.begin, gb_smaller(length, LONGEST_PLAIN));
    if (length <= LONGEST_PLAIN && gb_take_plain_number(padded, &number) == padded + length)
        return number;
    return gb_parse_number(gb_trim(word), &number) ? number : NAN;
}

uint32_t gb_3mf_index_of(gb_span word) {
    if (gb_span_is_empty(word)) return GB_NONE;
    uint64_t index = 0;
    const char *at = word.begin;
    for (; at < word.end && gb_is_digit(*at) && index < INT32_MAX; at++)
        index = 10 * index + (uint64_t)(*at - '0');
    const double number = at == word.end ? (double)index : number_of(word);
    return number >= 0 && number < INT32_MAX ? (uint32_t)number : INT32_MAX;
}

static inline uint32_t index_in(const parser *self, const char *attribute) {
    return gb_3mf_index_of(gb_xml_value(self->tag, attribute));
}

// "#RRGGBB" or "#RRGGBBAA".
static bool parse_color(gb_span text, float color[4]) {
    text = gb_trim(text);
    text.begin += gb_span_starts_with(text, "#");
    const size_t length = gb_span_length(text);
    if (length != 6 && length != 8) return false;
    int bytes[4] = {[3] = UINT8_MAX};
    for (size_t i = 0; i < length / 2; i++) {
        bytes[i] = gb_hex_byte(text.begin + 2 * i);
        if (bytes[i] < 0) return false;
    }
    for (int i = 0; i < 4; i++) color[i] = (float)bytes[i] / UINT8_MAX;
    return true;
}

// Twelve numbers: where the three axes go, and then the origin. Any that is missing is NaN.
static void parse_transform(gb_span text, double transform[16]) {
    for (int i = 0; i < 16; i++) transform[i] = i % 5 == 0;
    if (gb_span_is_empty(gb_trim(text))) return;
    for (int i = 0; i < 12; i++) transform[4 * (i % 3) + i / 3] = number_of(gb_take_word(&text));
}

// ---- Resources

// GB_NONE for no id.
static bool find_resource(parser *self, uint32_t part, uint32_t id, uint32_t *resource) {
    gb_3mf *model = self->model;
    const uint64_t pair[2] = {part, id};
    *resource = GB_NONE;
    if (id == GB_NONE) return true;
    *resource = gb_names_add(&model->ids, gb_pair_name(pair));
    if (*resource == GB_NONE) return false;
    if (*resource < model->resources.count) return true;
    model->ids.entries.items[*resource].value = *resource;
    if (*resource == MOST_RESOURCES)
        return gb_load_fail(self->loader, GB_ERROR_LIMIT, self->tag->place,
                            "the model is over the limit of %d resources", MOST_RESOURCES);
    const gb_3mf_resource fresh = {.id = id, .part = part, .shape = GB_NONE, .material = GB_NONE};
    return gb_array_push(self->loader->allocator, &model->resources, fresh);
}

// Of two with one id, the first counts, and the other is skipped as an unknown tag is.
static bool define_resource(parser *self, gb_3mf_kind kind, size_t first_item) {
    if (!find_resource(self, self->part, index_in(self, "id"), &self->resource)) return false;
    if (self->resource == GB_NONE || open_resource(self)->kind != GB_3MF_UNDEFINED) {
        warn(self, GB_NOTE_BAD_ELEMENT, "a resource is skipped: it has no id of its own");
        self->open[self->tag->depth + 1] = OTHER;
        self->resource = GB_NONE;
        return true;
    }
    gb_3mf_resource *resource = open_resource(self);
    resource->kind = kind;
    resource->line = self->tag->place.line;
    resource->items = (gb_range){(uint32_t)first_item, (uint32_t)first_item};
    resource->name = gb_names_add(
        &self->model->names, gb_xml_value(self->tag, kind == GB_3MF_TEXTURE ? "path" : "name"));
    return resource->name != GB_NONE;
}

static bool check_counts(parser *self, size_t texcoords) {
    const uint64_t values[GB_VALUE_KINDS] = {self->vertices, texcoords};
    return gb_check_counts(self->loader, self->tag->place, values, self->primitives);
}

// ---- Objects

static bool read_object(parser *self) {
    uint32_t group;
    if (!find_resource(self, self->part, index_in(self, "pid"), &group) ||
        !define_resource(self, GB_3MF_OBJECT, self->model->components.count))
        return false;
    const uint32_t stated = index_in(self, "pindex"), index = stated == GB_NONE ? 0 : stated;
    if (self->resource == GB_NONE) return true;
    open_resource(self)->paint = (gb_3mf_paint){group, {index, index, index}};
    open_resource(self)->is_aid = gb_word_is(gb_xml_value(self->tag, "type"), "other");
    return true;
}

// Where one of these settings of Cura's is true, the object is not printed.
static bool read_setting(parser *self) {
    const gb_span name = gb_xml_value(self->tag, "name");
    if (gb_word_is(name, "cura:infill_mesh") || gb_word_is(name, "cura:cutting_mesh") ||
        gb_word_is(name, "cura:anti_overhang_mesh"))
        self->open[self->tag->depth + 1] = AID_SETTING;
    return true;
}

static bool read_mesh(parser *self) {
    gb_3mf_mesh **mesh = &open_resource(self)->mesh;
    if (*mesh) return true;
    *mesh = gb_allocate(self->loader->allocator, 1, sizeof **mesh);
    if (*mesh) **mesh = (gb_3mf_mesh){.shape = gb_shape_empty()};
    return *mesh != NULL;
}

static bool read_vertex(parser *self) {
    const gb_xml_tag *tag = self->tag;
    const double numbers[3] = {number_of(gb_xml_value(tag, "x")), number_of(gb_xml_value(tag, "y")),
                               number_of(gb_xml_value(tag, "z"))};
    self->vertices++;
    return check_counts(self, 0) &&
           gb_append_position(self->loader, &open_resource(self)->mesh->shape, tag->place, numbers,
                              true);
}

static bool add_corners(parser *self, gb_element_kind kind) {
    gb_shape *shape = &open_resource(self)->mesh->shape;
    gb_indices *indices = &shape->elements[kind].corners.indices[GB_POSITION];
    const uint32_t corners[3] = {index_in(self, "v1"), index_in(self, "v2"), index_in(self, "v3")};
    self->primitives++;
    for (uint32_t i = 0; i < gb_primitive_corners(kind); i++)
        if (!gb_array_push(self->loader->allocator, indices, corners[i])) return false;
    return check_counts(self, 0);
}

// Without a group it takes the object's, and without an index that group's usual one.
static bool read_paint(parser *self, gb_3mf_paint *paint) {
    const uint32_t id = index_in(self, "pid"), first = index_in(self, "p1");
    if (id != self->last_id && !find_resource(self, self->part, id, &self->last_group))
        return false;
    self->last_id = id;
    const gb_3mf_paint *usual = &open_resource(self)->paint;
    *paint = (gb_3mf_paint){id == GB_NONE ? usual->group : self->last_group,
                            {first, index_in(self, "p2"), index_in(self, "p3")}};
    if (first == GB_NONE) paint->indices[0] = paint->group == usual->group ? usual->indices[0] : 0;
    for (int i = 1; i < 3; i++)
        if (paint->indices[i] == GB_NONE) paint->indices[i] = paint->indices[0];
    return true;
}

static bool read_triangle(parser *self) {
    enum { CORNER_ATTRIBUTES = 3 };
    gb_3mf_paint paint = {.group = GB_NONE};
    if (!add_corners(self, GB_FACE)) return false;
    if (self->tag->count > CORNER_ATTRIBUTES && !read_paint(self, &paint)) return false;
    if (paint.group == GB_NONE) return true;
    gb_3mf_mesh *mesh = open_resource(self)->mesh;
    const size_t count = mesh->shape.elements[GB_FACE].corners.indices[GB_POSITION].count / 3;
    while (mesh->paints.count + 1 < count)
        if (!gb_array_push(self->loader->allocator, &mesh->paints,
                           (gb_3mf_paint){.group = GB_NONE}))
            return false;
    return gb_array_push(self->loader->allocator, &mesh->paints, paint);
}

static bool read_beam(parser *self) { return add_corners(self, GB_POLYLINE); }

static bool queue_part(parser *self, uint32_t part) {
    if (self->is_queued[part]) return true;
    self->is_queued[part] = true;
    return gb_array_push(self->loader->allocator, &self->queue, part);
}

// The production extension's "path" names the part that holds the object.
static bool read_use(parser *self, gb_3mf_use *use) {
    const gb_xml_tag *tag = self->tag;
    *use = (gb_3mf_use){.object = GB_NONE, .part = self->part, .line = tag->place.line};
    parse_transform(gb_xml_value(tag, "transform"), use->transform);
    uint32_t part = self->part;
    for (const gb_xml_attribute *at = tag->attributes; at < tag->attributes + tag->count; at++) {
        if (!gb_xml_name_is(gb_xml_without_prefix(at->name), "path") || gb_span_is_empty(at->value))
            continue;
        if (!gb_package_find(self->model->package, at->value, &part)) return false;
        if (part != GB_NONE) break;
        warn(self, GB_NOTE_MISSING_OBJECT, "an object is skipped: the package has no part \"%s\"",
             gb_excerpt_of(at->value).text);
        return true;
    }
    const uint32_t id = index_in(self, "objectid");
    return queue_part(self, part) &&
           find_resource(self, part, id == GB_NONE ? INT32_MAX : id, &use->object);
}

static bool read_component(parser *self) {
    gb_3mf_use use;
    if (!read_use(self, &use)) return false;
    if (use.object == GB_NONE) return true;
    open_resource(self)->items.end++;
    return gb_check_instances(self->loader, self->model->components.count / 2) &&
           gb_array_push(self->loader->allocator, &self->model->components, use);
}

// Only the root part's build counts.
static bool read_item(parser *self) {
    if (self->part != self->queue.items[0]) return true;
    gb_3mf_use use;
    if (!read_use(self, &use)) return false;
    return use.object == GB_NONE ||
           (gb_check_instances(self->loader, self->model->build.count + 1) &&
            gb_array_push(self->loader->allocator, &self->model->build, use));
}

// ---- Properties

static bool add_property(parser *self, const float value[4], gb_span name) {
    gb_3mf *model = self->model;
    gb_3mf_property property = {
        .name = gb_names_add(&model->names, name), .owner = GB_NONE, .material = GB_NONE};
    memcpy(property.value, value, sizeof property.value);
    open_resource(self)->items.end++;
    return property.name != GB_NONE && check_counts(self, model->properties.count + 1) &&
           gb_array_push(self->loader->allocator, &model->properties, property);
}

static bool add_color(parser *self, const char *attribute) {
    float color[4] = {0.8F, 0.8F, 0.8F, 1};
    const gb_span text = gb_xml_value(self->tag, attribute);
    if (!parse_color(text, color) && !gb_span_is_empty(text))
        warn(self, GB_NOTE_BAD_NUMBER, "\"%s\" is not a colour, so it is grey",
             gb_excerpt_of(text).text);
    return add_property(self, color, gb_xml_value(self->tag, "name"));
}

static bool read_bases(parser *self) {
    return define_resource(self, GB_3MF_MATERIALS, self->model->properties.count);
}
static bool read_colors(parser *self) {
    return define_resource(self, GB_3MF_COLORS, self->model->properties.count);
}
static bool read_base(parser *self) { return add_color(self, "displaycolor"); }
static bool read_color(parser *self) { return add_color(self, "color"); }

// "none" would show the object's colour outside the image; the border is the nearest to that.
static gb_wrap wrap_of(gb_span style) {
    if (gb_word_is(style, "mirror")) return GB_WRAP_MIRROR;
    return gb_word_is(style, "clamp") || gb_word_is(style, "none") ? GB_WRAP_CLAMP : GB_WRAP_REPEAT;
}

static bool read_texture(parser *self) {
    if (!define_resource(self, GB_3MF_TEXTURE, 0)) return false;
    if (self->resource == GB_NONE) return true;
    gb_3mf_resource *texture = open_resource(self);
    texture->wrap[0] = wrap_of(gb_xml_value(self->tag, "tilestyleu"));
    texture->wrap[1] = wrap_of(gb_xml_value(self->tag, "tilestylev"));
    texture->is_nearest = gb_word_is(gb_xml_value(self->tag, "filter"), "nearest");
    return true;
}

static bool read_texcoords(parser *self) {
    uint32_t texture;
    if (!find_resource(self, self->part, index_in(self, "texid"), &texture) ||
        !define_resource(self, GB_3MF_TEXCOORDS, self->model->properties.count))
        return false;
    if (self->resource != GB_NONE) open_resource(self)->texture = texture;
    return true;
}

static bool read_texcoord(parser *self) {
    const float value[4] = {(float)number_of(gb_xml_value(self->tag, "u")),
                            (float)number_of(gb_xml_value(self->tag, "v"))};
    if (isnan(value[0]) || isnan(value[1]))
        warn(self, GB_NOTE_BAD_NUMBER, "a texture coordinate is not a number");
    return add_property(self, value, gb_span_of(""));
}

static bool read_mixtures(parser *self) {
    uint32_t group;
    if (!find_resource(self, self->part, index_in(self, "matid"), &group)) return false;
    const gb_3mf_resource *bases = group == GB_NONE ? NULL : &self->model->resources.items[group];
    const gb_range range =
        bases && bases->kind == GB_3MF_MATERIALS ? bases->items : (gb_range){0, 0};
    self->mixed.count = 0;
    gb_span words = gb_xml_value(self->tag, "matindices");
    for (uint32_t index; self->mixed.count < GB_XML_MOST_ATTRIBUTES &&
                         (index = gb_3mf_index_of(gb_take_word(&words))) < range.end - range.begin;)
        if (!gb_array_push(self->loader->allocator, &self->mixed, range.begin + index))
            return false;
    return read_bases(self);
}

// Shares that are all zero count as equal.
static bool read_mixture(parser *self) {
    gb_span words = gb_xml_value(self->tag, "values");
    double sum[4] = {0}, total = 0;
    for (size_t i = 0; i < self->mixed.count; i++) {
        const double share = fmin(fmax(number_of(gb_take_word(&words)), 1e-12), 1);
        for (int k = 0; k < 4; k++)
            sum[k] += share * self->model->properties.items[self->mixed.items[i]].value[k];
        total += share;
    }
    float color[4] = {0.8F, 0.8F, 0.8F, 1};
    for (int k = 0; total > 0 && k < 4; k++) color[k] = (float)(sum[k] / total);
    return add_property(self, color, gb_span_of(""));
}

static bool read_layers(parser *self) {
    gb_indices *indices = &self->model->indices;
    if (!define_resource(self, GB_3MF_LAYERS, indices->count)) return false;
    gb_span ids = gb_xml_value(self->tag, "pids"),
            methods = gb_xml_value(self->tag, "blendmethods");
    for (uint32_t layer = 0, group; self->resource != GB_NONE && layer < GB_3MF_MOST_LAYERS;
         layer++) {
        if (!find_resource(self, self->part, gb_3mf_index_of(gb_take_word(&ids)), &group))
            return false;
        if (group == GB_NONE) break;
        if (!gb_array_push(self->loader->allocator, indices, group)) return false;
        gb_3mf_resource *layers = open_resource(self);
        layers->items.end++;
        layers->layer_count++;
        if (layer && gb_word_is(gb_take_word(&methods), "multiply"))
            layers->multiplied |= 1U << layer;
    }
    return true;
}

static bool read_multi(parser *self) {
    gb_3mf_resource *layers = open_resource(self);
    gb_span words = gb_xml_value(self->tag, "pindices");
    for (uint32_t layer = 0; layer < layers->layer_count; layer++, layers->items.end++) {
        const uint32_t index = gb_3mf_index_of(gb_take_word(&words));
        if (!gb_array_push(self->loader->allocator, &self->model->indices,
                           index == GB_NONE ? 0 : index))
            return false;
    }
    return check_counts(self, self->model->indices.count);
}

// ---- The model

static bool is_known_namespace(gb_span name) {
    return gb_span_contains(name, "/core/") || gb_span_contains(name, "/material/") ||
           gb_span_contains(name, "/production/") || gb_span_contains(name, "/slice/") ||
           gb_span_contains(name, "/trianglesets/");
}

// "requiredextensions" lists prefixes, whose namespaces say what is meant.
static bool read_model(parser *self) {
    const gb_xml_tag *tag = self->tag;
    for (const gb_xml_attribute *at = tag->attributes; at < tag->attributes + tag->count; at++) {
        if (!gb_span_starts_with(at->name, "xmlns:") || is_known_namespace(at->value)) continue;
        const gb_span prefix = gb_xml_without_prefix(at->name);
        gb_span words = gb_xml_value(tag, "requiredextensions");
        for (gb_span word; !gb_span_is_empty(word = gb_take_word(&words));)
            if (gb_span_length(word) == gb_span_length(prefix) &&
                !memcmp(word.begin, prefix.begin, gb_span_length(word))) {
                warn(self, GB_NOTE_UNKNOWN_EXTENSION,
                     "the model requires the extension \"%s\", and is drawn without it",
                     gb_excerpt_of(at->value).text);
                break;
            }
    }
    return true;
}

static bool read_metadata(parser *self) {
    if (gb_word_is(gb_xml_value(self->tag, "name"), "application"))
        self->open[self->tag->depth + 1] = APPLICATION;
    return true;
}

static const struct known_tag {
    element parent, element;
    const char *name;
    bool (*read)(parser *self);
} known_tags[] = {
    // The most frequent come first.
    {TRIANGLES, OTHER, "triangle", read_triangle},
    {VERTICES, OTHER, "vertex", read_vertex},
    {COLORS, OTHER, "color", read_color},
    {TEXCOORDS, OTHER, "tex2coord", read_texcoord},
    {LAYERS, OTHER, "multi", read_multi},
    {BEAMS, OTHER, "beam", read_beam},
    {BASES, OTHER, "base", read_base},
    {MIXTURES, OTHER, "composite", read_mixture},
    {COMPONENTS, OTHER, "component", read_component},
    {BUILD, OTHER, "item", read_item},
    {DOCUMENT, MODEL, "model", read_model},
    {MODEL, METADATA, "metadata", read_metadata},
    {MODEL, RESOURCES, "resources", NULL},
    {MODEL, BUILD, "build", NULL},
    {RESOURCES, OBJECT, "object", read_object},
    {RESOURCES, BASES, "basematerials", read_bases},
    {RESOURCES, COLORS, "colorgroup", read_colors},
    {RESOURCES, OTHER, "texture2d", read_texture},
    {RESOURCES, TEXCOORDS, "texture2dgroup", read_texcoords},
    {RESOURCES, MIXTURES, "compositematerials", read_mixtures},
    {RESOURCES, LAYERS, "multiproperties", read_layers},
    {OBJECT, COMPONENTS, "components", NULL},
    {OBJECT, SETTINGS, "metadatagroup", NULL},
    {SETTINGS, OTHER, "metadata", read_setting},
    {OBJECT, MESH, "mesh", read_mesh},
    {OBJECT, MESH, "displacementmesh", read_mesh},
    {MESH, VERTICES, "vertices", NULL},
    {MESH, TRIANGLES, "triangles", NULL},
    {MESH, LATTICE, "beamlattice", NULL},
    {LATTICE, BEAMS, "beams", NULL},
};

static bool read_tag(void *context, const gb_xml_tag *tag) {
    parser *self = context;
    self->tag = tag;
    self->open[tag->depth + 1] = OTHER;
    for (const struct known_tag *known = known_tags; known < known_tags + GB_COUNT_OF(known_tags);
         known++) {
        if (known->parent != self->open[tag->depth] || !gb_xml_name_is(tag->name, known->name))
            continue;
        self->open[tag->depth + 1] = known->element;
        return !known->read || known->read(self);
    }
    return true;
}

static bool read_text(void *context, gb_span text, uint32_t depth) {
    const parser *self = context;
    if (self->open[depth + 1] == AID_SETTING && gb_word_is(gb_trim(text), "true"))
        open_resource(self)->is_aid = true;
    return self->open[depth + 1] != APPLICATION || gb_record_writer(self->model->builder, text);
}

// ---- The package

static bool read_relationship(void *context, const gb_xml_tag *tag) {
    parser *self = context;
    const gb_span type = gb_trim(gb_xml_value(tag, "Type"));
    if (self->part != GB_NONE || !gb_xml_name_is(tag->name, "Relationship") ||
        !gb_word_is(gb_bytes_from(type, gb_span_length(type) - strlen("/3dmodel")), "/3dmodel"))
        return true;
    return gb_package_find(self->model->package, gb_xml_value(tag, "Target"), &self->part);
}

// Where the relationships name no part, the usual name serves, and then any.
static bool find_root(parser *self) {
    gb_package *package = self->model->package;
    const gb_xml_handlers handlers = {self, read_relationship, NULL};
    uint32_t relationships;
    self->part = GB_NONE;
    if (!gb_package_find(package, gb_span_of("_rels/.rels"), &relationships) ||
        (relationships != GB_NONE && !gb_xml_read(self->loader, package, relationships, &handlers)))
        return false;
    if (self->part != GB_NONE) return true;
    if (!gb_package_find(package, gb_span_of("3D/3dmodel.model"), &self->part)) return false;
    if (self->part == GB_NONE) self->part = gb_package_first_model(package);
    if (self->part != GB_NONE)
        gb_notes_add(self->loader->notes, GB_NOTE_FOUND_ELSEWHERE, gb_model_place(self->loader, 0),
                     1, "the package names no model part, so it is taken to be %s",
                     gb_package_label(package, self->part).text);
    return true;
}

static bool read_queue(parser *self, gb_source *source) {
    const gb_xml_handlers handlers = {self, read_tag, read_text};
    if (!find_root(self)) return false;
    if (self->part == GB_NONE) {
        const gb_note *warning = gb_notes_first_warning(self->loader->notes);
        return warning ? gb_fail_nothing_to_draw(self->loader, warning, NULL)
                       : gb_source_fail_format(source);
    }
    if (!queue_part(self, self->part)) return false;
    for (size_t i = 0; i < self->queue.count; i++) {
        self->part = self->queue.items[i];
        self->last_id = self->last_group = GB_NONE;
        if (!gb_xml_read(self->loader, self->model->package, self->part, &handlers)) return false;
    }
    return gb_3mf_find_aids(self->model, self->queue.items[0]);
}

bool gb_3mf_read_parts(gb_3mf *model, gb_source *source) {
    const gb_allocator *allocator = model->loader->allocator;
    parser self = {.model = model, .loader = model->loader, .open = {DOCUMENT}};
    self.is_queued = gb_allocate_zeroed(allocator, gb_package_count(model->package), sizeof(bool));
    const bool ok = self.is_queued && read_queue(&self, source);
    gb_release(allocator, self.is_queued);
    gb_array_release(allocator, &self.queue);
    gb_array_release(allocator, &self.mixed);
    return ok;
}

void gb_3mf_release(gb_3mf *model) {
    const gb_allocator *allocator = model->loader->allocator;
    for (size_t i = 0; i < model->resources.count; i++) {
        gb_3mf_mesh *mesh = model->resources.items[i].mesh;
        if (!mesh) continue;
        gb_shape_release(allocator, &mesh->shape);
        gb_array_release(allocator, &mesh->paints);
        gb_array_release(allocator, &mesh->aids);
        gb_release(allocator, mesh);
    }
    for (size_t i = 0; i < model->images.count; i++)
        gb_array_release(allocator, &model->images.items[i].bytes);
    gb_array_release(allocator, &model->images);
    gb_array_release(allocator, &model->looks);
    gb_array_release(allocator, &model->resources);
    gb_array_release(allocator, &model->properties);
    gb_array_release(allocator, &model->indices);
    gb_array_release(allocator, &model->components);
    gb_array_release(allocator, &model->build);
    gb_names_release(&model->ids);
    gb_names_release(&model->names);
    gb_package_close(model->package);
}
