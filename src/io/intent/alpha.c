// Only glTF says whether alpha cuts a surface out or makes it translucent. Elsewhere the image has
// to tell: a leaf's alpha is all or nothing but for a thin rim, and a pane's is partial over whole
// areas. Some images hold anything in that channel, so alpha that leaves nothing is not believed.
#include "io/intent/intent.h"

#include "scene/texture.h"

#include <math.h>

// Alpha beyond these counts as none, or as all.
enum { FAINTEST = 8, NEARLY_CLEAR = 24, NEARLY_SOLID = 232 };

static uint32_t texel_at(const gb_texture *texture, int32_t x, int32_t y) {
    const int32_t width = texture->width[0], height = texture->height[0];
    x = x < 0 ? 0 : x < width ? x : width - 1;
    y = y < 0 ? 0 : y < height ? y : height - 1;
    return gb_texture_row(texture, 0, y)[x];
}

static uint32_t alpha_at(const gb_texture *texture, int32_t x, int32_t y) {
    return texel_at(texture, x, y) >> 24;
}

static gb_material_map alpha_map_of(const gb_material *look) {
    const gb_material_map cutout = gb_look_map(look, GB_ROLE_CUTOUT);
    const gb_material_map color = gb_look_map(look, GB_ROLE_COLOR);
    return !cutout.texture && color.texture && color.texture->has_alpha ? color : cutout;
}

// Many looks may share a texture, which is judged once. False means out of memory.
static bool judge(gb_names *verdicts, bool (*test)(const gb_texture *), const gb_texture *texture,
                  bool *verdict) {
    const uint64_t key[2] = {(uintptr_t)texture, 0};
    const uint32_t number = gb_names_add(verdicts, gb_pair_name(key));
    if (number == GB_NONE) return false;
    uint32_t *kept = &verdicts->entries.items[number].value;
    if (*kept == GB_NONE) *kept = test(texture);
    *verdict = *kept;
    return true;
}

// ---- Cutting or blending

static bool is_partial(uint32_t alpha) { return alpha >= FAINTEST && alpha < NEARLY_SOLID; }

static bool is_partial_around(const gb_texture *texture, int32_t x, int32_t y) {
    const int32_t rim = 1 + texture->width[0] / 256;
    for (int32_t i = 0; i < 9; i++)
        if (!is_partial(alpha_at(texture, x + (i % 3 - 1) * rim, y + (i / 3 - 1) * rim)))
            return false;
    return true;
}

static bool has_soft_alpha(const gb_texture *texture) {
    enum { GRID = 61, RAREST = 50 }; // a prime, so that it falls in step with no pattern
    uint32_t seen = 0, soft = 0;
    for (int32_t i = 0; i < GRID * GRID; i++) {
        const int32_t x = (2 * (i % GRID) + 1) * texture->width[0] / (2 * GRID);
        const int32_t y = (2 * (i / GRID) + 1) * texture->height[0] / (2 * GRID);
        seen += alpha_at(texture, x, y) >= FAINTEST;
        soft += alpha_at(texture, x, y) >= NEARLY_CLEAR && is_partial_around(texture, x, y);
    }
    return soft * RAREST > seen;
}

static bool choose_modes(gb_builder *builder, gb_names *verdicts) {
    static const gb_alpha_mode asked[] = {[GB_LOAD_ALPHA_CUT] = GB_ALPHA_CUT,
                                          [GB_LOAD_ALPHA_BLEND] = GB_ALPHA_BLEND,
                                          [GB_LOAD_ALPHA_IGNORE] = GB_ALPHA_IGNORE};
    gb_loader *loader = builder->loader;
    for (size_t i = 0; i < builder->looks.count; i++) {
        gb_material *look = &builder->looks.items[i];
        const gb_texture *texture = alpha_map_of(look).texture;
        bool is_soft = false;
        if (!texture) continue;
        if (loader->options.alpha != GB_LOAD_ALPHA_AUTO)
            look->alpha_mode = asked[loader->options.alpha];
        else if (!gb_format_is(builder, "gltf") && look->alpha_mode != GB_ALPHA_IGNORE &&
                 !judge(verdicts, has_soft_alpha, texture, &is_soft))
            return false;
        if (is_soft) look->alpha_mode = GB_ALPHA_BLEND;
        gb_notes_add(
            loader->notes, GB_NOTE_SOFT_ALPHA, gb_model_place(loader, 0), is_soft,
            "a texture's alpha is partial over whole areas, so it blends and does not cut");
    }
    return true;
}

