#include "io/model/builder.h"

#include "scene/draws.h"

#include <inttypes.h>

gb_builder gb_builder_empty(gb_loader *loader, gb_scene *scene) {
    return (gb_builder){.loader = loader,
                        .scene = scene,
                        .finder = gb_finder_empty(loader),
                        .textures = gb_texture_set_empty(loader, &scene->textures),
                        .names = gb_names_empty(loader->allocator, loader->seed)};
}

void gb_builder_release(gb_builder *builder) {
    const gb_allocator *allocator = builder->loader->allocator;
    for (size_t i = 0; i < builder->shapes.count; i++) {
        gb_built_shape *built = &builder->shapes.items[i];
        gb_shape_release(allocator, &built->shape);
        for (int kind = 0; kind < GB_ELEMENT_KINDS; kind++) {
            gb_primitives_release(builder->loader, &built->primitives[kind]);
            gb_array_release(allocator, &built->parts[kind]);
        }
    }
    gb_array_release(allocator, &builder->shapes);
    gb_array_release(allocator, &builder->placements);
    gb_array_release(allocator, &builder->segments);
    gb_array_release(allocator, &builder->materials);
    gb_array_release(allocator, &builder->used_materials);
    gb_array_release(allocator, &builder->looks);
    gb_array_release(allocator, &builder->maps);
    gb_array_release(allocator, &builder->writer);
    gb_array_release(allocator, &builder->variants);
    gb_array_release(allocator, &builder->mesh_looks);
    gb_names_release(&builder->variant_numbers);
    gb_names_release(&builder->names);
    gb_texture_set_release(&builder->textures);
    gb_finder_release(&builder->finder);
}

bool gb_record_writer(gb_builder *builder, gb_span statement) {
    enum { KEPT_BYTES = 4096 };
    if (builder->writer.count >= KEPT_BYTES) return true;
    const gb_allocator *allocator = builder->loader->allocator;
    statement.end =
        statement.begin + gb_smaller(gb_span_length(statement), KEPT_BYTES - builder->writer.count);
    return gb_chars_append(allocator, &builder->writer, statement) &&
           gb_chars_append(allocator, &builder->writer, gb_span_of("\n"));
}

// ---- Segments and materials

uint32_t gb_declare_segment(gb_builder *builder, gb_span object, gb_span group) {
    gb_declared_segment segment = {.number = GB_NONE};
    segment.names.object = gb_names_add(&builder->names, object);
    segment.names.group = gb_names_add(&builder->names, group);
    const bool ok = segment.names.object != GB_NONE && segment.names.group != GB_NONE &&
                    gb_array_push(builder->loader->allocator, &builder->segments, segment);
    return ok ? (uint32_t)builder->segments.count - 1 : GB_NONE;
}

uint32_t gb_declare_material(gb_builder *builder, gb_span name) {
    const gb_declared_material material = {gb_names_add(&builder->names, name), GB_NONE, false};
    const bool ok = material.name != GB_NONE &&
                    gb_array_push(builder->loader->allocator, &builder->materials, material);
    return ok ? (uint32_t)builder->materials.count - 1 : GB_NONE;
}

static uint32_t keep_name(const gb_builder *builder, uint32_t name) {
    return gb_names_add(&builder->scene->names, gb_names_text(&builder->names, name));
}

static bool use_segment(gb_builder *builder, uint32_t declared, int32_t *number) {
    assert(declared < builder->segments.count);
    gb_scene *scene = builder->scene;
    gb_declared_segment *segment = &builder->segments.items[declared];
    if (segment->number == GB_NONE) {
        segment->number = (uint32_t)scene->segments.count;
        const uint32_t object = keep_name(builder, segment->names.object);
        const gb_segment kept = {object, keep_name(builder, segment->names.group)};
        if (kept.object == GB_NONE || kept.group == GB_NONE ||
            !gb_array_push(&scene->allocator, &scene->segments, kept))
            return false;
    }
    *number = (int32_t)segment->number;
    return true;
}

