// Sorts primitives so that any short run of them makes a compact cluster, in linear time.
//
// They are grouped by material and by connected piece, since a box around part of one pipe is far
// smaller than one around parts of three. Within a group they follow a Morton curve.
#include "scene/mesh/build.h"

#include "base/memory.h"

#include <string.h>

enum {
    SMALLEST_PIECE = 24, // primitives; smaller pieces share one group
    AXIS_BITS = 10,
    KEY_BITS = 3 * AXIS_BITS,
    MAX_REFINEMENTS = 3,
    PLACE_BLOCK = 256,
    SORT_CHUNK = 1 << 14,
    LARGE_GROUP = 4 * SORT_CHUNK, // primitives; from here on, all workers share one group
    BUCKETS = 256,
    BUCKET_SHIFT = KEY_BITS - 8
};

typedef struct sorter {
    const gb_mesh *mesh;
    uint32_t count;
    uint32_t *order, *keys;             // side by side
    uint32_t *spare_order, *spare_keys; // for the radix sort
    uint8_t *seams;
} sorter;

// ---- Primitives that can be drawn

// `finite` is room for a flag for each vertex.
static void list_finite_primitives(sorter *sort, uint32_t vertex_count, uint32_t *finite) {
    const gb_mesh *mesh = sort->mesh;
    const uint32_t none = vertex_count - 1;
    const bool all_are = gb_vertices_are_finite(mesh, (gb_run){0, none});
    for (uint32_t v = 0; v < none; v++) finite[v] = all_are || gb_vertex_is_finite(mesh, v);
    finite[none] = false;
    for (uint32_t number = 0; number < mesh->primitive_count; number++) {
        const uint32_t *vertex = mesh->primitives[number].vertex;
        sort->order[sort->count] = number;
        sort->count += finite[vertex[0]] & finite[vertex[1]] & finite[vertex[2]];
    }
}

// ---- Connected pieces, by union-find. A piece is named by its lowest vertex.

static uint32_t piece_of(uint32_t *parents, uint32_t vertex) {
    while (parents[vertex] != vertex) vertex = parents[vertex] = parents[parents[vertex]];
    return vertex;
}

static void join_pieces(const sorter *sort, uint32_t vertex_count, uint32_t *parents) {
    for (uint32_t v = 0; v < vertex_count; v++) parents[v] = v;
    for (uint32_t i = 0; i < sort->count; i++) {
        const uint32_t *vertex = sort->mesh->primitives[sort->order[i]].vertex;
        const uint32_t a = piece_of(parents, vertex[0]), b = piece_of(parents, vertex[1]);
        const uint32_t c = piece_of(parents, vertex[2]);
        const uint32_t lower = a < b ? a : b;
        parents[a] = parents[b] = parents[c] = lower < c ? lower : c;
    }
}

// Gives each primitive a key that names its piece, and 0 for all small pieces.
static void key_by_piece(sorter *sort, uint32_t vertex_count, uint32_t *scratch) {
    join_pieces(sort, vertex_count, scratch);
    for (uint32_t i = 0; i < sort->count; i++)
        sort->keys[i] = piece_of(scratch, sort->mesh->primitives[sort->order[i]].vertex[0]);
    uint32_t *sizes = memset(scratch, 0, vertex_count * sizeof *scratch);
    for (uint32_t i = 0; i < sort->count; i++) sizes[sort->keys[i]]++;
    uint32_t pieces = 0;
    for (uint32_t v = 0; v < vertex_count; v++)
        scratch[v] = sizes[v] < SMALLEST_PIECE ? 0 : ++pieces;
    for (uint32_t i = 0; i < sort->count; i++) sort->keys[i] = scratch[sort->keys[i]];
}

// ---- A stable radix sort by key

static bool is_sorted(const uint32_t *keys, uint32_t count) {
    for (uint32_t i = 1; i < count; i++)
        if (keys[i] < keys[i - 1]) return false;
    return true;
}

static void count_bytes(const sorter *sort, gb_run run, int shift, uint32_t counts[BUCKETS]) {
    memset(counts, 0, BUCKETS * sizeof *counts);
    for (uint32_t i = run.first; i < run.end; i++) counts[sort->keys[i] >> shift & 255]++;
}

// Into the spare arrays. `places` says where the next key with each byte goes.
static void deal_by_byte(const sorter *sort, gb_run run, int shift, uint32_t places[BUCKETS]) {
    for (uint32_t i = run.first; i < run.end; i++) {
        const uint32_t place = places[sort->keys[i] >> shift & 255]++;
        assert(place < sort->count);
        sort->spare_keys[place] = sort->keys[i];
        sort->spare_order[place] = sort->order[i];
    }
}

