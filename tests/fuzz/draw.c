// Any floats as a mesh, matrices and planes, drawn with any options. Beyond being safe, the scalar
// kernels and the widest ones must give the same bytes, and so must an updated mesh and a new one.
#include "fuzz.h"

#include <guardband/render.h>

#include <string.h>

enum {
    MOST_VERTICES = 24,
    MOST_DRAWS = 80,
    MOST_UPDATES = 3,
    MOST_WIDTH = 80,
    MOST_HEIGHT = 12,
    MOST_PIXELS = MOST_WIDTH * MOST_HEIGHT
};

// ---- The input. Past its end it is all zeros, which choose the plainest case.

typedef struct input {
    const uint8_t *at, *end;
} input;

static uint32_t pick(input *in, uint32_t choices) {
    return in->at < in->end ? *in->at++ % choices : 0;
}

// Half are small numbers, so that something is in view, and half are any bits at all.
static float take_float(input *in) {
    const uint32_t first = pick(in, 256);
    if (first < 128) return (float)((int)(first ^ 64) - 64) / 32;
    uint32_t bits = 0;
    for (int i = 0; i < 4; i++) bits = bits << 8 | pick(in, 256);
    float value;
    memcpy(&value, &bits, sizeof value);
    return value;
}

// Changes a few elements of an identity.
static void take_matrix(input *in, double matrix[16], uint32_t elements) {
    for (uint32_t changes = pick(in, 17); changes > 0; changes--) {
        const uint32_t element = pick(in, elements);
        matrix[element] = take_float(in);
    }
}

static gb_stream take_stream(input *in, float *values, uint32_t count, uint32_t components) {
    for (uint32_t i = 0; i < count * components; i++) values[i] = take_float(in);
    return (gb_stream){.data = values, .count = count, .components = components};
}

// ---- The scene

static const gb_texture *small_texture(void) {
    static gb_texture *texture;
    if (texture) return texture;
    uint8_t texels[5 * 3 * 4];
    for (size_t i = 0; i < sizeof texels; i++) texels[i] = (uint8_t)(i * 73);
    gb_texture_desc desc;
    gb_texture_desc_defaults(&desc, sizeof desc);
    desc.pixels = texels;
    desc.width = 5;
    desc.height = 3;
    REQUIRE(gb_texture_create(&desc, &texture, NULL) == GB_OK);
    return texture;
}

static gb_material take_material(input *in) {
    gb_material material;
    gb_material_defaults(&material, sizeof material);
    gb_map *const maps[] = {&material.color_map,    &material.cutout_map, &material.emission_map,
                            &material.specular_map, &material.normal_map, &material.bump_map};
    const uint32_t used = pick(in, 64);
    for (int i = 0; i < 6; i++) {
        if (!(used >> i & 1)) continue;
        maps[i]->texture = small_texture();
        maps[i]->clamp = pick(in, 2);
        maps[i]->scale[0] = take_float(in);
    }
    float *const values[] = {&material.opacity,  &material.roughness,  &material.metallic,
                             &material.color[0], &material.bump_scale, &material.emission[1]};
    for (uint32_t changes = pick(in, 4); changes > 0; changes--) {
        float *value = values[pick(in, 6)];
        *value = take_float(in);
    }
    return material;
}

// A desc, and what it points to.
typedef struct model {
    gb_mesh_desc desc;
    gb_material material;
    float values[6][MOST_VERTICES * 4];
    uint32_t indices[2 * MOST_VERTICES];
} model;

static void take_model(input *in, model *made) {
    gb_mesh_desc *desc = &made->desc;
    gb_mesh_desc_defaults(desc, sizeof *desc);
    made->material = take_material(in);
    desc->materials = &made->material;
    desc->material_count = 1;
    desc->topology = (gb_topology)pick(in, GB_POINTS + 1);
    const uint32_t count = 3 + pick(in, MOST_VERTICES - 2), streams = pick(in, 64);
    desc->positions = take_stream(in, made->values[0], count, 3 + (streams & 1));
    if (streams & 2) desc->normals = take_stream(in, made->values[1], count, 3);
    if (streams & 4) desc->texcoords = take_stream(in, made->values[2], count, 2);
    if (streams & 8) desc->colors = take_stream(in, made->values[3], count, 3);
    if (streams & 16) desc->clip_distances = take_stream(in, made->values[4], count, 2);
    if (streams & 32) desc->cull_distances = take_stream(in, made->values[5], count, 1);
    desc->index_count = pick(in, 2 * MOST_VERTICES);
    for (size_t i = 0; i < desc->index_count; i++) made->indices[i] = pick(in, count + 2) - 1;
    desc->indices = desc->index_count ? made->indices : NULL;
    desc->primitive_restart = pick(in, 2);
}

