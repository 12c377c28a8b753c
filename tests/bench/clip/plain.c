// The baselines, as a careful programmer writes them in plain C: sizes are known to the compiler,
// each distance is computed once, trivial cases leave early, and vertices move by pointer. Unlike
// the library, they check no argument and do not look for values that are not finite in a cut.
#include "bench.h"

#include <float.h>
#include <math.h>

// ---- Bare triangles and quads

typedef struct point {
    float x, y, z;
} point;

INLINE point point_between(point in, float in_distance, point out, float out_distance) {
    const float t = in_distance / (in_distance - out_distance);
    return (point){in.x + (out.x - in.x) * t, in.y + (out.y - in.y) * t, in.z + (out.z - in.z) * t};
}

INLINE uint32_t sutherland_hodgman(const point *in, const float *distance, uint32_t corners,
                                   point *out) {
    uint32_t count = 0;
    UNROLL for (uint32_t i = 0; i < corners; i++) {
        const uint32_t next = (i + 1) % corners;
        if (distance[i] >= 0) {
            out[count++] = in[i];
            if (distance[next] < 0)
                out[count++] = point_between(in[i], distance[i], in[next], distance[next]);
        } else if (distance[next] >= 0) {
            out[count++] = point_between(in[next], distance[next], in[i], distance[i]);
        }
    }
    for (uint32_t i = count; i <= corners; i++) out[i] = out[0];
    return count;
}

INLINE void clip_each(gb_bare_job job, uint32_t corners, bool cuts) {
    const point *restrict in = (const point *)job.primitives;
    point *restrict out = (point *)job.results;
    gb_half_space plane = job.planes[0];
    for (size_t i = 0; i < job.count; i++, in += corners, out += corners + 1) {
        if (job.plane_each) plane = job.planes[i];
        float distance[4];
        uint32_t outside = 0;
        UNROLL for (uint32_t k = 0; k < corners; k++) {
            distance[k] = plane.a * in[k].x + plane.b * in[k].y + plane.c * in[k].z + plane.d;
            outside += distance[k] < 0;
        }
        if (outside == corners) {
            memset(out, 0, (corners + 1) * sizeof *out);
            job.corner_counts[i] = 0;
        } else if (outside == 0 || !cuts) {
            memcpy(out, in, corners * sizeof *out);
            out[corners] = in[0];
            job.corner_counts[i] = corners;
        } else {
            job.corner_counts[i] = sutherland_hodgman(in, distance, corners, out);
        }
    }
}

static void null(const gb_bare_job *job) {
    if (job->corners == 3)
        clip_each(*job, 3, false);
    else
        clip_each(*job, 4, false);
}

static void direct(const gb_bare_job *job) {
    if (job->corners == 3)
        clip_each(*job, 3, true);
    else
        clip_each(*job, 4, true);
}

// ---- The clip stage, with the library's own direct clipper

static void stage(const stage_job *job) {
    enum { VERTEX_BYTES = sizeof(float[4]) };
    float *next = job->vertices;
    for (size_t i = 0; i < job->count; i++) {
        gb_polygon polygon, spare;
        polygon.count = 3;
        polygon.components = GB_POSITION_COMPONENTS;
        for (int k = 0; k < 3; k++) memcpy(polygon.vertices[k], job->triangles[i][k], VERTEX_BYTES);
        const gb_polygon *cut = gb_clip_direct(&polygon, &spare, job->boundaries, STAGE_BOUNDARIES);
        for (uint32_t k = 0; k < cut->count; k++, next += 4)
            memcpy(next, cut->vertices[k], VERTEX_BYTES);
        memcpy(job->first_vertices[i], cut->count ? cut->vertices[0] : (const float[4]){0},
               VERTEX_BYTES);
    }
}

// ---- Clip flags

INLINE uint32_t side_flags(float x, float y, float x_limit, float y_limit) {
    return (uint32_t)((x < -x_limit) | (x > x_limit) << 1 | (y < -y_limit) << 2 |
                      (y > y_limit) << 3);
}