static bool use_material(gb_builder *builder, uint32_t declared, gb_part *part) {
    part->material = GB_NONE;
    builder->uses_default_material |= declared == GB_NONE;
    if (declared == GB_NONE) return true;
    assert(declared < builder->materials.count);
    const gb_allocator *allocator = builder->loader->allocator;
    gb_declared_material *material = &builder->materials.items[declared];
    if (material->number == GB_NONE) {
        material->number = (uint32_t)builder->looks.count;
        const uint32_t name = keep_name(builder, material->name);
        const gb_material look = gb_default_look(builder->loader);
        if (name == GB_NONE || !gb_array_push(allocator, &builder->scene->material_names, name) ||
            !gb_array_push(allocator, &builder->used_materials, declared) ||
            !gb_array_push(allocator, &builder->looks, look))
            return false;
    }
    part->material = material->number;
    return true;
}

// ---- Shapes

// A run becomes a part of its mesh, or extends the part before it.
static bool add_part(gb_builder *builder, gb_built_shape *built, size_t run_number,
                     gb_element_kind kind) {
    const gb_run *run = &built->shape.runs.items[run_number];
    const gb_range range =
        gb_run_primitives(&built->shape, run_number, &built->primitives[kind], kind);
    if (range.begin == range.end) return true;
    gb_part part = {.first = range.begin};
    if (!built->is_one_segment && !use_segment(builder, run->segment, &part.segment)) return false;
    if (!use_material(builder, run->material, &part)) return false;
    const size_t count = built->parts[kind].count;
    const gb_part *last = count ? &built->parts[kind].items[count - 1] : NULL;
    assert(last ? last->first < part.first : part.first == 0);
    if (last && last->material == part.material && last->segment == part.segment) return true;
    return gb_array_push(builder->loader->allocator, &built->parts[kind], part);
}

static bool make_parts(gb_builder *builder, gb_built_shape *built) {
    for (size_t run = 0; run < built->shape.runs.count; run++)
        for (gb_element_kind kind = 0; kind < GB_ELEMENT_KINDS; kind++)
            if (!add_part(builder, built, run, kind)) return false;
    return true;
}

static bool make_primitives(gb_loader *loader, gb_built_shape *built) {
    gb_shape *shape = &built->shape;
    built->vertices = gb_value_count(shape, GB_POSITION);
    built->faces = (uint32_t)shape->elements[GB_FACE].ends.count;
    if (!gb_drop_missing_indices(loader, shape) || !gb_finish_colors(loader, shape)) return false;
    gb_choose_origin(loader, shape, built->origin);
    for (gb_element_kind kind = 0; kind < GB_ELEMENT_KINDS; kind++)
        if (!gb_split_elements(loader, shape, kind, &built->primitives[kind])) return false;
    return true;
}

static bool is_empty(const gb_built_shape *built) {
    const gb_primitives *primitives = built->primitives;
    return !primitives[GB_FACE].count && !primitives[GB_POLYLINE].count &&
           !primitives[GB_POINT].count;
}

static bool build_shape(gb_builder *builder, gb_shape *shape, bool is_one_segment) {
    assert(shape->runs.count > 0);
    gb_loader *loader = builder->loader;
    const gb_built_shape fresh = {
        .shape = *shape, .is_one_segment = is_one_segment, .deformer = GB_NONE};
    const bool kept = gb_array_push(loader->allocator, &builder->shapes, fresh);
    if (!kept) gb_shape_release(loader->allocator, shape);
    *shape = gb_shape_empty();
    if (!kept) return false;
    gb_built_shape *built = &builder->shapes.items[builder->shapes.count - 1];
    if (!make_primitives(loader, built)) return false;
    for (int kind = 0; kind < GB_ELEMENT_KINDS; kind++)
        builder->unmeshed_primitives += built->primitives[kind].count;
    if (is_empty(built)) return true; // the reader can best say why
    // One of many shapes says nothing about how far the load has come.
    gb_load_step step = {loader, is_one_segment ? 0 : GB_DONE_TRIANGLES,
                         is_one_segment ? 0 : GB_DONE_NORMALS};
    gb_pool_watch(loader->pool, gb_load_step_progress, &step);
    const bool has_normals =
        gb_load_checkpoint(loader, step.from) &&
        gb_complete_normals(loader, &built->shape, &built->primitives[GB_FACE]);
    gb_pool_watch(loader->pool, NULL, NULL);
    return has_normals && gb_load_checkpoint(loader, step.to) && make_parts(builder, built);
}

