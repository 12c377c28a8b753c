// What a camera that frames the model needs to know: which way is up, and whether some far speck
// should be left out. Neither guess moves a vertex.
#include "io/intent/intent.h"

#include "base/linear.h"
#include "scene/mesh.h"

#include <stdlib.h>

typedef struct bounds {
    double low[3], high[3];
} bounds;

static const bounds nothing = {{INFINITY, INFINITY, INFINITY}, {-INFINITY, -INFINITY, -INFINITY}};

static void merge(bounds *box, const bounds *other) {
    for (int axis = 0; axis < 3; axis++) {
        if (other->low[axis] < box->low[axis]) box->low[axis] = other->low[axis];
        if (other->high[axis] > box->high[axis]) box->high[axis] = other->high[axis];
    }
}

static double size_of(const bounds *box) {
    return fmax(box->high[0] - box->low[0],
                fmax(box->high[1] - box->low[1], box->high[2] - box->low[2]));
}

// Along the axis where it is widest. Not above 0 where they meet.
static double gap_between(const bounds *a, const bounds *b) {
    double gap = -INFINITY;
    for (int axis = 0; axis < 3; axis++)
        gap = fmax(gap, fmax(a->low[axis] - b->high[axis], b->low[axis] - a->high[axis]));
    return gap;
}

// ---- The bulk. A sample of the primitives shows where most of the surface is. Only if that is a
// small part of the whole are they all looked at.

enum { SAMPLES = 256, SHRINKING = 4, RAREST_BULK = 50, FEW_STRAYS = 8 };

typedef struct primitive {
    bounds box;
    double weight; // a triangle's area, or 1 in a model that has none. NaN if it is not drawn
} primitive;

static primitive primitive_at(const gb_scene *scene, const gb_draw *draw, uint32_t number) {
    primitive result = {nothing, !scene->info.triangles};
    gb_vec3 corners[3];
    for (int k = 0; k < 3; k++) {
        const float *position =
            gb_mesh_position(draw->mesh, draw->mesh->primitives[number].vertex[k]);
        corners[k] = gb_transform_point(draw->transform, gb_vec3_of_floats(position));
        bounds corner;
        gb_vec3_store(corner.low, corners[k]);
        gb_vec3_store(corner.high, corners[k]);
        merge(&result.box, &corner);
    }
    result.weight +=
        gb_length(gb_cross(gb_sub(corners[1], corners[0]), gb_sub(corners[2], corners[0])));
    return result;
}

typedef struct mark {
    double place, weight;
} mark;

static int by_place(const void *first, const void *second) {
    const mark *a = first, *b = second;
    if (a->place != b->place) return a->place < b->place ? -1 : 1;
    return (a->weight > b->weight) - (a->weight < b->weight);
}

// The place before which a twentieth of the weight lies.
static double trimmed_end(mark *marks, size_t count) {
    qsort(marks, count, sizeof *marks, by_place);
    double left = 0;
    for (size_t i = 0; i < count; i++) left += marks[i].weight / 20;
    while (--count && (left -= marks->weight) > 0) marks++;
    return marks->place;
}

static bounds find_core(const gb_scene *scene, uint64_t total) {
    mark marks[6][SAMPLES];
    size_t count = 0;
    uint64_t next = 0;
    for (const gb_draw *draw = scene->draws.items; draw < scene->draws.items + scene->draws.count;
         next -= draw++->mesh->primitive_count)
        for (; next < draw->mesh->primitive_count; next += 1 + total / SAMPLES) {
            const primitive sample = primitive_at(scene, draw, (uint32_t)next);
            if (!isfinite(sample.weight) || count == SAMPLES) continue;
            for (int axis = 0; axis < 3; axis++) {
                marks[axis][count] = (mark){sample.box.low[axis], sample.weight};
                marks[3 + axis][count] = (mark){-sample.box.high[axis], sample.weight};
            }
            count++;
        }
    bounds core = nothing;
    for (int axis = 0; axis < 3 && count; axis++) {
        core.low[axis] = trimmed_end(marks[axis], count);
        core.high[axis] = -trimmed_end(marks[3 + axis], count);
    }
    return core;
}

typedef struct census {
    bounds bulk;
    double weights[2]; // of the bulk, and of the strays
    uint64_t strays, weightless_strays;
    double longest_stray, nearest_stray; // the second of triangles, from the core
    double reach;                        // of the bulk, from the core
} census;

// One stray vertex of a scan draws its triangles out into needles, which start on the bulk.
static bool is_needle(const primitive *face, const bounds *core) {
    enum { LONGER = 32, THINNER = 32 };
    const double length = size_of(&face->box), width = face->weight / length;
    return length > LONGER * size_of(core) && THINNER * width < size_of(core) &&
           gap_between(&face->box, core) < size_of(core);
}

