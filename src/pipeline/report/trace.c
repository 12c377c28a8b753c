// gb_trace_face: why is my triangle missing? It tells what each stage saw and did, up to the one
// that dropped the triangle, and then whether the face shows in the picture.
#include "base/error.h"
#include "base/float_mode.h"
#include "base/linear.h"
#include "pipeline/cull.h"
#include "pipeline/report/replay.h"

#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>

enum { LONGEST_LINE = 512, STRIP_ROWS = 4 * GB_TILE_SIDE };

typedef struct tracer {
    gb_renderer *renderer;
    const gb_pass *pass;
    int32_t face_id;
    gb_line_writer *write;
    void *user;
    char line[LONGEST_LINE];
    size_t length;

    const gb_draw_state *draw;
    uint32_t primitive;
    bool rasterized;  // any of the face's triangles was
    int32_t probe[2]; // a pixel in the middle of one of those, or -1
} tracer;

// ---- Lines

// Adds to the line, and a format that ends in \n sends it. A locale's decimal comma is put right:
// the text has no other comma between digits.
__attribute__((format(printf, 2, 3))) static void say(tracer *trace, const char *format, ...) {
    char *line = trace->line;
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(line + trace->length, LONGEST_LINE - trace->length, format, arguments);
    va_end(arguments);
    trace->length = strlen(line);
    if (format[strlen(format) - 1] != '\n') return;
    line[trace->length - 1] = '\0';
    for (char *comma = line; (comma = strchr(comma, ',')); comma++)
        if (comma[1] >= '0' && comma[1] <= '9') *comma = '.';
    trace->write(trace->user, line);
    trace->length = 0;
}

static void say_stage(tracer *trace, const char *name) { say(trace, "  %-11s", name); }

static void say_codes(tracer *trace, int32_t codes) {
    static const char *const names[] = {"left",       "right",       "bottom",     "top",
                                        "far",        "near",        "behind-eye", "band-left",
                                        "band-right", "band-bottom", "band-top",   "not-finite"};
    const uint32_t planes = trace->draw->clip_plane_count, named = sizeof names / sizeof *names;
    if (!codes) say(trace, " inside");
    for (uint32_t bit = 0; codes >> bit; bit++) {
        if (!(codes >> bit & 1)) continue;
        if (bit < named)
            say(trace, " %s", names[bit]);
        else if (bit - named < planes)
            say(trace, " clip-plane-%u", bit - named);
        else
            say(trace, " clip-distance-%u", bit - named - planes);
    }
}

// In Direct3D's clip space, as the caller knows it, and not with depth reversed.
static void say_position(tracer *trace, const float *vertex) {
    say(trace, "(%.9g, %.9g, %.9g, %.9g)", vertex[GB_X], vertex[GB_Y],
        (double)vertex[GB_W] - vertex[GB_Z], vertex[GB_W]);
}

// ---- The stages

static void trace_vertices(tracer *trace, const gb_polygon *corners, const int32_t codes[3]) {
    const gb_mesh *mesh = trace->draw->mesh;
    for (uint32_t k = 0; k < 3 && !gb_mesh_in_clip_space(mesh); k++) {
        const float *at = gb_mesh_value(mesh, &mesh->positions, trace->primitive, k);
        say_stage(trace, k ? "" : "position");
        say(trace, "(%.7g, %.7g, %.7g)\n", at[0], at[1], at[2]);
    }
    for (uint32_t k = 0; k < 3; k++) {
        say_stage(trace, k ? "" : "clip space");
        say_position(trace, corners->vertices[k]);
        say(trace, "  outcode:");
        say_codes(trace, codes[k]);
        say(trace, "\n");
    }
}

static void trace_outcodes(tracer *trace, const int32_t codes[3], gb_verdict verdict) {
    const int32_t all = codes[0] & codes[1] & codes[2], any = codes[0] | codes[1] | codes[2];
    const int32_t beyond = all & trace->draw->reject_codes, crossed = any & trace->draw->cut_codes;
    say_stage(trace, "outcodes");
    if (any & GB_OUT_NOT_FINITE)
        say(trace, "a corner is not finite");
    else if (verdict.rejected)
        say(trace, beyond ? "all three corners are outside:"
                          : "all three corners are behind a cull plane");
    else if (crossed)
        say(trace, verdict.clipped ? "to the clipper, for:" : "goes on uncut, across:");
    else
        say(trace,
            any ? "goes on uncut, though it reaches outside:" : "all three corners are inside");
    const int32_t shown = verdict.rejected ? beyond : crossed ? crossed : any;
    if (shown && !(any & GB_OUT_NOT_FINITE)) say_codes(trace, shown);
    say(trace, "\n");
}