// ---- Copies

bool gb_check_instances(gb_loader *loader, uint64_t count) {
    return count <= loader->options.max_instances ||
           gb_load_fail(loader, GB_ERROR_LIMIT, gb_model_place(loader, 0),
                        "the model is over the limit of %" PRIu64 " instances",
                        loader->options.max_instances);
}

static bool add_copy(gb_builder *builder, uint32_t number, uint32_t site,
                     const double transform[16], int32_t first_segment) {
    gb_loader *loader = builder->loader;
    const gb_built_shape *built = &builder->shapes.items[number];
    gb_scene_info *info = &builder->scene->info;
    gb_placement copy = {number, (int32_t)info->faces, first_segment, site, {0}};
    memcpy(copy.transform, transform, sizeof copy.transform);
    info->vertices += built->vertices;
    info->faces += built->faces;
    info->triangles += built->primitives[GB_FACE].count;
    info->lines += built->primitives[GB_POLYLINE].count;
    info->points += built->primitives[GB_POINT].count;
    const uint64_t no_values[GB_VALUE_KINDS] = {0};
    const uint64_t triangles = info->faces > info->triangles ? info->faces : info->triangles;
    return gb_check_counts(loader, gb_model_place(loader, 0), no_values,
                           (built->is_one_segment ? triangles : info->triangles) + info->lines +
                               info->points) &&
           gb_array_push(loader->allocator, &builder->placements, copy);
}

bool gb_add_shape(gb_builder *builder, gb_shape *shape) {
    builder->scene->info.instances = 1;
    return build_shape(builder, shape, false) &&
           add_copy(builder, (uint32_t)builder->shapes.count - 1, GB_NONE, gb_identity_matrix(), 0);
}

bool gb_define_shape(gb_builder *builder, gb_shape *shape, uint32_t *number) {
    *number = (uint32_t)builder->shapes.count;
    return build_shape(builder, shape, true);
}

bool gb_keep_deformer(gb_builder *builder, uint32_t number, gb_deformer *deformer) {
    gb_graph *graph = &builder->scene->graph;
    if (!gb_array_push(builder->loader->allocator, &graph->deformers, *deformer)) return false;
    builder->shapes.items[number].deformer = (uint32_t)graph->deformers.count - 1;
    *deformer = (gb_deformer){.skin = GB_NONE};
    return true;
}

void gb_site_to_world(const gb_builder *builder, uint32_t site, const double transform[16],
                      double world[16]) {
    if (site == GB_NONE)
        memcpy(world, transform, 16 * sizeof *world);
    else
        gb_matrix_product(world, builder->scene->graph.sites.items[site].world, transform);
}

bool gb_place_shape(gb_builder *builder, uint32_t number, const double transform[16],
                    uint32_t segment) {
    return gb_attach_shape(builder, number, GB_NONE, transform, segment);
}

