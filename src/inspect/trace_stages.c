// One triangle's trace: what each stage saw and did, up to the one that dropped it.
#include "base/linear.h"
#include "inspect/trace.h"

static void say_stage(gb_tracer *trace, const char *name) { gb_say(trace, "  %-11s", name); }

static void say_codes(gb_tracer *trace, int32_t codes) {
    static const char *const names[] = {"left",       "right",       "bottom",     "top",
                                        "far",        "near",        "behind-eye", "band-left",
                                        "band-right", "band-bottom", "band-top",   "not-finite"};
    const uint32_t planes = trace->draw->clip_plane_count, named = sizeof names / sizeof *names;
    if (!codes) gb_say(trace, " inside");
    for (uint32_t bit = 0; codes >> bit; bit++) {
        if (!(codes >> bit & 1)) continue;
        if (bit < named)
            gb_say(trace, " %s", names[bit]);
        else if (bit - named < planes)
            gb_say(trace, " clip-plane-%u", bit - named);
        else
            gb_say(trace, " clip-distance-%u", bit - named - planes);
    }
}

// In Direct3D's clip space, as the caller knows it, and not with depth reversed.
static void say_position(gb_tracer *trace, const float *vertex) {
    gb_say(trace, "(%.9g, %.9g, %.9g, %.9g)", vertex[GB_X], vertex[GB_Y],
           (double)vertex[GB_W] - vertex[GB_Z], vertex[GB_W]);
}

// ---- The stages

static void trace_vertices(gb_tracer *trace, const gb_polygon *corners, const int32_t codes[3]) {
    const gb_mesh *mesh = trace->draw->mesh;
    for (uint32_t k = 0; k < 3 && !gb_mesh_in_clip_space(mesh); k++) {
        const float *at = gb_mesh_value(mesh, &mesh->positions, trace->primitive, k);
        say_stage(trace, k ? "" : "position");
        gb_say(trace, "(%.7g, %.7g, %.7g)\n", at[0], at[1], at[2]);
    }
    for (uint32_t k = 0; k < 3; k++) {
        say_stage(trace, k ? "" : "clip space");
        say_position(trace, corners->vertices[k]);
        gb_say(trace, "  outcode:");
        say_codes(trace, codes[k]);
        gb_say(trace, "\n");
    }
}

