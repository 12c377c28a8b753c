// Walks from chord to chord. Where the path meets itself, that much is a loop; from a dead end it
// backs out. So each chord is taken once, and an open surface, which closes nothing, leaves
// nothing.
#include "effects/caps/steps.h"

enum { NONE = INT32_MAX, MOST_CHOICES = 64 };

typedef enum use { UNUSED = 0, WALKED, IN_LOOP } use;

// A step is a chord with the end that it starts from: twice the chord's index, plus 1 if backward.
typedef struct walker {
    gb_section_work *work;
    const gb_draw_state *draw;
    const gb_chord *chords;
    uint32_t *first_step; // from each node
    uint32_t *next_step;  // from the same node as this one
    uint32_t *place;      // of each node on the path, or NONE
    uint32_t *taken;      // a use for each chord
    uint32_t *path;
    uint32_t length;
} walker;

static uint32_t node_before(const walker *walk, uint32_t step) {
    return walk->chords[step / 2].nodes[step % 2];
}
static uint32_t node_after(const walker *walk, uint32_t step) {
    return node_before(walk, step ^ 1);
}
static gb_spot start_of(const walker *walk, uint32_t step) {
    return walk->chords[step / 2].ends[step % 2];
}

static gb_spot heading_of(const walker *walk, uint32_t step) {
    const gb_spot from = start_of(walk, step), to = start_of(walk, step ^ 1);
    return (gb_spot){to.x - from.x, to.y - from.y};
}

// ---- Where solids touch, several chords meet

// Grows with the angle to the right, from -2 to 2. Turning straight back is -2.
static double turn_between(gb_spot a, gb_spot b) {
    const double ahead = a.x * b.x + a.y * b.y, right = a.y * b.x - a.x * b.y;
    const double turn = 1 - ahead / (fabs(ahead) + fabs(right));
    return right > 0 && turn < 2 - 0x1p-20 ? turn : -turn;
}

// Keeping to one part keeps solids apart, keeping the direction keeps their sense, and keeping to
// the right goes around a wall that two of them share.
static double merit_of(const walker *walk, uint32_t last, uint32_t step) {
    const gb_part *from = &walk->chords[last / 2].part, *to = &walk->chords[step / 2].part;
    const bool same_part = from->segment == to->segment && from->material == to->material;
    const bool turns_back = node_after(walk, step) == node_before(walk, last);
    return 32 * same_part + 16 * !turns_back + 8 * (step % 2 == last % 2) +
           turn_between(heading_of(walk, last), heading_of(walk, step));
}

// Drops the steps that are taken from the node's list as it goes.
static uint32_t choose_step(const walker *walk, uint32_t last) {
    uint32_t best = NONE, *link = &walk->first_step[node_after(walk, last)];
    for (uint32_t choices = 0; *link != NONE && choices < MOST_CHOICES;) {
        const uint32_t step = *link;
        if (walk->taken[step / 2]) {
            *link = walk->next_step[step];
            continue;
        }
        if (best == NONE || merit_of(walk, last, step) > merit_of(walk, last, best)) best = step;
        link = &walk->next_step[step];
        choices++;
    }
    return best;
}

// ---- Loops

typedef struct lengths {
    double total, backward, bridged;
} lengths;

// Its colour is the mean along it, and its part that of its longest chord.
static lengths find_looks(const walker *walk, uint32_t first, gb_loop *loop) {
    lengths sum = {0, 0, 0};
    double longest = -1, color[3] = {0};
    for (uint32_t i = first; i < walk->length; i++) {
        const gb_chord *chord = &walk->chords[walk->path[i] / 2];
        const gb_spot heading = heading_of(walk, walk->path[i]);
        const double length = sqrt(heading.x * heading.x + heading.y * heading.y);
        for (int c = 0; c < 3; c++) color[c] += length * chord->color[c];
        if (length > longest) loop->part = chord->part;
        longest = fmax(longest, length);
        sum.total += length;
        sum.backward += walk->path[i] % 2 ? length : 0;
        sum.bridged += chord->is_bridge ? length : 0;
    }
    // A whole level, so that rounding in the interpolation cannot speckle it.
    for (int c = 0; c < 3; c++) loop->color[c] = rintf((float)(color[c] / sum.total) * 255) / 255;
    return sum;
}

