// gb_scene_load: it opens the file, tells its format by its first bytes, and lets that format's
// reader feed the builder.
#include "io/load.h"

#include "base/error.h"
#include "base/float_mode.h"
#include "base/sized.h"
#include "io/file/sniff.h"
#include "io/gltf/gltf.h"
#include "io/intent/intent.h"
#include "io/model/compose.h"
#include "io/obj/obj.h"
#include "io/ply/ply.h"
#include "io/stl/stl.h"
#include "io/threemf/threemf.h"
#include "os/os.h"
#include "scene/texture.h"

static const gb_load_options default_options = {.size = sizeof(gb_load_options),
                                                .studio_maps = true,
                                                .max_file_bytes = (uint64_t)64 << 30,
                                                .max_line_bytes = 64 << 20,
                                                .max_polygon_corners = 1 << 20,
                                                .max_triangles = 500000000,
                                                .max_vertices = 1000000000,
                                                .max_texture_side = 16384,
                                                .max_texture_bytes = (uint64_t)8 << 30,
                                                .max_instances = 1 << 20,
                                                .max_expanded_bytes = 256 << 20};

void gb_load_options_defaults(gb_load_options *options, size_t size) {
    gb_sized_write(options, size, &default_options, sizeof default_options);
}

static void hold_to(uint64_t *limit, uint64_t most) { *limit = *limit < most ? *limit : most; }

gb_status gb_read_load_options(gb_load_options *ours, const gb_load_options *theirs,
                               gb_error *error) {
    enum { MOST_INDEXED = 1 << 30 }; // three corners for each still fit 32 bits
    *ours = default_options;
    const gb_status status = gb_sized_read(ours, theirs, "gb_load_options", error);
    if (status != GB_OK) return status;
    if (ours->threads > GB_MAX_THREADS)
        return gb_fail(error, GB_ERROR_ARGUMENT, "gb_load_options.threads is %u: the most is %d",
                       ours->threads, GB_MAX_THREADS);
    if (gb_allocator_check(ours->allocator, "gb_load_options", error) != GB_OK)
        return GB_ERROR_ARGUMENT;
    if ((uint32_t)ours->alpha > GB_LOAD_ALPHA_IGNORE)
        return gb_fail(error, GB_ERROR_ARGUMENT, "gb_load_options.alpha is not a gb_load_alpha");
    if ((uint32_t)ours->segment_by > GB_SEGMENT_BY_MATERIAL)
        return gb_fail(error, GB_ERROR_ARGUMENT,
                       "gb_load_options.segment_by is not a gb_segment_by");
    if (!ours->threads) ours->threads = gb_cpu_count();
    hold_to(&ours->max_line_bytes, MOST_INDEXED);
    hold_to(&ours->max_triangles, MOST_INDEXED);
    hold_to(&ours->max_vertices, MOST_INDEXED);
    hold_to(&ours->max_instances, MOST_INDEXED);
    hold_to(&ours->max_texture_side, GB_MAX_TEXTURE_SIDE);
    return GB_OK;
}

typedef struct model_format {
    const char *name;                            // for gb_scene_info.format
    bool (*recognizes)(const gb_source *source); // by gb_source_start, whatever the file's name
    bool (*read)(gb_builder *builder, gb_source *source);
} model_format;

// OBJ has no signature, so it is whatever does not seem to be something else.
static bool may_be_obj(const gb_source *source) {
    return !gb_sniff_text(gb_source_start(source), source->file.size);
}

// The first that recognizes a file reads it.
static const model_format formats[] = {
    {"stl", gb_is_stl, gb_read_stl},  {"gltf", gb_is_gltf, gb_read_gltf},
    {"ply", gb_is_ply, gb_read_ply},  {"3mf", gb_is_3mf, gb_read_3mf},
    {"obj", may_be_obj, gb_read_obj},
};

static bool read_by_format(gb_builder *builder, gb_source *source) {
    for (size_t i = 0; i < GB_COUNT_OF(formats); i++) {
        if (!formats[i].recognizes(source)) continue;
        builder->scene->info.format = formats[i].name;
        return formats[i].read(builder, source);
    }
    return gb_source_fail_format(source);
}

static bool read_model(gb_builder *builder) {
    gb_loader *loader = builder->loader;
    gb_file file;
    const int failure = gb_file_open_model(&file, loader->path, loader->confine);
    if (failure)
        return gb_load_fail(loader, GB_ERROR_FILE, gb_model_place(loader, 0),
                            "cannot be opened: %s", gb_cause_of(failure).text);
    gb_source source;
    const bool ok =
        gb_source_open(&source, loader, loader->name, file) && read_by_format(builder, &source);
    gb_source_close(&source);
    return ok;
}