// Each is the one before, with a few changes.
static size_t take_more_draws(input *in, gb_draw draws[MOST_DRAWS]) {
    const size_t count = 1 + pick(in, MOST_DRAWS);
    const float step = take_float(in);
    for (size_t i = 1; i < count; i++) {
        draws[i] = draws[i - 1];
        draws[i].transform[3 + 4 * (i % 3)] += step / 8;
        if (pick(in, 4) == 1) take_matrix(in, draws[i].transform, 12);
    }
    return count;
}

// Changes some values, in any stream. An update with another count first must leave no trace.
static void take_update(input *in, model *made, gb_mesh *mesh) {
    for (uint32_t changes = pick(in, 32); changes > 0; changes--) {
        const uint32_t stream = pick(in, 12), element = pick(in, MOST_VERTICES * 4);
        made->values[stream < 6 ? stream : 0][element] = take_float(in);
    }
    gb_mesh_desc other = made->desc;
    other.positions.count--;
    REQUIRE(gb_mesh_update(mesh, &other, NULL) == GB_ERROR_ARGUMENT);
    REQUIRE(gb_mesh_update(mesh, &made->desc, NULL) == GB_OK);
}

static uint32_t take_planes(input *in, gb_plane *planes) {
    const uint32_t count = pick(in, GB_MAX_PLANES + 1);
    for (uint32_t i = 0; i < count; i++) {
        float values[4];
        (void)take_stream(in, values, 1, 4);
        planes[i] = (gb_plane){values[0], values[1], values[2], values[3]};
    }
    return count;
}

static gb_frame take_frame(input *in) {
    gb_frame frame;
    gb_frame_defaults(&frame, sizeof frame);
    frame.shading = (gb_shading)pick(in, GB_SHADING_AO + 1);
    frame.samples = 1U << 2 * pick(in, 3);
    frame.edges = (gb_edges)pick(in, 3);
    frame.cull = (gb_cull)pick(in, 3);
    frame.clipper = (gb_clipper)pick(in, 3);
    frame.z_clip = (gb_z_clip)pick(in, 3);
    frame.interpolation = (gb_interpolation)pick(in, 3);
    frame.subpixel_bits = 8 - pick(in, 9);
    frame.disabled = pick(in, 256);
    const uint32_t flags = pick(in, 256);
    frame.disabled |= flags & 1 ? GB_STAGE_DEPTH_TEST : 0;
    frame.ambient_occlusion = flags & 2;
    frame.cap = flags & 4;
    if (flags & 8) frame.background[3] = 0;
    frame.shadows = frame.floor = flags & 8;
    if (flags & 16) frame.guard_band = take_float(in);
    if (flags & 32) frame.ao_radius = take_float(in);
    if (flags & 64) frame.point_size = frame.line_width = take_float(in);
    if (flags & 128) frame.front_face = GB_WINDING_CW;
    frame.clip_plane_count = take_planes(in, frame.clip_planes);
    frame.cull_plane_count = take_planes(in, frame.cull_planes);
    return frame;
}

// ---- Drawing

typedef struct outputs {
    uint8_t color[MOST_PIXELS * 4], mask[MOST_PIXELS];
    float depth[MOST_PIXELS], normals[MOST_PIXELS * 3];
    int32_t ids[MOST_PIXELS], segments[MOST_PIXELS], overdraw[MOST_PIXELS];
} outputs;

