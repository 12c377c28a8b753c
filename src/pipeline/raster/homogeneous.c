// Rasterization with no clipper (Olano and Greer, "Triangle Scan Conversion using 2D Homogeneous
// Coordinates"). The inverse of the matrix of the corners' x, y and w holds three edge functions
// that are right on both sides of the eye. Every plane is then just one more edge function.
//
// The rule: two triangles compute exactly opposite values on the edge that they share, and a zero
// goes to the top-left one, so there is no crack although nothing is snapped.
#include "base/linear.h"
#include "pipeline/cull.h"
#include "pipeline/depth.h"
#include "pipeline/stamp.h"

// Functions of the screen are vectors that are dotted with a point from screen_point.
typedef struct homogeneous_triangle {
    gb_vec3 edge[3]; // each is positive inside, and weighs the corner across from it
    double corners[3][GB_MAX_COMPONENTS];
    double determinant; // positive for corners that go counter-clockwise
    int32_t key;
} homogeneous_triangle;

// x / w, y / w and 1, all times the viewport's area, which keeps them exact.
static gb_vec3 screen_point(const gb_pass *pass, double x, double y) {
    const double width = pass->viewport.width, height = pass->viewport.height;
    return (gb_vec3){(2 * x - width) * height, (height - 2 * y) * width, width * height};
}

static void set_up(const gb_batch *batch, const primitives *assembled, int lane,
                   homogeneous_triangle *triangle) {
    gb_vec3 corners[3];
    for (int k = 0; k < 3; k++) {
        double *corner = triangle->corners[k];
        const int32_t vertex = LANE(assembled->corners[k], lane) & GB_CORNER_VERTEX;
        for (uint32_t c = 0; c < batch->draw->components; c++)
            corner[c] = batch->worker->vertices.clip[c][vertex];
        corners[k] = (gb_vec3){corner[GB_X], corner[GB_Y], corner[GB_W]};
    }
    // Differences make the determinant of a triangle with a repeated corner exactly zero.
    triangle->determinant = gb_dot(
        corners[0], gb_cross(gb_sub(corners[1], corners[0]), gb_sub(corners[2], corners[0])));
    for (int k = 0; k < 3; k++)
        triangle->edge[k] = gb_scale(gb_cross(corners[(k + 1) % 3], corners[(k + 2) % 3]),
                                     triangle->determinant < 0 ? -1 : 1);
}

// Whether the pixels from (left, top) up to (right, bottom) are all outside one edge. Rounding
// keeps each sum monotonic, so the best corner speaks for all.
static bool misses(const gb_pass *pass, const homogeneous_triangle *triangle, int32_t left,
                   int32_t top, int32_t right, int32_t bottom) {
    for (int k = 0; k < 3; k++) {
        const gb_vec3 edge = triangle->edge[k];
        const gb_vec3 best =
            screen_point(pass, edge.x > 0 ? right : left, edge.y > 0 ? top : bottom);
        if (gb_dot(edge, best) < 0) return true;
    }
    return false;
}

static double weighted(const homogeneous_triangle *triangle, const double weights[3], uint32_t c) {
    return weights[0] * triangle->corners[0][c] + weights[1] * triangle->corners[1][c] +
           weights[2] * triangle->corners[2][c];
}

static bool covers(const gb_batch *batch, const homogeneous_triangle *triangle, gb_vec3 point,
                   float *depth) {
    double weights[3];
    for (int k = 0; k < 3; k++) {
        const gb_vec3 edge = triangle->edge[k];
        const bool top_left = edge.x > 0 || (edge.x == 0 && edge.y < 0);
        weights[k] = gb_dot(edge, point);
        if (!(weights[k] > 0 || (weights[k] == 0 && top_left))) return false;
    }
    const uint32_t components = batch->draw->cut_codes ? batch->draw->components : 0;
    for (uint32_t c = GB_POSITION_COMPONENTS; c < components; c++)
        if (weighted(triangle, weights, c) < 0) return false;
    const double w = weighted(triangle, weights, GB_W);
    *depth = (float)(weighted(triangle, weights, GB_Z) / w);
    return w > 0;
}