static void sort_by_byte(const sorter *sort, gb_run run, int shift) {
    uint32_t places[BUCKETS];
    count_bytes(sort, run, shift, places);
    for (uint32_t byte = 0, place = run.first; byte < BUCKETS; byte++) {
        const uint32_t count = places[byte];
        places[byte] = place;
        place += count;
    }
    deal_by_byte(sort, run, shift, places);
}

// The sorter that goes from the spare arrays back.
static sorter way_back(const sorter *sort) {
    sorter back = *sort;
    back.keys = sort->spare_keys;
    back.order = sort->spare_order;
    back.spare_keys = sort->keys;
    back.spare_order = sort->order;
    return back;
}

static void sort_by_key(const sorter *sort, uint32_t first, uint32_t end) {
    const sorter back = way_back(sort);
    for (int shift = 0; shift < 32 && !is_sorted(sort->keys + first, end - first); shift += 16) {
        sort_by_byte(sort, (gb_run){first, end}, shift);
        sort_by_byte(&back, (gb_run){first, end}, shift + 8);
    }
}

// ---- Groups

static uint32_t material_at(const sorter *sort, uint32_t place) {
    return gb_mesh_part(sort->mesh, sort->order[place])->material;
}

// Sorts by piece and then, within each, by material.
static void form_groups(sorter *sort) {
    sort_by_key(sort, 0, sort->count);
    for (uint32_t first = 0, end = 0; first < sort->count; first = end) {
        for (const uint32_t piece = sort->keys[first];
             end < sort->count && sort->keys[end] == piece; end++)
            sort->keys[end] = material_at(sort, end);
        sort_by_key(sort, first, end);
        for (uint32_t i = first; i < end; i++)
            sort->seams[i] = i == first || sort->keys[i] != sort->keys[i - 1] ? GB_SEAM_ALWAYS : 0;
    }
}

// ---- The Morton curve

// Where the primitives of a run of the order lie, for up to PLACE_BLOCK of them.
typedef struct place_block {
    float at[3][PLACE_BLOCK];
    uint32_t count;
} place_block;

static void find_places(const sorter *sort, uint32_t first, uint32_t end, place_block *block) {
    block->count = gb_at_most(end - first, PLACE_BLOCK);
    sort->mesh->kernels->place_primitives(
        sort->mesh, sort->order + first, block->count,
        (float *const[]){block->at[0], block->at[1], block->at[2]});
}

static uint32_t spread_bits(uint32_t bits) {
    bits = (bits | bits << 16) & 0x030000ffU;
    bits = (bits | bits << 8) & 0x0300f00fU;
    bits = (bits | bits << 4) & 0x030c30c3U;
    return (bits | bits << 2) & 0x09249249U;
}

static gb_box bound_places(const sorter *sort, uint32_t first, uint32_t end) {
    gb_box bounds = gb_empty_box();
    for (place_block block; first < end; first += block.count) {
        find_places(sort, first, end, &block);
        for (uint32_t i = 0; i < block.count; i++)
            gb_box_add_point(&bounds, (float[]){block.at[0][i], block.at[1][i], block.at[2][i]});
    }
    return bounds;
}

static bool has_size(const gb_box *bounds) {
    return gb_box_size(bounds, gb_box_longest_axis(bounds)) > 0;
}

static void key_by_place(const sorter *sort, uint32_t first, uint32_t end, const gb_box *bounds) {
    assert(has_size(bounds));
    const double scale =
        ((1 << AXIS_BITS) - 0.5) / gb_box_size(bounds, gb_box_longest_axis(bounds));
    for (place_block block; first < end; first += block.count) {
        find_places(sort, first, end, &block);
        uint32_t *keys = memset(sort->keys + first, 0, block.count * sizeof *keys);
        for (int axis = 0; axis < 3; axis++) {
            const double low = bounds->low[axis];
            for (size_t i = 0, count = block.count; i < count; i++)
                keys[i] |= spread_bits((uint32_t)(int32_t)((block.at[axis][i] - low) * scale))
                           << axis;
        }
    }
}

