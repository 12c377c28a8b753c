// Traversal: each tile walks the hierarchies by itself, and always takes the nearest box next.
// Boxes outside the tile's frustum, facing away, or behind what is drawn are culled whole, so the
// time follows what is visible. Nothing is binned, and no tile waits for another.
//
// The rule: the order and every cull depend on the tile alone, never on the worker or lane width.
#include "pipeline/box_cull.h"
#include "pipeline/occlusion.h"
#include "pipeline/stages.h"

// ---- The candidates: a heap with the nearest on top

static void push(gb_worker *worker, gb_candidate candidate) {
    gb_candidate *heap = worker->candidates;
    uint32_t place = worker->candidate_count++;
    for (; place && heap[(place - 1) / 2].nearest < candidate.nearest; place = (place - 1) / 2)
        heap[place] = heap[(place - 1) / 2];
    heap[place] = candidate;
}

static gb_candidate pop(gb_worker *worker) {
    gb_candidate *heap = worker->candidates;
    const uint32_t count = --worker->candidate_count;
    const gb_candidate top = heap[0], last = heap[count];
    uint32_t place = 0;
    for (uint32_t child = 1; child < count; child = 2 * place + 1) {
        child += heap[child + 1].nearest > heap[child].nearest; // at most `last` itself
        if (heap[child].nearest <= last.nearest) break;
        heap[place] = heap[child];
        place = child;
    }
    heap[place] = last;
    return top;
}

// ---- A node's children, against the tile

// Pixels by which a primitive can reach past its vertices: its width, and the snap.
static float overhang(const gb_pass *pass, const gb_draw_state *draw) {
    const float snap = 0.5F / (float)(1 << pass->frame.subpixel_bits);
    return draw->half_width + snap + 0x1p-5F;
}

static view_window tile_window(const gb_pass *pass, const gb_tile *tile, float margin) {
    // What the clip stage does not cut may be drawn anywhere.
    if (!gb_stage_is_on(pass, GB_STAGE_CLIP)) return whole_view();
    const float x_scale = 2 / (float)pass->viewport.width;
    const float y_scale = 2 / (float)pass->viewport.height;
    return (view_window){{
        ((float)(tile->x + tile->area.left) - margin) * x_scale - 1,
        ((float)(tile->x + tile->area.right + 1) + margin) * x_scale - 1,
        1 - ((float)(tile->y + tile->area.bottom + 1) + margin) * y_scale,
        1 - ((float)(tile->y + tile->area.top) - margin) * y_scale,
    }};
}

// The first and last pixel with a sample between two coordinates, from the tile's corner and held
// to one past its sides.
INLINE void pixel_span(const gb_pass *pass, vf low, vf high, vm bounded, vi *first, vi *last) {
    const float unit = 1.0F / GB_SUBPIXELS;
    low = vf_select(bounded, low + (0.5F - (float)pass->last_sample * unit), vf_all(-1));
    high =
        vf_select(bounded, high - (0.5F + (float)pass->first_sample * unit), vf_all(GB_TILE_SIDE));
    *first = vi_round(vf_clamp(low, -1, GB_TILE_SIDE));
    *last = vi_round(vf_clamp(high, -1, GB_TILE_SIDE));
}

enum { BOX_IS_SHARED = 1 << 7, BOX_IS_EMPTY = 1 << 15, BOX_SIDE = GB_TILE_SIDE - 1 };

INLINE vi pack_boxes(const gb_tile *tile, vi left, vi top, vi right, vi bottom) {
    const vm shared = vi_has(left | top | right | bottom, ~BOX_SIDE);
    left = vi_max(left, vi_all(tile->area.left));
    top = vi_max(top, vi_all(tile->area.top));
    right = vi_min(right, vi_all(tile->area.right));
    bottom = vi_min(bottom, vi_all(tile->area.bottom));
    const vi packed = left | top << 8 | vi_shift_up(right, 16) | vi_shift_up(bottom, 24) |
                      vi_where(shared, vi_all(BOX_IS_SHARED));
    return vi_select(vi_is_negative((right - left) | (bottom - top)), vi_all(BOX_IS_EMPTY), packed);
}

static gb_pixel_box unpack_box(uint32_t box) {
    return (gb_pixel_box){box & BOX_SIDE, box >> 8 & BOX_SIDE, box >> 16 & BOX_SIDE,
                          box >> 24 & BOX_SIDE};
}

// Without the clip stage, what is past the band is squeezed onto its rim, and so has no bounds.
INLINE vm within_band(const gb_pass *pass, const projected_boxes *boxes) {
    vm within = vm_all();
    UNROLL for (int c = 0; c < 2; c++) {
        within &= vf_less(vf_max(-boxes->low[c], boxes->high[c]), vf_all(pass->guard_band[c]));
    }
    return within;
}

typedef struct child_list {
    int32_t nearest[GB_NODE_CHILDREN], boxes[GB_NODE_CHILDREN];
    uint32_t kept; // a bit for each child
} child_list;

