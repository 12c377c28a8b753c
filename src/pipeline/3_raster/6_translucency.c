// Translucency. Light passes the surfaces at a sample from front to back, and each takes its
// opacity's share of what is left. That needs their order, and no order of whole triangles is right
// where they intersect. So fragments are first only listed, a list for each pixel (Carpenter's
// A-buffer), and when the tile is drawn each sample sorts its own. Their opacities are known by
// then, so the sort gives every fragment its weight before any is shaded, and shading may take them
// in any order, and leave out those that weigh nothing.
//
// The rule: a fragment that weighs nothing still does, whatever is added in front of it. So it may
// be dropped at any time, and neither the order of drawing nor the pruning changes a byte.
#include "pipeline/3_raster/4_depth.h"

enum {
    TRACE = GB_CLEAR / 512, // a fragment that would leave no more light than this takes all
    MOST_INSERTED = 48,     // rows that are sorted by insertion
    // Pruning is tried when the opacities add up to this for each pixel. At 6.2 no light is left.
    DARK_ENOUGH = 8
};

// ---- Listing

static void begin_layers(gb_tile *tile) {
    gb_layers *layers = tile->layers;
    const gb_pixel_box area = tile->area;
    EACH_STAMP(stamp, area) vi_store(&layers->heads[stamp], vi_all(0));
    layers->fragments[0] =
        (gb_layered_fragment){.depth = GB_DEPTH_EMPTY, .pixel_and_passes = GB_PASSES_ALL};
    layers->count = layers->kept = 1;
    layers->opacity = 0;
    layers->overflowed = false;
    tile->translucent = true;
}

// For each of the queue's stamps, the share of the light that its pixels let through.
static void find_passes(const stamp_queue *queue, vi *passes) {
    const gb_mesh_material *material = gb_batch_material(queue->batch);
    const bool is_soft = material->traits & GB_TRAIT_SOFT_ALPHA;
    vf alphas[QUEUED_VECTORS];
    if (is_soft) gb_find_alphas(queue, alphas);
    for (uint32_t i = 0; i < queue->count; i++) {
        const vf alpha = is_soft ? alphas[i] / 255.0F : vf_all(1);
        passes[i] = vi_round((1.0F - alpha * material->look.opacity) * (float)GB_PASSES_ALL);
    }
}

// The queue's fragments, with no gaps between them.
typedef struct packed_fragments {
    int32_t keys[QUEUED_VECTORS * LANES], pixels_and_passes[QUEUED_VECTORS * LANES];
    int32_t depths[QUEUED_VECTORS * LANES]; // those of one sample position after another's
    uint32_t count;
} packed_fragments;

INLINE void pack_fragments(const stamp_queue *queue, const vi *passes, uint32_t samples,
                           packed_fragments *restrict packed) {
    uint32_t count = 0;
    for (size_t i = 0; i < queue->count; i++) {
        const vm *covered = &queue->covered[i * samples];
        vm lanes = covered[0];
        for (size_t s = 1; s < samples; s++) lanes |= covered[s];
        lanes &= vi_less(passes[i], vi_all(GB_PASSES_ALL));
        vi_store(&packed->keys[count], vi_all(queue->keys[i]));
        vi_store_packed(&packed->pixels_and_passes[count], lanes,
                        (vi_lane_numbers() + queue->places[i]) << GB_PIXEL_SHIFT | passes[i]);
        for (size_t s = 0; s < samples; s++)
            vi_store_packed(&packed->depths[s * (QUEUED_VECTORS * LANES / samples) + count], lanes,
                            vi_of_bits(vf_select(covered[s], queue->depth[i * samples + s],
                                                 vf_all(GB_DEPTH_EMPTY))));
        count += vm_count(lanes);
    }
    packed->count = count;
}

INLINE int32_t passes_of(gb_layered_fragment fragment) {
    return fragment.pixel_and_passes & ((1 << GB_PIXEL_SHIFT) - 1);
}

