// gb_trace_face: why is my triangle missing? It finds the face's triangles, has each one's way
// through the stages told, and then looks for the face in the picture.
#include "inspect/trace.h"

#include "base/error.h"
#include "base/float_mode.h"
#include "base/list.h"

#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

enum { STRIP_ROWS = 4 * GB_TILE_SIDE };

// A locale's decimal comma is put right: the text has no other comma before a digit.
void gb_say(gb_tracer *trace, const char *format, ...) {
    char *line = trace->line;
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(line + trace->length, GB_LONGEST_LINE - trace->length, format, arguments);
    va_end(arguments);
    trace->length = strlen(line);
    if (format[strlen(format) - 1] != '\n') return;
    line[trace->length - 1] = '\0';
    for (char *comma = line; (comma = strchr(comma, ',')); comma++)
        if (comma[1] >= '0' && comma[1] <= '9') *comma = '.';
    trace->write(trace->user, line);
    trace->length = 0;
}

// ---- The triangles

static int by_primitive(const void *first, const void *second) {
    const gb_placing *a = first, *b = second;
    return (a->primitive > b->primitive) - (a->primitive < b->primitive);
}

static void place_triangles(const gb_tracer *trace, gb_list *placings) {
    const gb_mesh *mesh = trace->draw->mesh;
    for (uint32_t node = 0; node < mesh->node_count; node++) {
        gb_cluster_verdict verdicts[GB_NODE_CHILDREN];
        gb_judge_children(trace->pass, trace->draw, &mesh->nodes[node], verdicts);
        for (uint32_t child = 0; child < mesh->nodes[node].child_count; child++) {
            gb_placing at = {.whole = verdicts[child]};
            const gb_cluster *cluster = at.whole.cluster;
            for (; cluster && at.slot < cluster->primitive_count; at.slot++) {
                at.primitive = mesh->cluster_numbers[cluster->first_primitive + at.slot];
                if (gb_id_of(trace->draw, at.primitive) == trace->face_id)
                    gb_append(&trace->renderer->allocator, placings, &at, sizeof at);
            }
        }
    }
    if (placings->count) qsort(placings->items, placings->count, sizeof(gb_placing), by_primitive);
}

// False where memory ran out.
static bool trace_draw(gb_tracer *trace) {
    const gb_mesh *mesh = trace->draw->mesh;
    gb_list list = {0};
    place_triangles(trace, &list);
    const gb_placing *placings = list.items;
    for (uint32_t number = 0, next = 0; !list.failed && number < mesh->primitive_count; number++) {
        if (gb_id_of(trace->draw, number) != trace->face_id) continue;
        const bool placed = next < list.count && placings[next].primitive == number;
        trace->primitive = number;
        trace->found = true;
        gb_trace_triangle(trace, placed ? &placings[next++] : NULL);
    }
    gb_release(&trace->renderer->allocator, list.items);
    return !list.failed;
}

static bool has_face(const gb_draw_state *draw, int32_t id) {
    const gb_mesh *mesh = draw->mesh;
    if (mesh->corners < 3) return false;
    if (!mesh->face_ids) return (uint32_t)id - (uint32_t)draw->first_id < mesh->primitive_count;
    for (uint32_t number = 0; number < mesh->primitive_count; number++)
        if (gb_id_of(draw, number) == id) return true;
    return false;
}

static gb_status trace_draws(gb_tracer *trace, gb_error *error) {
    for (uint32_t i = 0; i < trace->renderer->frame.draw_count; i++) {
        trace->draw = gb_state_of(&gb_worker_at(trace->renderer, 0)->draws, i);
        if (has_face(trace->draw, trace->face_id) && !trace_draw(trace))
            return gb_out_of_memory(error);
    }
    if (trace->found) return GB_OK;
    return gb_fail(error, GB_ERROR_ARGUMENT,
                   "face %d has no triangle: it does not exist, or was skipped", trace->face_id);
}

// ---- The picture

typedef struct sighting {
    uint64_t pixels;
    int32_t id_at_probe;
} sighting;

// Draws the ids a strip at a time, so that a huge picture needs little memory.
static gb_status look_for_face(const gb_tracer *trace, const gb_frame *frame, sighting *seen,
                               gb_error *error) {
    gb_rect viewport = trace->pass->screen.viewport;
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

static gb_status trace_picture(gb_tracer *trace, const gb_frame *frame, gb_error *error) {
    sighting seen = {0, GB_ID_NONE};
    const gb_status status = trace->rasterized ? look_for_face(trace, frame, &seen, error) : GB_OK;
    if (status != GB_OK) return status;
    gb_say(trace, "face %d shows at the centres of %" PRIu64 " pixels", trace->face_id,
           seen.pixels);
    if (!seen.pixels && trace->probe[0] >= 0) {
        gb_say(trace, "; pixel (%d, %d), in its middle, shows ", trace->probe[0], trace->probe[1]);
        if (seen.id_at_probe >= 0)
            gb_say(trace, "face %d", seen.id_at_probe);
        else
            gb_say(trace, seen.id_at_probe == GB_ID_NONE ? "nothing" : "a line, a point or a cap");
    }
    gb_say(trace, "\n");
    return GB_OK;
}

gb_status gb_trace_face(gb_renderer *renderer, const gb_frame *frame, uint32_t width,
                        uint32_t height, int32_t face_id, gb_line_writer *write, void *user,
                        gb_error *error) {
    if (!write) return gb_fail(error, GB_ERROR_ARGUMENT, "write is NULL");
    const gb_float_mode host_mode = gb_float_mode_enter();
    gb_status status = gb_survey(renderer, frame, width, height, error);
    if (status == GB_OK) {
        gb_tracer trace = {.renderer = renderer,
                           .pass = &renderer->pass,
                           .face_id = face_id,
                           .write = write,
                           .user = user,
                           .probe = {-1, -1}};
        status = trace_draws(&trace, error);
        if (status == GB_OK) status = trace_picture(&trace, frame, error);
    }
    gb_float_mode_leave(&host_mode);
    return status;
}
