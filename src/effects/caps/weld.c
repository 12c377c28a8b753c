// Joins chords by where their ends are, whatever the mesh's indices say: files repeat vertices
// along seams, and some repeat them for every face.
#include "effects/caps/steps.h"

#include <stdlib.h>

enum { NO_NODE = INT32_MAX, NEIGHBOURS = 16 };

typedef struct node {
    gb_spot at;
    uint32_t degree;
    uint32_t end; // one that is here: twice its chord's index, plus 0 or 1
} node;

static size_t hash_of(gb_spot spot) {
    uint64_t bits[2];
    memcpy(bits, &spot, sizeof bits);
    const uint64_t mixed =
        (bits[0] ^ bits[0] >> 32) * 0x9e3779b97f4a7c15U + (bits[1] ^ bits[1] >> 32);
    return (size_t)((mixed ^ mixed >> 32) * 0xd6e8feb86659fd93U >> 32);
}

static bool number_ends(gb_section_work *work, node *nodes) {
    size_t size = 16;
    while (size < 4 * work->chords.count) size *= 2;
    uint32_t *table = gb_allocate(work->allocator, size, sizeof *table);
    if (!table) return false;
    for (size_t i = 0; i < size; i++) table[i] = NO_NODE;
    gb_chord *chords = work->chords.items;
    for (uint32_t end = 0; end < 2 * work->chords.count; end++) {
        const gb_spot at = chords[end / 2].ends[end % 2];
        size_t place = hash_of(at) & (size - 1);
        while (table[place] != NO_NODE &&
               (nodes[table[place]].at.x != at.x || nodes[table[place]].at.y != at.y))
            place = (place + 1) & (size - 1);
        if (table[place] == NO_NODE) {
            table[place] = work->node_count++;
            nodes[table[place]] = (node){at, 0, end};
        }
        nodes[table[place]].degree++;
        chords[end / 2].nodes[end % 2] = table[place];
    }
    gb_release(work->allocator, table);
    return true;
}

// ---- Gaps: T-junctions and rounded seams leave hairlines, and scanners leave holes

// Along a slant that walls seldom have, so that ends which are close in this order are close.
static double rank_of(const node *end) { return end->at.x + 0.618 * end->at.y; }

static int by_rank(const void *first, const void *second) {
    const node *a = first, *b = second;
    const int order = gb_compare(rank_of(a), rank_of(b));
    return order ? order : gb_compare(a->end, b->end);
}

static void add_bridge(gb_section_work *work, node *a, node *b) {
    const gb_chord *chords = work->chords.items;
    const uint32_t side = a->end % 2;
    gb_chord bridge = chords[a->end / 2];
    bridge.ends[1 - side] = a->at;
    bridge.nodes[1 - side] = bridge.nodes[side];
    bridge.ends[side] = b->at;
    bridge.nodes[side] = chords[b->end / 2].nodes[b->end % 2];
    bridge.is_bridge = true;
    a->degree = b->degree = 2;
    gb_append(work->allocator, &work->chords, &bridge, sizeof bridge);
}

// Joins each loose end to the nearest that is within `widest`, among those that follow it closely.
static void bridge_within(gb_section_work *work, node *loose, size_t count, double widest) {
    for (node *a = loose; a < loose + count; a++) {
        node *nearest = NULL;
        double least = widest;
        for (node *b = a + 1; a->degree == 1 && b < loose + count && b - a <= NEIGHBOURS; b++) {
            const double gap = fabs(b->at.x - a->at.x) + fabs(b->at.y - a->at.y);
            if (b->degree != 1 || gap >= least || b->end / 2 == a->end / 2) continue;
            nearest = b;
            least = gap;
        }
        if (nearest) add_bridge(work, a, nearest);
    }
}

// Holes are bridged from the narrowest up. Uses the nodes up.
static void bridge_gaps(gb_section_work *work, node *nodes, bool holes) {
    gb_area bounds = {nodes->at, nodes->at};
    size_t loose = 0;
    for (uint32_t i = 0; i < work->node_count; i++) {
        bounds = gb_area_with(bounds, nodes[i].at);
        if (nodes[i].degree == 1) nodes[loose++] = nodes[i];
    }
    qsort(nodes, loose, sizeof *nodes, by_rank);
    const double size = bounds.high.x - bounds.low.x + bounds.high.y - bounds.low.y;
    const int hairline = -13, widest = holes && loose <= NEIGHBOURS ? -1 : hairline;
    for (int exponent = hairline; exponent <= widest; exponent++)
        bridge_within(work, nodes, loose, ldexp(size, exponent));
}

bool gb_weld_chords(gb_section_work *work, bool holes) {
    work->node_count = 0;
    if (work->chords.count > NO_NODE / 4) return false;
    node *nodes = gb_allocate(work->allocator, 2 * work->chords.count, sizeof *nodes);
    const bool numbered = nodes && number_ends(work, nodes);
    if (numbered) bridge_gaps(work, nodes, holes);
    gb_release(work->allocator, nodes);
    return numbered && !work->chords.failed;
}
