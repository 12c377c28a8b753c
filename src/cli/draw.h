// Drawing one view of a scene, as `render` and `bench` both do.
#ifndef CLI_DRAW_H
#define CLI_DRAW_H

#include "options/program.h"

// For a gb_target: aligned to a cache line, and on huge pages where it is large. Release with free.
void *cli_allocate_pixels(size_t bytes);

// `view` gets the view that the pixels are of. With an observer that is the observer's, while the
// target's stats stay the camera's.
gb_status cli_draw(gb_renderer *renderer, const gb_scene *scene, const cli_settings *settings,
                   const gb_target *target, gb_view *view, gb_error *error);

// Prints the way of settings->trace_face through the camera's pipeline.
gb_status cli_trace(gb_renderer *renderer, const gb_scene *scene, const cli_settings *settings,
                    FILE *out, gb_error *error);

// Whether any view's colour reads the maps that gb_load_options.studio_maps stands for.
bool cli_needs_studio_maps(const cli_views *views);
// A view with other model options than the one before it loads the scene again, which a pipe
// forbids.
gb_status cli_check_reloads(const cli_call *call, const cli_views *views, gb_error *error);

#endif
