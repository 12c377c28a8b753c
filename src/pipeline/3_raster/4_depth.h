// The depth test. A sample keeps the depth and the key of the surface in front, and no colour:
// shading waits until visibility is settled.
//
// The rule: the nearer surface wins, and at equal depth the lower key. That is a total order, so
// the result does not depend on the order of drawing.
#ifndef GB_PIPELINE_3_RASTER_4_DEPTH_H
#define GB_PIPELINE_3_RASTER_4_DEPTH_H

#include "pipeline/3_raster/raster.h"

// Depths that are drawn are not negative, so they order as their bits do, and a lower key can count
// as one step nearer.
INLINE vm is_in_front(vf depth, vi key, vf other_depth, vi other_key) {
    return vi_less(vi_of_bits(other_depth),
                   vi_count_up(vi_less(key, other_key), vi_of_bits(depth)));
}

// `at` is the first of a stamp's samples.
INLINE void test_depth(gb_layer *layer, size_t at, vm covered, vf depth, vi key) {
    const vf old_depth = vf_load(&layer->depth[at]);
    const vi old_key = vi_load(&layer->key[at]);
    const vm wins = covered & is_in_front(depth, key, old_depth, old_key);
    vf_store(&layer->depth[at], vf_select(wins, depth, old_depth));
    vi_store(&layer->key[at], vi_select(wins, key, old_key));
}

// The same for one sample, without a branch.
INLINE void test_one_depth(gb_layer *layer, size_t at, int32_t depth, int32_t key) {
    int32_t old_depth = 0;
    memcpy(&old_depth, &layer->depth[at], sizeof old_depth);
    const int32_t old_key = layer->key[at];
    const int32_t wins = -(int32_t)((int64_t)depth + (key < old_key) > old_depth);
    old_depth ^= (old_depth ^ depth) & wins;
    memcpy(&layer->depth[at], &old_depth, sizeof old_depth);
    layer->key[at] = old_key ^ ((old_key ^ key) & wins);
}

// Samples that wait for that test. Paths with a primitive in each lane need this, since two lanes
// may want the same sample.
enum { SAMPLE_QUEUE_LENGTH = LANES * (GB_TILE_SIDE + 1) };

typedef struct sample_queue {
    int32_t places[SAMPLE_QUEUE_LENGTH], depths[SAMPLE_QUEUE_LENGTH], keys[SAMPLE_QUEUE_LENGTH];
} sample_queue;

// Returns the queue's new length.
INLINE uint32_t queue_samples(sample_queue *queue, uint32_t count, vm lanes, vi place, vf depth,
                              vi key) {
    assert(count + LANES <= SAMPLE_QUEUE_LENGTH);
    vi_store_packed(&queue->places[count], lanes, place);
    vi_store_packed(&queue->depths[count], lanes, vi_of_bits(depth));
    vi_store_packed(&queue->keys[count], lanes, key);
    return count + vm_count(lanes);
}

INLINE void test_queue(gb_layer *layer, const sample_queue *queue, uint32_t count) {
    for (uint32_t i = 0; i < count; i++)
        test_one_depth(layer, (size_t)queue->places[i], queue->depths[i], queue->keys[i]);
}

#endif