INLINE void link_fragment(gb_layers *layers, uint32_t index, gb_layered_fragment fragment) {
    int32_t *head = &layers->heads[fragment.pixel_and_passes >> GB_PIXEL_SHIFT];
    fragment.next = *head;
    *head = (int32_t)index;
    layers->fragments[index] = fragment;
}

INLINE void add_fragments(const stamp_queue *queue, const vi *passes, uint32_t samples,
                          gb_layers *restrict layers) {
    packed_fragments packed;
    pack_fragments(queue, passes, samples, &packed);
    layers->overflowed |= packed.count > GB_MAX_LAYERED - layers->count;
    if (layers->overflowed) return;
    const uint32_t first = layers->count;
    uint32_t passed = 0;
    for (uint32_t i = 0; i < packed.count; i++) {
        gb_layered_fragment fragment = {.key = packed.keys[i],
                                        .pixel_and_passes = packed.pixels_and_passes[i]};
        memcpy(&fragment.depth, &packed.depths[i], sizeof(float));
        link_fragment(layers, first + i, fragment);
        passed += (uint32_t)passes_of(fragment);
        for (size_t s = 0; samples > 1 && s < samples; s++)
            memcpy(&layers->depths[(size_t)(first + i) * samples + s],
                   &packed.depths[s * (QUEUED_VECTORS * LANES / samples) + i], sizeof(float));
    }
    layers->count += packed.count;
    layers->opacity += packed.count * GB_PASSES_ALL - passed;
}

void gb_add_layers(const stamp_queue *queue) {
    assert(queue->tile->layers);
    if (!queue->tile->translucent) begin_layers(queue->tile);
    vi passes[QUEUED_VECTORS];
    find_passes(queue, passes);
    const uint32_t samples = queue->batch->screen->samples;
    if (samples == 1) // a constant gives the usual case its own loops
        add_fragments(queue, passes, 1, queue->tile->layers);
    else
        add_fragments(queue, passes, samples, queue->tile->layers);
}

// ---- Sorting. A lane is a pixel, and a row holds one fragment of each lane's list, or fragment 0.

typedef struct row {
    vf depth;
    vi key, fragment;
} row;

// The room is words, so rows are copied in and out of it.
INLINE row load_sort_row(const gb_layers *layers, size_t i) {
    const int32_t *words = &layers->sort_room[3 * i * LANES];
    return (row){vf_load(words), vi_load(words + LANES), vi_load(words + 2 * (size_t)LANES)};
}

INLINE void store_sort_row(gb_layers *layers, size_t i, row from) {
    assert(i < GB_SORT_ROWS);
    int32_t *words = &layers->sort_room[3 * i * LANES];
    vf_store(words, from.depth);
    vi_store(words + LANES, from.key);
    vi_store(words + 2 * (size_t)LANES, from.fragment);
}

INLINE row select_row(vm mask, row yes, row no) {
    return (row){vf_select(mask, yes.depth, no.depth), vi_select(mask, yes.key, no.key),
                 vi_select(mask, yes.fragment, no.fragment)};
}

INLINE vm is_nearer(row a, row b) { return is_in_front(a.depth, a.key, b.depth, b.key); }

// Clusters are drawn nearest first, so a list is nearly in order, and a new row moves a short way.
INLINE void insert_row(gb_layers *layers, size_t place, row moving) {
    for (; place > 0; place--) {
        const row before = load_sort_row(layers, place - 1);
        const vm swapped = is_nearer(before, moving);
        if (!vm_any(swapped)) break;
        store_sort_row(layers, place, select_row(swapped, before, moving));
        moving = select_row(swapped, moving, before);
    }
    store_sort_row(layers, place, moving);
}

static void order_pair(gb_layers *layers, size_t low, size_t high) {
    const row a = load_sort_row(layers, low), b = load_sort_row(layers, high);
    const vm swapped = is_nearer(a, b);
    store_sort_row(layers, low, select_row(swapped, b, a));
    store_sort_row(layers, high, select_row(swapped, a, b));
}

