// The tree of nodes, walked depth first in the file's order. Each visit adds a site to the graph:
// first those of the scene that is shown, then the rest, which may still be joints or cameras.
//
// A node should have at most one parent. One that has several is visited through each of them, so
// a short file can double its copies at every level: the repeated visits count as instances. The
// walk keeps its own stack, as a chain of nodes may be as long as the file.
#include "base/linear.h"
#include "io/gltf/reader.h"

static bool add_node(gb_gltf *reader, const gb_json *json) {
    gb_graph *graph = reader->graph;
    gb_graph_node node = {.rest = GB_NEUTRAL_STANCE, .matrix = GB_NONE};
    gb_json_numbers(json, "translation", node.rest.translation, 3);
    gb_json_numbers(json, "rotation", node.rest.rotation, 4);
    gb_json_numbers(json, "scale", node.rest.scale, 3);

    double columns[16];
    memcpy(columns, gb_identity_matrix(), sizeof columns);
    gb_json_numbers(json, "matrix", columns, 16);
    gb_matrix matrix = {{[15] = 1}};
    bool is_identity = true; // some writers add one to a node that has a stance
    for (size_t i = 0; i < 12; i++) {
        matrix.at[i] = columns[i % 4 * 4 + i / 4];
        is_identity &= matrix.at[i] == gb_identity_matrix()[i];
    }
    if (!is_identity) node.matrix = (uint32_t)graph->matrices.count;
    return (is_identity || gb_array_push(reader->allocator, &graph->matrices, matrix)) &&
           gb_array_push(reader->allocator, &graph->nodes, node);
}

// ---- The walk

typedef struct step {
    uint32_t site;
    const gb_json *next_child;
} step;

typedef struct walker {
    gb_gltf *reader;
    GB_ARRAY(step) path;
    uint64_t repeats;
    bool is_shown;
} walker;

static bool enter(walker *self, uint32_t index) {
    gb_gltf *reader = self->reader;
    gb_graph *graph = reader->graph;
    gb_gltf_item *node = gb_gltf_find(reader, GB_GLTF_NODES, index);
    if (!node)
        return gb_gltf_forgive(reader, GB_NOTE_MISSING_OBJECT, "goes without a node") &&
               gb_check_instances(reader->loader, ++self->repeats);
    if (node->is_on_path)
        return gb_gltf_fault(reader, "nodes[%u] is its own ancestor: the nodes form a cycle",
                             index);
    const gb_json *visibility = gb_json_extension(node->json, "KHR_node_visibility");
    if (self->is_shown ? !gb_json_flag(visibility, "visible", true) : node->made != GB_NONE)
        return !self->is_shown || gb_check_instances(reader->loader, ++self->repeats);
    if (node->made != GB_NONE && !gb_check_instances(reader->loader, ++self->repeats)) return false;

    const gb_site site = {.node = index,
                          .parent = self->path.count ? self->path.items[self->path.count - 1].site
                                                     : GB_NONE};
    const step next = {(uint32_t)graph->sites.count, gb_json_first(node->json, "children")};
    if (node->made == GB_NONE) node->made = next.site;
    node->is_on_path = true;
    return gb_array_push(reader->allocator, &graph->sites, site) &&
           gb_array_push(reader->allocator, &self->path, next);
}

static bool descend(walker *self) {
    gb_gltf *reader = self->reader;
    while (self->path.count) {
        step *last = &self->path.items[self->path.count - 1];
        const gb_json *child = last->next_child;
        if (child) {
            last->next_child = child->next;
            if (!enter(self, gb_json_as_index(child))) return false;
        } else {
            const uint32_t node = reader->graph->sites.items[last->site].node;
            reader->lists[GB_GLTF_NODES].items[node].is_on_path = false;
            self->path.count--;
        }
    }
    return true;
}

static bool walk(walker *self, uint32_t root) { return enter(self, root) && descend(self); }

static bool walk_roots(walker *self) {
    const gb_gltf_item *nodes = self->reader->lists[GB_GLTF_NODES].items;
    for (uint32_t i = 0; i < self->reader->lists[GB_GLTF_NODES].count; i++)
        if (!nodes[i].is_child && !walk(self, i)) return false;
    return true;
}

// The scene that the file names, or else its first. Without one that has nodes, all are shown.
static bool walk_scene(walker *self) {
    gb_gltf *reader = self->reader;
    const uint32_t named = gb_json_index(reader->root, "scene");
    const size_t count = reader->lists[GB_GLTF_SCENES].count;
    gb_gltf_set_place(reader, "the default scene");
    if (named != GB_NONE && !gb_gltf_find(reader, GB_GLTF_SCENES, named))
        (void)gb_gltf_forgive(reader, GB_NOTE_MISSING_OBJECT, "is a guess");
    gb_gltf_set_place(reader, "the scene");
    const gb_json *scene =
        count ? reader->lists[GB_GLTF_SCENES].items[named < count ? named : 0].json : NULL;
    if (!gb_json_first(scene, "nodes")) return walk_roots(self);
    for (const gb_json *root = gb_json_first(scene, "nodes"); root; root = root->next)
        if (!walk(self, gb_json_as_index(root))) return false;
    return true;
}

// The hidden children of shown nodes come first, then the other roots. A node that is left after
// that lies in a cycle or under one, and walking it finds that out.
static bool walk_the_rest(walker *self) {
    gb_gltf *reader = self->reader;
    self->is_shown = false;
    for (uint32_t site = 0; site < reader->shown_sites; site++) {
        const step parent = {site, gb_json_first(gb_gltf_node_at(reader, site), "children")};
        const uint32_t node = reader->graph->sites.items[site].node;
        if (reader->lists[GB_GLTF_NODES].items[node].made == site &&
            (!gb_array_push(reader->allocator, &self->path, parent) || !descend(self)))
            return false;
    }
    if (!walk_roots(self)) return false;
    for (uint32_t i = 0; i < reader->lists[GB_GLTF_NODES].count; i++)
        if (!walk(self, i)) return false;
    return true;
}

bool gb_gltf_read_nodes(gb_gltf *reader) {
    gb_gltf_item *nodes = reader->lists[GB_GLTF_NODES].items;
    const size_t count = reader->lists[GB_GLTF_NODES].count;
    gb_gltf_set_place(reader, "nodes");
    if (!gb_gltf_spend(reader, count, sizeof(gb_graph_node) + sizeof(gb_site))) return false;
    for (size_t i = 0; i < count; i++) {
        if (!add_node(reader, nodes[i].json)) return false;
        for (const gb_json *child = gb_json_first(nodes[i].json, "children"); child;
             child = child->next)
            if (gb_json_as_index(child) < count) nodes[gb_json_as_index(child)].is_child = true;
    }
    walker self = {.reader = reader, .is_shown = true};
    bool ok = walk_scene(&self);
    reader->shown_sites = reader->graph->sites.count;
    ok = ok && walk_the_rest(&self);
    gb_array_release(reader->allocator, &self.path);
    return ok;
}
