// What tests of the pipeline share: a rig that owns a frame and all of its outputs, shapes, and
// seeded random numbers. It uses the public API alone, and a call that fails, fails the test.
#ifndef GB_TESTS_HARNESS_H
#define GB_TESTS_HARNESS_H

#include <guardband/render.h>

#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

#include <cmocka.h>

#define COUNT(array) (sizeof(array) / sizeof *(array))

// Evaluates a call whose last argument is `&error`, and shows the message if it fails.
#define assert_ok(call)                                                                            \
    do {                                                                                           \
        gb_error error = {0};                                                                      \
        if ((call) != GB_OK) fail_msg("%s: %s", #call, error.message);                             \
    } while (0)

// Zeroed memory, or the end of the program.
void *allocate_or_exit(size_t count, size_t size);

// `usual`, or a quarter of it under an emulator or a sanitizer.
uint32_t rounds(uint32_t usual);

// Fills `isas` with those that this CPU has, names those that it lacks, and returns how many.
size_t available_isas(gb_isa isas[GB_ISA_NEON]);

// ---- Random numbers: the same from the same seed, everywhere

uint32_t random_bits(uint64_t *seed);
int32_t random_integer(uint64_t *seed, int32_t low, int32_t high); // both included
float random_float(uint64_t *seed, float low, float high);

// ---- Pictures

typedef struct picture {
    uint32_t width, height;
    uint8_t (*color)[4];
    float *depth;
    int32_t *ids;
    float (*normals)[3];
    uint8_t *mask;
    int32_t *segments, *overdraw;
} picture;

picture picture_create(uint32_t width, uint32_t height);
picture picture_copy(const picture *original);
void picture_destroy(picture *image);
// Sets every byte to SCRIBBLE, to show what a render leaves unwritten.
enum { SCRIBBLE = 0xa5 };
void picture_scribble(const picture *image);
// A target with every output.
gb_target picture_target(const picture *image);
uint64_t picture_color_hash(const picture *image);
uint64_t picture_data_hash(const picture *image); // of all outputs but the colour
uint32_t picture_covered(const picture *image);   // pixels in the mask
double light_of(uint8_t stored);                  // from sRGB, by the standard's formula
// Every byte of every output. A failure names `what`, the output and the first pixel.
void assert_same_picture(const picture *actual, const picture *expected, const char *what);
// Red, green and blue at one pixel, each within `levels` of what is expected.
void assert_color(const picture *image, uint32_t x, uint32_t y, const double expected[3],
                  double levels);

// ---- The rig

enum { RIG_CAPACITY = 64 };

// Change `frame`, `view`, `draws` and `target` freely between renders.
typedef struct rig {
    gb_renderer *renderer;
    gb_frame frame;
    gb_view view;
    gb_target target;
    gb_stats stats;
    picture out;
    const gb_allocator *allocator; // for the renderers that rig_use makes
    gb_draw draws[RIG_CAPACITY];
    gb_mesh *meshes[RIG_CAPACITY];
    gb_texture *textures[RIG_CAPACITY];
    size_t mesh_count, texture_count;
} rig;

// Starts unlit, with one sample, on black, on two threads. Until rig_look, the world's x and y are
// pixels, right and down, and its z is depth, from 0 to 1.
rig *rig_create(uint32_t width, uint32_t height);
void rig_destroy(rig *test);
// Destroys the meshes and empties the frame's draws.
void rig_clear(rig *test);
void rig_use(rig *test, gb_isa isa, uint32_t threads);
// A perspective camera with y up.
void rig_look(rig *test, const double eye[3], const double target[3], double fov,
              double near_distance, double far_distance);

gb_draw *rig_add(rig *test, const gb_mesh_desc *desc);
// Another draw of the same mesh.
gb_draw *rig_repeat(rig *test, const gb_draw *original);
// Two triangles that face the default view, with (u, v) = (0, 1) at the top left.
gb_draw *rig_add_rectangle(rig *test, gb_rect area, float depth, const gb_material *material);
const gb_texture *rig_texture(rig *test, uint32_t width, uint32_t height, uint32_t channels,
                              const void *pixels);

// Draws into `out`, which is scribbled on first, and checks that the counts add up.
void rig_render(rig *test);

gb_stream stream_of(const void *data, size_t count, uint32_t components);
// Unindexed triangles with three floats a corner.
gb_mesh_desc mesh_of(const void *positions, size_t count);
gb_material material_of(float red, float green, float blue);
// Scales, then moves.
void place(gb_draw *draw, double scale, double x, double y, double z);

// ---- Shapes, made with no trigonometry. Solids are closed, and counter-clockwise from outside.

typedef struct shape {
    uint32_t vertex_count, index_count;
    float (*positions)[3], (*normals)[3], (*texcoords)[2];
    uint32_t *indices;
} shape;

shape shape_sphere(uint32_t stacks, uint32_t slices);               // of radius 1
shape shape_torus(uint32_t rings, uint32_t sides, float thickness); // of radius 1, around y
shape shape_sheet(uint32_t cells); // x and z from -1 to 1, facing +y
void shape_destroy(shape *solid);
gb_mesh_desc shape_desc(const shape *solid);
// Takes the shape over. The material may be NULL.
gb_draw *rig_add_shape(rig *test, shape solid, const gb_material *material);

// Fills the rig with some of everything and sets its camera: a textured floor through the near
// plane, every kind of map, cut-outs, translucency, a mirrored draw, slivers, lines, points, and
// solids that are hidden, off screen or smaller than a pixel.
void rig_add_gallery(rig *test);

#endif
