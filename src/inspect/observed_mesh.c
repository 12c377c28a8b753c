// Primitives keep their order, so depth ties fall as in the original, and whole ones keep sharing
// their vertices, so the copy of a large scene is no larger than the scene.
#include "inspect/observed_mesh.h"

#include "base/error.h"
#include "base/list.h"
#include "inspect/replay.h"
#include "pipeline/4_shade/labels.h"

enum {
    POSITIONS,
    NORMALS,
    TEXCOORDS,
    COLORS,
    SECOND_TEXCOORDS,
    TANGENTS,
    STREAMS,
    RECENT = 1 << 12
};

typedef struct stream_copy {
    const gb_values *source; // NULL where the copy has no such values
    gb_list values, indices;
    // Values that were copied lately. One that has been pushed out is just copied again.
    const float *recent[RECENT];
    uint32_t recent_index[RECENT];
} stream_copy;

typedef struct builder {
    const gb_observed_draw *from;
    const gb_mesh *source;
    const gb_allocator *allocator;
    gb_observed_layer layer;
    uint32_t primitive; // of the source
    stream_copy streams[STREAMS];
    uint8_t label; // and what the clipper did to it
    gb_list face_ids, edge_flags, labels, parts;
    bool failed;
} builder;

static void append(builder *build, gb_list *list, const void *item, size_t size) {
    gb_append(build->allocator, list, item, size);
    build->failed |= list->failed;
}

// ---- Vertices, each given by the weights of the primitive's second and third corner

static uint32_t add_value(builder *build, stream_copy *stream, const float *value) {
    append(build, &stream->values, value, stream->source->components * sizeof(float));
    return (uint32_t)stream->values.count - 1;
}

static uint32_t share_value(builder *build, stream_copy *stream, uint32_t corner) {
    const float *value = gb_mesh_value(build->source, stream->source, build->primitive, corner);
    const size_t entry =
        (size_t)(value - stream->source->values) / stream->source->components % RECENT;
    if (stream->recent[entry] != value) {
        stream->recent[entry] = value;
        stream->recent_index[entry] = add_value(build, stream, value);
    }
    return stream->recent_index[entry];
}

static void mix_value(const builder *build, const gb_values *values, const float weights[2],
                      float *mixed) {
    const float *corners[3];
    for (uint32_t k = 0; k < 3; k++)
        corners[k] = gb_mesh_value(build->source, values, build->primitive, k);
    for (uint32_t c = 0; c < values->components; c++) {
        const double first = corners[0][c];
        mixed[c] = (float)(first + weights[0] * (corners[1][c] - first) +
                           weights[1] * (corners[2][c] - first));
    }
}

// 3 for a vertex that a cut has made.
static uint32_t corner_with(const float weights[2]) {
    for (uint32_t k = 0; k < 3; k++)
        if (weights[0] == (float)(k == 1) && weights[1] == (float)(k == 2)) return k;
    return 3;
}

static void add_vertex(builder *build, const float weights[2]) {
    const uint32_t corner = corner_with(weights);
    for (stream_copy *stream = build->streams; stream < build->streams + STREAMS; stream++) {
        if (!stream->source) continue;
        float mixed[4] = {0};
        if (corner == 3) mix_value(build, stream->source, weights, mixed);
        const uint32_t index =
            corner < 3 ? share_value(build, stream, corner) : add_value(build, stream, mixed);
        append(build, &stream->indices, &index, sizeof index);
    }
}

// ---- Primitives

static void end_primitive(builder *build, uint8_t edge_flags) {
    gb_part part = *gb_mesh_part(build->source, build->primitive);
    part.first = (uint32_t)build->face_ids.count;
    if (build->layer != GB_LAYER_KEPT) part.material = 0;
    const gb_part *parts = build->parts.items,
                  *last = parts ? &parts[build->parts.count - 1] : NULL;
    if (!last || last->material != part.material || last->segment != part.segment)
        append(build, &build->parts, &part, sizeof part);
    const int32_t id = build->from->draw->is_cap ? GB_ID_NO_FACE
                                                 : gb_mesh_face_id(build->source, build->primitive);
    append(build, &build->face_ids, &id, sizeof id);
    append(build, &build->labels, &build->label, sizeof build->label);
    append(build, &build->edge_flags, &edge_flags, sizeof edge_flags);
}

// Whether the side after a vertex lies on one of the file's own edges.
static bool is_edge(const builder *build, const gb_polygon *polygon, uint32_t vertex) {
    const float *from = gb_vertex_weights(polygon, vertex);
    const float *to = gb_vertex_weights(polygon, (vertex + 1) % polygon->count);
    const uint32_t flags = build->source->primitives[build->primitive].part_and_edges;
    const float almost_one = 1 - 0x1p-20F;
    return (flags & 1 && from[1] == 0 && to[1] == 0) || (flags & 4 && from[0] == 0 && to[0] == 0) ||
           (flags & 2 && from[0] + from[1] > almost_one && to[0] + to[1] > almost_one);
}

