// What one view gives: buffers for the renderer to fill, and the files that they become.
#ifndef CLI_OUTPUTS_H
#define CLI_OUTPUTS_H

#include "options/options.h"

const char *cli_output_flag(cli_output output);

// Refuses an ending that an output cannot have, and outputs that would share standard output with
// a report or send binary data to a terminal.
gb_status cli_check_outputs(const cli_settings *settings, gb_error *error);

bool cli_writes_standard_output(const cli_settings *settings);
// A picture is also drawn for statistics alone, so that they are of a whole frame.
bool cli_draws_color(const cli_settings *settings);

// Start from zero. The buffers are kept from one view to the next.
typedef struct cli_shot {
    cli_settings settings;
    const char *scene;
    size_t view_number;
    gb_view view;
    void *buffers[CLI_OUTPUT_COUNT];
    size_t pixel_count; // that each buffer holds
    gb_error warning;   // from writing, where its status is set
} cli_shot;

size_t cli_shot_bytes(const cli_settings *settings);
// Makes the buffers that shot->settings needs, and points the target at them.
gb_status cli_shot_target(cli_shot *shot, gb_target *target, gb_error *error);
// Spoils the buffers' contents. Any thread may call it.
gb_status cli_shot_write(cli_shot *shot, gb_error *error);
void cli_shot_release(cli_shot *shot);

#endif
