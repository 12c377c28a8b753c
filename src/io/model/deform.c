// Morphing and skinning. A vertex first gets each morph target's offset, times that target's
// weight. Then it is moved by the weighted mean of its joints' matrices (linear blend skinning).
#include "io/model/graph.h"

#include "base/linear.h"

typedef struct job {
    const gb_graph *graph;
    const gb_deformer *deformer;
    size_t vertex_count;
    float *values[GB_MOVED_KINDS]; // NULL for a kind that the shape lacks
    size_t components[GB_MOVED_KINDS];
} job;

gb_floats *gb_moved_values(gb_shape *shape, gb_moved_kind kind) {
    switch (kind) {
    case GB_MOVED_NORMALS: return &shape->values[GB_NORMAL];
    case GB_MOVED_TANGENTS: return &shape->tangents;
    case GB_MOVED_TEXCOORDS: return &shape->values[GB_TEXCOORD];
    case GB_MOVED_SECOND_TEXCOORDS: return &shape->second_texcoords;
    case GB_MOVED_COLORS: return &shape->colors;
    default: return &shape->values[GB_POSITION];
    }
}

static void add_morph(const job *self, const gb_morph *morph, gb_range vertices) {
    const float weight = self->graph->weights.items[morph->weight].now;
    float *values = self->values[morph->kind];
    if (weight == 0 || !values) return;
    const size_t components = self->components[morph->kind];
    assert(morph->offsets.count == components * self->vertex_count);
    for (size_t i = components * vertices.begin; i < components * vertices.end; i++)
        values[i] += weight * morph->offsets.items[i];
}

static void clamp_colors(const job *self, gb_range vertices) {
    float *colors = self->values[GB_MOVED_COLORS];
    const size_t components = self->components[GB_MOVED_COLORS];
    for (size_t i = components * vertices.begin; colors && i < components * vertices.end; i++)
        colors[i] = gb_clamp_to_unit(colors[i]);
}

static void blend_joints(const job *self, size_t vertex, double matrix[16]) {
    const gb_deformer *deformer = self->deformer;
    const gb_range skin = self->graph->skins.items[deformer->skin].joints;
    const size_t count = deformer->influences_per_vertex;
    const gb_influence *influences = deformer->influences.items + vertex * count;
    memset(matrix, 0, 16 * sizeof *matrix);
    for (size_t k = 0; k < count; k++) {
        if (influences[k].weight == 0) continue;
        assert(influences[k].joint < skin.end - skin.begin);
        const double *joint = self->graph->joints.items[skin.begin + influences[k].joint].now;
        for (int i = 0; i < 12; i++) matrix[i] += influences[k].weight * joint[i];
    }
}

static gb_vec3 rows_times(const gb_vec3 rows[3], const float *values) {
    const gb_vec3 v = gb_vec3_of_floats(values);
    return (gb_vec3){gb_dot(rows[0], v), gb_dot(rows[1], v), gb_dot(rows[2], v)};
}

// A normal goes by the inverse transpose, which is the matrix of cofactors but for its scale.
static void skin_vertex(const job *self, size_t vertex) {
    double matrix[16];
    blend_joints(self, vertex, matrix);
    float *position = self->values[GB_MOVED_POSITIONS] + 3 * vertex;
    gb_vec3_store_floats(position, gb_transform_point(matrix, gb_vec3_of_floats(position)));

    const gb_vec3 rows[3] = {gb_vec3_of(matrix), gb_vec3_of(matrix + 4), gb_vec3_of(matrix + 8)};
    if (self->values[GB_MOVED_NORMALS]) {
        const gb_vec3 cofactors[3] = {gb_cross(rows[1], rows[2]), gb_cross(rows[2], rows[0]),
                                      gb_cross(rows[0], rows[1])};
        float *normal = self->values[GB_MOVED_NORMALS] + 3 * vertex;
        gb_vec3_store_floats(normal, gb_unit(rows_times(cofactors, normal)));
    }
    if (self->values[GB_MOVED_TANGENTS]) {
        float *tangent = self->values[GB_MOVED_TANGENTS] + 4 * vertex;
        gb_vec3_store_floats(tangent, gb_unit(rows_times(rows, tangent)));
    }
}

static void deform_block(void *context, size_t block, uint32_t worker) {
    (void)worker;
    const job *self = context;
    const gb_deformer *deformer = self->deformer;
    assert(self->values[GB_MOVED_POSITIONS]);
    const gb_range vertices = gb_block_range(block, self->vertex_count);
    for (size_t kind = 0; kind < GB_MOVED_KINDS; kind++) {
        const size_t first = self->components[kind] * vertices.begin;
        const size_t end = self->components[kind] * vertices.end;
        if (self->values[kind])
            memcpy(self->values[kind] + first, deformer->rest[kind].items + first,
                   (end - first) * sizeof(float));
    }
    for (size_t i = 0; i < deformer->morphs.count; i++)
        add_morph(self, &deformer->morphs.items[i], vertices);
    clamp_colors(self, vertices);
    for (size_t i = vertices.begin; deformer->skin != GB_NONE && i < vertices.end; i++)
        skin_vertex(self, i);
    for (size_t i = 3 * (size_t)vertices.begin; i < 3 * (size_t)vertices.end; i++)
        self->values[GB_MOVED_POSITIONS][i] += 0.0F; // a shape holds no -0
}

void gb_deform(const gb_graph *graph, const gb_deformer *deformer, gb_pool *pool, gb_shape *shape) {
    job self = {graph, deformer, gb_value_count(shape, GB_POSITION), {NULL}, {0}};
    if (!self.vertex_count) return;
    for (gb_moved_kind kind = 0; kind < GB_MOVED_KINDS; kind++) {
        const gb_floats *values = gb_moved_values(shape, kind);
        assert(values->count == deformer->rest[kind].count);
        if (values->count) self.values[kind] = values->items;
        self.components[kind] = values->count / self.vertex_count;
    }
    gb_pool_run(pool, deform_block, &self, gb_block_count(self.vertex_count));
}

void gb_deformer_release(const gb_allocator *allocator, gb_deformer *deformer) {
    for (int kind = 0; kind < GB_MOVED_KINDS; kind++)
        gb_array_release(allocator, &deformer->rest[kind]);
    for (size_t i = 0; i < deformer->morphs.count; i++)
        gb_array_release(allocator, &deformer->morphs.items[i].offsets);
    gb_array_release(allocator, &deformer->morphs);
    gb_array_release(allocator, &deformer->influences);
    gb_shape_release(allocator, &deformer->shape);
    gb_corners_release(allocator, &deformer->corners);
}