static int32_t code_of(gb_boundary boundary) {
    const uint32_t c = boundary.component;
    if (c == GB_Z) return boundary.limit == 0 ? GB_OUT_FAR : GB_OUT_NEAR;
    if (c < GB_Z) return GB_OUT_BAND_LEFT << (2 * c + (boundary.sign > 0));
    return GB_OUT_USER << (c - GB_POSITION_COMPONENTS);
}

static bool has_vertex(const gb_polygon *polygon, const float *vertex) {
    for (uint32_t i = 0; i < polygon->count; i++)
        if (!memcmp(polygon->vertices[i], vertex, polygon->components * sizeof(float))) return true;
    return false;
}

static void trace_cut(tracer *trace, gb_polygon *polygon, gb_boundary boundary) {
    const gb_polygon before = *polygon;
    gb_cut_polygon(polygon, &boundary, 1);
    uint32_t stayed = 0;
    for (uint32_t i = 0; i < before.count; i++) stayed += has_vertex(polygon, before.vertices[i]);
    if (stayed == before.count) return;
    say_stage(trace, "clip");
    say(trace, "cut by");
    say_codes(trace, code_of(boundary));
    say(trace, ": %u vertices become %u\n", before.count, polygon->count);
    for (uint32_t i = 0; i < polygon->count; i++) {
        say_stage(trace, "");
        say_position(trace, polygon->vertices[i]);
        say(trace, has_vertex(&before, polygon->vertices[i]) ? "\n" : "  new\n");
    }
}

// Aims at the middle of what is in view of the polygon.
static void aim_probe(tracer *trace, gb_polygon *polygon) {
    const float viewport[2] = {1, 1};
    for (uint32_t side = 0; side < 4; side++)
        gb_cut_polygon(polygon, (gb_boundary[]){gb_side_boundary(side, viewport)}, 1);
    double x = 0, y = 0;
    for (uint32_t i = 0; i < polygon->count; i++) {
        const float *vertex = polygon->vertices[i];
        x += (1 + vertex[GB_X] / vertex[GB_W]) / 2.0 / polygon->count;
        y += (1 - vertex[GB_Y] / vertex[GB_W]) / 2.0 / polygon->count;
    }
    if (!(x > 0 && x < 1 && y > 0 && y < 1)) return;
    trace->probe[0] = (int32_t)(x * trace->pass->viewport.width);
    trace->probe[1] = (int32_t)(y * trace->pass->viewport.height);
}

static void say_facing(tracer *trace, bool clockwise) {
    say(trace, "%s on the screen: a %s face\n", clockwise ? "clockwise" : "counter-clockwise",
        vm_any(is_front(trace->draw, vm_if(clockwise))) ? "front" : "back");
}

static void trace_screen(tracer *trace, const gb_polygon *polygon) {
    int64_t area = 0; // twice, in subpixels, and positive if clockwise
    for (uint32_t i = 0; i < polygon->count; i++) {
        const screen_points at = to_screen(trace->pass, polygon->vertices[i]);
        const screen_points next =
            to_screen(trace->pass, polygon->vertices[(i + 1) % polygon->count]);
        area += (int64_t)at.x * next.y - (int64_t)at.y * next.x;
        say_stage(trace, i ? "" : "snapped");
        say(trace, "(%.13g, %.13g)  depth %.9g\n", (double)at.x / GB_SUBPIXELS,
            (double)at.y / GB_SUBPIXELS, 1.0 - at.depth);
    }
    say_stage(trace, "area");
    say(trace, "%.10g pixels", fabs((double)area) / (2 * GB_SUBPIXELS * GB_SUBPIXELS));
    say(trace, area ? ", " : "\n");
    if (area) say_facing(trace, area > 0);
}

