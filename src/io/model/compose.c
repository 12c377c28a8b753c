#include "io/model/compose.h"

#include "base/error.h"
#include "base/linear.h"
#include "scene/mesh.h"

#include <float.h>

// ---- Adding a part

// Turns the number of one of the part's names into the scene's number for it.
static bool renumber(gb_scene *scene, const gb_scene *part, uint32_t *name) {
    *name = gb_names_add(&scene->names, gb_names_text(&part->names, *name));
    return *name != GB_NONE;
}

static bool add_names(gb_scene *scene, const gb_scene *part) {
    for (size_t i = 0; i < part->material_names.count; i++) {
        uint32_t name = part->material_names.items[i];
        if (!renumber(scene, part, &name) ||
            !gb_array_push(&scene->allocator, &scene->material_names, name))
            return false;
    }
    for (size_t i = 0; i < part->segments.count; i++) {
        gb_segment segment = part->segments.items[i];
        if (!renumber(scene, part, &segment.object) || !renumber(scene, part, &segment.group) ||
            !gb_array_push(&scene->allocator, &scene->segments, segment))
            return false;
    }
    for (uint32_t i = 0; i < part->files.entries.count; i++)
        if (gb_names_add(&scene->files, gb_names_text(&part->files, i)) == GB_NONE) return false;
    return true;
}

static void add_notes(gb_notes *notes, const gb_notes *more) {
    for (uint32_t i = 0; i < more->count; i++) {
        const gb_note *note = gb_notes_at(more, i);
        gb_notes_add(notes, (gb_note_kind)more->order[i], (gb_place){note->file, note->line},
                     note->count, "%s", note->message);
    }
}

static void add_counts(gb_scene_info *sum, const gb_scene_info *more) {
    sum->vertices += more->vertices;
    sum->faces += more->faces;
    sum->triangles += more->triangles;
    sum->lines += more->lines;
    sum->points += more->points;
    sum->materials += more->materials;
    sum->textures += more->textures;
    sum->segments += more->segments;
    sum->instances += more->instances;
    sum->cameras += more->cameras;
    if (more->animations > sum->animations) sum->animations = more->animations;
}

static bool make_room(gb_scene *whole, const gb_scene *part) {
    const size_t draws = whole->draws.count + part->draws.count;
    const size_t lights = whole->graph.lights.count + part->graph.lights.count;
    return gb_array_resize(&whole->allocator, &whole->draws, draws) &&
           (!lights || gb_array_resize(&whole->allocator, &whole->graph.lights, lights));
}

gb_status gb_whole_add(gb_scene *whole, gb_scene *part, gb_error *error) {
    // NOLINTNEXTLINE(bugprone-sizeof-expression): the array does hold pointers
    if (!gb_array_push(&whole->allocator, &whole->parts, part)) {
        gb_scene_destroy(part);
        return gb_out_of_memory(error);
    }
    if (whole->info.faces + part->info.faces > INT32_MAX ||
        (uint64_t)whole->info.segments + part->info.segments > INT32_MAX)
        return gb_fail(error, GB_ERROR_LIMIT, "the models have too many faces to be numbered");
    if (!make_room(whole, part) || !add_names(whole, part)) return gb_out_of_memory(error);
    add_notes(&whole->notes, &part->notes);
    if (whole->parts.count == 1)
        whole->info = part->info;
    else
        add_counts(&whole->info, &part->info);
    whole->info.notes = whole->notes.count;
    whole->info.files = (uint32_t)whole->files.entries.count;
    return GB_OK;
}

// What has no material has the number after the last, in a part and in the whole.
void gb_whole_number_materials(gb_scene *whole) {
    uint32_t first = 0;
    for (size_t i = 0; i < whole->parts.count; i++) {
        const gb_scene *part = whole->parts.items[i];
        for (size_t k = 0; k < part->meshes.count; k++) {
            const gb_mesh *mesh = part->meshes.items[k];
            for (uint32_t m = 0; m < mesh->material_count; m++) {
                int32_t *number = &mesh->materials[m].look.number;
                const bool is_named = (uint32_t)*number < part->info.materials;
                *number = (int32_t)(is_named ? first + (uint32_t)*number : whole->info.materials);
            }
        }
        first += part->info.materials;
    }
}

// ---- Placing them

