// A pass's draws. There may be millions, so the table holds only a few numbers for each, and leaves
// the draws themselves in the caller's array. A draw's matrices and planes, its state, are worked
// out when a worker first needs them, and kept only until that worker needs the room.
#ifndef GB_PIPELINE_COMMON_DRAWS_H
#define GB_PIPELINE_COMMON_DRAWS_H

#include "base/linear.h"
#include "base/memory.h"
#include "base/pool.h"
#include "clip/direct.h"
#include "pipeline/common/screen.h"
#include "scene/draws.h"
#include "scene/mesh.h"

// A key names a primitive of the frame, and breaks ties in depth: the lower key wins. It is the
// primitive's number among all draws, with the sign bit set on a front face.
enum { GB_KEY_NUMBER = INT32_MAX, GB_KEY_FRONT = INT32_MIN, GB_KEY_NONE = INT32_MAX };

// ---- The table

// A draw of the renderer's own that lies in a clip plane, and closes what that plane cuts open.
typedef struct gb_cap_draw {
    gb_draw draw;
    uint32_t plane;
    double overlap[3]; // by which it reaches past the other planes: [0] x + [1] y + [2]
} gb_cap_draw;

enum { GB_DEPTH_BOUNDARIES = 2, GB_BAND_BOUNDARIES = 4 };

// How many primitives and clusters the draws before this one have.
typedef struct gb_draw_start {
    uint32_t number, cluster;
} gb_draw_start;

typedef struct gb_draw_table {
    const gb_frame *frame; // its draws come first, and then the caps
    gb_cap_draw caps[GB_MAX_PLANES];
    uint32_t count;
    uint32_t traits; // of all the materials in use
    uint32_t points; // how many of the primitives are points

    gb_draw_start *starts; // for each draw, and one more for the end
    // For each run of 2^bucket_bits primitives, the draw that holds its first.
    uint32_t *buckets;
    uint32_t bucket_bits;
    struct gb_draw_totals *totals; // for each chunk of draws
    size_t start_capacity, bucket_capacity, total_capacity;

    // What a state is worked out from.
    const gb_view *view;
    const gb_settings *settings;
    double origin[3];    // near the scene, so that floats from it keep their digits
    double depth_row[4]; // the distance along the camera's axis, where the view has a camera
    gb_boundary boundaries[GB_MAX_BOUNDARIES]; // near, far, the guard band, and all user planes
} gb_draw_table;

// Checks and numbers the frame's draws.
gb_status gb_draw_table_fill(gb_draw_table *table, const gb_frame *frame, gb_pool *pool,
                             const gb_allocator *allocator, gb_error *error);
gb_status gb_draw_table_add_cap(gb_draw_table *table, const gb_cap_draw *cap, gb_error *error);
void gb_draw_table_release(gb_draw_table *table, const gb_allocator *allocator);

// `spare` is room for a copy, where one is needed.
static inline const gb_draw *gb_draw_in(const gb_draw_table *table, uint32_t index,
                                        gb_draw *spare) {
    const size_t given = table->frame->draw_count;
    return index < given ? gb_draws_at(table->frame->draws, index, spare)
                         : &table->caps[index - given].draw;
}

INLINE void gb_prefetch_draw(const gb_draw_table *table, uint32_t index) {
    const gb_draw *draws = table->frame->draws;
    if (index >= table->frame->draw_count) return;
    gb_prefetch((const char *)draws + index * draws->size, sizeof *draws + GB_CACHE_LINE);
    __builtin_prefetch(&table->starts[index]);
}

// The index of the draw that a primitive's number belongs to.
static inline uint32_t gb_find_draw(const gb_draw_table *table, uint32_t number) {
    assert(number < table->starts[table->count].number);
    const uint32_t given = (uint32_t)table->frame->draw_count;
    uint32_t index = given, count = table->count - given;
    if (number < table->starts[given].number) {
        const uint32_t *bucket = &table->buckets[number >> table->bucket_bits];
        index = bucket[0];
        count = bucket[1] - bucket[0] + 1;
    }
    for (; count > 1; count -= count / 2)
        if (table->starts[index + count / 2].number <= number) index += count / 2;
    return index;
}

// Gets the nodes from `first` up to `end` of a draw's mesh.
typedef void gb_node_task(void *context, uint32_t draw, uint32_t first, uint32_t end,
                          uint32_t worker);

// Shares out every node of every draw evenly, whether there is one large mesh or a million small.
void gb_for_all_nodes(const gb_draw_table *table, gb_pool *pool, gb_node_task *task, void *context);

// ---- One draw's state

// What a small move in object space does to depth, for recess.h.
typedef struct gb_depth_scales {
    float inverse_w[2]; // 1 / w = [0] depth + [1]
    float across;       // a unit across the view is this many viewports wide, over w
    float along[2];     // a unit along the view changes depth by ([0] / w + [1]) / w
    float largest;      // the constant in z, with which z is rounded
} gb_depth_scales;

