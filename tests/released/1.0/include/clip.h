// The clipper on its own: outcodes, facing and cuts, in batches, with no renderer.
//
// Nothing here allocates, and the caller owns every array. Outputs must not overlap inputs. Cuts
// are watertight: vertices that are inside keep their bits, and an edge gets the same new vertex
// from either direction. A vertex exactly on a plane is inside, and may come out twice. A primitive
// is dropped where a position is not finite, or so near the largest float that a cut overflows.
#ifndef GUARDBAND_CLIP_H
#define GUARDBAND_CLIP_H

#include "base.h"

#ifdef __cplusplus
extern "C" {
#endif

// Inside is where a x + b y + c z + d w >= 0. Points of three coordinates have w = 1.
typedef struct gb_half_space {
    float a, b, c, d;
} gb_half_space;

// ---- Outcodes: for each point, a bit for each plane that it is outside of

// Clip space is Direct3D's: inside is -w <= x, y <= w and 0 <= z <= w.
typedef enum gb_outcode {
    GB_OUTCODE_LEFT = 1 << 0,   // x too small
    GB_OUTCODE_RIGHT = 1 << 1,  // x too large
    GB_OUTCODE_BOTTOM = 1 << 2, // y too small
    GB_OUTCODE_TOP = 1 << 3,    // y too large
    GB_OUTCODE_NEAR = 1 << 4,   // z too small
    GB_OUTCODE_FAR = 1 << 5,    // z too large
    GB_OUTCODE_FRUSTUM = 63,    // those six

    // Only gb_outcodes_clip_space sets the rest.
    GB_OUTCODE_EYE = 1 << 6, // w <= 0
    GB_OUTCODE_BAND_LEFT = 1 << 7,
    GB_OUTCODE_BAND_RIGHT = 1 << 8,
    GB_OUTCODE_BAND_BOTTOM = 1 << 9,
    GB_OUTCODE_BAND_TOP = 1 << 10,
    GB_OUTCODE_NOT_FINITE = 1 << 11 // the other bits then mean nothing
} gb_outcode;

// Two layouts are fast: a packed array for each coordinate, and an array of structures in which
// the coordinates follow each other.
typedef struct gb_points {
    const float *x, *y, *z; // the first point's
    const float *w;         // NULL: every w is 1
    size_t stride;          // bytes from a point's x to the next one's, and so for y, z and w
    size_t count;
} gb_points;

// Each of these three fills `codes` with one code a point. NaN is outside no plane.

// Against the frustum, and against a guard band that ends at x = ±band_x w and y = ±band_y w.
GB_API gb_status gb_outcodes_clip_space(gb_isa isa, const gb_points *points, float band_x,
                                        float band_y, uint32_t *codes, gb_error *error);
// Against constant bounds on x, y and z, such as the screen's. They may be infinite.
GB_API gb_status gb_outcodes_box(gb_isa isa, const gb_points *points, const float low[3],
                                 const float high[3], uint32_t *codes, gb_error *error);
// Against up to 32 planes: bit i is for planes[i].
GB_API gb_status gb_outcodes_planes(gb_isa isa, const gb_points *points,
                                    const gb_half_space *planes, uint32_t plane_count,
                                    uint32_t *codes, gb_error *error);

// The frustum moved into the space that the matrix comes from, in the order of gb_outcode, so that
// points can be tested before they are transformed. Normals have length 1, where they have any.
GB_API void gb_frustum_planes(const double to_clip_space[16], gb_half_space planes[6]);

// ---- Bare triangles and quads: packed arrays of corners, each x, y, z

// For each triangle, whether the eye is behind its plane, so that it sees the corners clockwise.
// `eye` is a position with w = 1 or, for a parallel view, the direction toward the eye with w = 0.
// Negate all four where front faces are clockwise.
GB_API gb_status gb_back_faces(gb_isa isa, const float *triangles, size_t count, const float eye[4],
                               bool *is_back, gb_error *error);

// Cuts each triangle by one plane: `plane_count` is 1, or `count` for a plane each. A result has
// room for 4 corners, of which `corner_counts` gets how many it uses: 0, 3 or 4. The winding stays.
// Unused corners repeat the first, and are all zero where nothing is left.
GB_API gb_status gb_clip_triangles(gb_isa isa, const float *triangles, size_t count,
                                   const gb_half_space *planes, size_t plane_count, float *results,
                                   uint32_t *corner_counts, gb_error *error);
// The same for flat, convex quads. A result has room for 5 corners, and uses 0, 3, 4 or 5.
GB_API gb_status gb_clip_quads(gb_isa isa, const float *quads, size_t count,
                               const gb_half_space *planes, size_t plane_count, float *results,
                               uint32_t *corner_counts, gb_error *error);

// ---- Polygons and segments with attributes, against a frustum and further planes

#define GB_MAX_CLIPPER_PLANES 16    // besides the frustum's
#define GB_MAX_CLIP_VERTEX_WORDS 64 // the position's four included

// A vertex is packed words of four bytes: the floats x, y, z and w (never 1/w), then its
// attributes, its screen attributes and its colours. For a cut in object space, give w = 1 and no
// frustum.
typedef struct gb_clip_desc {
    size_t size;
    gb_isa isa;                 // default GB_ISA_BEST
    uint32_t attributes;        // floats that are linear in space: perspective-correct. Default 0
    uint32_t screen_attributes; // floats that are linear on the screen. Default 0
    uint32_t colors;            // words of four 8-bit channels, cut to within a level. Default 0

    uint32_t frustum;            // its planes that cut. Default GB_OUTCODE_FRUSTUM
    float band_x, band_y;        // its sides cut at x = ±band_x w and y = ±band_y w. Default 1
    uint32_t plane_count;        // default 0
    const gb_half_space *planes; // they cut after the frustum, in this order. Default NULL
} gb_clip_desc;

GB_API void gb_clip_desc_defaults(gb_clip_desc *desc, size_t size);

// Cuts `count` convex polygons of `corners` vertices each, which is 3 or more. What is left of them
// follows each other in `results`, and `corner_counts` gets each one's vertices: 0, or 3 or more.
// `capacity` is the room in `results`, in vertices. A polygon gains one vertex a plane, or two
// where rounding has dented it; GB_ERROR_LIMIT means that the room ran out. A NULL desc is the
// default one.
GB_API gb_status gb_clip_polygons(const gb_clip_desc *desc, const void *vertices, size_t count,
                                  uint32_t corners, void *results, size_t capacity,
                                  uint32_t *corner_counts, gb_error *error);
// The same for segments of two vertices each, which keep their direction. `results` needs as much
// room as `vertices`, and a count is 0 or 2.
GB_API gb_status gb_clip_segments(const gb_clip_desc *desc, const void *vertices, size_t count,
                                  void *results, uint32_t *corner_counts, gb_error *error);

#ifdef __cplusplus
}
#endif
#endif
