// A worker's statistics: what became of its triangles, and where its time went.
#ifndef GB_PIPELINE_COMMON_TALLY_H
#define GB_PIPELINE_COMMON_TALLY_H

#include "os/os.h"
#include "pipeline/common/screen.h"

typedef enum gb_fate {
    GB_FATE_FRUSTUM_CULLED,
    GB_FATE_CONE_CULLED,
    GB_FATE_OCCLUSION_CULLED,
    GB_FATE_OUTCODE_CULLED,
    GB_FATE_CLIPPED_AWAY,
    GB_FATE_FACING_CULLED,
    GB_FATE_SMALL_CULLED,
    GB_FATE_RASTERIZED,
    GB_FATES
} gb_fate;

// Where a rejected primitive is counted, when the outcode cull is off and it goes no further.
static inline gb_fate gb_rejected_fate(const gb_settings *settings) {
    return gb_stage_is_on(settings, GB_STAGE_OUTCODE_CULL) ? GB_FATE_OUTCODE_CULLED
                                                           : GB_FATE_CLIPPED_AWAY;
}

typedef struct gb_counts {
    uint64_t fates[GB_FATES];
    uint64_t clipped;
} gb_counts;

typedef enum gb_timer {
    GB_TIMER_IDLE,
    GB_TIMER_TRAVERSE,
    GB_TIMER_TRANSFORM,
    GB_TIMER_CULL,
    GB_TIMER_CLIP,
    GB_TIMER_RASTER,
    GB_TIMER_AO,
    GB_TIMER_SHADE,
    GB_TIMERS
} gb_timer;

typedef struct gb_stopwatch {
    bool running; // otherwise the clock is never read
    gb_timer timer;
    uint64_t started, nanoseconds[GB_TIMERS];
} gb_stopwatch;

// From now on the time goes to that timer.
static inline void gb_time(gb_stopwatch *watch, gb_timer timer) {
    if (!watch->running) return;
    const uint64_t now = gb_os_nanoseconds();
    watch->nanoseconds[watch->timer] += now - watch->started;
    watch->started = now;
    watch->timer = timer;
}

#endif