typedef struct gb_draw_state {
    const gb_mesh *mesh;
    uint32_t index;
    uint32_t first_number, first_cluster; // among all draws
    bool is_cap;

    // ---- Geometry
    bool front_is_clockwise;
    int32_t reject_codes; // outcodes that drop a primitive whose vertices all have one
    int32_t cut_codes;    // outcodes that send it to the clipper if any vertex has one
    uint32_t components;  // of a vertex: the position, then its distances to cut by
    uint32_t clip_plane_count, cull_plane_count, boundary_count;
    const gb_boundary *boundaries; // in the one order that every cut follows
    float half_width;              // pixels, of lines and points; 0 for filled triangles
    float depth_bias;    // a factor that lifts lines and points off the surfaces that they lie on
    float to_clip[4][4]; // from object space, with depth reversed
    // The eye in object space, homogeneous, and signed so that the triangle at p with normal n is
    // culled where n . (eye.xyz - eye.w * p) < 0. Zero where cones cull nothing.
    float culling_eye[4];

    gb_depth_scales depth_scales; // only where a material is recessed

    float handedness; // 1 where the side that looks counter-clockwise is the one its normal is on
    gb_shader *shader;
    void *shader_user;
    int32_t first_id, first_segment;
    double transform[16], exact_to_clip[4][4];
    float clip_planes[GB_MAX_PLANES][4], cull_planes[GB_MAX_PLANES][4]; // in object space

    // ---- Shading and measuring, which a draw that turns out to be hidden never needs
    bool is_complete;     // until then these hold nothing
    float to_world[3][4]; // to the world, less the table's origin
    float normal_to_world[3][3];
    double exact_normal_to_world[3][3], exact_depth[4];
} gb_draw_state;

// What the outputs hold for a primitive. Sums wrap around, and a negative segment stays as it is.
static inline int32_t gb_id_of(const gb_draw_state *draw, uint32_t primitive) {
    if (draw->is_cap || draw->mesh->corners < 3) return GB_ID_NO_FACE;
    return (int32_t)((uint32_t)gb_mesh_face_id(draw->mesh, primitive) + (uint32_t)draw->first_id);
}

static inline int32_t gb_segment_of(const gb_draw_state *draw, const gb_part *part) {
    if (part->segment < 0) return part->segment;
    return (int32_t)((uint32_t)part->segment + (uint32_t)draw->first_segment);
}

// Makes a filled table ready to give the states of a pass.
void gb_draw_table_aim(gb_draw_table *table, const gb_view *view, const gb_screen *screen,
                       const gb_settings *settings);

// The first works out what visibility, geometry and raster need, and the second adds the rest.
#define gb_place_draw PER_ISA(gb_place_draw)
void gb_place_draw(const gb_draw_table *table, uint32_t index, gb_draw_state *state);
#define gb_complete_draw PER_ISA(gb_complete_draw)
void gb_complete_draw(const gb_draw_table *table, gb_draw_state *state);

static inline void gb_prepare_draw(const gb_draw_table *table, uint32_t index,
                                   gb_draw_state *state) {
    gb_place_draw(table, index, state);
    gb_complete_draw(table, state);
}

// From a draw's object space to clip space, with depth reversed. Matrices are joined in double
// precision and rounded once, so a model far from the origin keeps its detail.
static inline void gb_join_to_clip(const gb_view *view, const gb_draw *draw, double joined[4][4]) {
    static const double reversal[4][4] = {{1, 0, 0, 0}, {0, 1, 0, 0}, {0, 0, -1, 1}, {0, 0, 0, 1}};
    if (gb_mesh_in_clip_space(draw->mesh)) {
        memcpy(joined, reversal, sizeof reversal);
        return;
    }
    const double *m = view->world_to_clip;
    const double reversed_z[4] = {m[12] - m[8], m[13] - m[9], m[14] - m[10], m[15] - m[11]};
    UNROLL for (size_t row = 0; row < 4; row++) {
        gb_row_times(joined[row], row == GB_Z ? reversed_z : m + 4 * row, draw->transform);
    }
}

static inline float gb_half_width(const gb_draw_table *table, const gb_mesh *mesh) {
    if (mesh->corners == 3 && !table->settings->wireframe) return 0;
    return (mesh->corners == 1 ? table->frame->point_size : table->frame->line_width) / 2;
}

static inline float gb_depth_bias(float half_width) { return half_width > 0 ? 1 + 0x1p-10F : 1; }

// ---- The states that one worker keeps

enum { GB_KEPT_STATES = 128, GB_NO_DRAW = INT32_MAX };

typedef struct gb_draw_states {
    const gb_draw_table *table;
    uint32_t held[GB_KEPT_STATES]; // whose state each entry has, or GB_NO_DRAW
    const gb_draw_state *last;     // that was found by a number; may be NULL
    gb_draw_state entries[GB_KEPT_STATES];
} gb_draw_states;

static inline void gb_forget_states(gb_draw_states *states, const gb_draw_table *table) {
    states->table = table;
    states->last = NULL;
    for (size_t i = 0; i < GB_KEPT_STATES; i++) states->held[i] = GB_NO_DRAW;
}

