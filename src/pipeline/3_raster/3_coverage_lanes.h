// The rasterizer's paths with a triangle in each lane, for those that cover too few samples to fill
// a stamp: tiny ones, and slivers. Covered samples are packed into a queue, and meet the depth test
// one by one, since two lanes may want the same one.
#ifndef GB_PIPELINE_3_RASTER_3_COVERAGE_LANES_H
#define GB_PIPELINE_3_RASTER_3_COVERAGE_LANES_H

#include "pipeline/3_raster/2_setup.h"
#include "pipeline/3_raster/4_depth.h"

// Queues the lanes that cover that sample of pixel (x, y), and returns the queue's new length.
INLINE uint32_t queue_sample(raster_job job, const triangle_set *set, vi x, vi y, uint32_t sample,
                             vm lanes, sample_queue *queue, uint32_t count) {
    vi any = vi_all(0);
    UNROLL for (int k = 0; k < 3; k++) {
        any |=
            edge_at(&set->edge[k], x, y) + (job.samples == 1 ? vi_all(0) : set->offsets[sample][k]);
    }
    const vm covered = lanes & ~vi_is_negative(any);
    if (LANES <= 4 && !vm_any(covered)) return count;
    const vf centre = centre_depth(&set->depth, vf_of(x), vf_of(y));
    const vf depth =
        hold_depth(&set->depth, job.samples == 1 ? centre : centre + set->depth_offsets[sample]);
    return queue_samples(queue, count, covered,
                         GB_PIXEL_INDEX(x, y) + (int32_t)sample * GB_SAMPLE_PLANE, depth, set->key);
}

// ---- Tiny triangles. A box of at most sixteen samples is tested whole, into a word with a bit for
// each. Depths are then worked out only for the bits that are set.

enum { TINY_SAMPLES = 16 };

INLINE int32_t tiny_side(raster_job job) { return job.samples == 1 ? 4 : 2; }

// Bits count the samples of a pixel, then pixels along a row of tiny_side, then rows. Only `side`
// rows and columns are tested.
INLINE vi find_tiny_coverage(raster_job job, const triangle_set *set, int32_t side) {
    vi row[3], missed = vi_all(0);
    UNROLL for (int k = 0; k < 3; k++) row[k] = edge_at(&set->edge[k], set->box.left, set->box.top);
    const vi width = set->box.right - set->box.left, height = set->box.bottom - set->box.top;
    int32_t tested = 0;
    UNROLL for (int32_t y = 0; y < side; y++) {
        vi value[3] = {row[0], row[1], row[2]};
        UNROLL for (int32_t x = 0; x < side; x++) {
            const vi outside_box = (width - x) | (height - y);
            UNROLL for (uint32_t s = 0; s < job.samples; s++) {
                const int32_t bit = (y * tiny_side(job) + x) * (int32_t)job.samples + (int32_t)s;
                vi any = outside_box;
                UNROLL for (int k = 0; k < 3; k++) any |=
                    job.samples == 1 ? value[k] : value[k] + set->offsets[s][k];
                missed |= vi_shift_down(any, 31) << bit;
                tested |= 1 << bit;
            }
            UNROLL for (int k = 0; k < 3; k++) value[k] += set->edge[k].step_x;
        }
        UNROLL for (int k = 0; k < 3; k++) row[k] += set->edge[k].step_y;
    }
    return missed ^ tested;
}

