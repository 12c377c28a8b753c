// A bar on the terminal, for batches and long loads. In a pipe it prints nothing.
#ifndef CLI_PROGRESS_H
#define CLI_PROGRESS_H

#include "options/program.h"

typedef struct cli_progress {
    bool enabled;
    size_t done, total;                  // views
    double started, load_started, drawn; // by cli_seconds
    int width;                           // of what is on the line now
} cli_progress;

// A steady clock.
double cli_seconds(void);

cli_progress cli_progress_start(const cli_settings *settings, size_t total);
void cli_progress_advance(cli_progress *progress, size_t views);
// For views that turn out to need no work, and so say nothing of the time left.
void cli_progress_skip(cli_progress *progress, size_t views);
// Takes the bar away. Call it before anything else is printed.
void cli_progress_clear(cli_progress *progress);

// Loads the scene of that number under the bar, which is cleared where there is an error or a
// warning to report.
gb_status cli_load_with_progress(cli_progress *progress, const cli_call *call, size_t index,
                                 const gb_load_options *options, gb_scene **scene, gb_error *error);

#endif
