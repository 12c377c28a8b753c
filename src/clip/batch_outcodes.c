// Clip flags in the forms of Ronen Zohar's "Optimized Polygon Clipping for the Pentium III":
// structures of arrays and arrays of structures, each against constant bounds and arbitrary planes,
// and the renderer's own outcodes (outcode.h) as well.
//
// For an array of structures he puts a plane in each lane, which stops gaining at six lanes. Here
// it is transposed instead, so that every form has a point in each lane and one kernel serves all.
#include "clip/batch.h"
#include "clip/outcode.h"

#define SAME_BIT(ours, theirs) _Static_assert((int)(ours) == (int)(theirs), #ours)
SAME_BIT(GB_OUTCODE_LEFT, GB_OUT_LEFT);
SAME_BIT(GB_OUTCODE_NEAR, GB_OUT_Z_ZERO);
SAME_BIT(GB_OUTCODE_FAR, GB_OUT_Z_W);
SAME_BIT(GB_OUTCODE_EYE, GB_OUT_EYE);
SAME_BIT(GB_OUTCODE_BAND_LEFT, GB_OUT_BAND_LEFT);
SAME_BIT(GB_OUTCODE_NOT_FINITE, GB_OUT_NOT_FINITE);

typedef enum layout { ARRAYS, STRUCTURES, SCATTERED } layout;

static layout layout_of(const gb_points *p) {
    if (p->stride == sizeof(float) || LANES == 1) return ARRAYS;
    const bool adjacent = p->y == p->x + 1 && p->z == p->x + 2 && (!p->w || p->w == p->x + 3);
    return adjacent && p->stride ? STRUCTURES : SCATTERED;
}

INLINE vf load_coordinate(layout layout, const float *first, size_t stride, size_t i) {
    const char *const at = (const char *)first + i * stride;
    if (layout == ARRAYS) return vf_load(at);
    float lanes[LANES];
    for (size_t lane = 0; lane < LANES; lane++) memcpy(&lanes[lane], at + lane * stride, 4);
    return vf_load(lanes);
}

INLINE void load_points(const gb_points *p, layout layout, size_t i, vf position[4]) {
    if (layout == STRUCTURES) {
        vf_gather4((const char *)p->x + i * p->stride, vi_lane_numbers(), p->stride, position);
    } else {
        position[GB_X] = load_coordinate(layout, p->x, p->stride, i);
        position[GB_Y] = load_coordinate(layout, p->y, p->stride, i);
        position[GB_Z] = load_coordinate(layout, p->z, p->stride, i);
        if (p->w) position[GB_W] = load_coordinate(layout, p->w, p->stride, i);
    }
    if (!p->w) position[GB_W] = vf_all(1);
}

INLINE vi box_outcodes(const vf position[4], const float low[3], const float high[3]) {
    vi codes = vi_all(0);
    UNROLL for (int axis = 0; axis < 3; axis++) {
        codes |= vi_where(vf_less(position[axis], vf_all(low[axis])),
                          vi_all(GB_OUTCODE_LEFT << 2 * axis));
        codes |= vi_where(vf_less(vf_all(high[axis]), position[axis]),
                          vi_all(GB_OUTCODE_RIGHT << 2 * axis));
    }
    return codes;
}

INLINE vi plane_outcodes(const vf position[4], const gb_half_space *planes, uint32_t count) {
    vi codes = vi_all(0);
    for (uint32_t i = count; i-- > 0;)
        codes = (codes + codes) | outcode_bit(half_space_distance(planes[i], position), 1);
    return codes;
}

INLINE vi outcodes_of(const gb_outcode_job *job, gb_against against, const vf position[4]) {
    switch (against) {
    case GB_AGAINST_BOX: return box_outcodes(position, job->low, job->high);
    case GB_AGAINST_PLANES: return plane_outcodes(position, job->planes, job->plane_count);
    default: return position_outcodes(position, job->band);
    }
}

// The job is a copy, so that the compiler need not read it again after every store.
INLINE size_t classify_vectors(gb_outcode_job job, gb_against against, layout layout, size_t i) {
    // A structure is read four floats at a time, and the last may have only three.
    const size_t reach = LANES + (layout == STRUCTURES);
    for (; i + reach <= job.points.count; i += LANES) {
        vf position[4];
        load_points(&job.points, layout, i, position);
        vi_store(job.codes + i, outcodes_of(&job, against, position));
    }
    return i;
}

// A constant gives each form a loop of its own.
INLINE size_t classify_by_form(const gb_outcode_job *job, layout layout, size_t i) {
    switch (job->against) {
    case GB_AGAINST_BOX: return classify_vectors(*job, GB_AGAINST_BOX, layout, i);
    case GB_AGAINST_PLANES: return classify_vectors(*job, GB_AGAINST_PLANES, layout, i);
    default: return classify_vectors(*job, GB_AGAINST_CLIP_SPACE, layout, i);
    }
}

void PER_ISA(gb_clipper_outcodes)(const gb_outcode_job *job, size_t first) {
    switch (layout_of(&job->points)) {
    case ARRAYS: first = classify_by_form(job, ARRAYS, first); break;
    case STRUCTURES: first = classify_by_form(job, STRUCTURES, first); break;
    case SCATTERED: first = classify_by_form(job, SCATTERED, first); break;
    }
    if (first < job->points.count) gb_clipper_scalar.outcodes(job, first);
}