static void count_primitive(census *all, const bounds *core, const primitive *one, bool is_face) {
    if (is_face && is_needle(one, core)) {
        all->strays++;
        all->weightless_strays++;
        return;
    }
    const double gap = gap_between(&one->box, core);
    const bool strays = gap > 1.5 * size_of(core);
    all->weights[strays] += one->weight;
    if (!strays) {
        merge(&all->bulk, &one->box);
        all->reach = fmax(all->reach, gap);
        return;
    }
    all->strays++;
    all->weightless_strays += !is_face;
    all->longest_stray = fmax(all->longest_stray, size_of(&one->box));
    if (is_face) all->nearest_stray = fmin(all->nearest_stray, gap);
}

// Specks are slight, each is small, and they stand apart: the tip of a mast is none.
static uint64_t find_specks(const gb_scene *scene, const bounds *whole, bounds *bulk) {
    const uint64_t total = scene->info.triangles + scene->info.lines + scene->info.points;
    const bounds core = find_core(scene, total);
    if (!(size_of(&core) > 0 && SHRINKING * size_of(&core) < size_of(whole)) || total > 1 << 26)
        return 0;
    census all = {.bulk = nothing, .nearest_stray = INFINITY};
    for (size_t i = 0; i < scene->draws.count; i++) {
        const gb_draw *draw = &scene->draws.items[i];
        for (uint32_t k = 0; k < draw->mesh->primitive_count; k++) {
            const primitive one = primitive_at(scene, draw, k);
            if (isfinite(one.weight)) count_primitive(&all, &core, &one, draw->mesh->corners == 3);
        }
    }
    *bulk = all.bulk;
    const double size = size_of(bulk);
    const bool are_specks = SHRINKING * size < size_of(whole) &&
                            RAREST_BULK * all.weights[1] <= all.weights[0] &&
                            all.weightless_strays <= FEW_STRAYS + total / RAREST_BULK &&
                            all.longest_stray < size && all.nearest_stray > all.reach + size;
    return are_specks ? all.strays : 0;
}

// ---- Up

// Eastings and northings run to millions of metres, and heights to a few thousand.
static bool is_surveyed_terrain(const bounds *box) {
    enum { FAR = 10000 };
    const double narrower = fmin(box->high[0] - box->low[0], box->high[1] - box->low[1]);
    return fabs(box->low[0]) > FAR && fabs(box->low[1]) > FAR && fabs(box->low[2]) < FAR &&
           2 * (box->high[2] - box->low[2]) < narrower;
}

static const char *reason_for_z_up(const gb_builder *builder, const bounds *bulk) {
    static const char *const tools[] = {
        "3dfier",         "autocad",      "bambustudio", "cadquery",   "cjio",
        "contextcapture", "freecad",      "lastools",    "matterport", "opendronemap",
        "openscad",       "orcaslicer",   "pdal",        "pix4d",      "pix4dmapper",
        "prusaslicer",    "ifcopenshell", "slic3r",      "tinkercad",  NULL};
    if (gb_format_is(builder, "gltf")) return NULL; // its specification says y
    if (gb_format_is(builder, "stl") || gb_format_is(builder, "3mf")) return "as it is in printing";
    if (gb_written_by(builder, tools)) return "as it is in the tool that wrote the file";
    return is_surveyed_terrain(bulk) ? "since the model is flat terrain in survey coordinates"
                                     : NULL;
}

void gb_settle_framing(gb_builder *builder) {
    gb_loader *loader = builder->loader;
    gb_scene_info *info = &builder->scene->info;
    const gb_place place = gb_model_place(loader, 0);
    bounds whole, bulk = nothing;
    memcpy(whole.low, info->bounds_min, sizeof whole.low);
    memcpy(whole.high, info->bounds_max, sizeof whole.high);
    const uint64_t specks = find_specks(builder->scene, &whole, &bulk);
    if (!gb_guess(
            loader, GB_NOTE_FAR_SPECK, place, specks,
            "a speck lies far from the rest, and a camera that frames the model leaves it out"))
        bulk = whole;
    memcpy(info->bulk_min, bulk.low, sizeof bulk.low);
    memcpy(info->bulk_max, bulk.high, sizeof bulk.high);

    const char *reason = reason_for_z_up(builder, &bulk);
    info->up[reason && gb_guess(loader, GB_NOTE_Z_UP, place, 1, "z is up, %s", reason) ? 2 : 1] = 1;
    info->notes = loader->notes->count;
}
