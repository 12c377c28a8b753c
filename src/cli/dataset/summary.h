// The files that tell of all the views of a scene: --transforms and --colmap. They are made from
// the scene and the settings alone, so they are the same whichever run drew the pictures.
#ifndef CLI_SUMMARY_H
#define CLI_SUMMARY_H

#include "cli/dataset/capture.h"

static inline bool cli_has_summary(const cli_settings *settings) {
    return settings->transforms || settings->colmap;
}

// Refuses a call that these files could not describe.
gb_status cli_check_summary(const cli_settings *settings, const cli_views *views, gb_error *error);

// `name` is the scene's, among those of the call. `warning` gets a status where there is one.
gb_status cli_write_summary(const cli_call *call, const char *name, const cli_stager *stager,
                            gb_error *warning, gb_error *error);

#endif