// Long lists go through Batcher's merge exchange, whose time does not depend on their order.
static void sort_by_merging(gb_layers *layers, size_t rows) {
    size_t top = 1;
    while (2 * top < rows) top *= 2;
    for (size_t bit = top; bit > 0; bit /= 2)
        for (size_t span = 2 * top, gap = bit, start = 0; span > bit;
             span /= 2, gap = span - bit, start = bit)
            for (size_t run = start; run + gap < rows; run += 2 * bit)
                for (size_t i = run; i < run + bit && i + gap < rows; i++)
                    order_pair(layers, i, i + gap);
}

// ---- Weighing

// What is left of the light behind a row's fragments.
INLINE vi pass_through(const gb_layers *layers, vi fragment, vi light) {
    const vi words = vi_gather(layers->fragments, fragment * 4 + 3);
    const vi left = (light * (words & ((1 << GB_PIXEL_SHIFT) - 1)) + GB_PASSES_ALL / 2) >> 16;
    return vi_where(vi_less(vi_all(TRACE), left), left);
}

// Frees half of the rows, when all are full, by keeping only the fragments that show.
static size_t thin_rows(gb_layers *layers) {
    sort_by_merging(layers, GB_SORT_ROWS);
    vi light = vi_all(GB_CLEAR);
    for (size_t i = GB_SORT_ROWS; i-- > 0;) {
        const row own = load_sort_row(layers, i),
                  none = {vf_all(GB_DEPTH_EMPTY), vi_all(0), vi_all(0)};
        const vi left = pass_through(layers, own.fragment, light);
        store_sort_row(layers, i, select_row(vi_equal(left, light), none, own));
        light = left;
    }
    sort_by_merging(layers, GB_SORT_ROWS);
    for (size_t i = 0; i < GB_CLEAR; i++)
        store_sort_row(layers, i, load_sort_row(layers, GB_SORT_ROWS - GB_CLEAR + i));
    return GB_CLEAR;
}

// Puts the fragments that are in front of one sample position's opaque surfaces into rows, the
// farthest first. A lane with none for a row repeats its last depth, and so need not move.
INLINE size_t sort_lists(const gb_tile *tile, int32_t stamp, uint32_t sample, uint32_t samples) {
    gb_layers *layers = tile->layers;
    const size_t at = sample * GB_SAMPLE_PLANE + (size_t)stamp;
    const row opaque = {vf_load(&tile->front.depth[at]), vi_load(&tile->front.key[at]), vi_all(0)};
    row last = opaque;
    size_t rows = 0;
    for (vi next = vi_load(&layers->heads[stamp]); !vm_every(vi_is_zero(next));) {
        vf words[4];
        vf_gather4(layers->fragments, next, sizeof *layers->fragments, words);
        const vf depth =
            samples == 1
                ? words[2]
                : vf_of_bits(vi_gather(layers->depths, next * (int32_t)samples + (int32_t)sample));
        const row own = {depth, vi_of_bits(words[1]), next};
        const vm shows =
            vi_has(next, -1) & vf_less_equal(vf_all(0), depth) & is_nearer(own, opaque);
        next = vi_of_bits(words[0]);
        last = select_row(shows, own, (row){last.depth, last.key, vi_all(0)});
        if (rows == GB_SORT_ROWS) rows = thin_rows(layers);
        if (rows < MOST_INSERTED)
            insert_row(layers, rows++, last);
        else
            store_sort_row(layers, rows++, last);
    }
    if (rows > MOST_INSERTED) sort_by_merging(layers, rows);
    return rows;
}

