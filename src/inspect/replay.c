#include "inspect/replay.h"

gb_status gb_survey(gb_renderer *renderer, const gb_frame *frame, uint32_t width, uint32_t height,
                    gb_error *error) {
    const gb_target target = {.size = sizeof target, .width = width, .height = height};
    const gb_status status = gb_renderer_begin(renderer, frame, &target, true, error);
    if (status != GB_OK) return status;
    const bool heat_map = renderer->frame.shading == GB_SHADING_OVERDRAW;
    gb_renderer_run(renderer,
                    GB_OUTPUT_PICTURE | GB_OUTPUT_FATES | (heat_map ? GB_OUTPUT_OVERDRAW : 0U));
    return GB_OK;
}

void gb_judge_children(const gb_pass *pass, const gb_draw_state *draw, const gb_node *node,
                       gb_cluster_verdict verdicts[GB_NODE_CHILDREN]) {
    const uint32_t outside = gb_children_outside(&pass->settings, draw, node);
    const uint32_t facing_away = gb_children_facing_away(&pass->settings, draw, node);
    for (uint32_t i = 0; i < node->child_count; i++) {
        const uint32_t cluster = node->child[i] & ~GB_CHILD_IS_CLUSTER;
        verdicts[i] = (gb_cluster_verdict){.fate = GB_FATES};
        if (cluster == node->child[i]) continue;
        verdicts[i].cluster = &draw->mesh->clusters[cluster];
        if (gb_cluster_was_visited(pass, draw->first_cluster + cluster)) continue;
        verdicts[i].outside = outside >> i & 1;
        verdicts[i].fate =
            gb_unvisited_fate(&pass->settings, outside >> i & 1, facing_away >> i & 1);
    }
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
    const gb_batch batch = {&replay->pass->screen, &replay->pass->settings, &replay->draw,
                            &replay->cluster};
    gb_count_cluster(&batch, replay->worker, &counts);
    const gb_geometry *after = &replay->worker->geometry;
    const vi corners = replay->corners[0] | replay->corners[1] << 8 | replay->corners[2] << 16;
    gb_verdict verdict = {.rejected =
                              gb_judge_outcodes(batch.draw, &after->vertices, &corners).rejected,
                          .clipped = counts.clipped};
    // Lines and points are not counted, but they leave their rectangles in the list.
    verdict.fate =
        replay->mesh.corners < 3 && after->list.count ? GB_FATE_RASTERIZED : GB_FATE_SMALL_CULLED;
    for (gb_fate fate = 0; fate < GB_FATES; fate++)
        if (counts.fates[fate]) verdict.fate = fate;
    return verdict;
}

// ---- Its polygon

void gb_transform_primitive(const gb_pass *pass, const gb_draw_state *draw, uint32_t primitive,
                            gb_polygon *polygon, int32_t outcodes[3]) {
    corner_set set;
    gather_primitives(draw->mesh, (int32_t)primitive, &set);
    gather_positions(draw->mesh, &set);
    polygon->count = 3;
    polygon->components = draw->components + 2;
    for (int k = 0; k < 3; k++) {
        float *vertex = polygon->vertices[k];
        outcodes[k] = transform_corner(&pass->screen, draw, &set, k, vertex);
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
    if (!gb_has_clipper(&pass->settings, draw) ||
        !((codes[0] | codes[1] | codes[2]) & draw->cut_codes))
        return false;
    gb_cut_polygon(polygon, draw->boundaries, draw->boundary_count);
    return true;
}
