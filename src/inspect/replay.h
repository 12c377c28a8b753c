// What became of one primitive? The stages keep only totals, so a report draws the frame, and then
// sends the primitive through the same stages again, alone.
//
// The rule: no verdict is worked out here. Each comes from the code that the statistics come from.
#ifndef GB_INSPECT_REPLAY_H
#define GB_INSPECT_REPLAY_H

#include "renderer/renderer.h"

// Runs the pass that gb_render counts, and writes no pixel. The pass stays in the renderer.
gb_status gb_survey(gb_renderer *renderer, const gb_frame *frame, uint32_t width, uint32_t height,
                    gb_error *error);

typedef struct gb_cluster_verdict {
    const gb_cluster *cluster; // NULL where the child is a node
    gb_fate fate;              // GB_FATES where the cluster reached the geometry stages
    bool outside;              // its box is outside the frustum
} gb_cluster_verdict;

void gb_judge_children(const gb_pass *pass, const gb_draw_state *draw, const gb_node *node,
                       gb_cluster_verdict verdicts[GB_NODE_CHILDREN]);

// A draw whose mesh is a single primitive of another's.
typedef struct gb_replay {
    const gb_pass *pass;
    const gb_mesh *source;
    gb_worker *worker;
    gb_draw_state draw;
    gb_mesh mesh;
    gb_cluster cluster;
    float vertices[3 * (GB_POSITION_COMPONENTS + 2 * GB_MAX_PLANES)];
    uint8_t corners[3];
    uint32_t number;
} gb_replay;

typedef struct gb_verdict {
    gb_fate fate;
    bool rejected; // by its outcodes, whether or not that cull is on
    bool clipped;
} gb_verdict;

void gb_replay_begin(gb_replay *replay, const gb_pass *pass, const gb_draw_state *draw,
                     gb_worker *worker);

// `slot` is the primitive's place in its cluster.
gb_verdict gb_replay_primitive(gb_replay *replay, const gb_cluster *cluster, uint32_t slot);

// The primitive's corners in clip space. After the draw's components come two more, the weights of
// the second and third corner, which tell where on the primitive a cut has put a vertex.
void gb_transform_primitive(const gb_pass *pass, const gb_draw_state *draw, uint32_t primitive,
                            gb_polygon *polygon, int32_t outcodes[3]);

// The same, and then the clipper if the outcodes call for it. Returns whether they did.
bool gb_cut_primitive(const gb_pass *pass, const gb_draw_state *draw, uint32_t primitive,
                      gb_polygon *polygon);

// Cuts in place.
void gb_cut_polygon(gb_polygon *polygon, const gb_boundary *boundaries, uint32_t count);

static inline const float *gb_vertex_weights(const gb_polygon *polygon, uint32_t vertex) {
    return &polygon->vertices[vertex][polygon->components - 2];
}

#endif
