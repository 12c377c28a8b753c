// The clusters that no tile asked for. Statistics name the cull that saved each of them. Where that
// cull is switched off, the cluster goes through the geometry stages after all.
#include "pipeline/stages.h"
#include "pipeline/traverse/box_cull.h"
#include "pipeline/traverse/geometry_cache.h"

static void settle_cluster(const gb_batch *batch, gb_fate fate) {
    if (fate != GB_FATES) {
        batch->counts->fates[fate] += batch->cluster->primitive_count;
    } else if (batch->pass->frame.clipper == GB_CLIPPER_HOMOGENEOUS && !batch->pass->wireframe) {
        gb_transform(batch);
        gb_rasterize_homogeneous(batch, false);
    } else {
        gb_run_geometry(batch);
    }
}

void gb_settle_unvisited(const gb_pass *pass, gb_worker *worker, const gb_draw_state *draw,
                         const gb_node *node) {
    for (uint32_t first = 0; first < node->child_count; first += LANES) {
        const clip_boxes boxes = boxes_to_clip(draw, node, first);
        const uint32_t outside = vm_bits(boxes_outside(&boxes, draw));
        const uint32_t faces_away = vm_bits(cones_face_away(draw, node, first));
        for (uint32_t i = 0; i < LANES && first + i < node->child_count; i++) {
            const uint32_t child = node->child[first + i], cluster = child & ~GB_CHILD_IS_CLUSTER;
            if (child == cluster || gb_cluster_was_visited(pass, draw, cluster)) continue;
            const gb_batch batch = {pass, draw, &draw->mesh->clusters[cluster], worker,
                                    &worker->counts};
            settle_cluster(&batch, gb_unvisited_fate(pass, outside >> i & 1, faces_away >> i & 1));
        }
    }
}