// The larger the smallest cube of the curve that holds both keys, the higher.
static uint8_t seam_between(uint32_t key, uint32_t other, uint32_t refinements) {
    static_assert((MAX_REFINEMENTS + 1) * KEY_BITS < GB_SEAM_ALWAYS, "a seam is a byte");
    assert(key != other);
    return (uint8_t)(refinements * KEY_BITS + 32 - (uint32_t)__builtin_clz(key ^ other));
}

static void sort_by_place(const sorter *sort, uint32_t first, uint32_t end, uint32_t refinements);

// Marks the seams in a sorted run. Crowded cells, as an outlier causes, are sorted again within
// their own bounds.
// NOLINTNEXTLINE(misc-no-recursion): `refinements` bounds it
static void finish_cells(const sorter *sort, uint32_t first, uint32_t end, uint32_t refinements) {
    for (uint32_t cell = first, next = first + 1; cell < end; cell = next++) {
        while (next < end && sort->keys[next] == sort->keys[cell]) next++;
        if (next < end)
            sort->seams[next] = seam_between(sort->keys[next], sort->keys[cell], refinements);
        if (refinements && next - cell > GB_CLUSTER_PRIMITIVES)
            sort_by_place(sort, cell, next, refinements - 1);
    }
}

// NOLINTNEXTLINE(misc-no-recursion): `refinements` bounds it
static void sort_by_place(const sorter *sort, uint32_t first, uint32_t end, uint32_t refinements) {
    if (end - first <= GB_CLUSTER_VERTICES / 3) return;
    const gb_box bounds = bound_places(sort, first, end);
    if (!has_size(&bounds)) return;
    key_by_place(sort, first, end, &bounds);
    sort_by_key(sort, first, end);
    finish_cells(sort, first, end, refinements);
}

// ---- The same order for a large group, on all workers. They deal chunks of it into buckets by the
// keys' highest bits, and then each bucket is sorted on its own.

typedef struct chunk_state {
    gb_box bounds;
    uint32_t places[BUCKETS]; // first the counts
} chunk_state;

typedef struct large_job {
    const sorter *sort;
    gb_run group;
    gb_box bounds;
    chunk_state *chunks;
    uint32_t bucket_starts[BUCKETS + 1];
} large_job;

static gb_run chunk_of_group(const large_job *job, size_t chunk) {
    const gb_run run = gb_chunk(chunk, SORT_CHUNK, job->group.end - job->group.first);
    return (gb_run){job->group.first + run.first, job->group.first + run.end};
}

static void bound_chunk(void *context, size_t chunk, uint32_t worker) {
    (void)worker;
    const large_job *job = context;
    const gb_run run = chunk_of_group(job, chunk);
    job->chunks[chunk].bounds = bound_places(job->sort, run.first, run.end);
}

static void key_chunk(void *context, size_t chunk, uint32_t worker) {
    (void)worker;
    const large_job *job = context;
    const gb_run run = chunk_of_group(job, chunk);
    key_by_place(job->sort, run.first, run.end, &job->bounds);
    count_bytes(job->sort, run, BUCKET_SHIFT, job->chunks[chunk].places);
}

static void lay_out_buckets(large_job *job, size_t chunks) {
    uint32_t place = job->group.first, last_key = 0;
    for (uint32_t bucket = 0; bucket < BUCKETS; bucket++) {
        const uint32_t start = job->bucket_starts[bucket] = place, key = bucket << BUCKET_SHIFT;
        for (size_t chunk = 0; chunk < chunks; chunk++) {
            const uint32_t count = job->chunks[chunk].places[bucket];
            job->chunks[chunk].places[bucket] = place;
            place += count;
        }
        if (place == start) continue;
        if (start > job->group.first)
            job->sort->seams[start] = seam_between(key, last_key, MAX_REFINEMENTS);
        last_key = key;
    }
    assert(place == job->group.end);
    job->bucket_starts[BUCKETS] = place;
}

static void deal_chunk(void *context, size_t chunk, uint32_t worker) {
    (void)worker;
    const large_job *job = context;
    deal_by_byte(job->sort, chunk_of_group(job, chunk), BUCKET_SHIFT, job->chunks[chunk].places);
}

static void sort_bucket(void *context, size_t bucket, uint32_t worker) {
    (void)worker;
    const large_job *job = context;
    const gb_run run = {job->bucket_starts[bucket], job->bucket_starts[bucket + 1]};
    const sorter back = way_back(job->sort);
    sort_by_byte(&back, run, 0);
    sort_by_byte(job->sort, run, 8);
    sort_by_byte(&back, run, 16);
    finish_cells(job->sort, run.first, run.end, MAX_REFINEMENTS);
}