// ---- Is anything left? Faces are sampled until a point shows, which is mostly the first.

typedef struct sighting {
    uint64_t points; // for each triangle
    bool shows;      // in every shading
    bool blends;     // or at least in `studio`
} sighting;

static int32_t wrapped(double coordinate, gb_wrap wrap, int32_t side) {
    if (wrap == GB_WRAP_REPEAT) coordinate -= floor(coordinate);
    if (wrap == GB_WRAP_MIRROR) coordinate = fabs(coordinate - 2 * floor(coordinate / 2 + 0.5));
    return (int32_t)(fmin(fmax(coordinate, 0), 1) * side);
}

// The points are those of the plastic number's sequence, which spreads them evenly.
static uint32_t alpha_on(const gb_built_shape *built, const gb_material_map *map, uint32_t triangle,
                         uint64_t point) {
    double a = 0.3 + 0.7548776662 * (double)point, b = 0.3 + 0.5698402910 * (double)point;
    a -= floor(a), b -= floor(b);
    if (a + b > 1) a = 1 - a, b = 1 - b;
    const double weights[3] = {a, b, 1 - a - b};
    double at[2] = {map->transform[0][2], map->transform[1][2]};
    for (uint32_t k = 0; k < 3; k++) {
        const float *uv = gb_corner_texcoords(built, triangle, k);
        for (int i = 0; i < 2 && uv; i++)
            at[i] += weights[k] * (map->transform[i][0] * uv[0] + map->transform[i][1] * uv[1]);
    }
    return alpha_at(map->texture, wrapped(at[0], map->wrap[0], map->texture->width[0]),
                    wrapped(at[1], map->wrap[1], map->texture->height[0]));
}

static void look_at_part(const gb_built_shape *built, const gb_material *look, gb_range triangles,
                         sighting *seen) {
    const gb_material_map map = alpha_map_of(look);
    if (!(look->opacity * UINT8_MAX >= 1)) return;
    seen->shows = !map.texture || map.texcoord_set || look->alpha_mode == GB_ALPHA_IGNORE ||
                  built->primitives[GB_FACE].corners.indexing[GB_TEXCOORD] == GB_ABSENT;
    for (uint32_t triangle = triangles.begin; triangle < triangles.end; triangle++)
        for (uint64_t point = 0; point < seen->points; point++) {
            if (seen->shows) return;
            const uint32_t alpha = alpha_on(built, &map, triangle, point);
            seen->shows = (float)alpha >= look->alpha_cutoff * UINT8_MAX;
            seen->blends |= look->alpha_mode == GB_ALPHA_BLEND && alpha >= FAINTEST;
        }
}

static sighting look_at_model(const gb_builder *builder) {
    enum { MOST_POINTS = 1 << 18 };
    const gb_scene_info *info = &builder->scene->info;
    sighting seen = {.points = 1 + MOST_POINTS / (info->triangles + 1),
                     .shows = !info->triangles || info->lines || info->points};
    for (size_t i = 0; i < builder->shapes.count; i++) {
        const gb_built_shape *built = &builder->shapes.items[i];
        for (size_t k = 0; k < built->parts[GB_FACE].count && !seen.shows; k++) {
            const uint32_t look = built->parts[GB_FACE].items[k].material;
            if (look == GB_NONE)
                seen.shows = true;
            else
                look_at_part(built, &builder->looks.items[look], gb_part_range(built, GB_FACE, k),
                             &seen);
        }
    }
    return seen;
}

