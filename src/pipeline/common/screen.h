// What every stage may know of a pass: the screen that it draws to, and its switches.
#ifndef GB_PIPELINE_COMMON_SCREEN_H
#define GB_PIPELINE_COMMON_SCREEN_H

#include <guardband/render.h>

enum {
    GB_SUBPIXEL_BITS = 8,
    GB_SUBPIXELS = 1 << GB_SUBPIXEL_BITS,
    // Pixels from the viewport's centre. Triangle setup shows why it is exact up to here.
    GB_WIDEST_BAND = 32000,
    GB_MAX_SAMPLES = 16
};

// Pixels, with both ends included.
typedef struct gb_pixel_box {
    int32_t left, top, right, bottom;
} gb_pixel_box;

// Where boxes are stored, each corner is one word, x | y << 16. This first corner makes any empty.
enum { GB_NO_PIXEL = 0x7fff7fff };

static inline bool gb_box_is_empty(gb_pixel_box box) {
    return box.left > box.right || box.top > box.bottom;
}

// Pixels count from the viewport's corner.
typedef struct gb_screen {
    gb_rect viewport;
    gb_pixel_box area;   // what is drawn: inside the viewport, the scissor and the target
    float guard_band[2]; // its sides are at x = ±guard_band[0] w and y = ±guard_band[1] w
    uint32_t subpixel_bits;
    uint32_t samples;
    int32_t sample_offsets[GB_MAX_SAMPLES][2]; // sixteenths of a pixel, from its centre
    float sample_places[GB_MAX_SAMPLES][2];    // the same in pixels
    int32_t first_sample, last_sample;         // the range of those, in subpixels from its corner
} gb_screen;

// What a pass draws. Those that make depth maps leave something out.
typedef enum gb_subject {
    GB_SUBJECT_ALL = 0,
    GB_SUBJECT_WORLD,   // what has a place in the world
    GB_SUBJECT_CASTERS, // the same, with holes for the share of light that it lets through
    GB_SUBJECT_POINTS
} gb_subject;

typedef struct gb_settings {
    gb_subject subject;
    uint32_t disabled; // gb_stage bits
    gb_cull cull;      // GB_CULL_NONE where the face cull is disabled
    gb_clipper clipper;
    gb_z_clip z_clip;
    gb_interpolation interpolation;
    gb_filter filter;
    bool is_studio;       // the pass draws a studio picture
    bool draws_backdrop;  // so it leaves out the transmissive materials
    bool culls_hidden;    // the occlusion cull is on, and has a depth test to go by
    bool wireframe;       // triangles are drawn as their edges
    bool blends;          // translucent materials let light through
    bool measures;        // the pass is for data, and makes no picture
    bool counts_overdraw; // covered samples are counted, and not tested for depth
    bool counts_fates;    // someone will ask what became of each triangle
} gb_settings;

static inline bool gb_stage_is_on(const gb_settings *settings, gb_stage stage) {
    return !(settings->disabled & stage);
}

#endif