static void find_bounds(const gb_scene *whole, double low[3], double high[3]) {
    for (int axis = 0; axis < 3; axis++) {
        low[axis] = INFINITY;
        high[axis] = -INFINITY;
        for (size_t i = 0; i < whole->parts.count; i++) {
            low[axis] = fmin(low[axis], whole->parts.items[i]->info.bounds_min[axis]);
            high[axis] = fmax(high[axis], whole->parts.items[i]->info.bounds_max[axis]);
        }
    }
}

bool gb_whole_normalize(gb_scene *whole) {
    double low[3], high[3];
    find_bounds(whole, low, high);
    double unit = fmax(high[0] - low[0], fmax(high[1] - low[1], high[2] - low[2]));
    if (!isnormal(unit)) unit = 1; // a single point is only moved
    const gb_vec3 origin = gb_add(gb_scale(gb_vec3_of(low), 0.5), gb_scale(gb_vec3_of(high), 0.5));
    if (unit == whole->unit && gb_length(gb_sub(origin, gb_vec3_of(whole->origin))) == 0)
        return false;
    whole->unit = unit;
    gb_vec3_store(whole->origin, origin);
    return true;
}

static void place_point(const gb_scene *whole, double *point, size_t stride) {
    for (size_t axis = 0; axis < 3; axis++)
        point[axis * stride] = (point[axis * stride] - whole->origin[axis]) / whole->unit;
}

static gb_draw place_draw(const gb_scene *whole, gb_draw draw) {
    for (size_t i = 0; i < 12; i++)
        if (i % 4 < 3) draw.transform[i] /= whole->unit;
    place_point(whole, draw.transform + 3, 4);
    return draw;
}

// A lamp that comes closer is dimmed by as much, so that the picture stays as it was.
static gb_light place_light(const gb_scene *whole, gb_light light) {
    if (light.type == GB_LIGHT_DIRECTIONAL) return light;
    place_point(whole, light.position, 1);
    light.range /= whole->unit;
    for (int i = 0; i < 3; i++)
        light.intensity[i] = (float)fmin(light.intensity[i] / whole->unit / whole->unit, FLT_MAX);
    return light;
}

// The first part says which way is up.
static void place_bulk(gb_scene *whole) {
    gb_scene_info *info = &whole->info;
    for (int axis = 0; axis < 3; axis++) {
        info->up[axis] = whole->parts.items[0]->info.up[axis];
        info->bulk_min[axis] = INFINITY;
        info->bulk_max[axis] = -INFINITY;
        for (size_t i = 0; i < whole->parts.count; i++) {
            const gb_scene_info *part = &whole->parts.items[i]->info;
            info->bulk_min[axis] = fmin(info->bulk_min[axis], part->bulk_min[axis]);
            info->bulk_max[axis] = fmax(info->bulk_max[axis], part->bulk_max[axis]);
        }
    }
    place_point(whole, info->bulk_min, 1);
    place_point(whole, info->bulk_max, 1);
}

void gb_whole_place(gb_scene *whole) {
    size_t draws = 0, lights = 0;
    int32_t faces = 0, segments = 0;
    for (size_t i = 0; i < whole->parts.count; i++) {
        const gb_scene *part = whole->parts.items[i];
        for (size_t k = 0; k < part->draws.count; k++) {
            gb_draw *draw = &whole->draws.items[draws++];
            *draw = place_draw(whole, part->draws.items[k]);
            draw->first_id += faces;
            draw->first_segment += segments;
        }
        for (size_t k = 0; k < part->graph.lights.count; k++)
            whole->graph.lights.items[lights++] = place_light(whole, part->graph.lights.items[k]);
        faces += (int32_t)part->info.faces;
        segments += (int32_t)part->info.segments;
    }
    assert(draws == whole->draws.count && lights == whole->graph.lights.count);
    find_bounds(whole, whole->info.bounds_min, whole->info.bounds_max);
    place_point(whole, whole->info.bounds_min, 1);
    place_point(whole, whole->info.bounds_max, 1);
    place_bulk(whole);
}

void gb_whole_place_camera(const gb_scene *whole, gb_camera *camera) {
    place_point(whole, camera->pose + 3, 4);
    camera->ortho_height /= whole->unit;
    camera->near_distance /= whole->unit;
    camera->far_distance /= whole->unit;
}
