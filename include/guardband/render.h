// Drawing frames. The same frame gives the same bytes on every instruction set and thread count.
#ifndef GUARDBAND_RENDER_H
#define GUARDBAND_RENDER_H

#include "camera.h"
#include "light.h"

#ifdef __cplusplus
extern "C" {
#endif

// ---- The renderer: workers and their memory. It takes one call at a time, from any thread.

typedef struct gb_renderer gb_renderer;

typedef struct gb_renderer_desc {
    size_t size;
    gb_isa isa;       // default GB_ISA_BEST
    uint32_t threads; // the caller's included, up to GB_MAX_THREADS. Default 0: gb_cpu_count()
    const gb_allocator *allocator; // default NULL: malloc
} gb_renderer_desc;

GB_API void gb_renderer_desc_defaults(gb_renderer_desc *desc, size_t size);
// A NULL desc is the default one. The caller owns the renderer.
GB_API gb_status gb_renderer_create(const gb_renderer_desc *desc, gb_renderer **renderer,
                                    gb_error *error);
GB_API void gb_renderer_destroy(gb_renderer *renderer);

// ---- The frame: what to draw, and how

typedef enum gb_shading {
    GB_SHADING_STUDIO = 0,    // lit in linear light, with the whole material
    GB_SHADING_HEADLIGHT = 1, // base colour * (0.2 + 0.8 * |normal . view axis|)
    GB_SHADING_UNLIT = 2,     // base colour
    GB_SHADING_NORMALS = 3,
    GB_SHADING_DEPTH = 4,
    GB_SHADING_IDS = 5,
    GB_SHADING_OVERDRAW = 6,
    GB_SHADING_CLIP = 7, // what the clipper did to each triangle
    GB_SHADING_AO = 8    // the share of the hemisphere that is open
} gb_shading;

typedef enum gb_edges { GB_EDGES_OFF = 0, GB_EDGES_OVER_SURFACE = 1, GB_EDGES_ALONE = 2 } gb_edges;

typedef enum gb_cull {
    GB_CULL_NONE = 0,
    GB_CULL_BACK = 1,
    GB_CULL_FRONT = 2,
    GB_CULL_AUTO = 3 // the back faces of single-sided materials
} gb_cull;

typedef enum gb_winding { GB_WINDING_CCW = 0, GB_WINDING_CW = 1 } gb_winding;

typedef enum gb_clipper {
    GB_CLIPPER_SIMD = 0,
    GB_CLIPPER_SCALAR = 1,     // direct Sutherland-Hodgman; the same bytes
    GB_CLIPPER_HOMOGENEOUS = 2 // triangles are neither cut nor snapped; planes are edge equations
} gb_clipper;

typedef enum gb_z_clip {
    GB_Z_CLIP_GEOMETRY = 0, // near and far cut polygons
    GB_Z_CLIP_PIXEL = 1,    // they test each sample
    GB_Z_CLIP_CLAMP = 2     // they clamp depth and remove nothing
} gb_z_clip;

typedef enum gb_interpolation {
    GB_INTERPOLATION_PERSPECTIVE = 0,
    GB_INTERPOLATION_LINEAR = 1, // on the screen
    GB_INTERPOLATION_FLAT = 2    // the first vertex's value
} gb_interpolation;

// Bits of gb_frame.disabled. The first four change the time and no byte.
typedef enum gb_stage {
    GB_STAGE_FRUSTUM_CULL = 1 << 0,
    GB_STAGE_OCCLUSION_CULL = 1 << 1,
    GB_STAGE_OUTCODE_CULL = 1 << 2,
    GB_STAGE_SMALL_CULL = 1 << 3,
    GB_STAGE_BACKFACE_CULL = 1 << 4, // without it: as GB_CULL_NONE
    GB_STAGE_CONE_CULL = 1 << 5,     // without it: facing is decided after snapping alone
    GB_STAGE_GUARD_BAND = 1 << 6,    // without it: cuts at the viewport's sides
    GB_STAGE_CLIP = 1 << 7,          // without it: what crosses a plane passes uncut
    GB_STAGE_DEPTH_TEST = 1 << 8     // without it: the last primitive wins
} gb_stage;

// From light, which has no limit, to a picture's colours.
typedef enum gb_tone_map {
    GB_TONE_MAP_NEUTRAL = 0, // Khronos PBR Neutral, which keeps colours true; then sRGB
    GB_TONE_MAP_ACES = 1,    // Stephen Hill's fit, of light / 0.6; then gamma 2.2
    GB_TONE_MAP_NONE = 2     // a clamp; then sRGB
} gb_tone_map;

typedef enum gb_studio_anchor { GB_STUDIO_ON_CAMERA = 0, GB_STUDIO_IN_WORLD = 1 } gb_studio_anchor;

typedef enum gb_filter {
    GB_FILTER_AUTO = 0,    // nearest where the map says so; anisotropic in studio, else trilinear
    GB_FILTER_NEAREST = 1, // magnified texels are squares; smaller ones are trilinear
    GB_FILTER_TRILINEAR = 2,
    GB_FILTER_ANISOTROPIC = 3
} gb_filter;

// The positive side is where a x + b y + c z + d >= 0, in world space.
typedef struct gb_plane {
    double a, b, c, d;
} gb_plane;

// At equal depth a front face beats a back face, then the earlier draw wins, then the earlier
// primitive.
typedef struct gb_frame {
    size_t size;
    const gb_draw *draws; // default NULL
    size_t draw_count;    // default 0
    const gb_view *view;  // default NULL: the default camera's

    gb_shading shading;    // default GB_SHADING_STUDIO
    uint8_t background[4]; // red, green, blue, straight alpha. Default: an opaque dark grey
    uint32_t samples;      // for each pixel: 1, 4 or 16. Default 4
    gb_edges edges;        // polygon edges. Default GB_EDGES_OFF
    // A point is a square, which is dropped once its centre leaves the view.
    float point_size;       // pixels, above 0 and up to 256. Default 3
    float line_width;       // pixels, above 0 and up to 256. Default 1.25
    bool ambient_occlusion; // darkens studio, headlight and unlit. Default false
    double ao_radius;       // world units. Default NaN: fitted to the scene

    uint32_t disabled;              // gb_stage bits. Default 0
    gb_cull cull;                   // default GB_CULL_NONE
    gb_winding front_face;          // default GB_WINDING_CCW
    gb_clipper clipper;             // default GB_CLIPPER_SIMD
    gb_z_clip z_clip;               // default GB_Z_CLIP_GEOMETRY
    gb_interpolation interpolation; // of colours, texcoords and attributes. Default perspective
    uint32_t subpixel_bits;         // 0 to 8. Default 8
    // Pixels past the viewport that a triangle may reach uncut. It is held to the widest band that
    // is exact, which ends 32000 pixels from the viewport's centre. Default: infinity.
    double guard_band;
    // These do not apply to meshes in clip space.
    uint32_t clip_plane_count;           // default 0
    uint32_t cull_plane_count;           // default 0
    gb_plane clip_planes[GB_MAX_PLANES]; // cut away the negative side
    gb_plane cull_planes[GB_MAX_PLANES]; // drop primitives that lie wholly on it
    bool cap;                            // closes solids where clip planes cut. Default false

    // ---- The light of GB_SHADING_STUDIO
    // Its y axis is the view's `up`. Default NULL: the built-in studio
    const gb_environment *environment;
    double environment_turn; // degrees, counter-clockwise from above; of the studio too. Default 0
    gb_studio_anchor studio_anchor; // default GB_STUDIO_ON_CAMERA
    bool show_environment;          // in place of `background`. Default false
    // Toward the main light, in world space. It moves the studio's key light, or adds a white light
    // of pi lux to an environment. Default 0, 0, 0: the key light, or an environment's brightest
    // part
    double sun[3];
    const gb_light *lights; // these add to the rest. Default NULL
    size_t light_count;     // default 0
    float light_scale;      // multiplies their intensities; 0 or more. Default 1
    float exposure;         // light is multiplied by 2 to this power, from -60 to 60. Default 0
    gb_tone_map tone_map;   // default GB_TONE_MAP_NEUTRAL

    float ao_strength; // scales what ambient occlusion takes away; 0 or more. Default 1
    gb_filter filter;  // default GB_FILTER_AUTO

    // ---- Shadows and sections
    // Where the floor lies along the view's up direction. Default NaN: at the lowest vertex
    double floor_height;
    bool shadows; // in studio, the main light casts them. Default false
    // In studio, an unseen floor darkens the background by its shadow and contact shade, which
    // gives a transparent one alpha. It is in no other output. Default false
    bool floor;
    // Red, green and blue of caps, unless the fourth is 0, as it is by default. Then each has its
    // solid's colour, which studio changes so that the cut stands out.
    uint8_t cap_color[4];
} gb_frame;

GB_API void gb_frame_defaults(gb_frame *frame, size_t size);

// ---- The target: where results go

typedef struct gb_stats {
    size_t size;
    // Triangles. Each has one fate, so the eight counts after `submitted` add up to it.
    uint64_t submitted;
    uint64_t frustum_culled, cone_culled, occlusion_culled, outcode_culled;
    uint64_t clipped_away, facing_culled, small_culled, rasterized;
    uint64_t clipped; // entered the clipper, whatever became of them

    // CPU time in milliseconds, summed over the workers.
    double traverse_ms;  // the hierarchy, with the frustum, cone and occlusion culls
    double transform_ms; // vertices: transform, outcodes and snapping
    double cull_ms;      // assembly, with the outcode, facing and small culls
    double clip_ms;
    double raster_ms; // setup, coverage and the depth test
    double ao_ms;
    double shade_ms; // and resolving samples, and the data outputs

    double frame_ms;  // the whole call, by the clock on the wall
    double serial_ms; // the part of it in which only the caller's thread works
} gb_stats;

GB_API void gb_stats_defaults(gb_stats *stats, size_t size);

// Pixels, from the target's top-left corner.
typedef struct gb_rect {
    int32_t x, y, width, height;
} gb_rect;

typedef enum gb_byte_order { GB_ORDER_RGBA = 0, GB_ORDER_BGRA = 1 } gb_byte_order;

// The caller owns every buffer, and each may be NULL, as it is by default. Row 0 is on top. Pixels
// outside the viewport or the scissor are left as they are; all others are written.
typedef struct gb_target {
    size_t size;
    uint32_t width, height;  // pixels, 1 to GB_MAX_IMAGE_SIDE. Required
    const gb_rect *viewport; // may reach past the target. Default NULL: the whole target
    const gb_rect *scissor;  // default NULL: none

    uint8_t *color;           // 4 bytes a pixel: sRGB and straight alpha
    size_t color_pitch;       // bytes from row to row. Default 0: the rows are packed
    gb_byte_order byte_order; // default GB_ORDER_RGBA

    // Packed rows with the nearest surface at each pixel's centre, whatever the frame's samples,
    // shading and edges.
    float *depth;      // distance along the view axis, or w for a bare matrix; 0 where nothing is
    int32_t *ids;      // the face id, GB_ID_NO_FACE or GB_ID_NONE
    float *normals;    // 3 a pixel: unit, in world space, toward the camera; 0 where nothing is
    uint8_t *mask;     // 255 where something is, else 0
    int32_t *segments; // the part's segment, or GB_ID_NONE
    int32_t *overdraw; // triangles that cover the centre, hidden or not

    // Must have been through gb_stats_defaults. Without it nothing is timed.
    gb_stats *stats;

    // Asked before each tile that the caller's thread draws. After it cancels, the buffers hold
    // part of a frame. It must not use the renderer. Default NULL
    gb_progress *progress;
    void *progress_user; // default NULL
} gb_target;

GB_API void gb_target_defaults(gb_target *target, size_t size);

// Draws one frame. Once a renderer has drawn a frame like it, this allocates nothing, unless the
// frame has caps.
GB_API gb_status gb_render(gb_renderer *renderer, const gb_frame *frame, const gb_target *target,
                           gb_error *error);

// ---- Asking about a frame, as it would be drawn at width x height

typedef struct gb_hit {
    size_t size;
    int32_t id;         // as gb_target.ids. With GB_ID_NONE the rest is not filled
    int32_t segment;    // as gb_target.segments
    uint32_t draw;      // index into the frame's draws; their count for a cap
    uint32_t primitive; // its number in the mesh
    uint32_t material;  // the part's; see gb_material.number
    double position[3]; // world space
} gb_hit;

GB_API void gb_hit_defaults(gb_hit *hit, size_t size);

// What is at the centre of pixel (x, y). `hit` must have been through gb_hit_defaults.
GB_API gb_status gb_pick(gb_renderer *renderer, const gb_frame *frame, uint32_t width,
                         uint32_t height, uint32_t x, uint32_t y, gb_hit *hit, gb_error *error);

// Gets one line, without its line end, on the caller's thread. The wording may change.
typedef void gb_line_writer(void *user, const char *line);

// Tells the way through every stage of each triangle with that face id.
GB_API gb_status gb_trace_face(gb_renderer *renderer, const gb_frame *frame, uint32_t width,
                               uint32_t height, int32_t face_id, gb_line_writer *write, void *user,
                               gb_error *error);

// What a frame's pipeline kept, as meshes to be drawn from elsewhere.
typedef struct gb_observation gb_observation;

// The caller owns the observation. It uses the textures of the frame's meshes, which must outlive
// it.
GB_API gb_status gb_observe(gb_renderer *renderer, const gb_frame *frame, uint32_t width,
                            uint32_t height, gb_observation **observation, gb_error *error);
// The kept triangles as they were cut, and the frustum's outline. The observation owns them.
GB_API const gb_draw *gb_observation_draws(const gb_observation *observation, size_t *count);
GB_API void gb_observation_destroy(gb_observation *observation);

#ifdef __cplusplus
}
#endif
#endif
