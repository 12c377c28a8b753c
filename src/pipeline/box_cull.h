// Culling whole boxes of the hierarchy, a vector of them at a time (after Yoon).
//
// The rule: a box is culled only if no triangle in it could reach the screen even after the
// rounding of its transform and its cuts. So every bound has a margin, and NaN keeps the box.
#ifndef GB_PIPELINE_BOX_CULL_H
#define GB_PIPELINE_BOX_CULL_H

#include "pipeline/outcode.h"
#include "pipeline/pass.h"

// Boxes in clip space, where each is a corner and three edges.
typedef struct clip_boxes {
    vf corner[4], edge[3][4];
    vf error[4]; // how far rounding can move a coordinate of anything inside
} clip_boxes;

INLINE clip_boxes boxes_to_clip(const gb_draw_state *draw, const gb_node *node, uint32_t first) {
    const float rounding = 0x1p-19F; // 32 times that of one operation
    clip_boxes boxes;
    UNROLL for (int c = 0; c < 4; c++) {
        boxes.corner[c] = vf_all(draw->to_clip[c][3]);
        boxes.error[c] = vf_abs(boxes.corner[c]);
    }
    UNROLL for (int axis = 0; axis < 3; axis++) {
        const vf low = vf_load(&node->low[axis][first]), high = vf_load(&node->high[axis][first]);
        const vf magnitude = vf_max(-low, high);
        UNROLL for (int c = 0; c < 4; c++) {
            boxes.corner[c] += draw->to_clip[c][axis] * low;
            boxes.edge[axis][c] = draw->to_clip[c][axis] * (high - low);
            boxes.error[c] += fabsf(draw->to_clip[c][axis]) * magnitude;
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

// A part of the view: left, right, bottom and top, as x / w and y / w.
typedef struct view_window {
    float sides[4];
} view_window;

INLINE view_window whole_view(void) { return (view_window){{-1, 1, -1, 1}}; }

INLINE vm boxes_outside(const clip_boxes *boxes, const gb_draw_state *draw, view_window window) {
    vm outside = boxes_beyond(boxes, gb_distance_boundary(GB_W));
    UNROLL for (uint32_t side = 0; side < 4; side++) {
        const float sign = side % 2 ? 1 : -1;
        outside |= boxes_beyond(boxes, (gb_boundary){side / 2, sign, sign * window.sides[side]});
    }
    if (draw->reject_codes & GB_OUT_NEAR)
        outside |=
            boxes_beyond(boxes, gb_z_w_boundary()) | boxes_beyond(boxes, gb_z_zero_boundary());
    return outside;
}

// The facing test in object space, for a whole cluster: every normal in its cone faces away from
// the eye, at every point of the sphere around its box.
INLINE vm cones_face_away(const gb_draw_state *draw, const gb_node *node, uint32_t first) {
    const vf cosine = vf_load(&node->cone_cosine[first]);
    const float *eye = draw->culling_eye;
    vf along = vf_all(0), squared_distance = vf_all(0), squared_diameter = vf_all(0);
    UNROLL for (int axis = 0; axis < 3; axis++) {
        const vf low = vf_load(&node->low[axis][first]), high = vf_load(&node->high[axis][first]);
        const vf from_eye = (low + high) * (0.5F * eye[3]) - eye[axis];
        along += from_eye * vf_load(&node->cone_axis[axis][first]);
        squared_distance += from_eye * from_eye;
        squared_diameter += (high - low) * (high - low);
    }
    const vf squared_across = vf_max(vf_all(0), squared_distance - along * along);
    const vf least = along * cosine - vf_sqrt(squared_across * (1.0F - cosine * cosine));
    return vf_less(vf_sqrt(squared_diameter) * (0.5F * fabsf(eye[3])), least);
}

// The range of x / w and y / w, and the greatest z / w, where `bounded`: a box that comes near
// the eye plane has no bounds.
typedef struct projected_boxes {
    vf low[2], high[3];
    vm bounded;
} projected_boxes;

INLINE projected_boxes project_boxes(const clip_boxes *boxes) {
    vf corners[8][4], low[3], high[3], least_w = boxes->corner[GB_W];
    UNROLL for (int i = 0; i < 8; i++) {
        const int axis = i < 2 ? 0 : i < 4 ? 1 : 2; // of the edge that leads here
        UNROLL for (int c = 0; c < 4; c++) {
            corners[i][c] =
                i ? corners[i - (1 << axis)][c] + boxes->edge[axis][c] : boxes->corner[c];
        }
        const vf inverse_w = 1.0F / corners[i][GB_W];
        least_w = vf_min(least_w, corners[i][GB_W]);
        UNROLL for (int c = 0; c < 3; c++) {
            const vf projected = corners[i][c] * inverse_w;
            low[c] = i ? vf_min(low[c], projected) : projected;
            high[c] = i ? vf_max(high[c], projected) : projected;
        }
    }
    projected_boxes result = {.bounded = vf_less(4.0F * boxes->error[GB_W], least_w)};
    const vf spread = 2.0F / least_w;
    UNROLL for (int c = 0; c < 3; c++) {
        const vf margin =
            (boxes->error[c] + vf_max(-low[c], high[c]) * boxes->error[GB_W]) * spread;
        result.bounded &= vf_less(margin, vf_all(FLT_MAX));
        if (c < 2) result.low[c] = low[c] - margin;
        result.high[c] = high[c] + margin;
    }
    return result;
}

#endif
