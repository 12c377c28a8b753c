// The depth test. A sample keeps the depth and the key of the surface in front, and no colour:
// shading waits until visibility is settled.
//
// The rule: the nearer surface wins, and at equal depth the lower key. That is a total order, so
// the result does not depend on the order of drawing.
#ifndef GB_PIPELINE_DEPTH_H
#define GB_PIPELINE_DEPTH_H

#include "pipeline/stages.h"

INLINE vm is_in_front(vf depth, vi key, vf other_depth, vi other_key) {
    return vf_less(other_depth, depth) | (vf_equal(other_depth, depth) & vi_less(key, other_key));
}

// `at` is the first of a stamp's samples.
INLINE void test_depth(gb_layer *layer, size_t at, vm covered, vf depth, vi key) {
    const vf old_depth = vf_load(&layer->depth[at]);
    const vi old_key = vi_load(&layer->key[at]);
    const vm wins = covered & is_in_front(depth, key, old_depth, old_key);
    vf_store(&layer->depth[at], vf_select(wins, depth, old_depth));
    vi_store(&layer->key[at], vi_select(wins, key, old_key));
}

// The same for one sample, without a branch. Depths that are not negative order as their bits do.
INLINE void test_one_depth(gb_layer *layer, size_t at, int32_t depth, int32_t key) {
    int32_t old_depth = 0;
    memcpy(&old_depth, &layer->depth[at], sizeof old_depth);
    const int32_t old_key = layer->key[at];
    const int32_t wins = -(int32_t)((int64_t)depth + (key < old_key) > old_depth);
    old_depth ^= (old_depth ^ depth) & wins;
    memcpy(&layer->depth[at], &old_depth, sizeof old_depth);
    layer->key[at] = old_key ^ ((old_key ^ key) & wins);
}

// ---- All that is more than the plain test

typedef struct sample_rules {
    const gb_map *cutout; // with the triangle's surface in `slot`
    uint32_t slot;
    bool depth_window; // a sample before the near plane or past the far one is dropped
    bool plain;        // none of this applies, nor peeling, counting or a disabled test
} sample_rules;

#define gb_sample_rules PER_ISA(gb_sample_rules)
sample_rules gb_sample_rules(const gb_batch *batch);

// Makes slot i the surface of lane i's triangle, where the rules have a cut-out.
#define gb_prepare_cutouts PER_ISA(gb_prepare_cutouts)
void gb_prepare_cutouts(const gb_batch *batch, const sample_rules *rules, vi keys, vm lanes);

// One triangle on the stamp at (x, y), with its coverage and depth at each sample position.
typedef struct stamp_samples {
    int32_t x, y, key;
    vm covered[GB_MAX_SAMPLES];
    vf depth[GB_MAX_SAMPLES];
} stamp_samples;

#define gb_test_samples PER_ISA(gb_test_samples)
void gb_test_samples(const gb_batch *batch, const sample_rules *rules, stamp_samples *stamp);

#endif
