// The funnel: triangles go in at the top, and each stage takes some away.
#include "cli/stats.h"

#include <assert.h>
#include <inttypes.h>

typedef struct member {
    const char *key, *label;
    size_t offset;
} member;

// In the order of the pipeline. A triangle has one of the fates between the first and the last.
static const member counts[] = {
    {"submitted", "submitted", offsetof(gb_stats, submitted)},
    {"frustum_culled", "frustum-cull", offsetof(gb_stats, frustum_culled)},
    {"cone_culled", "cone-cull", offsetof(gb_stats, cone_culled)},
    {"occlusion_culled", "occlusion-cull", offsetof(gb_stats, occlusion_culled)},
    {"outcode_culled", "outcode-cull", offsetof(gb_stats, outcode_culled)},
    {"clipped_away", "clip", offsetof(gb_stats, clipped_away)},
    {"facing_culled", "backface-cull", offsetof(gb_stats, facing_culled)},
    {"small_culled", "small-cull", offsetof(gb_stats, small_culled)},
    {"rasterized", "rasterized", offsetof(gb_stats, rasterized)},
    {"clipped", "clipped", offsetof(gb_stats, clipped)},
};
enum { FIRST_FATE = 1, LAST_FATE = 8, COUNTS = sizeof counts / sizeof *counts };

static const member times[] = {
    {"traverse", "hierarchy: frustum, cone and occlusion culls", offsetof(gb_stats, traverse_ms)},
    {"transform", "vertices: outcodes and snapping too", offsetof(gb_stats, transform_ms)},
    {"cull", "assembly: outcode, facing and small culls", offsetof(gb_stats, cull_ms)},
    {"clip", "cutting", offsetof(gb_stats, clip_ms)},
    {"raster", "setup, coverage and the depth test", offsetof(gb_stats, raster_ms)},
    {"ao", "ambient occlusion", offsetof(gb_stats, ao_ms)},
    {"shade", "colours, resolving and data outputs", offsetof(gb_stats, shade_ms)},
};
enum { TIMES = sizeof times / sizeof *times };

static uint64_t *count_in(gb_stats *stats, size_t i) {
    return (uint64_t *)((char *)stats + counts[i].offset);
}

static double *time_in(gb_stats *stats, size_t i) {
    return (double *)((char *)stats + times[i].offset);
}

static double percent(double part, double whole) { return whole > 0 ? 100 * part / whole : 0; }

static void print_counts(FILE *out, gb_stats stats) {
    enum { BAR = 24 };
    const double all = (double)stats.submitted;
    uint64_t left = stats.submitted;
    (void)fprintf(out, "%-15s %11s %7s %11s\n", "triangles", "removed", "share", "left");
    for (size_t i = 0; i <= LAST_FATE; i++) {
        (void)fprintf(out, "%-15s ", counts[i].label);
        if (i >= FIRST_FATE && i < LAST_FATE) {
            const uint64_t removed = *count_in(&stats, i);
            left -= removed;
            (void)fprintf(out, "%11" PRIu64 " %6.1f%% ", removed, percent((double)removed, all));
        } else {
            (void)fprintf(out, "%11s %6.1f%% ", "", percent((double)left, all));
        }
        const int cells = left ? 1 + (int)(percent((double)left, all) * (BAR - 1) / 100) : 0;
        (void)fprintf(out, "%11" PRIu64 "  %.*s\n", left, cells, "########################");
    }
    (void)fprintf(out, "%" PRIu64 " (%.2f%%) entered the clipper\n", stats.clipped,
                  percent((double)stats.clipped, all));
}

static void print_times(FILE *out, gb_stats stats) {
    double all = 0;
    for (size_t i = 0; i < TIMES; i++) all += *time_in(&stats, i);
    (void)fprintf(out, "%-15s %11s %7s\n", "time", "CPU ms", "share");
    for (size_t i = 0; i < TIMES; i++)
        (void)fprintf(out, "%-15s %11.3f %6.1f%%  %s\n", times[i].key, *time_in(&stats, i),
                      percent(*time_in(&stats, i), all), times[i].label);
    (void)fprintf(out, "%.3f ms by the clock, %.1f%% of it serial\n", stats.frame_ms,
                  percent(stats.serial_ms, stats.frame_ms));
}

void cli_print_funnel(FILE *out, const gb_stats *stats) {
    print_counts(out, *stats);
    (void)fputc('\n', out);
    print_times(out, *stats);
}

void cli_print_stats_json(FILE *out, const gb_stats *stats) {
    gb_stats copy = *stats;
    for (size_t i = 0; i < COUNTS; i++)
        (void)fprintf(out, "%s\"%s\": %" PRIu64, i ? ", " : "\"triangles\": {", counts[i].key,
                      *count_in(&copy, i));
    for (size_t i = 0; i < TIMES; i++)
        (void)fprintf(out, "%s\"%s\": %.6f", i ? ", " : "}, \"ms\": {", times[i].key,
                      *time_in(&copy, i));
    (void)fprintf(out, "}, \"serial_share\": %.4f", percent(copy.serial_ms, copy.frame_ms) / 100);
}

void cli_stats_add(gb_stats *sum, const gb_stats *stats) {
    gb_stats copy = *stats;
    for (size_t i = 0; i < COUNTS; i++) *count_in(sum, i) += *count_in(&copy, i);
    for (size_t i = 0; i < TIMES; i++) *time_in(sum, i) += *time_in(&copy, i);
    sum->frame_ms += stats->frame_ms;
    sum->serial_ms += stats->serial_ms;
}

gb_stats cli_stats_mean(const gb_stats *sum, uint64_t frames) {
    assert(frames > 0);
    gb_stats mean = *sum;
    uint64_t remainder = 0; // carried from fate to fate
    for (size_t i = 0; i < COUNTS; i++) {
        const bool is_fate = i >= FIRST_FATE && i <= LAST_FATE;
        const uint64_t total = *count_in(&mean, i) + (is_fate ? remainder : 0);
        *count_in(&mean, i) = total / frames;
        remainder = is_fate ? total % frames : 0;
    }
    for (size_t i = 0; i < TIMES; i++) *time_in(&mean, i) /= (double)frames;
    mean.frame_ms /= (double)frames;
    mean.serial_ms /= (double)frames;
    return mean;
}
