#include "io/threemf/threemf.h"

#include "io/file/cursor.h"
#include "io/threemf/model.h"

bool gb_is_3mf(const gb_source *source) {
    return gb_span_starts_with(gb_source_start(source), "PK\x03\x04");
}

#if defined(GB_LIBZIP_FILE) && defined(GB_EXPAT_FILE)
static bool read_package(gb_builder *builder, gb_source *source, gb_span bytes) {
    gb_loader *loader = builder->loader;
    const gb_names none = gb_names_empty(loader->allocator, loader->seed);
    gb_3mf model = {.builder = builder, .loader = loader, .ids = none, .names = none};
    model.package = gb_package_open(source, bytes);
    const bool ok = model.package && gb_3mf_read_parts(&model, source) &&
                    gb_3mf_place_build(&model) && gb_3mf_finish_materials(&model);
    gb_3mf_release(&model);
    return ok;
}
#else
static bool read_package(gb_builder *builder, gb_source *source, gb_span bytes) {
    (void)source, (void)bytes;
#if defined(GB_LIBZIP_FILE)
    const char *missing = "expat";
#elif defined(GB_EXPAT_FILE)
    const char *missing = "libzip";
#else
    const char *missing = "libzip and expat";
#endif
    return gb_load_fail(builder->loader, GB_ERROR_FORMAT, gb_model_place(builder->loader, 0),
                        "3MF needs %s, which this build was made without", missing);
}
#endif

// An archive holds its entries' names as they are, so no library is needed to turn others away.
static bool may_hold_model(gb_span bytes) {
    return gb_span_contains(bytes, ".model") || gb_span_contains(bytes, "_rels/.rels") ||
           gb_span_contains(bytes, ".MODEL");
}

bool gb_read_3mf(gb_builder *builder, gb_source *source) {
    gb_cursor cursor = gb_cursor_of_bytes(source);
    cursor.final_share = GB_3MF_DONE_READING;
    (void)gb_cursor_has(&cursor, SIZE_MAX);
    const bool ok =
        !cursor.failed && (may_hold_model(cursor.rest) ? read_package(builder, source, cursor.rest)
                                                       : gb_source_fail_format(source));
    return gb_cursor_close(&cursor) && ok;
}