static void draw_stamp(const gb_batch *batch, const sample_rules *rules,
                       const homogeneous_triangle *triangle, int32_t x, int32_t y) {
    const gb_pass *pass = batch->pass;
    const gb_tile *tile = &batch->worker->tile;
    stamp_samples stamp;
    stamp.x = x;
    stamp.y = y;
    stamp.key = triangle->key;
    for (uint32_t s = 0; s < pass->samples; s++) {
        float depths[LANES] = {0};
        uint32_t covered = 0;
        for (int lane = 0; lane < LANES; lane++) {
            const int32_t column = tile->x + x + lane % STAMP_WIDTH;
            const int32_t row = tile->y + y + lane / STAMP_WIDTH;
            const gb_vec3 point =
                screen_point(pass, column + (8 + pass->sample_offsets[s][0]) / 16.0,
                             row + (8 + pass->sample_offsets[s][1]) / 16.0);
            covered |= (uint32_t)covers(batch, triangle, point, &depths[lane]) << lane;
        }
        stamp.covered[s] = vm_of_bits(covered);
        stamp.depth[s] = vf_load(depths);
    }
    gb_test_samples(batch, rules, &stamp);
}

// Quarters the square until it is a block, and leaves out the quarters that an edge rejects.
// NOLINTNEXTLINE(misc-no-recursion): the side halves each time
static void draw_square(const gb_batch *batch, const sample_rules *rules,
                        const homogeneous_triangle *triangle, int32_t x, int32_t y, int32_t side) {
    const gb_tile *tile = &batch->worker->tile;
    const int32_t left = tile->x + x, top = tile->y + y, half = side / 2;
    if (misses(batch->pass, triangle, left, top, left + side, top + side)) return;
    if (side > GB_BLOCK_SIDE) {
        for (int32_t i = 0; i < 4; i++)
            draw_square(batch, rules, triangle, x + i % 2 * half, y + i / 2 * half, half);
        return;
    }
    for (int32_t lane = 0; lane < GB_BLOCK_PIXELS; lane += LANES)
        draw_stamp(batch, rules, triangle, x + lane % GB_BLOCK_SIDE, y + lane / GB_BLOCK_SIDE);
}

static gb_fate judge(const gb_batch *batch, const primitives *assembled, int lane,
                     homogeneous_triangle *triangle) {
    set_up(batch, assembled, lane, triangle);
    if (!(fabs(triangle->determinant) > 0)) return GB_FATE_SMALL_CULLED;
    const bool reversed = LANE(assembled->corners[0], lane) & GB_CORNER_REVERSED;
    const vm front = is_front(batch->draw, vm_if((triangle->determinant < 0) != reversed));
    triangle->key = LANE(assembled->number, lane) | (vm_any(front) ? GB_KEY_FRONT : 0);
    return vm_any(is_facing_culled(batch, front)) ? GB_FATE_FACING_CULLED : GB_FATE_RASTERIZED;
}

void gb_rasterize_homogeneous(const gb_batch *batch, bool draws) {
    gb_time(batch->worker, GB_TIMER_RASTER);
    sample_rules rules = gb_sample_rules(batch);
    const bool counts_small = gb_stage_is_on(batch->pass, GB_STAGE_SMALL_CULL);
    for (uint32_t first = 0; first < batch->cluster->primitive_count; first += LANES) {
        const primitives assembled = assemble(batch, first);
        const vm rejected = assembled.present & judge_outcodes(batch, assembled.corners).rejected;
        const vm kept = assembled.present & ~rejected;
        count_fate(batch, gb_rejected_fate(batch->pass), rejected);
        if (draws && vm_any(kept)) gb_prepare_cutouts(batch, &rules, assembled.number, kept);
        for (uint32_t waiting = vm_bits(kept); waiting; waiting &= waiting - 1) {
            rules.slot = (uint32_t)lowest_bit(waiting);
            homogeneous_triangle triangle = {0};
            const gb_fate fate = judge(batch, &assembled, (int)rules.slot, &triangle);
            const bool uncounted = fate == GB_FATE_SMALL_CULLED && !counts_small;
            batch->counts->fates[uncounted ? GB_FATE_RASTERIZED : fate]++;
            if (draws && fate == GB_FATE_RASTERIZED)
                draw_square(batch, &rules, &triangle, 0, 0, GB_TILE_SIDE);
        }
    }
}
