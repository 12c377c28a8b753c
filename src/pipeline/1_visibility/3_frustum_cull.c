// The frustum cull: boxes that are wholly outside the view are dropped, a vector of them at a time
// (after Yoon). The others get the pixels and the nearest depth that they can reach, which is all
// that a tile needs to know of them. A box that reaches behind the eye still gets the bounds that
// it has (after Blinn, "Calculating Screen Coverage").
//
// The rule: a box is culled only if no triangle in it could reach the screen even after the
// rounding of its transform and its cuts. So every bound has a margin, and NaN keeps the box.
#include "pipeline/1_visibility/visibility.h"

// ---- Inside or outside

// Boxes in clip space, where each is a corner and three edges.
typedef struct clip_boxes {
    vf corner[4], edge[3][4];
    vf error[4]; // how far rounding can move a coordinate of anything inside
} clip_boxes;

// Boxes in object space, each with its matrix.
typedef struct object_boxes {
    vf low[3], high[3];
    vf to_clip[4][4];
} object_boxes;

INLINE clip_boxes boxes_to_clip(const object_boxes *from) {
    const float rounding = 0x1p-19F; // 32 times that of one operation
    clip_boxes boxes;
    UNROLL for (int c = 0; c < 4; c++) {
        boxes.corner[c] = from->to_clip[c][3];
        boxes.error[c] = vf_abs(boxes.corner[c]);
    }
    UNROLL for (int axis = 0; axis < 3; axis++) {
        const vf low = from->low[axis], high = from->high[axis];
        const vf magnitude = vf_max(-low, high);
        UNROLL for (int c = 0; c < 4; c++) {
            boxes.corner[c] += from->to_clip[c][axis] * low;
            boxes.edge[axis][c] = from->to_clip[c][axis] * (high - low);
            boxes.error[c] += vf_abs(from->to_clip[c][axis]) * magnitude;
        }
    }
    UNROLL for (int c = 0; c < 4; c++) boxes.error[c] *= rounding;
    return boxes;
}

// A distance is linear, so its greatest value takes each edge that raises it.
INLINE vm boxes_beyond(const clip_boxes *boxes, gb_boundary boundary) {
    const uint32_t c = boundary.component;
    vf greatest = boundary_distance(boundary, boxes->corner[c], boxes->corner[GB_W]) +
                  (fabsf(boundary.limit) * boxes->error[GB_W] + boxes->error[c]);
    UNROLL for (int axis = 0; axis < 3; axis++) {
        const vf *edge = boxes->edge[axis];
        greatest += vf_max(vf_all(0), boundary_distance(boundary, edge[c], edge[GB_W]));
    }
    return vf_is_negative(greatest);
}

INLINE vm boxes_outside(const clip_boxes *boxes, const gb_settings *settings) {
    const float viewport[2] = {1, 1};
    vm outside = boxes_beyond(boxes, gb_distance_boundary(GB_W));
    UNROLL for (uint32_t side = 0; side < 4; side++) {
        outside |= boxes_beyond(boxes, gb_side_boundary(side, viewport));
    }
    if (settings->z_clip != GB_Z_CLIP_CLAMP)
        outside |=
            boxes_beyond(boxes, gb_z_w_boundary()) | boxes_beyond(boxes, gb_z_zero_boundary());
    return outside;
}

// ---- Bounds on the screen

typedef struct box_corners {
    vf clip[8][4], inverse_w[8];
    vm in_front[8], all_in_front;
    vf least_w;
} box_corners;

INLINE void find_corners(const clip_boxes *boxes, box_corners *corners) {
    corners->all_in_front = vm_all();
    corners->least_w = boxes->corner[GB_W];
    UNROLL for (int i = 0; i < 8; i++) {
        const int axis = i < 2 ? 0 : i < 4 ? 1 : 2; // of the edge that leads here
        vf *clip = corners->clip[i];
        UNROLL for (int c = 0; c < 4; c++) {
            clip[c] =
                i ? corners->clip[i - (1 << axis)][c] + boxes->edge[axis][c] : boxes->corner[c];
        }
        corners->inverse_w[i] = 1.0F / clip[GB_W];
        corners->in_front[i] = vf_less(4.0F * boxes->error[GB_W], clip[GB_W]);
        corners->all_in_front &= corners->in_front[i];
        corners->least_w = vf_min(corners->least_w, clip[GB_W]);
    }
}

