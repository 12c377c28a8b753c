// The order of the work, and whether the file is one that this reader understands.
#include "io/gltf/reader.h"

static bool is_known(const char *extension) {
    static const char *const known[] = {
        "EXT_mesh_gpu_instancing", "EXT_meshopt_compression", "EXT_texture_webp",
        "KHR_draco_mesh_compression", "KHR_lights_punctual", "KHR_materials_anisotropy",
        "KHR_materials_clearcoat", "KHR_materials_emissive_strength", "KHR_materials_ior",
        "KHR_materials_iridescence", "KHR_materials_pbrSpecularGlossiness", "KHR_materials_sheen",
        "KHR_materials_specular", "KHR_materials_transmission", "KHR_materials_unlit",
        "KHR_materials_volume", "KHR_mesh_quantization", "KHR_meshopt_compression",
        "KHR_node_visibility", "KHR_texture_transform", "MSFT_texture_dds",
        // A texture that has only such an image gets a warning of its own.
        "KHR_texture_basisu",
        // These change nothing in a picture, unless someone chooses so.
        "KHR_materials_variants", "KHR_xmp", "KHR_xmp_json_ld"};
    for (size_t i = 0; i < GB_COUNT_OF(known); i++)
        if (!strcmp(extension, known[i])) return true;
    return false;
}

static bool check_extensions(gb_gltf *reader, const char *list, bool are_required) {
    gb_gltf_set_place(reader, "%s", list);
    for (const gb_json *item = gb_json_first(reader->root, list); item; item = item->next) {
        const char *name = cJSON_GetStringValue(item);
        if (!name || is_known(name)) continue;
        const gb_excerpt shown = gb_excerpt_of(gb_span_of(name));
        if (are_required)
            return gb_gltf_fault(reader, "the file needs the extension %s, which is not supported",
                                 shown.text);
        gb_notes_add(reader->loader->notes, GB_NOTE_UNKNOWN_EXTENSION,
                     gb_model_place(reader->loader, 0), 1,
                     "the extension %s is not supported, and is ignored", shown.text);
    }
    return true;
}

// A file that forgets its version is told by the shape of its meshes: version 1 has no lists.
static bool check_version(gb_gltf *reader) {
    const gb_json *asset = gb_json_member(reader->root, "asset");
    const gb_json *meshes = gb_json_member(reader->root, "meshes");
    if (!asset && !meshes)
        return gb_load_fail(reader->loader, GB_ERROR_FORMAT, gb_model_place(reader->loader, 0),
                            "it is JSON, but not glTF: it has neither \"asset\" nor \"meshes\"");
    gb_gltf_set_place(reader, "asset");
    const char *version = gb_json_text(asset, "version");
    const char *least = gb_json_text(asset, "minVersion");
    if (cJSON_IsObject(meshes)) return gb_gltf_fault(reader, GB_GLTF_IS_OLD);
    if (*least && strcmp(least, "2.0") > 0)
        version = least;
    else if (*version <= '2')
        return gb_record_writer(reader->builder, gb_span_of(gb_json_text(asset, "generator")));
    return gb_gltf_fault(reader, "version %s is not read, only 2.0",
                         gb_excerpt_of(gb_span_of(version)).text);
}

static bool check_drawn(gb_gltf *reader) {
    if (gb_has_primitives(reader->builder)) return true;
    if (!reader->lists[GB_GLTF_MESHES].count)
        return gb_fail_nothing_to_draw(reader->loader, NULL, "the file has no meshes");
    const gb_note *cause = NULL;
    for (uint32_t i = 0; (cause = gb_notes_at(reader->loader->notes, i)); i++)
        if (cause->warning &&
            cause != &reader->loader->notes->kinds[GB_NOTE_UNKNOWN_EXTENSION].note)
            break;
    return gb_fail_nothing_to_draw(reader->loader, cause,
                                   "no node of the scene has a mesh with any primitives");
}

// Meshes come late, because they are built in the pose that the nodes and skins give them, and
// because the animations say which of them must be able to change.
static bool read_model(gb_gltf *reader) {
    if (!check_version(reader) || !check_extensions(reader, "extensionsRequired", true) ||
        !check_extensions(reader, "extensionsUsed", false) || !gb_gltf_index_lists(reader) ||
        !gb_gltf_read_nodes(reader) || !gb_gltf_read_cameras(reader) ||
        !gb_gltf_read_lights(reader) || !gb_gltf_read_skins(reader) ||
        !gb_gltf_read_animations(reader))
        return false;
    gb_graph_pose(reader->graph, NULL, 0);
    return gb_gltf_place_meshes(reader) && check_drawn(reader) && gb_gltf_finish_materials(reader);
}

bool gb_read_gltf(gb_builder *builder, gb_source *source) {
    gb_loader *loader = builder->loader;
    gb_gltf reader = {.builder = builder,
                      .loader = loader,
                      .allocator = loader->allocator,
                      .graph = &builder->scene->graph,
                      .buffer_files = gb_names_empty(loader->allocator, loader->seed),
                      .allowance = loader->options.max_expanded_bytes,
                      .default_material = GB_NONE};
    const bool ok = gb_gltf_open(&reader, source) && read_model(&reader);
    if (reader.fault[0])
        gb_load_set_error(loader, GB_ERROR_FORMAT, gb_model_place(loader, 0), "%s: %s",
                          reader.place, reader.fault);
    gb_gltf_release(&reader);
    return ok;
}