// Each round queues one sample of every triangle that has one left. Returns the queue's new length.
INLINE uint32_t queue_tiny(raster_job job, const triangle_set *set, vi bits, sample_queue *queue,
                           uint32_t count) {
    const gb_screen *screen = job.batch->screen;
    const int sample_bits = lowest_bit(job.samples),
              side_bits = lowest_bit((uint32_t)tiny_side(job));
    for (vm lanes = vi_has(bits, -1); vm_any(lanes); lanes = vi_has(bits, -1)) {
        const vi bit = (vi_of_bits(vf_of(bits & -bits)) >> 23) - 127; // a float's exponent
        const vi pixel = bit >> sample_bits, sample = bit & (int32_t)(job.samples - 1);
        const vi x = set->box.left + (pixel & (tiny_side(job) - 1)),
                 y = set->box.top + (pixel >> side_bits);
        vf depth = centre_depth(&set->depth, vf_of(x), vf_of(y));
        if (job.samples > 1) // as depth_offset
            depth += set->depth.step_x *
                         vf_lookup16((const void *)screen->sample_places, sample + sample) +
                     set->depth.step_y *
                         vf_lookup16((const void *)screen->sample_places, sample + sample + 1);
        count = queue_samples(queue, count, lanes,
                              GB_PIXEL_INDEX(x, y & (GB_TILE_SIDE - 1)) + sample * GB_SAMPLE_PLANE,
                              hold_depth(&set->depth, depth), set->key);
        bits &= bits - 1;
    }
    return count;
}

// ---- Slivers. One that is under a pixel thick can cover, at each step along it, only the sample
// nearest to its middle line. Floats find that sample, and the exact edge functions judge it.

typedef struct slivers {
    vm steep;         // it is walked along y rather than x
    vi first, last;   // of the steps in its box
    vf middle, slope; // the middle line: across = middle + slope * along
    vf reach;         // how far from that line a sample can be covered
    vm thin;
} slivers;

// Where an edge is zero, as a line across = at_zero + slope * along.
typedef struct crossing {
    vf at_zero, slope;
} crossing;

// The edge that rises most across the sliver, or with `sign` -1 the one that falls most.
INLINE crossing long_edge(const triangle_set *set, vm steep, int32_t sign) {
    vi value = vi_all(0), along = vi_all(0), across = vi_all(0);
    UNROLL for (int k = 0; k < 3; k++) {
        const edges *edge = &set->edge[k];
        const vi own_across = vi_select(steep, edge->step_x, edge->step_y);
        const vm longer = vi_less(across * sign, own_across * sign);
        value = vi_select(longer, edge->value, value);
        along = vi_select(longer, vi_select(steep, edge->step_y, edge->step_x), along);
        across = vi_select(longer, own_across, across);
    }
    // The value's dropped bits move the line by up to one unit, which must be a small part of a
    // pixel.
    const vf scale =
        vf_select(vi_less(vi_all(255), across * sign), -1.0F / vf_of(across), vf_all(NAN));
    return (crossing){vf_of(value) * scale, vf_of(along) * scale};
}

INLINE slivers find_slivers(const triangle_set *set) {
    vi wide = vi_all(0), tall = vi_all(0);
    UNROLL for (int k = 0; k < 3; k++) {
        wide += vi_abs(set->edge[k].step_y);
        tall += vi_abs(set->edge[k].step_x);
    }
    const vm steep = vi_less(wide, tall);
    const crossing low = long_edge(set, steep, 1), high = long_edge(set, steep, -1);
    slivers found = {steep,
                     vi_select(steep, set->box.top, set->box.left),
                     vi_select(steep, set->box.bottom, set->box.right),
                     (low.at_zero + high.at_zero) * 0.5F,
                     (low.slope + high.slope) * 0.5F,
                     vf_all(0),
                     vm_none()};
    const vf gap = high.at_zero - low.at_zero, opening = high.slope - low.slope;
    const vf thickest = vf_max(gap + opening * (vf_of(found.first) - 0.5F),
                               gap + opening * (vf_of(found.last) + 0.5F));
    found.reach = thickest * 0.5F + 0.02F;
    found.thin = vf_less(found.reach, vf_all(0.5F)) &
                 vf_less(vf_abs(low.slope) + vf_abs(high.slope), vf_all(4)) &
                 vf_less(vf_abs(low.at_zero) + vf_abs(high.at_zero), vf_all(1024));
    return found;
}