INLINE uint32_t frustum_flags(const float p[4]) {
    return side_flags(p[0], p[1], p[3], p[3]) | (uint32_t)((p[2] < 0) << 4 | (p[2] > p[3]) << 5);
}

INLINE uint32_t clip_space_flags(const gb_outcode_job *job, const float p[4]) {
    const int finite = (fabsf(p[0]) <= FLT_MAX) & (fabsf(p[1]) <= FLT_MAX) &
                       (fabsf(p[2]) <= FLT_MAX) & (fabsf(p[3]) <= FLT_MAX);
    return frustum_flags(p) | (uint32_t)((p[3] <= 0) << 6 | !finite << 11) |
           side_flags(p[0], p[1], job->band[0] * p[3], job->band[1] * p[3]) << 7;
}

INLINE uint32_t box_flags(const gb_outcode_job *job, const float p[4]) {
    int flags = 0;
    UNROLL for (int k = 0; k < 3; k++) {
        flags |= (p[k] < job->low[k]) << 2 * k | (p[k] > job->high[k]) << (2 * k + 1);
    }
    return (uint32_t)flags;
}

INLINE uint32_t six_plane_flags(const gb_outcode_job *job, const float p[4]) {
    int flags = 0;
    UNROLL for (int k = 0; k < 6; k++) {
        const gb_half_space plane = job->planes[k];
        flags |= (plane.a * p[0] + plane.b * p[1] + plane.c * p[2] + plane.d < 0) << k;
    }
    return (uint32_t)flags;
}

INLINE void flag_each(const gb_outcode_job *job,
                      uint32_t flags_of(const gb_outcode_job *, const float *)) {
    const gb_points p = job->points;
    uint32_t *restrict codes = job->codes;
    if (p.stride == sizeof(float)) {
        const float *const w = p.w ? p.w : p.z; // then it is not used
        for (size_t i = 0; i < p.count; i++)
            codes[i] = flags_of(job, (const float[]){p.x[i], p.y[i], p.z[i], w[i]});
    } else {
        for (size_t i = 0; i < p.count; i++) codes[i] = flags_of(job, p.x + 4 * i);
    }
}

static void outcodes(const gb_outcode_job *job) {
    switch (job->against) {
    case GB_AGAINST_CLIP_SPACE: flag_each(job, clip_space_flags); break;
    case GB_AGAINST_BOX: flag_each(job, box_flags); break;
    case GB_AGAINST_PLANES: flag_each(job, six_plane_flags); break;
    }
}

// ---- Triangles with attributes

enum { MOST_VERTICES = 3 + 2 * 6 };

typedef union word {
    float value;
    uint32_t color;
} word;

typedef struct flagged {
    const word *vertex;
    uint32_t flags;
} flagged;

typedef struct layout {
    size_t floats, words; // the floats come first
} layout;

// Planes are numbered as their flags. Inside is where sign * p[plane / 2] <= w, but for the near
// one.
enum { NEAR = 4 };
INLINE float sign_of(uint32_t plane) { return plane % 2 ? 1.0F : -1.0F; }

INLINE float frustum_distance(uint32_t plane, const float p[4]) {
    return plane == NEAR ? p[2] : p[3] - sign_of(plane) * p[plane / 2];
}

// Two channels at a time.
INLINE uint32_t mix_colors(uint32_t a, uint32_t b, uint32_t weight) {
    const uint32_t pairs = 0x00ff00ff, half = 0x00800080;
    const uint32_t even = (a & pairs) * (256 - weight) + (b & pairs) * weight + half;
    const uint32_t odd = (a >> 8 & pairs) * (256 - weight) + (b >> 8 & pairs) * weight + half;
    return (even >> 8 & pairs) | (odd & ~pairs);
}

