// The cone cull: the face cull for a whole cluster at once, before any vertex is transformed.
//
// The triangles of a small patch of surface face about the same way, so a narrow cone holds all
// their normals. If the eye is behind every plane that has a normal in that cone and passes through
// the sphere around the cluster's box, then the eye is behind every triangle. The test is made in
// object space, where the cone and the box already are.
#include "pipeline/1_visibility/visibility.h"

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

uint32_t gb_children_facing_away(const gb_settings *settings, const gb_draw_state *draw,
                                 const gb_node *node) {
    if (settings->cull == GB_CULL_NONE) return 0;
    uint32_t facing_away = 0;
    for (uint32_t first = 0; first < node->child_count; first += LANES)
        facing_away |= vm_bits(cones_face_away(draw, node, first)) << first;
    facing_away &= (1U << node->child_count) - 1;
    // Only clusters have cones, and each has one material, which may have two sides.
    for (uint32_t left = settings->cull == GB_CULL_AUTO ? facing_away : 0; left; left &= left - 1) {
        const uint32_t child = node->child[lowest_bit(left)];
        if (!(child & GB_CHILD_IS_CLUSTER) ||
            gb_cull_of(settings, draw, &draw->mesh->clusters[child & ~GB_CHILD_IS_CLUSTER]) ==
                GB_CULL_NONE)
            facing_away &= ~(1U << lowest_bit(left));
    }
    return facing_away;
}