// NULL where it would have to be worked out.
static inline const gb_draw_state *gb_kept_state(const gb_draw_states *states, uint32_t index) {
    const uint32_t entry = index % GB_KEPT_STATES;
    return states->held[entry] == index ? &states->entries[entry] : NULL;
}

// It is good until another draw's state is asked for, and need not be complete.
static inline gb_draw_state *gb_placed_state(gb_draw_states *states, uint32_t index) {
    const uint32_t entry = index % GB_KEPT_STATES;
    if (states->held[entry] != index) {
        gb_place_draw(states->table, index, &states->entries[entry]);
        states->held[entry] = index;
    }
    return &states->entries[entry];
}

// The same, complete.
static inline const gb_draw_state *gb_state_of(gb_draw_states *states, uint32_t index) {
    gb_draw_state *state = gb_placed_state(states, index);
    if (!state->is_complete) gb_complete_draw(states->table, state);
    return state;
}

// The same for the draw that a key belongs to.
static inline const gb_draw_state *gb_state_with(gb_draw_states *states, int32_t key) {
    const uint32_t number = (uint32_t)(key & GB_KEY_NUMBER);
    const gb_draw_state *last = states->last;
    if (last && last->is_complete && number - last->first_number < last->mesh->primitive_count)
        return last;
    return states->last = gb_state_of(states, gb_find_draw(states->table, number));
}

// Of a vector of keys, those at its start that belong to one draw.
typedef struct draw_lanes {
    const gb_draw_state *draw;
    vm lanes;
    vi number; // within its mesh; other lanes have a valid one too
} draw_lanes;

// It reads a whole vector, of which `count` or all are keys.
INLINE draw_lanes leading_draw_lanes(gb_draw_states *states, const int32_t *keys, uint32_t count) {
    const gb_draw_state *draw = gb_state_with(states, keys[0]);
    const int32_t start = (int32_t)draw->first_number;
    const int32_t last = (int32_t)draw->mesh->primitive_count - 1;
    const vi numbers = (vi_load(keys) & GB_KEY_NUMBER) - start;
    const vm own = vm_first(count) & ~vi_is_negative(numbers | (last - numbers));
    return (draw_lanes){draw, vm_first((uint32_t)lowest_bit(~vm_bits(own))),
                        vi_select(own, numbers, vi_all((keys[0] & GB_KEY_NUMBER) - start))};
}

// ---- One cluster of one draw, on its way through the stages

typedef struct gb_batch {
    const gb_screen *screen;
    const gb_settings *settings;
    const gb_draw_state *draw;
    const gb_cluster *cluster;
} gb_batch;

static inline const gb_mesh_material *gb_batch_material(const gb_batch *batch) {
    return &batch->draw->mesh->materials[batch->cluster->material];
}

// Which of its faces are culled. A cap is seen from either side.
static inline gb_cull gb_cull_of(const gb_settings *settings, const gb_draw_state *draw,
                                 const gb_cluster *cluster) {
    if (draw->is_cap) return GB_CULL_NONE;
    if (settings->cull != GB_CULL_AUTO) return settings->cull;
    return draw->mesh->materials[cluster->material].traits & GB_TRAIT_SINGLE_SIDED ? GB_CULL_BACK
                                                                                   : GB_CULL_NONE;
}

static inline bool gb_is_subject(const gb_batch *batch) {
    const gb_mesh_material *material = gb_batch_material(batch);
    if (gb_mesh_in_clip_space(batch->draw->mesh) || material->traits & GB_TRAIT_MARKER)
        return false;
    if (batch->settings->subject == GB_SUBJECT_POINTS) return batch->draw->mesh->corners == 1;
    // A surface's shadow is thinned by its opacity. That of a line or a point is whole or nothing.
    const bool is_all_or_nothing =
        batch->settings->subject == GB_SUBJECT_CASTERS && batch->draw->half_width > 0;
    const float opacity = material->look.opacity;
    return (is_all_or_nothing ? opacity >= 0.5F : opacity > 0) || batch->draw->shader;
}

// The share of light that a surface stops where its alpha is whole. Even clear glass mirrors and
// bends some away.
static inline float gb_stopping_share(const gb_batch *batch) {
    const gb_mesh_material *material = gb_batch_material(batch);
    const bool is_glass =
        material->traits & GB_TRAIT_TRANSMISSIVE && !gb_map_of(material, GB_ROLE_TRANSMISSION);
    if (batch->draw->shader) return 1;
    return material->look.opacity * (is_glass ? 1 - 0.75F * material->look.transmission : 1);
}

static inline bool gb_has_clipper(const gb_settings *settings, const gb_draw_state *draw) {
    return settings->clipper != GB_CLIPPER_HOMOGENEOUS || draw->half_width > 0;
}

static inline bool gb_is_translucent(const gb_batch *batch) {
    return batch->settings->blends && !batch->draw->shader &&
           gb_batch_material(batch)->traits & GB_TRAIT_TRANSLUCENT;
}

#endif
