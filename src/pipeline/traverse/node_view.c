// A node's children as the camera sees them: which are culled whole, and for the others the pixels
// and the nearest depth that their boxes can reach. It holds for every tile, so a worker finds it
// once. A box that reaches behind the eye still gets the bounds that it has (after Blinn,
// "Calculating Screen Coverage").
#include "pipeline/stages.h"
#include "pipeline/traverse/box_cull.h"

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

INLINE vf nearest_depth(const clip_boxes *boxes, const box_corners *corners, float bias) {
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
INLINE void pixel_span(const gb_pass *pass, const gb_draw_state *draw, vf before, vf after,
                       int32_t side, vi *first, vi *last) {
    const float half = (float)side / 2, unit = 1.0F / GB_SUBPIXELS;
    const float overhang =
        draw->half_width + 0.5F / (float)(1 << pass->frame.subpixel_bits) + 0x1p-5F;
    const vf low = half - before * half + (0.5F - (float)pass->last_sample * unit - overhang);
    const vf high = half + after * half + (overhang - 0.5F - (float)pass->first_sample * unit);
    *first = vi_round(vf_clamp(low, 0, (float)side));
    *last = vi_round(vf_clamp(high, -1, (float)side - 1));
}

INLINE void place_boxes(const gb_pass *pass, const gb_draw_state *draw, const clip_boxes *boxes,
                        vm kept, uint32_t first, gb_node_view *view) {
    box_corners corners;
    find_corners(boxes, &corners);
    vf reach[4], nearest = nearest_depth(boxes, &corners, draw->depth_bias);
    vm bounded = corners.all_in_front;
    UNROLL for (int side = 0; side < 4; side++) {
        reach[side] = farthest_out(boxes, &corners, side / 2, side % 2 ? 1 : -1);
        bounded &= vf_less(reach[side], vf_all(pass->guard_band[side / 2] / 2));
    }
    // Without the clip stage, what passes the eye or the band may be drawn anywhere.
    if (!gb_stage_is_on(pass, GB_STAGE_CLIP)) {
        for (int side = 0; side < 4; side++)
            reach[side] = vf_select(bounded, reach[side], vf_all(INFINITY));
        nearest = vf_select(bounded, nearest, vf_all(FLT_MAX));
    }
    vi left, top, right, bottom;
    pixel_span(pass, draw, reach[0], reach[1], pass->viewport.width, &left, &right);
    pixel_span(pass, draw, reach[3], reach[2], pass->viewport.height, &top, &bottom);
    kept = kept & ~vi_is_negative((right - left) | (bottom - top));
    vi_store(&view->first_pixel[first], vi_select(kept, left | top << 16, vi_all(GB_NO_PIXEL)));
    vi_store(&view->last_pixel[first], vi_where(kept, right | vi_shift_up(bottom, 16)));
    vf_store(&view->nearest[first], nearest);
}

void gb_view_node(const gb_pass *pass, const gb_draw_state *draw, const gb_node *node,
                  gb_node_view *view) {
    for (uint32_t first = 0; first < node->child_count; first += LANES) {
        const clip_boxes boxes = boxes_to_clip(draw, node, first);
        vm kept = vm_first(node->child_count - first) & ~boxes_outside(&boxes, draw);
        if (pass->cull != GB_CULL_NONE) kept = kept & ~cones_face_away(draw, node, first);
        place_boxes(pass, draw, &boxes, kept, first, view);
    }
}
