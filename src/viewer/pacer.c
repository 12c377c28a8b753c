// Steps down while frames are late, and up when the finer level would fit. Where geometry sets the
// time, fewer pixels gain nothing, so a step that does not pay is taken back.
#include "pacer.h"

#include <assert.h>
#include <math.h>

static const double worthwhile_gain = 1.15, drift = 0.005;
// A finer level must fit with room to spare, or the two would alternate.
static const double headroom = 0.8;

double level_divisor(int level) {
    static const double divisors[LEVEL_COUNT] = {1, 1, 1.5, 2, 3, 4, 6};
    assert(level >= LEVEL_FULL && level < LEVEL_COUNT);
    return divisors[level];
}

// No level can gain more over the one before it.
static double pixel_ratio(int level) {
    return pow(level_divisor(level) / level_divisor(level - 1), 2);
}

void pacer_reset(pacer *pacer, double full_cost) {
    *pacer = (struct pacer){.level = LEVEL_PLAIN, .last_level = LEVEL_PLAIN};
    pacer->gains[LEVEL_PLAIN] = full_cost;
    for (int level = LEVEL_PLAIN + 1; level < LEVEL_COUNT; level++)
        pacer->gains[level] = pixel_ratio(level);
}

static void learn(pacer *pacer, double seconds) {
    const int level = pacer->level;
    if (level == pacer->last_level + 1)
        pacer->gains[level] = fmin(pacer->last_seconds / seconds,
                                   level > LEVEL_PLAIN ? pixel_ratio(level) : INFINITY);
    pacer->last_level = level;
    pacer->last_seconds = seconds;
}

// A gain was measured once, on another view and perhaps in a hiccup. So those that keep the pacer
// where it is drift, until it tries a neighbouring resolution again.
static void doubt(pacer *pacer) {
    const int level = pacer->level;
    if (level > LEVEL_PLAIN && pacer->gains[level] > worthwhile_gain)
        pacer->gains[level] = fmax(pacer->gains[level] - 2 * drift, worthwhile_gain);
    if (level + 1 < LEVEL_COUNT && pacer->gains[level + 1] < worthwhile_gain)
        pacer->gains[level + 1] = fmax(pacer->gains[level + 1], 1) + drift;
}

void pacer_record(pacer *pacer, double seconds, double budget) {
    learn(pacer, seconds);
    doubt(pacer);
    const int level = pacer->level;
    pacer->slow_frames = seconds > budget ? pacer->slow_frames + 1 : 0;
    const bool late = pacer->slow_frames >= 2 || seconds > 2 * budget;
    const bool coarser_pays = level == LEVEL_FULL || (level + 1 < LEVEL_COUNT &&
                                                      pacer->gains[level + 1] >= worthwhile_gain);
    const bool in_vain = level > LEVEL_PLAIN && pacer->gains[level] < worthwhile_gain;
    const bool finer_fits = level > LEVEL_FULL && seconds * pacer->gains[level] < headroom * budget;

    if (in_vain || (finer_fits && !late))
        pacer->level--;
    else if (late && coarser_pays)
        pacer->level++;
    assert(pacer->level >= LEVEL_FULL && pacer->level < LEVEL_COUNT);
    if (pacer->level != level) pacer->slow_frames = 0;
}
