// Rasterization with no clipper (Olano and Greer, "Triangle Scan Conversion using 2D Homogeneous
// Coordinates"). The inverse of the matrix of the corners' x, y and w holds three edge functions
// that are right on both sides of the eye. Every plane is then just one more edge function.
//
// The rule: two triangles compute exactly opposite values on the edge that they share, and a zero
// goes to the top-left one, so there is no crack although nothing is snapped.
#include "base/linear.h"
#include "pipeline/3_raster/raster.h"
#include "pipeline/common/recess.h"

// Functions of the screen are vectors that are dotted with a point from screen_point.
typedef struct homogeneous_triangle {
    gb_vec3 edge[3]; // each is positive inside, and weighs the corner across from it
    double corners[3][GB_MAX_COMPONENTS];
    double determinant; // positive for corners that go counter-clockwise
    int32_t key;
} homogeneous_triangle;

// x / w, y / w and 1, all times the viewport's area, which keeps them exact.
static gb_vec3 screen_point(const gb_screen *screen, double x, double y) {
    const double width = screen->viewport.width, height = screen->viewport.height;
    return (gb_vec3){(2 * x - width) * height, (height - 2 * y) * width, width * height};
}

static void set_up(const gb_batch *batch, const gb_vertices *vertices, int32_t corner_bytes,
                   homogeneous_triangle *triangle) {
    gb_vec3 corners[3];
    for (int k = 0; k < 3; k++) {
        double *corner = triangle->corners[k];
        const int32_t vertex = corner_bytes >> 8 * k & GB_CORNER_VERTEX;
        for (uint32_t c = 0; c < batch->draw->components; c++)
            corner[c] = vertices->clip[c][vertex];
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
static bool misses(const gb_screen *screen, const homogeneous_triangle *triangle, int32_t left,
                   int32_t top, int32_t right, int32_t bottom) {
    for (int k = 0; k < 3; k++) {
        const gb_vec3 edge = triangle->edge[k];
        const gb_vec3 best =
            screen_point(screen, edge.x > 0 ? right : left, edge.y > 0 ? top : bottom);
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

// Depth is the sum of the edge functions times their corners' z, over the determinant.
static vf with_recess(const gb_batch *batch, const homogeneous_triangle *triangle, vf depth) {
    if (!gb_is_recessed(batch)) return depth;
    const gb_vec3 *edge = triangle->edge;
    const double x = weighted(triangle, (double[]){edge[0].x, edge[1].x, edge[2].x}, GB_Z);
    const double y = weighted(triangle, (double[]){edge[0].y, edge[1].y, edge[2].y}, GB_Z);
    const double slope =
        (fabs(x) / batch->screen->viewport.width + fabs(y) / batch->screen->viewport.height) * 2 /
        fabs(triangle->determinant);
    return recessed(batch, vm_if(triangle->key < 0), vf_all((float)slope), depth, depth);
}

static void draw_stamp(const homogeneous_triangle *triangle, int32_t x, int32_t y,
                       stamp_queue *queue) {
    const gb_screen *screen = queue->batch->screen;
    const gb_tile *tile = queue->tile;
    for (uint32_t s = 0; s < screen->samples; s++) {
        float depths[LANES] = {0};
        uint32_t covered = 0;
        for (int lane = 0; lane < LANES; lane++) {
            const int32_t column = tile->x + x + lane % STAMP_WIDTH;
            const int32_t row = tile->y + y + lane / STAMP_WIDTH;
            const gb_vec3 point =
                screen_point(screen, column + (8 + screen->sample_offsets[s][0]) / 16.0,
                             row + (8 + screen->sample_offsets[s][1]) / 16.0);
            covered |= (uint32_t)covers(queue->batch, triangle, point, &depths[lane]) << lane;
        }
        queue->covered[queue->count * screen->samples + s] = vm_of_bits(covered);
        queue->depth[queue->count * screen->samples + s] =
            with_recess(queue->batch, triangle, vf_load(depths));
    }
    gb_queue_stamp(queue, GB_PIXEL_INDEX(x, y), triangle->key);
}

// Quarters the square until it is a block, and leaves out the quarters that an edge rejects.
// NOLINTNEXTLINE(misc-no-recursion): the side halves each time
static void draw_square(const homogeneous_triangle *triangle, int32_t x, int32_t y, int32_t side,
                        stamp_queue *queue) {
    const gb_tile *tile = queue->tile;
    const gb_pixel_box area = tile->area;
    const int32_t left = tile->x + x, top = tile->y + y, half = side / 2;
    if (x > area.right || y > area.bottom || x + side <= area.left || y + side <= area.top) return;
    if (misses(queue->batch->screen, triangle, left, top, left + side, top + side)) return;
    if (side > GB_BLOCK_SIDE) {
        for (int32_t i = 0; i < 4; i++)
            draw_square(triangle, x + i % 2 * half, y + i / 2 * half, half, queue);
        return;
    }
    for (int32_t lane = 0; lane < GB_BLOCK_PIXELS; lane += LANES)
        draw_stamp(triangle, x + lane % GB_BLOCK_SIDE, y + lane / GB_BLOCK_SIDE, queue);
}

static gb_fate judge(const gb_batch *batch, const gb_vertices *vertices, int32_t corners,
                     int32_t number, homogeneous_triangle *triangle) {
    set_up(batch, vertices, corners, triangle);
    if (!(fabs(triangle->determinant) > 0)) return GB_FATE_SMALL_CULLED;
    const bool reversed = corners & GB_CORNER_REVERSED;
    const vm front = is_front(batch->draw, vm_if((triangle->determinant < 0) != reversed));
    triangle->key = number | (vm_any(front) ? GB_KEY_FRONT : 0);
    return vm_any(is_facing_culled(batch, front)) ? GB_FATE_FACING_CULLED : GB_FATE_RASTERIZED;
}

void gb_rasterize_homogeneous(const gb_batch *batch, const gb_vertices *vertices,
                              const gb_primitives *triangles, gb_tile *tile, gb_counts *counts) {
    stamp_queue queue;
    if (tile) gb_begin_stamps(batch, tile, &queue);
    const bool counts_small = gb_stage_is_on(batch->settings, GB_STAGE_SMALL_CULL);
    for (uint32_t first = 0; first < triangles->count; first += LANES) {
        const vi corners = load_corners(triangles, first);
        const vm present = vm_first(triangles->count - first);
        const vm rejected = present & gb_judge_outcodes(batch->draw, vertices, &corners).rejected;
        count_fate(counts, gb_rejected_fate(batch->settings), rejected);
        for (uint32_t waiting = vm_bits(present & ~rejected); waiting; waiting &= waiting - 1) {
            const uint32_t i = first + (uint32_t)lowest_bit(waiting);
            homogeneous_triangle triangle = {0};
            const gb_fate fate =
                judge(batch, vertices, triangles->corners[i], triangles->numbers[i], &triangle);
            const bool uncounted = fate == GB_FATE_SMALL_CULLED && !counts_small;
            counts->fates[uncounted ? GB_FATE_RASTERIZED : fate]++;
            if (tile && fate == GB_FATE_RASTERIZED)
                draw_square(&triangle, 0, 0, GB_TILE_SIDE, &queue);
        }
    }
    if (tile && queue.count) gb_finish_stamps(&queue);
}
