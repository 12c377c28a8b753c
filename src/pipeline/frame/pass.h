// One trip of a frame's draws through the pipeline, with every constant that the stages need.
// A frame is one pass, or more where the picture and the data outputs need different samples.
#ifndef GB_PIPELINE_FRAME_PASS_H
#define GB_PIPELINE_FRAME_PASS_H

#include "clip/direct.h"
#include "scene/mesh.h"

#include <guardband/render.h>

#include <stdatomic.h>

enum {
    GB_SUBPIXEL_BITS = 8,
    GB_SUBPIXELS = 1 << GB_SUBPIXEL_BITS,
    // Pixels from the viewport's centre. setup.h shows why edge functions are exact up to here.
    GB_WIDEST_BAND = 32000,
    GB_MAX_SAMPLES = 16
};

// Pixels, with both ends included.
typedef struct gb_pixel_box {
    int32_t left, top, right, bottom;
} gb_pixel_box;

// A key names a primitive of the frame, and breaks ties in depth: the lower key wins. It is the
// primitive's number among all draws, with the sign bit set on a front face.
enum { GB_KEY_NUMBER = INT32_MAX, GB_KEY_FRONT = INT32_MIN, GB_KEY_NONE = INT32_MAX };

typedef struct gb_draw_state {
    gb_draw draw;
    const gb_mesh *mesh;
    uint32_t first_number, first_cluster, first_material; // among all draws
    bool is_cap;

    // ---- Geometry
    float to_clip[4][4]; // from object space, with depth reversed
    float clip_planes[GB_MAX_PLANES][4], cull_planes[GB_MAX_PLANES][4]; // in object space
    uint32_t clip_plane_count, cull_plane_count;
    uint32_t components; // of a vertex: the position, then its distances to cut by
    gb_boundary boundaries[GB_MAX_BOUNDARIES]; // in the one order that every cut follows
    uint32_t boundary_count;
    int32_t reject_codes; // outcodes that drop a primitive whose vertices all have one
    int32_t cut_codes;    // outcodes that send it to the clipper if any vertex has one
    bool front_is_clockwise;
    // The eye in object space, homogeneous, and signed so that the triangle at p with normal n is
    // culled where n . (eye.xyz - eye.w * p) < 0. Zero where cones cull nothing.
    float culling_eye[4];
    float half_width; // pixels, of lines and points; 0 for filled triangles
    float depth_bias; // a factor that lifts lines and points off the surfaces that they lie on

    // ---- Shading
    float to_world[3][4]; // to the world, less the pass's origin
    float normal_to_world[3][3];
    float handedness; // 1 where the side that looks counter-clockwise is the one its normal is on
    double exact_to_clip[4][4], exact_normal_to_world[3][3], exact_depth[4];
} gb_draw_state;

// What the surface stage must prepare.
typedef enum gb_need {
    GB_NEED_NORMAL = 1 << 0,
    GB_NEED_POSITION = 1 << 1,
    GB_NEED_EDGES = 1 << 2,
    GB_NEED_LABEL = 1 << 3, // a colour for the whole triangle
    GB_NEED_TEXTURE = 1 << 4,
    GB_NEED_TANGENTS = 1 << 5,
    GB_NEED_COLOR = 1 << 6 // vertex colours, or the weights for a draw's own shader
} gb_need;

typedef enum gb_pass_output {
    GB_OUTPUT_PICTURE = 1 << 0,
    GB_OUTPUT_DATA = 1 << 1,
    GB_OUTPUT_OVERDRAW = 1 << 2 // counts triangles instead of testing depth
} gb_pass_output;

typedef struct gb_pass {
    gb_frame frame; // stages read `view` and `draws` below, and not the frame's own
    gb_view view;
    gb_target target;
    gb_hit *hit; // gets the data of the pass's one pixel
    uint32_t outputs;
    gb_draw_state *draws;
    uint32_t draw_count;

    // ---- The screen. Pixels count from the viewport's corner.
    gb_rect viewport;
    gb_pixel_box area; // what is drawn: inside the viewport, the scissor and the target
    uint32_t tile_columns, tile_count;
    float guard_band[2]; // its sides are at x = ±guard_band[0] w and y = ±guard_band[1] w
    uint32_t samples;
    int32_t sample_offsets[GB_MAX_SAMPLES][2]; // sixteenths of a pixel, from its centre
    float sample_places[GB_MAX_SAMPLES][2];    // the same in pixels
    int32_t first_sample, last_sample;         // the range of those, in subpixels from its corner

    // ---- Switches that follow from several options
    gb_cull cull;
    bool culls_hidden, wireframe, blends;
    uint32_t needs;

    // ---- Shading. Directions are unit vectors in the world.
    double origin[3];                   // near the scene, so that floats from it keep their digits
    float right[3], up[3], backward[3]; // the camera's axes
    float sky[3];
    float toward_eye[3][3]; // rows for pixel x, y and 1; their sum points back along the ray
    float depth_ramp[4];    // a plane that runs from 0 to 1 over the scene's depth
    bool inside_scene;
    float edge_color[3];                  // 0 to 255
    const struct gb_occluders *occluders; // NULL without ambient occlusion

    // ---- The geometry cache
    _Atomic uint64_t *cluster_states;
    uint32_t serial;
    struct gb_worker *const *workers;
} gb_pass;

static inline bool gb_stage_is_on(const gb_pass *pass, gb_stage stage) {
    return !(pass->frame.disabled & stage);
}

static inline bool gb_is_translucent(const gb_pass *pass, const gb_draw_state *draw,
                                     const gb_cluster *cluster) {
    return pass->blends && !draw->draw.shader &&
           draw->mesh->materials[cluster->material].traits & GB_TRAIT_TRANSLUCENT;
}

// The draw that a primitive's number belongs to.
static inline const gb_draw_state *gb_draw_of(const gb_pass *pass, uint32_t number) {
    const gb_draw_state *draw = pass->draws;
    for (uint32_t count = pass->draw_count; count > 1; count -= count / 2)
        if (draw[count / 2].first_number <= number) draw += count / 2;
    return draw;
}

// Fills in a pass whose frame, view and target are set and checked, all but its draws.
void gb_pass_prepare(gb_pass *pass, uint32_t outputs);

// Fills in a draw's state, whose `draw` is set, for a prepared pass. It is not cut by the clip
// plane `own_plane`, which a cap lies in; GB_MAX_PLANES for any other draw.
void gb_draw_prepare(const gb_pass *pass, gb_draw_state *state, uint32_t own_plane);

#endif