// A sample that no light gets through is closed at that depth, and has no surface behind.
INLINE void weigh_sample(gb_tile *tile, int32_t stamp, uint32_t sample, uint32_t samples) {
    gb_layers *layers = tile->layers;
    const size_t at = sample * GB_SAMPLE_PLANE + (size_t)stamp;
    vi light = vi_all(GB_CLEAR);
    vf end = vf_load(&tile->front.depth[at]);
    for (size_t i = sort_lists(tile, stamp, sample, samples);
         i-- > 0 && !vm_every(vi_is_zero(light));) {
        const row own = load_sort_row(layers, i);
        const vi left = pass_through(layers, own.fragment, light);
        alignas(vi) int32_t fragments[LANES], taken[LANES];
        vi_store(fragments, vi_where(vi_less(left, light), own.fragment));
        vi_store(taken, (light - left) * (int32_t)(GB_MAX_SAMPLES / samples));
        PIN_IN_MEMORY(fragments);
        PIN_IN_MEMORY(taken);
        UNROLL for (int lane = 0; lane < LANES; lane++) {
            layers->weights[fragments[lane]] =
                taken[lane] + (samples > 1 ? layers->weights[fragments[lane]] : 0);
            if (samples > 1) layers->shown[fragments[lane]] |= 1 << sample;
        }
        end = vf_select(vi_is_zero(left) & ~vi_is_zero(light), own.depth, end);
        light = left;
    }
    vi_store(&layers->clearness[at], light);
    vf_store(&tile->front.depth[at], end);
    vi_store(&tile->front.key[at],
             vi_select(vi_is_zero(light), vi_all(GB_KEY_NONE), vi_load(&tile->front.key[at])));
}

void gb_weigh_layers(const gb_screen *screen, gb_tile *tile) {
    static_assert(sizeof(gb_layered_fragment) == 4 * sizeof(int32_t), "it is read as four words");
    gb_layers *layers = tile->layers;
    const gb_pixel_box area = tile->area;
    memset(layers->weights, 0, layers->count * sizeof *layers->weights);
    if (screen->samples > 1) {
        memset(layers->shown, 0, layers->count * sizeof *layers->shown);
        memset(layers->depths, 0, screen->samples * sizeof *layers->depths); // of fragment 0
    }
    EACH_STAMP(stamp, area) {
        if (!has_layers(tile, stamp)) continue;
        if (screen->samples == 1)
            weigh_sample(tile, stamp, 0, 1);
        else
            for (uint32_t s = 0; s < screen->samples; s++)
                weigh_sample(tile, stamp, s, screen->samples);
    }
}

// ---- Pruning

static void drop_unseen(uint32_t samples, gb_tile *tile) {
    gb_layers *layers = tile->layers;
    const uint32_t count = layers->count;
    begin_layers(tile);
    for (uint32_t i = 1; i < count; i++) {
        if (!layers->weights[i]) continue;
        if (samples > 1)
            memmove(&layers->depths[(size_t)layers->count * samples],
                    &layers->depths[(size_t)i * samples], samples * sizeof(float));
        link_fragment(layers, layers->count++, layers->fragments[i]);
    }
    layers->kept = layers->count;
}

// The lists at least double in between, so all the pruning together takes linear time.
bool gb_prune_layers(const gb_screen *screen, gb_tile *tile) {
    static_assert(GB_CLEAR * GB_MAX_SAMPLES < GB_MAX_LAYERED / 3, "one pixel always has room");
    const gb_layers *layers = tile->layers;
    if (layers->overflowed) return false;
    const gb_pixel_box area = tile->area;
    const int32_t pixels = (area.right - area.left + 1) * (area.bottom - area.top + 1);
    const bool dark = layers->opacity >= (uint64_t)pixels * DARK_ENOUGH * GB_PASSES_ALL &&
                      layers->count >= 2 * layers->kept;
    if (!dark && layers->count < GB_MAX_LAYERED / 4 * 3) return true;
    gb_weigh_layers(screen, tile);
    drop_unseen(screen->samples, tile);
    return layers->count < GB_MAX_LAYERED / 8 * 3;
}
