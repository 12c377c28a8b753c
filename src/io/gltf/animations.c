// Reading animations, for io/model/keys.c to play. An animation's channels each name a property of
// a node and a sampler, which has an accessor of times and one of values.
#include "io/gltf/reader.h"

#include <math.h>

typedef GB_ARRAY(const gb_json *) samplers;

// Channels often share their times, so an accessor is copied into the graph's keys only once.
static bool keep_keys(gb_gltf *reader, uint32_t index, uint32_t components, gb_accessor *accessor,
                      size_t *first) {
    if (!gb_gltf_read_accessor(reader, index, components, components, accessor)) return false;
    gb_gltf_item *item = &reader->lists[GB_GLTF_ACCESSORS].items[index];
    gb_floats *keys = &reader->graph->keys;
    if (!item->keys) {
        const size_t start = keys->count;
        if (!gb_gltf_append_floats(reader, accessor, (gb_selection){NULL, accessor->count},
                                   components, keys))
            return false;
        for (size_t i = start; i < keys->count; i++)
            if (!isfinite(keys->items[i]))
                return gb_gltf_fault(reader, "accessors[%u] holds a number that is not finite",
                                     index);
        item->keys = start + 1;
    }
    *first = item->keys - 1;
    return true;
}

static bool read_sampler(gb_gltf *reader, const gb_json *sampler, gb_channel *channel) {
    channel->curve = gb_json_says(sampler, "interpolation", "STEP")          ? GB_CURVE_STEP
                     : gb_json_says(sampler, "interpolation", "CUBICSPLINE") ? GB_CURVE_CUBIC
                                                                             : GB_CURVE_LINEAR;
    const uint32_t stored = channel->property == GB_WEIGHTS ? 1 : channel->components;
    gb_accessor times, values;
    if (!keep_keys(reader, gb_json_index(sampler, "input"), 1, &times, &channel->times) ||
        !keep_keys(reader, gb_json_index(sampler, "output"), stored, &values, &channel->values))
        return false;
    const uint64_t per_key =
        (uint64_t)(channel->curve == GB_CURVE_CUBIC ? 3 : 1) * channel->components / stored;
    if (values.stated_count < per_key * times.stated_count)
        return gb_gltf_fault(reader, "it has %u values for %u times", values.stated_count,
                             times.stated_count);
    channel->key_count = (uint32_t)gb_smaller(times.count, (size_t)(values.count / per_key));
    return channel->key_count || gb_gltf_fault(reader, "it has no keys");
}

static bool read_target(gb_gltf *reader, const gb_json *target, gb_channel *channel) {
    static const char *const paths[] = {"translation", "rotation", "scale", "weights"};
    while (channel->property <= GB_WEIGHTS &&
           !gb_json_says(target, "path", paths[channel->property]))
        channel->property++;
    if (channel->property > GB_WEIGHTS)
        return gb_gltf_fault(reader, "its path is not translation, rotation, scale or weights");
    channel->node = gb_json_index(target, "node");
    if (!gb_gltf_find(reader, GB_GLTF_NODES, channel->node)) return false;
    const gb_graph_node *node = &reader->graph->nodes.items[channel->node];
    if (channel->property != GB_WEIGHTS) {
        channel->components = channel->property == GB_ROTATION ? 4 : 3;
        return node->matrix == GB_NONE ||
               gb_gltf_fault(reader, "nodes[%u] has a matrix, which cannot move", channel->node);
    }
    if (!gb_gltf_own_weights(reader, channel->node)) return false;
    channel->components = node->weight_count;
    return node->weight_count ||
           gb_gltf_fault(reader, "nodes[%u] has no morph targets", channel->node);
}

// A channel without a node belongs to some extension, and is passed over in silence.
static bool read_channel(gb_gltf *reader, const gb_json *json, const samplers *list,
                         gb_clip *clip) {
    gb_graph *graph = reader->graph;
    const gb_json *target = gb_json_member(json, "target");
    if (!gb_json_member(target, "node")) return true;
    const uint32_t sampler = gb_json_index(json, "sampler");
    if (sampler >= list->count) return gb_gltf_fault(reader, "it names no sampler that is there");
    gb_channel channel = {0};
    if (!read_target(reader, target, &channel) ||
        !read_sampler(reader, list->items[sampler], &channel) ||
        !gb_gltf_spend(reader, channel.components, 4 * sizeof(float))) // what playing it reads
        return false;
    clip->duration = fmax(clip->duration, graph->keys.items[channel.times + channel.key_count - 1]);
    return gb_array_push(reader->allocator, &graph->channels, channel);
}

static bool read_animation(gb_gltf *reader, uint32_t index, samplers *list) {
    gb_graph *graph = reader->graph;
    const gb_json *animation = reader->lists[GB_GLTF_ANIMATIONS].items[index].json;
    list->count = 0;
    for (const gb_json *json = gb_json_first(animation, "samplers"); json; json = json->next)
        // NOLINTNEXTLINE(bugprone-sizeof-expression): the items are pointers
        if (!gb_array_push(reader->allocator, list, json)) return false;
    gb_clip clip = {.name = gb_gltf_keep_name(reader, animation),
                    .channels.begin = (uint32_t)graph->channels.count};
    uint32_t number = 0;
    for (const gb_json *json = gb_json_first(animation, "channels"); json; json = json->next) {
        gb_gltf_set_place(reader, "animations[%u].channels[%u]", index, number++);
        if (!read_channel(reader, json, list, &clip) &&
            !gb_gltf_forgive(reader, GB_NOTE_BAD_ANIMATION, "is ignored"))
            return false;
    }
    clip.channels.end = (uint32_t)graph->channels.count;
    return clip.name != GB_NONE && gb_array_push(reader->allocator, &graph->clips, clip);
}

bool gb_gltf_read_animations(gb_gltf *reader) {
    samplers list = {0};
    bool ok = true;
    for (uint32_t i = 0; ok && i < reader->lists[GB_GLTF_ANIMATIONS].count; i++)
        ok = read_animation(reader, i, &list);
    gb_array_release(reader->allocator, &list);
    return ok;
}