// Wireframes and the homogeneous rasterizer take the facing from the corners' x, y and w.
static void trace_determinant(tracer *trace, const gb_polygon *polygon) {
    gb_vec3 corners[3];
    for (int k = 0; k < 3; k++) {
        const float *vertex = polygon->vertices[k];
        corners[k] = (gb_vec3){vertex[GB_X], vertex[GB_Y], vertex[GB_W]};
    }
    const double determinant = gb_dot(
        corners[0], gb_cross(gb_sub(corners[1], corners[0]), gb_sub(corners[2], corners[0])));
    say_stage(trace, "area");
    say(trace, "not snapped; the determinant is %.7g", determinant);
    say(trace, determinant != 0 ? ", " : "\n");
    if (determinant != 0) say_facing(trace, determinant < 0);
}

static void trace_geometry(tracer *trace, gb_polygon *polygon, gb_verdict verdict) {
    const gb_draw_state *draw = trace->draw;
    for (uint32_t i = 0; verdict.clipped && i < draw->boundary_count; i++)
        trace_cut(trace, polygon, draw->boundaries[i]);
    if (verdict.fate <= GB_FATE_CLIPPED_AWAY) return;
    if (trace->pass->wireframe || !gb_has_clipper(trace->pass, draw))
        trace_determinant(trace, polygon);
    else
        trace_screen(trace, polygon);
    if (verdict.fate != GB_FATE_RASTERIZED) return;
    trace->rasterized = true;
    aim_probe(trace, polygon);
}

static void say_fate(tracer *trace, gb_fate fate) {
    static const char *const fates[GB_FATES] = {
        [GB_FATE_FRUSTUM_CULLED] = "frustum_culled: its cluster's box is outside the frustum",
        [GB_FATE_CONE_CULLED] = "cone_culled: its whole cluster shows the side that is culled",
        [GB_FATE_OCCLUSION_CULLED] =
            "occlusion_culled: its cluster's box is hidden, or holds no sample",
        [GB_FATE_OUTCODE_CULLED] = "outcode_culled: no part of it can be inside",
        [GB_FATE_CLIPPED_AWAY] = "clipped_away: no part of it is inside",
        [GB_FATE_FACING_CULLED] = "facing_culled: it shows the side that is culled",
        [GB_FATE_SMALL_CULLED] = "small_culled: it has no area, or its box holds no sample",
        [GB_FATE_RASTERIZED] = "rasterized"};
    say_stage(trace, "fate");
    say(trace, "%s\n", fates[fate]);
}

// ---- The triangles

// False for a triangle that is in no cluster, since it is not finite.
static bool find_cluster(const tracer *trace, gb_cluster_verdict *whole, uint32_t *slot) {
    const gb_mesh *mesh = trace->draw->mesh;
    for (const gb_node *node = mesh->nodes; node < mesh->nodes + mesh->node_count; node++)
        for (uint32_t child = 0; child < node->child_count; child++) {
            if (!(node->child[child] & GB_CHILD_IS_CLUSTER)) continue;
            const gb_cluster *cluster = &mesh->clusters[node->child[child] & ~GB_CHILD_IS_CLUSTER];
            for (*slot = 0; *slot < cluster->primitive_count; ++*slot) {
                if (mesh->cluster_numbers[cluster->first_primitive + *slot] != trace->primitive)
                    continue;
                *whole = gb_judge_child(trace->pass, trace->draw, node, child);
                return true;
            }
        }
    return false;
}

static void trace_triangle(tracer *trace) {
    say(trace, "face %d: triangle %u of draw %td\n", trace->face_id, trace->primitive,
        trace->draw - trace->pass->draws);
    gb_polygon polygon = {0};
    int32_t codes[3];
    gb_transform_primitive(trace->pass, trace->draw, trace->primitive, &polygon, codes);
    trace_vertices(trace, &polygon, codes);

    gb_cluster_verdict whole = {.fate = GB_FATES};
    gb_verdict verdict = {.fate = gb_rejected_fate(trace->pass), .rejected = true};
    uint32_t slot = 0;
    if (find_cluster(trace, &whole, &slot) && whole.fate == GB_FATES) {
        gb_replay replay;
        gb_replay_begin(&replay, trace->pass, trace->draw, trace->renderer->workers[0]);
        verdict = gb_replay_primitive(&replay, whole.cluster, slot);
    }
    if (whole.fate == GB_FATES) {
        trace_outcodes(trace, codes, verdict);
        trace_geometry(trace, &polygon, verdict);
    }
    say_fate(trace, whole.fate == GB_FATES ? verdict.fate : whole.fate);
}

