// Cameras, and the lamps of KHR_lights_punctual. Each looks along the -z of the node that holds it.
#include "io/gltf/reader.h"

#include "scene/camera_angles.h"

#include <float.h>
#include <math.h>

// ---- Cameras

static double positive_or_fitted(double value) {
    return value > 0 && isfinite(value) ? value : NAN;
}

// The picture's own shape counts, and not the file's aspect ratio. What is missing or impossible is
// left to be fitted to the scene.
static gb_held_camera lens_of(const gb_json *json) {
    gb_held_camera camera = {.is_orthographic = gb_json_says(json, "type", "orthographic")};
    const gb_json *lens =
        gb_json_member(json, camera.is_orthographic ? "orthographic" : "perspective");
    const double fov = GB_DEGREES_PER_RADIAN * gb_json_number(lens, "yfov", NAN);
    camera.fov = fov < 180 ? positive_or_fitted(fov) : NAN;
    camera.ortho_height = positive_or_fitted(2 * fabs(gb_json_number(lens, "ymag", NAN)));
    const double near_distance = gb_json_number(lens, "znear", NAN);
    camera.near_distance =
        camera.is_orthographic && near_distance == 0 ? 0 : positive_or_fitted(near_distance);
    camera.far_distance = positive_or_fitted(gb_json_number(lens, "zfar", NAN));
    if (camera.far_distance <= camera.near_distance) camera.far_distance = NAN;
    return camera;
}

// The cameras keep the file's numbers, each at the first node that holds it. Any other node that
// holds one adds a camera after those.
static bool place_camera(gb_gltf *reader, uint32_t site) {
    gb_graph *graph = reader->graph;
    const uint32_t node = graph->sites.items[site].node;
    const gb_json *json = gb_gltf_node_at(reader, site);
    const uint32_t index = gb_json_index(json, "camera");
    if (index >= reader->lists[GB_GLTF_CAMERAS].count ||
        reader->lists[GB_GLTF_NODES].items[node].made != site)
        return true;
    gb_held_camera camera = graph->cameras.items[index];
    const bool is_first = camera.site == GB_NONE;
    camera.site = site;
    camera.object_name = gb_gltf_keep_name(reader, json);
    if (is_first) graph->cameras.items[index] = camera;
    return camera.object_name != GB_NONE &&
           (is_first || gb_array_push(reader->allocator, &graph->cameras, camera));
}

bool gb_gltf_read_cameras(gb_gltf *reader) {
    for (size_t i = 0; i < reader->lists[GB_GLTF_CAMERAS].count; i++) {
        const gb_json *json = reader->lists[GB_GLTF_CAMERAS].items[i].json;
        gb_held_camera camera = lens_of(json);
        camera.site = GB_NONE;
        camera.name = gb_gltf_keep_name(reader, json);
        camera.object_name = gb_gltf_keep_name(reader, NULL);
        if (camera.name == GB_NONE || camera.object_name == GB_NONE ||
            !gb_array_push(reader->allocator, &reader->graph->cameras, camera))
            return false;
    }
    for (uint32_t site = 0; site < reader->graph->sites.count; site++)
        if (!place_camera(reader, site)) return false;
    return true;
}

// ---- Lights

static double clamped(double value, double low, double high) {
    return value > low ? (value < high ? value : high) : low;
}

static bool read_light(gb_gltf *reader, const gb_json *json, gb_light *light) {
    const double right_angle = 1.5707963267948966;
    gb_light_defaults(light, sizeof *light);
    if (gb_json_says(json, "type", "point"))
        light->type = GB_LIGHT_POINT;
    else if (gb_json_says(json, "type", "spot"))
        light->type = GB_LIGHT_SPOT;
    else if (!gb_json_says(json, "type", "directional"))
        return gb_gltf_fault(reader, "its type is not directional, point or spot");
    double color[3] = {1, 1, 1};
    gb_json_numbers(json, "color", color, 3);
    for (int i = 0; i < 3; i++)
        light->intensity[i] =
            (float)clamped(color[i] * gb_json_number(json, "intensity", 1), 0, FLT_MAX);
    if (gb_json_number(json, "range", 0) > 0) light->range = gb_json_number(json, "range", 0);
    const gb_json *spot = gb_json_member(json, "spot");
    light->outer_angle =
        clamped(gb_json_number(spot, "outerConeAngle", light->outer_angle), 0, right_angle);
    light->inner_angle = clamped(gb_json_number(spot, "innerConeAngle", 0), 0, light->outer_angle);
    return true;
}

// Every light costs time at every pixel.
static bool add_light(gb_gltf *reader, uint32_t site, uint32_t index) {
    enum { MOST_LIGHTS = 256 };
    gb_graph *graph = reader->graph;
    if (graph->lights.count == MOST_LIGHTS)
        return gb_gltf_fault(reader, "only the first %d lights shine", MOST_LIGHTS);
    const gb_gltf_item *item = gb_gltf_find(reader, GB_GLTF_LIGHTS, index);
    gb_light light;
    return item && read_light(reader, item->json, &light) &&
           gb_array_push(reader->allocator, &graph->light_sites, site) &&
           gb_array_push(reader->allocator, &graph->lights, light);
}

bool gb_gltf_read_lights(gb_gltf *reader) {
    for (uint32_t site = 0; site < reader->shown_sites; site++) {
        const gb_json *held =
            gb_json_extension(gb_gltf_node_at(reader, site), "KHR_lights_punctual");
        if (!held) continue;
        gb_gltf_set_place(reader, "the light of nodes[%u]", reader->graph->sites.items[site].node);
        if (!add_light(reader, site, gb_json_index(held, "light")) &&
            !gb_gltf_forgive(reader, GB_NOTE_MISSING_OBJECT, "is skipped"))
            return false;
    }
    return true;
}