// The path from `first` to its end, unless too much of it is bridges.
static void add_loop(const walker *walk, uint32_t first) {
    gb_section_work *work = walk->work;
    const gb_spot origin = start_of(walk, walk->path[first]);
    gb_loop loop = {.first = work->corners.count,
                    .count = walk->length - first,
                    .bounds = {origin, origin},
                    .draw = walk->draw->index};
    const lengths length = find_looks(walk, first, &loop);
    loop.segment = gb_segment_of(walk->draw, &loop.part);
    if (length.bridged > length.total / 6) return;
    double area = 0;
    for (uint32_t i = first; i < walk->length; i++) {
        const gb_spot at = start_of(walk, walk->path[i]), heading = heading_of(walk, walk->path[i]);
        area += ((at.x - origin.x) * heading.y - (at.y - origin.y) * heading.x) / 2;
        walk->taken[walk->path[i] / 2] = IN_LOOP;
        loop.bounds = gb_area_with(loop.bounds, at);
        gb_append(work->allocator, &work->corners, &at, sizeof at);
    }
    const double stray = length.total / 16;
    loop.area = fabs(area);
    loop.sense = (length.backward < stray) - (length.total - length.backward < stray);
    if (area < 0) loop.sense = -loop.sense;
    loop.is_bridged = length.bridged > length.total / 256;
    if (loop.area > 0 && isfinite(loop.area))
        gb_append(work->allocator, &work->loops, &loop, sizeof loop);
}

static void back_up_to(walker *walk, uint32_t length) {
    while (walk->length > length) walk->place[node_before(walk, walk->path[--walk->length])] = NONE;
}

static void take_step(walker *walk, uint32_t step) {
    walk->taken[step / 2] = WALKED;
    walk->place[node_before(walk, step)] = walk->length;
    walk->path[walk->length++] = step;
    const uint32_t met = walk->place[node_after(walk, step)];
    if (met == NONE) return;
    add_loop(walk, met);
    back_up_to(walk, met);
}

static void walk_from(walker *walk, uint32_t start) {
    take_step(walk, start);
    while (walk->length) {
        const uint32_t step = choose_step(walk, walk->path[walk->length - 1]);
        if (step == NONE)
            back_up_to(walk, walk->length - 1);
        else
            take_step(walk, step);
    }
}

static void keep_open_chords(const walker *walk) {
    gb_list *list = &walk->work->chords;
    gb_chord *chords = list->items;
    size_t kept = 0;
    for (size_t i = 0; i < list->count; i++)
        if (walk->taken[i] != IN_LOOP) chords[kept++] = chords[i];
    list->count = kept;
}

bool gb_find_loops(gb_section_work *work, const gb_draw_state *draw) {
    const size_t chords = work->chords.count, nodes = work->node_count;
    uint32_t *words = gb_allocate_zeroed(work->allocator, 2 * nodes + 4 * chords, sizeof *words);
    if (!words) return false;
    walker walk = {.work = work,
                   .draw = draw,
                   .chords = work->chords.items,
                   .first_step = words,
                   .place = words + nodes,
                   .next_step = words + 2 * nodes,
                   .taken = words + 2 * nodes + 2 * chords,
                   .path = words + 2 * nodes + 3 * chords};
    for (size_t i = 0; i < nodes; i++) walk.first_step[i] = walk.place[i] = NONE;
    for (uint32_t step = 0; step < 2 * chords; step++) {
        walk.next_step[step] = walk.first_step[node_before(&walk, step)];
        walk.first_step[node_before(&walk, step)] = step;
    }
    for (uint32_t chord = 0; chord < chords; chord++)
        if (!walk.taken[chord]) walk_from(&walk, 2 * chord);
    keep_open_chords(&walk);
    gb_release(work->allocator, words);
    return !work->corners.failed && !work->loops.failed;
}
