#include "pipeline/report/replay.h"

#include "pipeline/assemble.h"
#include "pipeline/transform_one.h"
#include "pipeline/traverse/box_cull.h"
#include "pipeline/traverse/geometry_cache.h"

gb_status gb_survey(gb_renderer *renderer, const gb_frame *frame, uint32_t width, uint32_t height,
                    gb_error *error) {
    const gb_target target = {.size = sizeof target, .width = width, .height = height};
    const gb_status status = gb_renderer_begin(renderer, frame, &target, error);
    if (status != GB_OK) return status;
    gb_frame *ours = &renderer->pass.frame;
    // Shading decides nothing here but how many translucent layers are drawn.
    const bool heat_map = ours->shading == GB_SHADING_OVERDRAW;
    if (ours->shading != GB_SHADING_STUDIO) ours->shading = GB_SHADING_UNLIT;
    ours->ambient_occlusion = false;
    gb_renderer_prepare(renderer, GB_OUTPUT_PICTURE | (heat_map ? GB_OUTPUT_OVERDRAW : 0U));
    gb_renderer_run(renderer, false);
    return GB_OK;
}

gb_cluster_verdict gb_judge_child(const gb_pass *pass, const gb_draw_state *draw,
                                  const gb_node *node, uint32_t child) {
    if (!(node->child[child] & GB_CHILD_IS_CLUSTER)) return (gb_cluster_verdict){0};
    const uint32_t cluster = node->child[child] & ~GB_CHILD_IS_CLUSTER;
    gb_cluster_verdict verdict = {&draw->mesh->clusters[cluster], GB_FATES, false};
    if (gb_cluster_was_visited(pass, draw, cluster)) return verdict;
    const clip_boxes box = boxes_to_clip(draw, node, child);
    verdict.outside = boxes_outside(&box, draw);
    verdict.fate = gb_unvisited_fate(pass, verdict.outside, cones_face_away(draw, node, child));
    return verdict;
}

// ---- One primitive through the stages

void gb_replay_begin(gb_replay *replay, const gb_pass *pass, const gb_draw_state *draw,
                     gb_worker *worker) {
    *replay = (gb_replay){.pass = pass,
                          .source = draw->mesh,
                          .worker = worker,
                          .draw = *draw,
                          .mesh = *draw->mesh,
                          .cluster = {.vertex_count = 3, .primitive_count = 1}};
    replay->draw.mesh = &replay->mesh;
    replay->mesh.cluster_vertices = replay->vertices;
    replay->mesh.cluster_corners = replay->corners;
    replay->mesh.cluster_numbers = &replay->number;
}

static void isolate(gb_replay *replay, const gb_cluster *cluster, uint32_t slot) {
    const gb_mesh *source = replay->source;
    replay->cluster.material = cluster->material;
    replay->number = source->cluster_numbers[cluster->first_primitive + slot];
    for (uint32_t k = 0; k < 3; k++) {
        const uint32_t corner = gb_cluster_corner(source, cluster, k)[slot];
        const uint32_t vertex = corner & GB_CORNER_VERTEX;
        replay->corners[k] = (uint8_t)(corner - vertex + k);
        for (uint32_t c = 0; c < source->cluster_components; c++)
            gb_cluster_component(&replay->mesh, &replay->cluster, c)[k] =
                gb_cluster_component(source, cluster, c)[vertex];
    }
}

gb_verdict gb_replay_primitive(gb_replay *replay, const gb_cluster *cluster, uint32_t slot) {
    isolate(replay, cluster, slot);
    gb_counts counts = {0};
    const gb_batch batch = {.pass = replay->pass,
                            .draw = &replay->draw,
                            .cluster = &replay->cluster,
                            .worker = replay->worker,
                            .counts = &counts};
    if (gb_has_clipper(batch.pass, batch.draw)) {
        gb_run_geometry(&batch);
    } else {
        gb_transform(&batch);
        gb_rasterize_homogeneous(&batch, false);
    }
    gb_verdict verdict = {.rejected = judge_outcodes(&batch, assemble(&batch, 0).corners).rejected,
                          .clipped = counts.clipped};
    // Lines and points are not counted, but they leave their rectangles in the list.
    verdict.fate = replay->worker->listed ? GB_FATE_RASTERIZED : GB_FATE_SMALL_CULLED;
    for (gb_fate fate = 0; fate < GB_FATES; fate++)
        if (counts.fates[fate]) verdict.fate = fate;
    return verdict;
}

// ---- Its polygon

void gb_transform_primitive(const gb_pass *pass, const gb_draw_state *draw, uint32_t primitive,
                            gb_polygon *polygon, int32_t outcodes[3]) {
    polygon->count = 3;
    polygon->components = draw->components + 2;
    for (int k = 0; k < 3; k++) {
        float *vertex = polygon->vertices[k];
        outcodes[k] =
            gb_transform_one(pass, draw, draw->mesh->primitives[primitive].vertex[k], vertex);
        vertex[draw->components] = (float)(k == 1);
        vertex[draw->components + 1] = (float)(k == 2);
    }
}

void gb_cut_polygon(gb_polygon *polygon, const gb_boundary *boundaries, uint32_t count) {
    gb_polygon spare;
    if (gb_clip_direct(polygon, &spare, boundaries, count) == polygon) return;
    polygon->count = spare.count;
    memcpy(polygon->vertices, spare.vertices, spare.count * sizeof *spare.vertices);
}

bool gb_cut_primitive(const gb_pass *pass, const gb_draw_state *draw, uint32_t primitive,
                      gb_polygon *polygon) {
    int32_t codes[3];
    gb_transform_primitive(pass, draw, primitive, polygon, codes);
    if (!gb_has_clipper(pass, draw) || !((codes[0] | codes[1] | codes[2]) & draw->cut_codes))
        return false;
    gb_cut_polygon(polygon, draw->boundaries, draw->boundary_count);
    return true;
}