static void add_fan(builder *build, const gb_polygon *polygon) {
    for (uint32_t i = 2; i < polygon->count; i++) {
        add_vertex(build, gb_vertex_weights(polygon, 0));
        add_vertex(build, gb_vertex_weights(polygon, i - 1));
        add_vertex(build, gb_vertex_weights(polygon, i));
        end_primitive(build,
                      (uint8_t)((i == 2 && is_edge(build, polygon, 0)) |
                                is_edge(build, polygon, i - 1) << 1 |
                                (i + 1 == polygon->count && is_edge(build, polygon, i)) << 2));
    }
}

static void add_outline(builder *build, const gb_polygon *polygon) {
    for (uint32_t i = 0; i < polygon->count; i++) {
        add_vertex(build, gb_vertex_weights(polygon, i));
        add_vertex(build, gb_vertex_weights(polygon, (i + 1) % polygon->count));
        end_primitive(build, 0);
    }
}

// A line is cut as a triangle whose last two corners are one.
static void add_line_or_point(builder *build, const gb_polygon *polygon) {
    float ends[2][2] = {{1, 0}, {0, 0}};
    for (uint32_t i = 0; i < polygon->count; i++) {
        const float *weights = gb_vertex_weights(polygon, i);
        ends[0][0] = fminf(ends[0][0], weights[0] + weights[1]);
        ends[1][0] = fmaxf(ends[1][0], weights[0] + weights[1]);
    }
    add_vertex(build, ends[0]);
    if (build->source->corners == 2) add_vertex(build, ends[1]);
    end_primitive(build, 0);
}

// The guard band lets a floor reach so far past the frustum that, framed together, the frustum
// would be a speck. Such a polygon is cut again, in a space where the cube's sides are at ±w.
static void trim(const builder *build, gb_polygon *polygon) {
    static const gb_boundary sides[] = {{GB_X, 1, 1},  {GB_X, -1, 1}, {GB_Y, 1, 1},
                                        {GB_Y, -1, 1}, {GB_Z, 1, 1},  {GB_Z, -1, 1}};
    const gb_frustum *frustum = build->from->frustum;
    for (uint32_t i = 0; i < polygon->count; i++) {
        float position[3] = {0};
        mix_value(build, &build->source->positions, gb_vertex_weights(polygon, i), position);
        const gb_vec3 world =
            gb_transform_point(build->from->draw->transform, gb_vec3_of_floats(position));
        gb_vec3_store_floats(polygon->vertices[i], gb_sub(world, frustum->centre));
        polygon->vertices[i][GB_W] = (float)frustum->half_side;
    }
    gb_cut_polygon(polygon, sides, sizeof sides / sizeof *sides);
}

static uint8_t label_of(const builder *build, gb_mark mark) {
    if (mark == GB_MARK_SPARED) return GB_LABEL_SPARED;
    const gb_pass *pass = &build->from->renderer->pass;
    gb_polygon corners;
    int32_t codes[3];
    gb_transform_primitive(pass, build->from->draw, build->primitive, &corners, codes);
    return (uint8_t)clip_labels(&pass->settings, build->from->draw, codes[0] | codes[1] | codes[2]);
}

static void add_primitive(builder *build, gb_mark mark) {
    static const gb_polygon whole = {
        .count = 3, .components = 6, .vertices = {[1] = {[4] = 1}, [2] = {[5] = 1}}};
    gb_polygon polygon;
    if (mark == GB_MARK_CUT)
        (void)gb_cut_primitive(&build->from->renderer->pass, build->from->draw, build->primitive,
                               &polygon);
    else
        memcpy(&polygon, &whole, offsetof(gb_polygon, vertices[3]));
    if (build->from->frustum) trim(build, &polygon);
    if (!polygon.count) return;
    build->label = label_of(build, mark);
    if (build->layer == GB_LAYER_CUT_EDGES)
        add_outline(build, &polygon);
    else if (build->source->corners == 3)
        add_fan(build, &polygon);
    else
        add_line_or_point(build, &polygon);
}

// ---- The mesh

static void choose_streams(builder *build) {
    const gb_mesh *source = build->source;
    const gb_values *const values[STREAMS] = {&source->positions,        &source->normals,
                                              &source->texcoords,        &source->colors,
                                              &source->second_texcoords, &source->tangents};
    for (int i = 0; i < (build->layer == GB_LAYER_KEPT ? STREAMS : 1); i++)
        if (values[i]->values) build->streams[i].source = values[i];
}