bool gb_attach_shape(gb_builder *builder, uint32_t number, uint32_t site, const double offset[16],
                     uint32_t segment) {
    assert(number < builder->shapes.count && builder->shapes.items[number].is_one_segment);
    gb_loader *loader = builder->loader;
    const size_t count = builder->placements.count;
    if (!gb_check_instances(loader, count + 1)) return false;
    double world[16];
    gb_site_to_world(builder, site, offset, world);
    if (!gb_matrix_is_finite(world)) {
        gb_notes_add(loader->notes, GB_NOTE_NOT_FINITE, gb_model_place(loader, 0), 1,
                     "an object is skipped: its transform is not finite");
        return true;
    }
    if (is_empty(&builder->shapes.items[number]))
        return add_copy(builder, number, site, offset, -1);
    int32_t first_segment;
    if (!use_segment(builder, segment, &first_segment)) return false;
    builder->scene->info.instances +=
        !count || builder->placements.items[count - 1].first_segment != first_segment;
    return add_copy(builder, number, site, offset, first_segment);
}

bool gb_has_primitives(const gb_builder *builder) {
    const gb_scene_info *info = &builder->scene->info;
    return info->triangles || info->lines || info->points;
}

bool gb_fail_nothing_to_draw(gb_loader *loader, const gb_note *warning, const char *cause) {
    const gb_place place =
        warning ? (gb_place){warning->file, warning->line} : gb_model_place(loader, 0);
    return gb_load_fail(loader, GB_ERROR_FORMAT, place, "nothing to draw: %s",
                        warning ? warning->message : cause);
}

// ---- Meshes, made through the same functions that any caller has

static gb_stream stream_of(const gb_shape *shape, const gb_corners *corners, gb_value_kind kind) {
    if (corners->indexing[kind] == GB_ABSENT) return (gb_stream){.components = gb_components(kind)};
    const bool is_own = kind != GB_POSITION && corners->indexing[kind] == GB_OWN_INDICES;
    return (gb_stream){.data = shape->values[kind].items,
                       .count = gb_value_count(shape, kind),
                       .components = gb_components(kind),
                       .indices = is_own ? corners->indices[kind].items : NULL};
}

// From here on, the indices go by primitive.
static bool spread_palette(const gb_loader *loader, gb_built_shape *built, gb_element_kind kind) {
    gb_indices *given = &built->shape.palette_indices[kind], spread = {0};
    const gb_primitives *primitives = &built->primitives[kind];
    const size_t corners = gb_primitive_corners(kind), count = corners * primitives->count;
    if (!given->count || (!primitives->elements && given->count == count)) return true;
    if (!gb_array_resize(loader->allocator, &spread, count)) return false;
    for (size_t i = 0; i < count; i++) {
        const size_t from = primitives->elements
                                ? (size_t)primitives->elements[i / corners] * corners + i % corners
                                : i;
        spread.items[i] = from < given->count ? given->items[from] : GB_NONE;
    }
    gb_array_release(loader->allocator, given);
    *given = spread;
    return true;
}

static gb_stream vertex_stream(const gb_floats *values, uint32_t components) {
    return (gb_stream){.data = values->count ? values->items : NULL,
                       .count = (uint32_t)(values->count / components),
                       .components = components};
}

static gb_mesh_desc describe(const gb_builder *builder, const gb_built_shape *built,
                             gb_element_kind kind) {
    static const gb_topology topologies[GB_ELEMENT_KINDS] = {GB_TRIANGLES, GB_LINES, GB_POINTS};
    const gb_shape *shape = &built->shape;
    const gb_primitives *primitives = &built->primitives[kind];
    gb_mesh_desc desc;
    gb_mesh_desc_defaults(&desc, sizeof desc);
    desc.topology = topologies[kind];
    desc.positions = stream_of(shape, &primitives->corners, GB_POSITION);
    desc.texcoords = stream_of(shape, &primitives->corners, GB_TEXCOORD);
    desc.normals = stream_of(shape, &primitives->corners, GB_NORMAL);
    desc.second_texcoords = vertex_stream(&shape->second_texcoords, 2);
    desc.tangents = vertex_stream(&shape->tangents, 4);
    desc.colors = vertex_stream(&shape->colors, shape->colors_have_alpha ? 4 : 3);
    if (shape->palette_indices[kind].count)
        desc.colors = (gb_stream){.data = shape->palette.items,
                                  .count = (uint32_t)(shape->palette.count / 3),
                                  .components = 3,
                                  .indices = shape->palette_indices[kind].items};
    desc.indices = primitives->corners.indices[GB_POSITION].items;
    desc.index_count = primitives->corners.indices[GB_POSITION].count;
    desc.parts = built->parts[kind].items;
    desc.part_count = (uint32_t)built->parts[kind].count;
    desc.face_ids = kind == GB_FACE ? primitives->elements : NULL;
    desc.edge_flags = primitives->edge_flags;
    desc.threads = builder->loader->options.threads;
    desc.allocator = builder->loader->options.allocator;
    return desc;
}