static void trace_outcodes(gb_tracer *trace, const int32_t codes[3], gb_verdict verdict) {
    const int32_t all = codes[0] & codes[1] & codes[2], any = codes[0] | codes[1] | codes[2];
    const int32_t beyond = all & trace->draw->reject_codes, crossed = any & trace->draw->cut_codes;
    say_stage(trace, "outcodes");
    if (any & GB_OUT_NOT_FINITE)
        gb_say(trace, "a corner is not finite");
    else if (verdict.rejected)
        gb_say(trace, beyond ? "all three corners are outside:"
                             : "all three corners are behind a cull plane");
    else if (crossed)
        gb_say(trace, verdict.clipped ? "to the clipper, for:" : "goes on uncut, across:");
    else
        gb_say(trace,
               any ? "goes on uncut, though it reaches outside:" : "all three corners are inside");
    const int32_t shown = verdict.rejected ? beyond : crossed ? crossed : any;
    if (shown && !(any & GB_OUT_NOT_FINITE)) say_codes(trace, shown);
    gb_say(trace, "\n");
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

static void trace_cut(gb_tracer *trace, gb_polygon *polygon, gb_boundary boundary) {
    const gb_polygon before = *polygon;
    gb_cut_polygon(polygon, &boundary, 1);
    uint32_t stayed = 0;
    for (uint32_t i = 0; i < before.count; i++) stayed += has_vertex(polygon, before.vertices[i]);
    if (stayed == before.count) return;
    say_stage(trace, "clip");
    gb_say(trace, "cut by");
    say_codes(trace, code_of(boundary));
    gb_say(trace, ": %u vertices become %u\n", before.count, polygon->count);
    for (uint32_t i = 0; i < polygon->count; i++) {
        say_stage(trace, "");
        say_position(trace, polygon->vertices[i]);
        gb_say(trace, has_vertex(&before, polygon->vertices[i]) ? "\n" : "  new\n");
    }
}

// Aims at the middle of what is in view of the polygon.
static void aim_probe(gb_tracer *trace, gb_polygon *polygon) {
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
    trace->probe[0] = (int32_t)(x * trace->pass->screen.viewport.width);
    trace->probe[1] = (int32_t)(y * trace->pass->screen.viewport.height);
}

static void say_facing(gb_tracer *trace, bool clockwise) {
    gb_say(trace, "%s on the screen: a %s face\n", clockwise ? "clockwise" : "counter-clockwise",
           vm_any(is_front(trace->draw, vm_if(clockwise))) ? "front" : "back");
}

static void trace_screen(gb_tracer *trace, const gb_polygon *polygon) {
    int64_t area = 0; // twice, in subpixels, and positive if clockwise
    for (uint32_t i = 0; i < polygon->count; i++) {
        const screen_points at = gb_to_screen(&trace->pass->screen, polygon->vertices[i]);
        const screen_points next =
            gb_to_screen(&trace->pass->screen, polygon->vertices[(i + 1) % polygon->count]);
        area += (int64_t)at.x * next.y - (int64_t)at.y * next.x;
        say_stage(trace, i ? "" : "snapped");
        gb_say(trace, "(%.13g, %.13g)  depth %.9g\n", (double)at.x / GB_SUBPIXELS,
               (double)at.y / GB_SUBPIXELS, 1.0 - at.depth);
    }
    say_stage(trace, "area");
    gb_say(trace, "%.10g pixels", fabs((double)area) / (2 * GB_SUBPIXELS * GB_SUBPIXELS));
    gb_say(trace, area ? ", " : "\n");
    if (area) say_facing(trace, area > 0);
}

// Wireframes and the homogeneous rasterizer take the facing from the corners' x, y and w.
static void trace_determinant(gb_tracer *trace, const gb_polygon *polygon) {
    gb_vec3 corners[3];
    for (int k = 0; k < 3; k++) {
        const float *vertex = polygon->vertices[k];
        corners[k] = (gb_vec3){vertex[GB_X], vertex[GB_Y], vertex[GB_W]};
    }
    const double determinant = gb_dot(
        corners[0], gb_cross(gb_sub(corners[1], corners[0]), gb_sub(corners[2], corners[0])));
    say_stage(trace, "area");
    gb_say(trace, "not snapped; the determinant is %.7g", determinant);
    gb_say(trace, determinant != 0 ? ", " : "\n");
    if (determinant != 0) say_facing(trace, determinant < 0);
}

static void trace_geometry(gb_tracer *trace, gb_polygon *polygon, gb_verdict verdict) {
    const gb_draw_state *draw = trace->draw;
    for (uint32_t i = 0; verdict.clipped && i < draw->boundary_count; i++)
        trace_cut(trace, polygon, draw->boundaries[i]);
    if (verdict.fate <= GB_FATE_CLIPPED_AWAY) return;
    if (trace->pass->settings.wireframe || !gb_has_clipper(&trace->pass->settings, draw))
        trace_determinant(trace, polygon);
    else
        trace_screen(trace, polygon);
    if (verdict.fate != GB_FATE_RASTERIZED) return;
    trace->rasterized = true;
    aim_probe(trace, polygon);
}

static void say_fate(gb_tracer *trace, gb_fate fate) {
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
    gb_say(trace, "%s\n", fates[fate]);
}

void gb_trace_triangle(gb_tracer *trace, const gb_placing *at) {
    gb_say(trace, "face %d: triangle %u of draw %u\n", trace->face_id, trace->primitive,
           trace->draw->index);
    gb_polygon polygon = {0};
    int32_t codes[3];
    gb_transform_primitive(trace->pass, trace->draw, trace->primitive, &polygon, codes);
    trace_vertices(trace, &polygon, codes);
    if (at && at->whole.fate != GB_FATES) {
        say_fate(trace, at->whole.fate);
        return;
    }
    gb_verdict verdict = {.fate = gb_rejected_fate(&trace->pass->settings), .rejected = true};
    if (at) {
        gb_replay replay;
        gb_replay_begin(&replay, trace->pass, trace->draw, trace->renderer->workers[0]);
        verdict = gb_replay_primitive(&replay, at->whole.cluster, at->slot);
    }
    trace_outcodes(trace, codes, verdict);
    trace_geometry(trace, &polygon, verdict);
    say_fate(trace, verdict.fate);
}