// As the library, it puts the new vertex exactly on its plane.
INLINE flagged interpolate(layout l, const word *in, const word *out, uint32_t plane,
                           word *restrict cut) {
    const float *const a = &in->value, *const b = &out->value;
    const float t =
        frustum_distance(plane, a) / (frustum_distance(plane, a) - frustum_distance(plane, b));
    const uint32_t weight = (uint32_t)lrintf(t * 256), c = plane / 2;
    float *const p = &cut->value;
    UNROLL for (size_t i = 0; i < 4; i++) p[i] = a[i] + (b[i] - a[i]) * t;
    UNROLL for (size_t i = 4; i < l.floats; i++) p[i] = a[i] + (b[i] - a[i]) * t;
    UNROLL for (size_t i = l.floats; i < l.words; i++) cut[i].color =
        mix_colors(in[i].color, out[i].color, weight);
    if (plane != NEAR && fabsf(b[c] - a[c]) < fabsf(b[3] - a[3])) p[3] = sign_of(plane) * p[c];
    p[c] = plane == NEAR ? 0 : sign_of(plane) * p[3];
    return (flagged){cut, frustum_flags(p)};
}

typedef struct clipper {
    flagged *polygon, *spare;
    word *next_made;
    uint32_t count, crossed;
} clipper;

INLINE void cut_by(layout l, clipper *c, uint32_t plane) {
    flagged *const in = c->polygon, *const out = c->spare;
    uint32_t count = 0;
    for (uint32_t i = 0; i < c->count; i++) {
        const flagged from = in[i], to = in[i + 1 < c->count ? i + 1 : 0];
        const bool from_outside = from.flags >> plane & 1, to_outside = to.flags >> plane & 1;
        if (!from_outside) out[count++] = from;
        if (from_outside == to_outside) continue;
        out[count] = interpolate(l, from_outside ? to.vertex : from.vertex,
                                 from_outside ? from.vertex : to.vertex, plane, c->next_made);
        c->next_made += l.words;
        c->crossed |= out[count++].flags;
    }
    *c = (clipper){out, in, c->next_made, count, c->crossed};
}

INLINE uint32_t clip_triangle(layout l, const word *in, word *out) {
    flagged lists[2][MOST_VERTICES], *const corners = lists[0];
    UNROLL for (size_t i = 0; i < 3; i++) corners[i] =
        (flagged){in + i * l.words, frustum_flags(&in[i * l.words].value)};
    if (corners[0].flags & corners[1].flags & corners[2].flags) return 0;
    word made[2 * MOST_VERTICES * GB_MAX_CLIP_VERTEX_WORDS];
    clipper c = {corners, lists[1], made, 3,
                 corners[0].flags | corners[1].flags | corners[2].flags};
    if (!c.crossed) {
        memcpy(out, in, 3 * l.words * sizeof *out);
        return 3;
    }
    UNROLL for (uint32_t step = 0; step < 6; step++) {
        const uint32_t plane = (NEAR + step) % 6;
        if (c.crossed >> plane & 1) cut_by(l, &c, plane);
    }
    for (size_t i = 0; i < c.count; i++)
        memcpy(out + i * l.words, c.polygon[i].vertex, l.words * sizeof *out);
    return c.count;
}

INLINE void clip_triangles(layout l, gb_polygon_job job) {
    word *out = job.results;
    for (size_t i = 0; i < job.count; i++) {
        job.corner_counts[i] = clip_triangle(l, (const word *)job.vertices + 3 * i * l.words, out);
        out += job.corner_counts[i] * l.words;
    }
}

static void clip_any_vertices(const gb_polygon_job *job) {
    const size_t floats = 4 + (size_t)job->desc.attributes;
    clip_triangles((layout){floats, floats + job->desc.colors}, *job);
}

static void clip_zohars_vertices(const gb_polygon_job *job) {
    clip_triangles((layout){8, 10}, *job);
}

const baselines PLAIN = {null, direct, stage, outcodes, clip_any_vertices, clip_zohars_vertices};