INLINE vm place_children(const gb_pass *pass, const gb_tile *tile, const gb_draw_state *draw,
                         const clip_boxes *boxes, uint32_t first, child_list *children) {
    const projected_boxes seen = project_boxes(boxes);
    vm bounded = seen.bounded;
    if (!gb_stage_is_on(pass, GB_STAGE_CLIP)) bounded &= within_band(pass, &seen);
    const float margin = overhang(pass, draw);
    const float half_x = (float)pass->viewport.width / 2, half_y = (float)pass->viewport.height / 2;
    const float centre_x = half_x - (float)tile->x, centre_y = half_y - (float)tile->y;
    vi left, top, right, bottom;
    pixel_span(pass, seen.low[0] * half_x + (centre_x - margin),
               seen.high[0] * half_x + (centre_x + margin), bounded, &left, &right);
    pixel_span(pass, (centre_y - margin) - seen.high[1] * half_y,
               (centre_y + margin) - seen.low[1] * half_y, bounded, &top, &bottom);
    const vi packed = pack_boxes(tile, left, top, right, bottom);
    const vf nearest = vf_max(seen.high[GB_Z] * draw->depth_bias, vf_all(0));
    vi_store(&children->boxes[first], packed);
    vf_store(&children->nearest[first], vf_select(bounded, nearest, vf_all(FLT_MAX)));
    return vm_not(vi_equal(packed, vi_all(BOX_IS_EMPTY)));
}

static void cull_children(const gb_pass *pass, const gb_tile *tile, const gb_draw_state *draw,
                          const gb_node *node, child_list *children) {
    const view_window window = tile_window(pass, tile, overhang(pass, draw));
    children->kept = 0;
    for (uint32_t first = 0; first < node->child_count; first += LANES) {
        const clip_boxes boxes = boxes_to_clip(draw, node, first);
        vm kept = vm_first(node->child_count - first) & ~boxes_outside(&boxes, draw, window);
        if (!vm_any(kept)) continue;
        if (pass->cull != GB_CULL_NONE) kept = kept & ~cones_face_away(draw, node, first);
        kept &= place_children(pass, tile, draw, &boxes, first, children);
        children->kept |= vm_bits(kept) << first;
    }
}

// ---- The walk

static void visit(const gb_pass *pass, gb_worker *worker, gb_candidate candidate);

// NOLINTNEXTLINE(misc-no-recursion): only when the heap is full, and GB_MAX_NODE_DEPTH bounds it
static void open_node(const gb_pass *pass, gb_worker *worker, uint32_t draw, uint32_t index) {
    const gb_node *node = &pass->draws[draw].mesh->nodes[index];
    child_list children;
    cull_children(pass, &worker->tile, &pass->draws[draw], node, &children);
    for (uint32_t kept = children.kept; kept; kept &= kept - 1) {
        const int i = lowest_bit(kept);
        const gb_candidate child = {children.nearest[i], (uint32_t)children.boxes[i], draw,
                                    node->child[i]};
        if (worker->candidate_count < GB_MAX_CANDIDATES)
            push(worker, child);
        else
            visit(pass, worker, child);
    }
}

static float nearest_of(gb_candidate candidate) {
    float nearest = 0;
    memcpy(&nearest, &candidate.nearest, sizeof nearest);
    return nearest;
}

// NOLINTNEXTLINE(misc-no-recursion): as open_node
static void visit(const gb_pass *pass, gb_worker *worker, gb_candidate candidate) {
    gb_tile *tile = &worker->tile;
    if (pass->culls_hidden && tile->touched &&
        is_hidden(tile, pass->samples, unpack_box(candidate.box), nearest_of(candidate)))
        return;
    if (!(candidate.child & GB_CHILD_IS_CLUSTER)) {
        open_node(pass, worker, candidate.draw, candidate.child);
        return;
    }
    if (!tile->touched) gb_clear_layer(pass, tile);
    gb_draw_cluster(pass, worker, &pass->draws[candidate.draw],
                    candidate.child & ~GB_CHILD_IS_CLUSTER,
                    candidate.box & BOX_IS_SHARED || tile->translucent);
    gb_time(worker, GB_TIMER_TRAVERSE);
}

static bool all_else_is_hidden(const gb_pass *pass, const gb_worker *worker) {
    return pass->culls_hidden && worker->tile.touched &&
           !cells_that_may_show(&worker->tile, nearest_of(worker->candidates[0]));
}

void gb_traverse(const gb_pass *pass, gb_worker *worker) {
    gb_time(worker, GB_TIMER_TRAVERSE);
    worker->candidate_count = 0;
    for (uint32_t draw = 0; draw < pass->draw_count; draw++)
        if (pass->draws[draw].mesh->node_count) open_node(pass, worker, draw, 0);
    while (worker->candidate_count && !all_else_is_hidden(pass, worker))
        visit(pass, worker, pop(worker));
}
