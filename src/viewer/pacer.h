// Chooses how much quality a moving frame gives up, from the times of the frames before it.
#ifndef VIEWER_PACER_H
#define VIEWER_PACER_H

#include <stdbool.h>

// Level 0 is the full picture. Level 1 drops antialiasing and ambient occlusion, and each further
// one some resolution.
enum { LEVEL_FULL, LEVEL_PLAIN, LEVEL_COUNT = 7 };

typedef struct pacer {
    int level;
    int slow_frames; // in a row
    int last_level;
    double last_seconds;
    // How many times faster each level is than the one before it.
    double gains[LEVEL_COUNT];
} pacer;

// Forgets all that was measured. `full_cost` is a guess at the full picture's time over the
// plain's.
void pacer_reset(pacer *pacer, double full_cost);
// The time of a frame at the current level, against the time that it may take.
void pacer_record(pacer *pacer, double seconds, double budget);

// What a level divides the picture's sides by.
double level_divisor(int level);

#endif
