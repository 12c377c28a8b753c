// Coverage against an exact oracle: integers, one sample at a time, from Direct3D's rules alone.
#include "harness.h"

// Corners are given in 1/1024 pixel, four times finer than they are snapped to.
enum { FINE = 1024, SNAPPED = 256, MAX_TRIANGLES = 160 };

typedef struct point {
    int64_t x, y;
} point;

typedef struct triangle {
    point corner[3];
} triangle;

// ---- The oracle

static int64_t snap(int64_t fine, uint32_t subpixel_bits) {
    const int64_t step = FINE >> subpixel_bits;
    const int64_t past = (fine % step + step) % step, below = (fine - past) / step;
    const bool up = 2 * past > step || (2 * past == step && below % 2 != 0);
    return (below + up) * (SNAPPED >> subpixel_bits);
}

// Positive where c is to the right of the way from a to b, as seen on the screen.
static int64_t side(point a, point b, point c) {
    return (b.x - a.x) * (c.y - a.y) - (b.y - a.y) * (c.x - a.x);
}

static bool is_front(const triangle *t) {
    return side(t->corner[0], t->corner[1], t->corner[2]) < 0;
}

static bool covers(const triangle *t, point sample) {
    // Clockwise on the screen, a top edge runs right and a left edge runs up.
    const int step = is_front(t) ? 2 : 1;
    for (int i = 0; i < 3; i++) {
        const point a = t->corner[i], b = t->corner[(i + step) % 3];
        const bool top_or_left = b.y < a.y || (b.y == a.y && b.x > a.x);
        if (side(a, b, sample) < (top_or_left ? 0 : 1)) return false;
    }
    return true;
}

// `offset` is in sixteenths of a pixel from the centre.
static point sample_at(const picture *image, uint32_t pixel, const int offset[2]) {
    return (point){(int64_t)(pixel % image->width) * SNAPPED + (8 + offset[0]) * 16,
                   (int64_t)(pixel / image->width) * SNAPPED + (8 + offset[1]) * 16};
}

// ---- Kinds of triangle

typedef enum kind { ON_SAMPLES, SUBPIXEL, TIES, MIDDLING, SLIVERS, LARGE, FAR_OUT, KINDS } kind;

// One coordinate of a corner. `anchor` is some pixel's centre, and `extent` the picture's side.
static int32_t coordinate(kind sort, int corner, int32_t anchor, int32_t extent, uint64_t *seed) {
    switch (sort) {
    case ON_SAMPLES: return anchor + random_integer(seed, -6, 6) * FINE;
    case SUBPIXEL: return anchor + random_integer(seed, -150, 150) * 4;
    case TIES: {
        const int32_t on_sample = anchor + random_integer(seed, -2, 2) * FINE;
        return on_sample + random_integer(seed, -6, 6);
    }
    case MIDDLING: return anchor + random_integer(seed, -4000, 4000) * 4;
    case SLIVERS:
        return corner ? anchor + random_integer(seed, -200, 200) * 4
                      : random_integer(seed, 0, extent * SNAPPED) * 4;
    case LARGE: return random_integer(seed, -extent, 2 * extent) * (FINE / 2);
    default: return extent * FINE / 2 + random_integer(seed, -31000 * SNAPPED, 31000 * SNAPPED) * 4;
    }
}

static triangle random_triangle(kind sort, const picture *image, uint64_t *seed) {
    const int32_t width = (int32_t)image->width, height = (int32_t)image->height;
    point anchor;
    anchor.x = random_integer(seed, 0, width - 1) * FINE + FINE / 2;
    anchor.y = random_integer(seed, 0, height - 1) * FINE + FINE / 2;
    triangle t;
    for (int i = 0; i < 3; i++) {
        t.corner[i].x = coordinate(sort, i, (int32_t)anchor.x, width, seed);
        t.corner[i].y = coordinate(sort, i, (int32_t)anchor.y, height, seed);
    }
    if (sort == FAR_OUT) { // an edge from far away runs exactly through a sample
        t.corner[0] = (point){anchor.x + t.corner[0].x / 8 * 4, anchor.y + t.corner[0].y / 8 * 4};
        t.corner[1] = (point){2 * anchor.x - t.corner[0].x, 2 * anchor.y - t.corner[0].y};
    }
    return t;
}

// ---- Drawing them

typedef struct batch {
    size_t count;
    triangle snapped[MAX_TRIANGLES];
} batch;