// Each mesh gets a share of what is left of the load, by its primitives.
static gb_load_step next_meshing_step(gb_builder *builder, uint32_t primitives) {
    gb_loader *loader = builder->loader;
    const double share = (double)primitives / (double)builder->unmeshed_primitives;
    builder->unmeshed_primitives -= primitives;
    return (gb_load_step){loader, loader->done, loader->done + (1 - loader->done) * share};
}

// A mesh copies every material that it is given, so with all of them for each of many meshes a load
// would be quadratic. This gives it those that its parts use, each with the scene's number. The
// default material's is the one after the last.
static bool narrow_materials(gb_builder *builder, gb_parts *parts, gb_mesh_desc *desc) {
    const gb_allocator *allocator = builder->loader->allocator;
    gb_names indices = gb_names_empty(allocator, builder->loader->seed);
    builder->mesh_looks.count = 0;
    bool ok = true;
    for (gb_part *part = parts->items; ok && part < parts->items + parts->count; part++) {
        const uint32_t look = part->material;
        part->material = gb_names_add(&indices, gb_pair_name((const uint64_t[]){look, 0}));
        if (part->material < builder->mesh_looks.count) continue;
        gb_material own =
            look == GB_NONE ? gb_default_look(builder->loader) : builder->looks.items[look];
        own.number =
            (int32_t)gb_smaller(gb_material_of_look(builder, look), builder->used_materials.count);
        ok = part->material != GB_NONE && gb_array_push(allocator, &builder->mesh_looks, own);
    }
    gb_names_release(&indices);
    desc->materials = builder->mesh_looks.items;
    desc->material_count = (uint32_t)builder->mesh_looks.count;
    return ok;
}

// gb_mesh_update wants the same description again, so the arrays behind it outlast the load.
static void hand_to_deformer(gb_builder *builder, gb_built_shape *built, gb_element_kind kind,
                             const gb_mesh_desc *desc) {
    gb_deformer *deformer = &builder->scene->graph.deformers.items[built->deformer];
    assert(!deformer->mesh);
    deformer->mesh = built->meshes[kind];
    deformer->shape = built->shape;
    deformer->corners = built->primitives[kind].corners;
    built->shape = gb_shape_empty();
    built->primitives[kind].corners = (gb_corners){0};

    gb_mesh_desc *kept = &deformer->desc;
    gb_mesh_desc_defaults(kept, sizeof *kept);
    kept->topology = desc->topology;
    kept->positions = desc->positions;
    kept->normals = desc->normals;
    kept->texcoords = desc->texcoords;
    kept->second_texcoords = desc->second_texcoords;
    kept->tangents = desc->tangents;
    kept->colors = desc->colors;
    kept->indices = desc->indices;
    kept->index_count = desc->index_count;
    kept->threads = desc->threads;
}