static gb_mesh_desc describe(const builder *build) {
    static const gb_topology by_corners[] = {[1] = GB_POINTS, [2] = GB_LINES, [3] = GB_TRIANGLES};
    gb_mesh_desc desc;
    gb_mesh_desc_defaults(&desc, sizeof desc);
    desc.topology =
        build->layer == GB_LAYER_CUT_EDGES ? GB_LINES : by_corners[build->source->corners];
    gb_stream *const streams[STREAMS] = {&desc.positions, &desc.normals,          &desc.texcoords,
                                         &desc.colors,    &desc.second_texcoords, &desc.tangents};
    for (int i = 0; i < STREAMS; i++) {
        const stream_copy *copy = &build->streams[i];
        if (copy->source)
            *streams[i] = (gb_stream){.data = copy->values.items,
                                      .count = (uint32_t)copy->values.count,
                                      .components = copy->source->components,
                                      .indices = i == POSITIONS ? NULL : copy->indices.items};
    }
    desc.indices = build->streams[POSITIONS].indices.items;
    desc.index_count = build->streams[POSITIONS].indices.count;
    desc.parts = build->parts.items;
    desc.part_count = (uint32_t)build->parts.count;
    desc.face_ids = build->face_ids.items;
    desc.edge_flags = build->edge_flags.items;
    desc.threads = build->from->renderer->worker_count;
    desc.allocator = build->allocator;
    return desc;
}

static gb_status create_mesh(builder *build, gb_mesh **mesh, gb_error *error) {
    static const float colors[GB_OBSERVED_LAYERS][3] = {
        [GB_LAYER_CUT_EDGES] = {1, 0.7F, 0.1F}, [GB_LAYER_SPARED] = {0.62F, 0.42F, 0.44F}};
    gb_mesh_desc desc = describe(build);
    const bool own_looks = build->layer == GB_LAYER_KEPT;
    desc.material_count = own_looks ? build->source->material_count : 1;
    gb_material *materials = gb_allocate(build->allocator, desc.material_count, sizeof *materials);
    if (!materials) return gb_out_of_memory(error);
    gb_material_defaults(materials, sizeof *materials);
    memcpy(materials->color, colors[build->layer], sizeof materials->color);
    for (uint32_t i = 0; own_looks && i < desc.material_count; i++)
        materials[i] = build->source->materials[i].look;
    desc.materials = materials;
    const gb_status status = gb_mesh_create(&desc, mesh, error);
    gb_release(build->allocator, materials);
    if (status != GB_OK) return status;
    for (uint32_t i = 0; own_looks && i < desc.material_count; i++)
        (*mesh)->materials[i].traits = build->source->materials[i].traits; // markers stay so
    if (own_looks) (*mesh)->material_traits = build->source->material_traits;
    if (build->layer == GB_LAYER_CUT_EDGES) gb_make_marker(*mesh);
    (*mesh)->clip_labels = build->labels.items;
    build->labels.items = NULL;
    return GB_OK;
}

static void destroy_builder(builder *build) {
    for (int i = 0; i < STREAMS; i++) {
        gb_release(build->allocator, build->streams[i].values.items);
        gb_release(build->allocator, build->streams[i].indices.items);
    }
    gb_release(build->allocator, build->face_ids.items);
    gb_release(build->allocator, build->edge_flags.items);
    gb_release(build->allocator, build->labels.items);
    gb_release(build->allocator, build->parts.items);
    gb_release(build->allocator, build);
}

static bool has_mark(const gb_observed_draw *from, uint8_t wanted) {
    uint8_t all = 0;
    for (uint32_t i = 0; i < from->draw->mesh->primitive_count; i++) all |= from->marks[i];
    return all & wanted;
}

void gb_observed_mesh_destroy(gb_mesh *mesh) {
    gb_release(&mesh->allocator, mesh->clip_labels);
    gb_mesh_destroy(mesh);
}

gb_status gb_observed_mesh(const gb_observed_draw *from, gb_observed_layer layer, gb_mesh **mesh,
                           gb_error *error) {
    static const uint8_t wanted[GB_OBSERVED_LAYERS] = {GB_MARK_KEPT | GB_MARK_CUT, GB_MARK_CUT,
                                                       GB_MARK_SPARED};
    const gb_mesh *source = from->draw->mesh;
    *mesh = NULL;
    if (layer == GB_LAYER_CUT_EDGES && (source->corners < 3 || from->draw->is_cap)) return GB_OK;
    if (!has_mark(from, wanted[layer])) return GB_OK;
    builder *build = gb_allocate_zeroed(&from->renderer->allocator, 1, sizeof *build);
    if (!build) return gb_out_of_memory(error);
    build->from = from;
    build->source = source;
    build->allocator = &from->renderer->allocator;
    build->layer = layer;
    choose_streams(build);
    for (; build->primitive < source->primitive_count && !build->failed; build->primitive++)
        if (from->marks[build->primitive] & wanted[layer])
            add_primitive(build, from->marks[build->primitive]);
    gb_status status = GB_OK;
    if (build->failed)
        status = gb_out_of_memory(error);
    else if (build->face_ids.count)
        status = create_mesh(build, mesh, error);
    destroy_builder(build);
    return status;
}