static gb_renderer *renderer_for(gb_isa isa) {
    static gb_renderer *renderers[GB_ISA_SCALAR + 1];
    gb_renderer_desc desc;
    gb_renderer_desc_defaults(&desc, sizeof desc);
    desc.isa = isa;
    desc.threads = 1;
    REQUIRE(renderers[isa] || gb_renderer_create(&desc, &renderers[isa], NULL) == GB_OK);
    return renderers[isa];
}

static gb_status draw_with(gb_isa isa, const gb_frame *frame, gb_target target, bool with_data,
                           outputs *out) {
    memset(out, 0, sizeof *out);
    target.color = out->color;
    if (with_data) {
        target.depth = out->depth;
        target.ids = out->ids;
        target.normals = out->normals;
        target.mask = out->mask;
        target.segments = out->segments;
        target.overdraw = out->overdraw;
    }
    const gb_status status = gb_render(renderer_for(isa), frame, &target, NULL);
    REQUIRE(status == GB_OK || status == GB_ERROR_ARGUMENT);
    return status;
}

static bool same_bytes(const void *a, const void *b, size_t count) { return !memcmp(a, b, count); }

static void require_same(const outputs *a, const outputs *b) {
    REQUIRE(same_bytes(a->overdraw, b->overdraw, sizeof a->overdraw));
    REQUIRE(same_bytes(a->ids, b->ids, sizeof a->ids));
    REQUIRE(same_bytes(a->mask, b->mask, sizeof a->mask));
    REQUIRE(same_bytes(a->segments, b->segments, sizeof a->segments));
    REQUIRE(same_bytes(a->depth, b->depth, sizeof a->depth));
    REQUIRE(same_bytes(a->normals, b->normals, sizeof a->normals));
    REQUIRE(same_bytes(a->color, b->color, sizeof a->color));
}

// The cone cull and ambient occlusion may depend on the clusters, which an update keeps.
static void require_as_new(const gb_mesh_desc *desc, gb_frame frame, gb_target target,
                           bool with_data) {
    static outputs updated, created;
    frame.disabled |= GB_STAGE_CONE_CULL;
    frame.ambient_occlusion = false;
    if (frame.shading == GB_SHADING_AO) frame.shading = GB_SHADING_STUDIO;
    const gb_status status = draw_with(GB_ISA_BEST, &frame, target, with_data, &updated);
    gb_mesh *mesh = NULL;
    REQUIRE(gb_mesh_create(desc, &mesh, NULL) == GB_OK);
    gb_draw draws[MOST_DRAWS];
    for (size_t i = 0; i < frame.draw_count; i++) {
        draws[i] = frame.draws[i];
        draws[i].mesh = mesh;
    }
    frame.draws = draws;
    REQUIRE(draw_with(GB_ISA_BEST, &frame, target, with_data, &created) == status);
    require_same(&updated, &created);
    gb_mesh_destroy(mesh);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    input in = {data, data + size};
    gb_target target;
    gb_target_defaults(&target, sizeof target);
    target.width = 1 + pick(&in, MOST_WIDTH);
    target.height = 1 + pick(&in, MOST_HEIGHT);
    const bool with_data = pick(&in, 2);
    gb_frame frame = take_frame(&in);
    gb_view view;
    gb_view_defaults(&view, sizeof view);
    take_matrix(&in, view.world_to_clip, 16);
    gb_draw draws[MOST_DRAWS];
    gb_draw_defaults(draws, sizeof *draws);
    take_matrix(&in, draws[0].transform, 12);
    model made = {0};
    take_model(&in, &made);
    gb_mesh *mesh = NULL;
    REQUIRE(gb_mesh_create(&made.desc, &mesh, NULL) == GB_OK);
    draws[0].mesh = mesh;
    frame.view = &view;
    frame.draws = draws;
    frame.draw_count = take_more_draws(&in, draws);
    for (uint32_t updates = pick(&in, MOST_UPDATES + 1); updates > 0; updates--) {
        take_update(&in, &made, mesh);
        require_as_new(&made.desc, frame, target, with_data);
    }

    static outputs plain, wide;
    REQUIRE(draw_with(GB_ISA_SCALAR, &frame, target, with_data, &plain) ==
            draw_with(GB_ISA_BEST, &frame, target, with_data, &wide));
    require_same(&plain, &wide);
    gb_mesh_destroy(mesh);
    return 0;
}
