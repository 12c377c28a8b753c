// A trace in the making.
#ifndef GB_INSPECT_TRACE_H
#define GB_INSPECT_TRACE_H

#include "inspect/replay.h"

enum { GB_LONGEST_LINE = 512 };

typedef struct gb_tracer {
    gb_renderer *renderer;
    const gb_pass *pass;
    int32_t face_id;
    gb_line_writer *write;
    void *user;
    char line[GB_LONGEST_LINE];
    size_t length;

    const gb_draw_state *draw;
    uint32_t primitive;
    bool found, rasterized; // any triangle of the face
    int32_t probe[2];       // a pixel in the middle of one of those, or -1
} gb_tracer;

// Where a triangle of the face is among the clusters.
typedef struct gb_placing {
    uint32_t primitive, slot;
    gb_cluster_verdict whole;
} gb_placing;

// trace.c: adds to the line, and a format that ends in \n sends it.
void gb_say(gb_tracer *trace, const char *format, ...) __attribute__((format(printf, 2, 3)));

// trace_stages.c: tells of the current primitive. One that is not finite has no gb_placing.
void gb_trace_triangle(gb_tracer *trace, const gb_placing *at);

#endif