// The pool ends before the meshes start their own.
static bool fill_scene(gb_loader *loader, gb_scene *scene) {
    if (loader->path && gb_names_add(&scene->files, gb_span_of(loader->path)) == GB_NONE)
        return false;
    loader->pool = gb_pool_create(loader->allocator, loader->options.threads);
    if (!loader->pool) return false;
    gb_builder builder = gb_builder_empty(loader, scene);
    bool ok = read_model(&builder) && gb_settle_looks(&builder);
    gb_pool_destroy(loader->pool);
    loader->pool = NULL;
    ok = ok && gb_finish_scene(&builder);
    if (ok) gb_settle_framing(&builder);
    gb_builder_release(&builder);
    if (!ok || !loader->options.studio_maps) return ok;
    return gb_refine_maps(scene->meshes.items, scene->meshes.count, loader->options.threads,
                          loader->allocator);
}

static gb_scene *empty_scene(const gb_allocator *allocator) {
    gb_scene *scene = gb_allocate_zeroed(allocator, 1, sizeof *scene);
    if (!scene) return NULL;
    scene->allocator = gb_allocator_copy(allocator);
    const uint64_t seed = gb_hash_step(gb_os_nanoseconds(), (uintptr_t)scene);
    scene->names = scene->files = gb_names_empty(&scene->allocator, seed);
    scene->unit = 1;
    return scene;
}

static gb_scene *make_scene(gb_loader *loader) {
    gb_scene *scene = empty_scene(loader->options.allocator);
    if (!scene) return NULL;
    loader->seed = scene->names.seed;
    loader->allocator = &scene->allocator;
    loader->notes = &scene->notes;
    loader->files = &scene->files;
    if (fill_scene(loader, scene)) return scene;
    gb_scene_destroy(scene);
    return NULL;
}

static bool set_confinement(gb_loader *loader, char real[GB_PATH_BYTES]) {
    const char *folder = loader->options.confine;
    if (!folder) return true;
    const int failure = gb_real_folder(real, folder);
    loader->confine = real;
    return !failure || gb_load_fail(loader, GB_ERROR_FILE, (gb_place){folder, 0},
                                    "cannot confine reads to it: %s", gb_cause_of(failure).text);
}

static gb_status load_file(const char *path, const gb_load_options *options, gb_scene **scene,
                           gb_error *error) {
    const bool is_piped = strcmp(path, "-") == 0;
    gb_loader loader = {.path = is_piped ? NULL : path, .name = is_piped ? "standard input" : path};
    loader.options = *options;
    char confine[GB_PATH_BYTES];
    *scene = set_confinement(&loader, confine) ? make_scene(&loader) : NULL;
    if (*scene) return GB_OK;
    if (loader.error.status == GB_OK)
        gb_load_set_error(&loader, GB_ERROR_MEMORY, gb_model_place(&loader, 0), "out of memory");
    if (error) *error = loader.error;
    return loader.error.status;
}

// ---- Several files as one scene

typedef struct shared_progress {
    const gb_load_options *options;
    size_t done, count; // files
} shared_progress;

static bool tell_share(void *user, double done) {
    const shared_progress *p = user;
    return p->options->progress(p->options->progress_user,
                                ((double)p->done + done) / (double)p->count);
}

static gb_status load_whole(const char *const *paths, size_t count, const gb_load_options *options,
                            gb_scene **scene, gb_error *error) {
    gb_scene *whole = *scene = empty_scene(options->allocator);
    if (!whole) return gb_out_of_memory(error);
    shared_progress progress = {options, 0, count};
    gb_load_options each = *options;
    each.progress = options->progress ? tell_share : NULL;
    each.progress_user = &progress;
    for (; progress.done < count; progress.done++) {
        gb_scene *part = NULL;
        gb_status status = load_file(paths[progress.done], &each, &part, error);
        if (!status) status = gb_whole_add(whole, part, error);
        if (status) return status;
    }
    gb_whole_number_materials(whole);
    whole->is_normalized = options->normalize;
    if (options->normalize) (void)gb_whole_normalize(whole);
    gb_whole_place(whole);
    return GB_OK;
}

gb_status gb_scene_load_together(const char *const *paths, size_t count,
                                 const gb_load_options *options, gb_scene **scene,
                                 gb_error *error) {
    if (!scene) return gb_fail(error, GB_ERROR_ARGUMENT, "gb_scene_load: scene is NULL");
    *scene = NULL;
    if (!paths || !count)
        return gb_fail(error, GB_ERROR_ARGUMENT, "gb_scene_load_together: there are no paths");
    for (size_t i = 0; i < count; i++)
        if (!paths[i]) return gb_fail(error, GB_ERROR_ARGUMENT, "gb_scene_load: path is NULL");
    gb_load_options wanted;
    gb_status status = gb_read_load_options(&wanted, options, error);
    if (status) return status;

    const gb_float_mode host = gb_float_mode_enter();
    status = count > 1 || wanted.normalize ? load_whole(paths, count, &wanted, scene, error)
                                           : load_file(paths[0], &wanted, scene, error);
    gb_float_mode_leave(&host);
    if (!status) return GB_OK;
    gb_scene_destroy(*scene);
    *scene = NULL;
    return status;
}

gb_status gb_scene_load(const char *path, const gb_load_options *options, gb_scene **scene,
                        gb_error *error) {
    return gb_scene_load_together(&path, 1, options, scene, error);
}