static void keep_visible(gb_builder *builder) {
    gb_loader *loader = builder->loader;
    const sighting seen = look_at_model(builder);
    if (seen.shows) return;
    const bool is_stated =
        loader->options.alpha != GB_LOAD_ALPHA_AUTO || gb_format_is(builder, "gltf");
    for (size_t i = 0; i < builder->looks.count; i++) {
        gb_material *look = &builder->looks.items[i];
        if (seen.blends && look->alpha_mode == GB_ALPHA_BLEND)
            look->alpha_cutoff = (float)FAINTEST / UINT8_MAX;
        if (!seen.blends && !is_stated) look->alpha_mode = GB_ALPHA_IGNORE;
    }
    gb_notes_add(loader->notes, seen.blends ? GB_NOTE_FAINT_ALPHA : GB_NOTE_INVISIBLE,
                 gb_model_place(loader, 0), 1,
                 seen.blends ? "all of the model is faint, so what does not blend draws it solid"
                 : is_stated ? "alpha leaves nothing of the model to see"
                             : "the textures' alpha would leave nothing to see, and is ignored");
}

bool gb_settle_alpha(gb_builder *builder) {
    gb_names verdicts = gb_names_empty(builder->loader->allocator, builder->loader->seed);
    const bool ok = choose_modes(builder, &verdicts);
    gb_names_release(&verdicts);
    if (ok) keep_visible(builder);
    return ok;
}

// ---- Pixel art

// Small, but more than a swatch, and with few colours for its size.
static bool seems_pixel_art(const gb_texture *texture) {
    enum { SMALLEST = 8, LARGEST = 64, MOST_COLORS = 32, TEXELS_A_COLOR = 4 };
    const int32_t width = texture->width[0], height = texture->height[0];
    if (width < SMALLEST || height < SMALLEST || width > LARGEST || height > LARGEST) return false;
    uint32_t colors[MOST_COLORS + 1];
    int32_t count = 0, steps = 0;
    for (int32_t i = 0; i < width * height && count <= MOST_COLORS; i++) {
        const int32_t x = i % width, y = i / width;
        int32_t k = 0;
        for (colors[count] = texel_at(texture, x, y); colors[k] != colors[count];) k++;
        count += k == count;
        // The levels of a ramp are few too, but they change along one axis alone.
        steps += texel_at(texture, x, y) != texel_at(texture, x + 1, y) &&
                 texel_at(texture, x, y) != texel_at(texture, x, y + 1);
    }
    return steps && count <= MOST_COLORS && count * TEXELS_A_COLOR <= width * height;
}

bool gb_mark_pixel_art(gb_builder *builder) {
    static const char *const tools[] = {"blockbench",  "crocotile", "goxel",    "jmc2obj",
                                        "magicavoxel", "minecraft", "mineways", "picocad",
                                        "qubicle",     NULL};
    if (gb_format_is(builder, "gltf")) return true; // its samplers say
    const bool by_tool = gb_written_by(builder, tools);
    gb_loader *loader = builder->loader;
    gb_names verdicts = gb_names_empty(loader->allocator, loader->seed);
    bool ok = true;
    for (size_t i = 0; ok && i < builder->looks.count; i++) {
        gb_material *look = &builder->looks.items[i];
        const gb_texture *texture = gb_look_map(look, GB_ROLE_COLOR).texture;
        bool is_art = by_tool;
        if (!texture) continue;
        if (!by_tool) ok = judge(&verdicts, seems_pixel_art, texture, &is_art);
        if (is_art && gb_guess(loader, GB_NOTE_PIXEL_ART, gb_model_place(loader, 0), 1,
                               "a texture is taken as pixel art, whose texels are squares"))
            look->flags |= GB_MATERIAL_PIXEL_ART;
    }
    gb_names_release(&verdicts);
    return ok;
}