// Lists the samples that are within reach, as lane | along << 8 | across << 16.
INLINE uint32_t walk_slivers(const slivers *found, vm lanes, const float place[2], int32_t *near) {
    const int32_t first =
        (int32_t)vf_least(vf_select(lanes, vf_of(found->first), vf_all(GB_TILE_SIDE)));
    const int32_t last = (int32_t)-vf_least(vf_where(lanes, -vf_of(found->last)));
    const vf reach = vf_select(lanes, found->reach, vf_all(-1)),
             slope = vf_where(lanes, found->slope);
    const vf start = vf_where(lanes, found->middle) +
                     slope * vf_select(found->steep, vf_all(place[1]), vf_all(place[0])) -
                     vf_select(found->steep, vf_all(place[0]), vf_all(place[1]));
    uint32_t count = 0;
    vi entry = vi_lane_numbers() | first << 8;
    vf along = vf_all((float)first);
    for (int32_t step = first; step <= last; step++, entry += 1 << 8, along += 1.0F) {
        const vf middle = start + slope * along;
        const vi across = vi_round(middle) & (GB_TILE_SIDE - 1); // out of reach if it wraps
        const vm within = vf_less(vf_abs(middle - vf_of(across)), reach);
        vi_store_packed(near + count, within, entry | across << 16);
        count += vm_count(within);
    }
    return count;
}

INLINE vi pick_ints(const vi *from, vi lane) { return vi_lookup16(from, lane); }
INLINE vf pick_floats(const vf *from, vi lane) { return vf_of_bits(vi_lookup16(from, lane)); }

// What queue_sample reads of the triangles in those lanes.
INLINE void pick_triangles(raster_job job, const triangle_set *set, vi lane, uint32_t sample,
                           triangle_set *picked) {
    UNROLL for (int k = 0; k < 3; k++) {
        picked->edge[k].value = pick_ints(&set->edge[k].value, lane);
        picked->edge[k].step_x = pick_ints(&set->edge[k].step_x, lane);
        picked->edge[k].step_y = pick_ints(&set->edge[k].step_y, lane);
        if (job.samples > 1) picked->offsets[sample][k] = pick_ints(&set->offsets[sample][k], lane);
    }
    const depth_planes *depth = &set->depth;
    picked->depth =
        (depth_planes){pick_floats(&depth->value, lane), pick_floats(&depth->step_x, lane),
                       pick_floats(&depth->step_y, lane), pick_floats(&depth->farthest, lane),
                       pick_floats(&depth->nearest, lane)};
    if (job.samples > 1)
        picked->depth_offsets[sample] = pick_floats(&set->depth_offsets[sample], lane);
    picked->key = pick_ints(&set->key, lane);
}

INLINE void draw_slivers(raster_job job, const triangle_set *set, const slivers *found, vm lanes) {
    const gb_pixel_box area = job.tile->area;
    int32_t near[SAMPLE_QUEUE_LENGTH], steep[MAX_LANES] = {0};
    vi_store(steep, vi_where(found->steep, vi_all(-1)));
    for (uint32_t s = 0; s < job.samples; s++) {
        const uint32_t near_count =
            walk_slivers(found, lanes, job.batch->screen->sample_places[s], near);
        sample_queue queue;
        uint32_t count = 0;
        for (uint32_t i = 0; i < near_count; i += LANES) {
            const vm present = vm_first(near_count - i);
            const vi entries = vi_where(present, vi_load(near + i)), lane = entries & 255;
            const vi along = entries >> 8 & 255, across = entries >> 16;
            const vm swapped = vi_is_negative(vi_lookup16(steep, lane));
            triangle_set picked;
            pick_triangles(job, set, lane, s, &picked);
            const vi x = vi_select(swapped, across, along), y = vi_select(swapped, along, across);
            const vm outside = vi_is_negative((x - area.left) | (area.right - x) | (y - area.top) |
                                              (area.bottom - y));
            count = queue_sample(job, &picked, x, y, s, present & ~outside, &queue, count);
        }
        test_queue(&job.tile->front, &queue, count);
    }
}

#endif
