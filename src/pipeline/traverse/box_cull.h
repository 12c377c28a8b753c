// Culling whole boxes of the hierarchy, a vector of them at a time (after Yoon).
//
// The rule: a box is culled only if no triangle in it could reach the screen even after the
// rounding of its transform and its cuts. So every bound has a margin, and NaN keeps the box.
#ifndef GB_PIPELINE_TRAVERSE_BOX_CULL_H
#define GB_PIPELINE_TRAVERSE_BOX_CULL_H

#include "clip/outcode.h"
#include "pipeline/frame/pass.h"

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

INLINE vm boxes_outside(const clip_boxes *boxes, const gb_draw_state *draw) {
    const float viewport[2] = {1, 1};
    vm outside = boxes_beyond(boxes, gb_distance_boundary(GB_W));
    UNROLL for (uint32_t side = 0; side < 4; side++) {
        outside |= boxes_beyond(boxes, gb_side_boundary(side, viewport));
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

#endif