// Where the picture's sides are powers of two, every step to the screen is exact. Elsewhere a
// corner on the snapping grid, near the picture, still snaps to itself.
static void add_batch(rig *test, kind sort, size_t count, uint64_t *seed, batch *added) {
    float positions[MAX_TRIANGLES][3][3];
    const double half_width = test->out.width * (FINE / 2.0);
    const double half_height = test->out.height * (FINE / 2.0);
    added->count = count;
    for (size_t i = 0; i < count; i++) {
        const triangle t = random_triangle(sort, &test->out, seed);
        for (int k = 0; k < 3; k++) {
            positions[i][k][0] = (float)((double)t.corner[k].x / half_width - 1);
            positions[i][k][1] = (float)(1 - (double)t.corner[k].y / half_height);
            positions[i][k][2] = 0.5f;
            added->snapped[i].corner[k] = (point){snap(t.corner[k].x, test->frame.subpixel_bits),
                                                  snap(t.corner[k].y, test->frame.subpixel_bits)};
        }
    }
    rig_clear(test);
    gb_view_defaults(&test->view, sizeof test->view);
    const gb_mesh_desc desc = mesh_of(positions, 3 * count);
    rig_add(test, &desc);
}

// All triangles are at one depth, so the id is that of the first front face, else the first.
static void expect_centres(const rig *test, const batch *drawn, picture *expected) {
    const gb_cull cull = test->frame.cull;
    for (uint32_t pixel = 0; pixel < expected->width * expected->height; pixel++) {
        const point sample = sample_at(expected, pixel, (int[]){0, 0});
        int32_t layers = 0, winner = GB_ID_NONE;
        for (size_t i = 0; i < drawn->count; i++) {
            const triangle *t = &drawn->snapped[i];
            if (cull == (is_front(t) ? GB_CULL_FRONT : GB_CULL_BACK) || !covers(t, sample))
                continue;
            if (layers++ == 0 || (is_front(t) && !is_front(&drawn->snapped[winner])))
                winner = (int32_t)i;
        }
        expected->overdraw[pixel] = layers;
        expected->ids[pixel] = winner;
    }
}

static void assert_centres(const picture *out, const picture *expected, kind sort, gb_isa isa) {
    for (uint32_t i = 0; i < out->width * out->height; i++)
        if (out->overdraw[i] != expected->overdraw[i] || out->ids[i] != expected->ids[i])
            fail_msg("%s, kind %d, (%u, %u): overdraw %d and id %d, not %d and %d",
                     gb_isa_name(isa), sort, i % out->width, i / out->width, out->overdraw[i],
                     out->ids[i], expected->overdraw[i], expected->ids[i]);
}

typedef struct machines {
    size_t count;
    gb_isa isas[GB_ISA_NEON];
} machines;

static void check_kind(rig *test, const machines *all, kind sort, size_t count, uint64_t *seed) {
    batch drawn;
    picture expected = picture_create(test->out.width, test->out.height);
    add_batch(test, sort, count, seed, &drawn);
    expect_centres(test, &drawn, &expected);
    for (size_t i = 0; i < all->count; i++) {
        rig_use(test, all->isas[i], 2);
        rig_render(test);
        assert_centres(&test->out, &expected, sort, all->isas[i]);
    }
    picture_destroy(&expected);
}

static void every_kind_of_triangle_matches(void **state) {
    rig *test = rig_create(128, 128);
    uint64_t seed = 1;
    for (uint32_t round = 0; round < rounds(4); round++)
        for (kind sort = 0; sort < KINDS; sort++)
            check_kind(test, *state, sort, sort < LARGE ? MAX_TRIANGLES : 24, &seed);
    rig_destroy(test);
}

static void odd_sizes_match(void **state) {
    const uint32_t sizes[][2] = {{1, 1}, {3, 67}, {65, 2}, {131, 77}};
    const kind on_the_grid[] = {ON_SAMPLES, SUBPIXEL, MIDDLING, SLIVERS, LARGE};
    uint64_t seed = 2;
    for (size_t i = 0; i < COUNT(sizes); i++) {
        rig *test = rig_create(sizes[i][0], sizes[i][1]);
        for (size_t k = 0; k < COUNT(on_the_grid); k++)
            check_kind(test, *state, on_the_grid[k], 40, &seed);
        rig_destroy(test);
    }
}