// The most that sign * coordinate / w can be in a box: infinite, or right if it is within ±2. The
// corners in front propose a bound, and it holds if those behind are inside its plane too.
INLINE vf farthest_out(const clip_boxes *boxes, const box_corners *corners, int c, float sign) {
    const vf margin = 2.0F * boxes->error[c] + 4.0F * boxes->error[GB_W];
    vf bound = vf_all(-2);
    UNROLL for (int i = 0; i < 8; i++) {
        const vf projected = (sign * corners->clip[i][c] + margin) * corners->inverse_w[i];
        bound = vf_select(corners->in_front[i], vf_max(bound, projected), bound);
    }
    vm holds = vf_less(margin, vf_all(0x1p100F));
    for (int i = 0; i < 8 && !vm_every(corners->all_in_front); i++)
        holds &= corners->in_front[i] |
                 vf_less(sign * corners->clip[i][c] + margin, bound * corners->clip[i][GB_W]);
    return vf_select(holds, bound, vf_all(INFINITY));
}

INLINE vf nearest_depth(const clip_boxes *boxes, const box_corners *corners, vf bias) {
    vf nearest = vf_all(0);
    UNROLL for (int i = 0; i < 8; i++) {
        nearest = vf_max(nearest, corners->clip[i][GB_Z] * corners->inverse_w[i]);
    }
    nearest += 2.0F * (boxes->error[GB_Z] + nearest * boxes->error[GB_W]) / corners->least_w;
    return vf_select(corners->all_in_front, vf_min(nearest * bias, vf_all(FLT_MAX)),
                     vf_all(FLT_MAX));
}

// The first and last pixel with a sample within `before` and `after` of the viewport's middle, in
// half viewports. Primitives overhang their vertices by their width and by the snap.
INLINE void pixel_span(const gb_screen *screen, vf half_width, vf before, vf after, int32_t side,
                       vi *first, vi *last) {
    const float half = (float)side / 2, unit = 1.0F / GB_SUBPIXELS;
    const vf overhang = half_width + 0.5F / (float)(1 << screen->subpixel_bits) + 0x1p-5F;
    const vf low = half - before * half + (0.5F - (float)screen->last_sample * unit - overhang);
    const vf high = half + after * half + (overhang - 0.5F - (float)screen->first_sample * unit);
    *first = vi_round(vf_clamp(low, 0, (float)side));
    *last = vi_round(vf_clamp(high, -1, (float)side - 1));
}

INLINE void place_boxes(const gb_screen *screen, const gb_settings *settings,
                        const clip_boxes *boxes, vf half_width, vf depth_bias, vm kept,
                        uint32_t first, gb_node_view *view) {
    box_corners corners;
    find_corners(boxes, &corners);
    vf reach[4], nearest = nearest_depth(boxes, &corners, depth_bias);
    vm bounded = corners.all_in_front;
    UNROLL for (int side = 0; side < 4; side++) {
        reach[side] = farthest_out(boxes, &corners, side / 2, side % 2 ? 1 : -1);
        bounded &= vf_less(reach[side], vf_all(screen->guard_band[side / 2] / 2));
    }
    // Without the clip stage, what passes the eye or the band may be drawn anywhere.
    if (!gb_stage_is_on(settings, GB_STAGE_CLIP)) {
        for (int side = 0; side < 4; side++)
            reach[side] = vf_select(bounded, reach[side], vf_all(INFINITY));
        nearest = vf_select(bounded, nearest, vf_all(FLT_MAX));
    }
    vi left, top, right, bottom;
    pixel_span(screen, half_width, reach[0], reach[1], screen->viewport.width, &left, &right);
    pixel_span(screen, half_width, reach[3], reach[2], screen->viewport.height, &top, &bottom);
    kept = kept & ~vi_is_negative((right - left) | (bottom - top));
    vi_store(&view->first_pixel[first], vi_select(kept, left | top << 16, vi_all(GB_NO_PIXEL)));
    vi_store(&view->last_pixel[first], vi_where(kept, right | vi_shift_up(bottom, 16)));
    vf_store(&view->nearest[first], nearest);
}

static void cull_boxes(uint32_t first, gb_node_view *view) {
    vi_store(&view->first_pixel[first], vi_all(GB_NO_PIXEL));
    vi_store(&view->last_pixel[first], vi_all(0));
}