static bool sort_large_group(const sorter *sort, gb_run group, gb_pool *pool) {
    const size_t chunks = gb_chunk_count(group.end - group.first, SORT_CHUNK);
    large_job job = {.sort = sort, .group = group, .bounds = gb_empty_box()};
    job.chunks = gb_allocate(&sort->mesh->allocator, chunks, sizeof *job.chunks);
    if (!job.chunks) return false;
    gb_pool_run(pool, bound_chunk, &job, chunks);
    for (size_t chunk = 0; chunk < chunks; chunk++)
        gb_box_add(&job.bounds, &job.chunks[chunk].bounds);
    if (has_size(&job.bounds)) {
        gb_pool_run(pool, key_chunk, &job, chunks);
        lay_out_buckets(&job, chunks);
        gb_pool_run(pool, deal_chunk, &job, chunks);
        (void)gb_pool_run_stage(pool, sort_bucket, &job, BUCKETS, GB_BUILT_KEYS, GB_BUILT_ORDER);
    }
    gb_release(&sort->mesh->allocator, job.chunks);
    return !gb_pool_is_cancelled(pool);
}

// ---- All groups

// A task takes the small groups that start in its chunk of the order. `starts` has the first of
// them.
typedef struct group_job {
    const sorter *sort;
    uint32_t *starts;
} group_job;

static uint32_t group_start_from(const sorter *sort, uint32_t place, uint32_t end) {
    const uint8_t *found = memchr(sort->seams + place, GB_SEAM_ALWAYS, end - place);
    return found ? (uint32_t)(found - sort->seams) : end;
}

static void sort_groups_in_chunk(void *context, size_t chunk, uint32_t worker) {
    (void)worker;
    const group_job *job = context;
    for (uint32_t first = job->starts[chunk]; first < job->starts[chunk + 1];) {
        const uint32_t end = group_start_from(job->sort, first + 1, job->starts[chunk + 1]);
        if (end - first < LARGE_GROUP) sort_by_place(job->sort, first, end, MAX_REFINEMENTS);
        first = end;
    }
}

static bool sort_large_groups(const sorter *sort, gb_pool *pool) {
    for (uint32_t first = 0, end = 0; first < sort->count; first = end) {
        end = group_start_from(sort, first + 1, sort->count);
        if (end - first >= LARGE_GROUP && !sort_large_group(sort, (gb_run){first, end}, pool))
            return false;
    }
    return true;
}

static bool sort_small_groups(const sorter *sort, gb_pool *pool) {
    const uint32_t chunks = (sort->count + SORT_CHUNK - 1) / SORT_CHUNK;
    group_job job = {sort, gb_allocate(&sort->mesh->allocator, chunks + 1, sizeof(uint32_t))};
    if (!job.starts) return false;
    for (uint32_t chunk = 0, start = 0; chunk < chunks; chunk++) {
        if (start < chunk * SORT_CHUNK)
            start = group_start_from(sort, chunk * SORT_CHUNK, sort->count);
        job.starts[chunk] = start;
    }
    job.starts[chunks] = sort->count;
    const bool done =
        gb_pool_run_stage(pool, sort_groups_in_chunk, &job, chunks, GB_BUILT_COPIES, GB_BUILT_KEYS);
    gb_release(&sort->mesh->allocator, job.starts);
    return done;
}

bool gb_order_primitives(gb_mesh *mesh, uint8_t *seams, gb_pool *pool) {
    const uint32_t vertex_count = mesh->positions.given_count + 1;
    const size_t count = mesh->primitive_count;
    const size_t spare_words = 2 * count > vertex_count ? 2 * count : vertex_count;
    mesh->cluster_numbers = gb_allocate(&mesh->allocator, count, sizeof(uint32_t));
    uint32_t *words = gb_allocate(&mesh->allocator, count + spare_words, sizeof(uint32_t));
    bool done = mesh->cluster_numbers && words;
    if (done) {
        uint32_t *spare = words + count;
        sorter sort = {mesh, 0, mesh->cluster_numbers, words, spare, spare + count, NULL};
        sort.seams = seams;
        list_finite_primitives(&sort, vertex_count, spare);
        mesh->dropped_count = mesh->primitive_count - sort.count;
        key_by_piece(&sort, vertex_count, spare);
        form_groups(&sort);
        done = sort_small_groups(&sort, pool) && sort_large_groups(&sort, pool);
    }
    gb_release(&mesh->allocator, words);
    return done;
}