static void the_longest_sides_match(void **state) {
    const kind sorts[] = {ON_SAMPLES, SUBPIXEL, TIES, SLIVERS, LARGE};
    uint64_t seed = 3;
    for (int tall = 0; tall < 2; tall++) {
        rig *test = rig_create(tall ? 2 : GB_MAX_IMAGE_SIDE, tall ? GB_MAX_IMAGE_SIDE : 2);
        for (size_t k = 0; k < COUNT(sorts); k++) check_kind(test, *state, sorts[k], 30, &seed);
        rig_destroy(test);
    }
}

static void facing_follows_the_snapped_area(void **state) {
    rig *test = rig_create(64, 32);
    uint64_t seed = 4;
    test->frame.disabled = GB_STAGE_CONE_CULL;
    for (test->frame.cull = GB_CULL_BACK; test->frame.cull <= GB_CULL_FRONT; test->frame.cull++)
        for (kind sort = 0; sort < KINDS; sort++) check_kind(test, *state, sort, 60, &seed);
    rig_destroy(test);
}

static void coarser_grids_match(void **state) {
    rig *test = rig_create(32, 64);
    uint64_t seed = 5;
    for (test->frame.subpixel_bits = 0; test->frame.subpixel_bits < 8; test->frame.subpixel_bits++)
        for (kind sort = 0; sort <= MIDDLING; sort++) check_kind(test, *state, sort, 60, &seed);
    rig_destroy(test);
}

// ---- Multisampling

// Over a transparent background, a pixel's alpha tells how many of its samples are covered.
static void assert_samples(const rig *test, const batch *drawn, const int pattern[][2]) {
    const picture *out = &test->out;
    for (uint32_t pixel = 0; pixel < out->width * out->height; pixel++) {
        uint32_t covered = 0;
        for (uint32_t s = 0; s < test->frame.samples; s++) {
            size_t i = 0;
            const point sample = sample_at(out, pixel, pattern[s]);
            while (i < drawn->count && !covers(&drawn->snapped[i], sample)) i++;
            covered += i < drawn->count;
        }
        if (fabs(out->color[pixel][3] - 255.0 * covered / test->frame.samples) > 0.5)
            fail_msg("(%u, %u) has alpha %d for %u of %u samples", pixel % out->width,
                     pixel / out->width, out->color[pixel][3], covered, test->frame.samples);
    }
}

static void check_pattern(const machines *all, uint32_t samples, const int pattern[][2]) {
    const size_t counts[KINDS] = {30, MAX_TRIANGLES, 60, 12, 30, 2, 1};
    rig *test = rig_create(128, 16);
    test->frame.samples = samples;
    test->frame.background[3] = 0;
    uint64_t seed = samples;
    for (size_t i = 0; i < all->count; i++) {
        rig_use(test, all->isas[i], 2);
        for (uint32_t round = 0; round < rounds(3) * KINDS; round++) {
            batch drawn;
            add_batch(test, round % KINDS, counts[round % KINDS], &seed, &drawn);
            rig_render(test);
            assert_samples(test, &drawn, pattern);
        }
    }
    rig_destroy(test);
}

static void four_samples_lie_where_direct3d_has_them(void **state) {
    check_pattern(*state, 4, (const int[][2]){{-2, -6}, {6, -2}, {-6, 2}, {2, 6}});
}

static void sixteen_samples_lie_where_direct3d_has_them(void **state) {
    const int pattern[16][2] = {{1, 1},  {-1, -3}, {-3, 2}, {4, -1}, {-5, -2}, {2, 5},
                                {5, 3},  {3, -5},  {-2, 6}, {0, -7}, {-4, -6}, {-6, 4},
                                {-8, 0}, {7, -4},  {6, 7},  {-7, -8}};
    check_pattern(*state, 16, pattern);
}

static int find_machines(void **state) {
    static machines all;
    all.count = available_isas(all.isas);
    *state = &all;
    return 0;
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_kind_of_triangle_matches),
        cmocka_unit_test(odd_sizes_match),
        cmocka_unit_test(the_longest_sides_match),
        cmocka_unit_test(facing_follows_the_snapped_area),
        cmocka_unit_test(coarser_grids_match),
        cmocka_unit_test(four_samples_lie_where_direct3d_has_them),
        cmocka_unit_test(sixteen_samples_lie_where_direct3d_has_them),
    };
    return cmocka_run_group_tests(tests, find_machines, NULL);
}
