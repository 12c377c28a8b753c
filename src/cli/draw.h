// Drawing one view of a scene, as `render` and `bench` both do.
#ifndef CLI_DRAW_H
#define CLI_DRAW_H

#include "options/options.h"

// `view` gets the view that the pixels are of. With an observer that is the observer's, while the
// target's stats stay the camera's.
gb_status cli_draw(gb_renderer *renderer, const gb_scene *scene, const cli_settings *settings,
                   const gb_target *target, gb_view *view, gb_error *error);

// Prints the way of settings->trace_face through the camera's pipeline.
gb_status cli_trace(gb_renderer *renderer, const gb_scene *scene, const cli_settings *settings,
                    FILE *out, gb_error *error);

// The options for loading a scene that is to be drawn in these views, with colour or without.
gb_load_options cli_load_options(const cli_settings *settings, const cli_views *views,
                                 bool has_color);

#endif