// ---- A node's children

INLINE clip_boxes children_to_clip(const gb_draw_state *draw, const gb_node *node, uint32_t first) {
    object_boxes boxes;
    UNROLL for (int axis = 0; axis < 3; axis++) {
        boxes.low[axis] = vf_load(&node->low[axis][first]);
        boxes.high[axis] = vf_load(&node->high[axis][first]);
    }
    UNROLL for (int i = 0; i < 16; i++) boxes.to_clip[i / 4][i % 4] =
        vf_all(draw->to_clip[i / 4][i % 4]);
    return boxes_to_clip(&boxes);
}

uint32_t gb_children_outside(const gb_settings *settings, const gb_draw_state *draw,
                             const gb_node *node) {
    uint32_t outside = 0;
    for (uint32_t first = 0; first < node->child_count; first += LANES) {
        const clip_boxes boxes = children_to_clip(draw, node, first);
        outside |= vm_bits(boxes_outside(&boxes, settings)) << first;
    }
    return outside;
}

void gb_view_node(const gb_screen *screen, const gb_settings *settings, const gb_draw_state *draw,
                  const gb_node *node, uint32_t culled, gb_node_view *view) {
    for (uint32_t first = 0; first < node->child_count; first += LANES) {
        const clip_boxes boxes = children_to_clip(draw, node, first);
        const vm kept = vm_first(node->child_count - first) &
                        ~(boxes_outside(&boxes, settings) | vm_of_bits(culled >> first));
        if (vm_any(kept))
            place_boxes(screen, settings, &boxes, vf_all(draw->half_width),
                        vf_all(draw->depth_bias), kept, first, view);
        else
            cull_boxes(first, view);
    }
}

// ---- Whole draws

// One draw, in rows of four floats that can be turned into lanes.
typedef struct draw_rows {
    float to_clip[4][4];
    float low[3], half_width;
    float high[3], depth_bias;
} draw_rows;

// False where there is nothing to draw.
INLINE bool read_draw(const gb_draw_table *draws, uint32_t index, draw_rows *rows) {
    gb_draw spare;
    const gb_draw *draw = index < draws->count ? gb_draw_in(draws, index, &spare) : NULL;
    if (!draw || !draw->mesh->node_count) {
        *rows = (draw_rows){0};
        return false;
    }
    double joined[4][4];
    gb_join_to_clip(draws->view, draw, joined);
    for (int row = 0; row < 4; row++)
        for (int i = 0; i < 4; i++) rows->to_clip[row][i] = (float)joined[row][i];
    memcpy(rows->low, draw->mesh->box.low, sizeof rows->low);
    memcpy(rows->high, draw->mesh->box.high, sizeof rows->high);
    rows->half_width = gb_half_width(draws, draw->mesh);
    rows->depth_bias = gb_depth_bias(rows->half_width);
    return true;
}

void gb_view_draws(const gb_screen *screen, const gb_draw_table *draws, uint32_t first,
                   gb_node_view *view) {
    draw_rows rows[GB_NODE_CHILDREN];
    uint32_t present = 0;
    for (uint32_t i = 0; i < GB_NODE_CHILDREN; i++)
        present |= (uint32_t)read_draw(draws, first + i, &rows[i]) << i;
    for (uint32_t i = 0; i < GB_NODE_CHILDREN; i += LANES) {
        const char *base = (const char *)&rows[i];
        object_boxes from;
        vf low[4], high[4];
        UNROLL for (size_t row = 0; row < 4; row++) {
            vf_gather4(base + row * sizeof rows->to_clip[0], vi_lane_numbers(), sizeof *rows,
                       from.to_clip[row]);
        }
        vf_gather4(base + offsetof(draw_rows, low), vi_lane_numbers(), sizeof *rows, low);
        vf_gather4(base + offsetof(draw_rows, high), vi_lane_numbers(), sizeof *rows, high);
        memcpy(from.low, low, sizeof from.low);
        memcpy(from.high, high, sizeof from.high);
        const clip_boxes boxes = boxes_to_clip(&from);
        const vm kept = vm_of_bits(present >> i) & ~boxes_outside(&boxes, draws->settings);
        if (vm_any(kept))
            place_boxes(screen, draws->settings, &boxes, low[3], high[3], kept, i, view);
        else
            cull_boxes(i, view);
    }
}
