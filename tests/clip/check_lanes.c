// The pipeline's vector clipper against its direct one, to the bit.
#include "support.h"

#include "clip/lanes.h"

enum { COMPONENTS = 7, BOUNDARIES = 7 }; // a position, a user's distance and two weights

static void choose_boundaries(uint32_t round, gb_boundary boundaries[BOUNDARIES]) {
    const float band[2] = {round % 2 ? 1 : 1.3F, round % 2 ? 1 : 2.7F};
    boundaries[0] = gb_z_w_boundary();
    boundaries[1] = gb_z_zero_boundary();
    for (uint32_t side = 0; side < 4; side++) boundaries[2 + side] = gb_side_boundary(side, band);
    boundaries[6] = gb_distance_boundary(GB_POSITION_COMPONENTS);
}

static void fill(uint32_t *seed, hardship kind, lane_polygons *lanes, gb_polygon *triangles) {
    lanes->slots = 3;
    lanes->alive = vm_all();
    for (int lane = 0; lane < LANES; lane++) {
        triangles[lane].count = 3;
        triangles[lane].components = COMPONENTS;
        for (int i = 0; i < 3; i++) {
            float *const vertex = triangles[lane].vertices[i];
            hard_position(seed, kind, vertex);
            vertex[4] = hard_float(seed, kind);
            vertex[5] = i == 1 ? 1 : 0;
            vertex[6] = i == 2 ? 1 : 0;
            for (int c = 0; c < COMPONENTS; c++) LANE(lanes->vertices[i][c], lane) = vertex[c];
        }
    }
}

static bool same_vertex(const void *a, const void *b) {
    return memcmp(a, b, COMPONENTS * sizeof(float)) == 0;
}

static void drop_repeats(gb_polygon *p) {
    uint32_t kept = p->count > 0;
    for (uint32_t i = 1; i < p->count; i++)
        if (!same_vertex(p->vertices[i], p->vertices[kept - 1]))
            memmove(p->vertices[kept++], p->vertices[i], sizeof *p->vertices);
    p->count = kept - (kept > 1 && same_vertex(p->vertices[0], p->vertices[kept - 1]));
}

static void compare_lane(const lane_polygons *lanes, int lane, gb_polygon *direct) {
    static gb_polygon ours;
    ours.count = vm_bits(lanes->alive) >> lane & 1 ? lanes->slots : 0;
    for (uint32_t i = 0; i < ours.count; i++)
        for (int c = 0; c < COMPONENTS; c++)
            ours.vertices[i][c] = LANE(lanes->vertices[i][c], lane);
    drop_repeats(&ours);
    drop_repeats(direct);
    assert_int_equal(ours.count, direct->count);
    for (uint32_t i = 0; i < ours.count; i++)
        assert_true(same_vertex(ours.vertices[i], direct->vertices[i]));
}

// To the direct clipper, a segment is a polygon with two edges.
static void check_segments(const lane_polygons *lanes, const gb_polygon *triangles,
                           gb_boundary boundary) {
    static lane_polygons segments;
    static gb_polygon segment, spare;
    memcpy(segments.vertices, lanes->vertices, 2 * sizeof *lanes->vertices);
    segments.slots = 2;
    segments.alive =
        vm_not(cut_lane_segments(segments.vertices[0], segments.vertices[1], boundary, COMPONENTS));
    for (int lane = 0; lane < LANES; lane++) {
        segment = triangles[lane];
        segment.count = 2;
        compare_lane(&segments, lane, gb_clip_direct(&segment, &spare, &boundary, 1));
    }
}

void PER_ISA(check_lanes)(void **state) {
    (void)state;
    static lane_polygons lanes;
    static gb_polygon triangles[LANES], spare;
    const uint32_t rounds = 8000 / LANES;
    uint32_t seed = 1, compared = 0;
    for (uint32_t round = 0; round < rounds; round++) {
        gb_boundary boundaries[BOUNDARIES];
        choose_boundaries(round, boundaries);
        fill(&seed, round % HARDSHIPS, &lanes, triangles);
        check_segments(&lanes, triangles, boundaries[round % BOUNDARIES]);
        bool convex = true;
        for (int i = 0; i < BOUNDARIES && convex; i++)
            convex = cut_lane_polygons(&lanes, boundaries[i], COMPONENTS);
        for (int lane = 0; lane < LANES && convex; lane++)
            compare_lane(&lanes, lane,
                         gb_clip_direct(&triangles[lane], &spare, boundaries, BOUNDARIES));
        compared += convex;
    }
    assert_true(compared > rounds * 3 / 4); // it gives up only where rounding dents a polygon
}