static bool make_mesh(gb_builder *builder, gb_built_shape *built, gb_element_kind kind) {
    gb_loader *loader = builder->loader;
    gb_scene *scene = builder->scene;
    // NOLINTNEXTLINE(bugprone-sizeof-expression): the items are pointers
    if (!gb_array_push(&scene->allocator, &scene->meshes, NULL)) return false;
    gb_mesh **mesh = &scene->meshes.items[scene->meshes.count - 1];
    if (!spread_palette(loader, built, kind)) return false;
    gb_mesh_desc desc = describe(builder, built, kind);
    if (!narrow_materials(builder, &built->parts[kind], &desc)) return false;
    gb_load_step step = next_meshing_step(builder, built->primitives[kind].count);
    desc.progress = loader->options.progress ? gb_load_step_progress : NULL;
    desc.progress_user = &step;
    gb_error error;
    if (gb_mesh_create(&desc, mesh, &error) != GB_OK)
        return loader->error.status == GB_OK && // else the checkpoint has said why
               gb_load_fail(loader, error.status, gb_model_place(loader, 0), "%s", error.message);
    built->meshes[kind] = *mesh;
    if (built->deformer != GB_NONE) hand_to_deformer(builder, built, kind, &desc);
    return true;
}

static bool add_draw(gb_builder *builder, const gb_placement *copy, gb_element_kind kind) {
    gb_built_shape *built = &builder->shapes.items[copy->shape];
    if (!built->primitives[kind].count) return true;
    if (!built->meshes[kind] && !make_mesh(builder, built, kind)) return false;
    gb_draw draw;
    gb_draw_defaults(&draw, sizeof draw);
    draw.mesh = built->meshes[kind];
    draw.first_id = copy->first_id;
    draw.first_segment = copy->first_segment;

    gb_scene *scene = builder->scene;
    gb_anchor anchor = {.draw = scene->draws.count, .site = copy->site};
    memcpy(anchor.offset, copy->transform, sizeof anchor.offset);
    for (size_t row = 0; row < 3; row++)
        anchor.offset[4 * row + 3] =
            gb_row_at(copy->transform + 4 * row, gb_vec3_of(built->origin));
    double world[16];
    gb_site_to_world(builder, copy->site, anchor.offset, world);
    if (!gb_matrix_is_finite(world)) memset(world, 0, sizeof world);
    memcpy(draw.transform, world, 12 * sizeof *world);
    const bool moves = copy->site != GB_NONE && scene->graph.clips.count;
    return gb_array_push(&scene->allocator, &scene->draws, draw) &&
           (!moves || gb_array_push(&scene->allocator, &scene->graph.anchors, anchor));
}

static bool complete_info(gb_loader *loader, gb_scene *scene) {
    gb_scene_info *info = &scene->info;
    gb_vec3 low, high;
    if (!gb_draws_bounds(scene->draws.items, scene->draws.count, &low, &high))
        return gb_fail_nothing_to_draw(loader, gb_notes_first_warning(loader->notes),
                                       "the file has no vertices");
    gb_vec3_store(info->bounds_min, low);
    gb_vec3_store(info->bounds_max, high);
    info->size = sizeof *info;
    info->materials = (uint32_t)scene->material_names.count;
    for (size_t i = 0; i < scene->textures.count; i++)
        info->textures += scene->textures.items[i].texture != NULL;
    info->segments = (uint32_t)scene->segments.count;
    info->animations = (uint32_t)scene->graph.clips.count;
    info->cameras = (uint32_t)scene->graph.cameras.count;
    info->notes = scene->notes.count;
    info->files = (uint32_t)scene->files.entries.count;
    return true;
}

bool gb_finish_scene(gb_builder *builder) {
    if (!gb_load_checkpoint(builder->loader, GB_DONE_TEXTURES)) return false;
    for (size_t i = 0; i < builder->placements.count; i++)
        for (gb_element_kind kind = 0; kind < GB_ELEMENT_KINDS; kind++)
            if (!add_draw(builder, &builder->placements.items[i], kind)) return false;
    return complete_info(builder->loader, builder->scene) && gb_load_checkpoint(builder->loader, 1);
}