static bool trace_triangles(tracer *trace) {
    bool found = false;
    for (size_t i = 0; i < trace->pass->frame.draw_count; i++) {
        trace->draw = &trace->pass->draws[i];
        const gb_mesh *mesh = trace->draw->mesh;
        for (uint32_t number = 0; mesh->corners == 3 && number < mesh->primitive_count; number++) {
            if (gb_mesh_face_id(mesh, number) != trace->face_id) continue;
            trace->primitive = number;
            trace_triangle(trace);
            found = true;
        }
    }
    return found;
}

// ---- The picture

typedef struct sighting {
    uint64_t pixels;
    int32_t id_at_probe;
} sighting;

// Draws the ids a strip at a time, so that a huge picture needs little memory.
static gb_status look_for_face(const tracer *trace, const gb_frame *frame, sighting *seen,
                               gb_error *error) {
    gb_rect viewport = trace->pass->viewport;
    gb_target strip = {
        .size = sizeof strip, .width = (uint32_t)viewport.width, .viewport = &viewport};
    strip.ids = gb_allocate(&trace->renderer->allocator, strip.width, STRIP_ROWS * sizeof(int32_t));
    gb_status status = strip.ids ? GB_OK : gb_out_of_memory(error);
    for (int32_t top = 0; status == GB_OK && top < viewport.height; top += STRIP_ROWS) {
        const int32_t rows =
            viewport.height - top < STRIP_ROWS ? viewport.height - top : STRIP_ROWS;
        const int32_t probe_row = trace->probe[1] - top;
        viewport.y = -top;
        strip.height = (uint32_t)rows;
        status = gb_render(trace->renderer, frame, &strip, error);
        if (status != GB_OK) break;
        for (int32_t i = 0; i < rows * viewport.width; i++)
            seen->pixels += strip.ids[i] == trace->face_id;
        if (probe_row >= 0 && probe_row < rows)
            seen->id_at_probe = strip.ids[probe_row * viewport.width + trace->probe[0]];
    }
    gb_release(&trace->renderer->allocator, strip.ids);
    return status;
}

static gb_status trace_picture(tracer *trace, const gb_frame *frame, gb_error *error) {
    sighting seen = {0, GB_ID_NONE};
    const gb_status status = trace->rasterized ? look_for_face(trace, frame, &seen, error) : GB_OK;
    if (status != GB_OK) return status;
    say(trace, "face %d shows at the centres of %" PRIu64 " pixels", trace->face_id, seen.pixels);
    if (!seen.pixels && trace->probe[0] >= 0) {
        say(trace, "; pixel (%d, %d), in its middle, shows ", trace->probe[0], trace->probe[1]);
        if (seen.id_at_probe >= 0)
            say(trace, "face %d", seen.id_at_probe);
        else
            say(trace, seen.id_at_probe == GB_ID_NONE ? "nothing" : "a line, a point or a cap");
    }
    say(trace, "\n");
    return GB_OK;
}

gb_status gb_trace_face(gb_renderer *renderer, const gb_frame *frame, uint32_t width,
                        uint32_t height, int32_t face_id, gb_line_writer *write, void *user,
                        gb_error *error) {
    if (!write) return gb_fail(error, GB_ERROR_ARGUMENT, "write is NULL");
    const gb_float_mode host_mode = gb_float_mode_enter();
    gb_status status = gb_survey(renderer, frame, width, height, error);
    if (status == GB_OK) {
        tracer trace = {.renderer = renderer,
                        .pass = &renderer->pass,
                        .face_id = face_id,
                        .write = write,
                        .user = user,
                        .probe = {-1, -1}};
        if (trace_triangles(&trace))
            status = trace_picture(&trace, frame, error);
        else
            status = gb_fail(error, GB_ERROR_ARGUMENT,
                             "face %d has no triangle: it does not exist, or was skipped", face_id);
    }
    gb_float_mode_leave(&host_mode);
    return status;
}
