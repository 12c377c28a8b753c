// What one view gives: buffers for the renderer to fill, and the files that they become.
#ifndef CLI_SHOT_H
#define CLI_SHOT_H

#include "cli/output/patterns.h"
#include "os/places.h"

// The option that asks for one of a call's files.
const char *cli_file_flag(int file);
// Refuses a name whose ending that output cannot have.
gb_status cli_check_ending(const cli_settings *settings, cli_output output, gb_error *error);
// A picture is also drawn for statistics alone, so that they are of a whole frame.
bool cli_draws_color(const cli_settings *settings);

// Start from zero. The buffers are kept from one view to the next.
typedef struct cli_shot {
    cli_settings settings;
    const cli_call *call;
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

// Writes one of the files that tell of a whole scene.
gb_status cli_write_text(const cli_call *call, int file, const char *scene, gb_printer *print,
                         const void *user, gb_error *error);

#endif
