#include "cli/blanks.h"

#include <math.h>

void cli_blanks_check(cli_blanks *blanks, gb_renderer *renderer, const gb_scene *scene,
                      const cli_settings *settings, const gb_target *target, const char *name,
                      size_t view_number) {
    if (settings->quiet || !cli_has_buffers(target)) return;
    blanks->views++;
    // An observer's picture shows by itself where the camera looks.
    if (!isnan(settings->observer[0]) || !cli_sees_nothing(renderer, scene, settings, target))
        return;
    if (blanks->count++) return;
    blanks->scene = name;
    blanks->view_number = view_number;
    blanks->why = cli_explain_blindness(renderer, scene, settings);
}

void cli_blanks_report(const cli_blanks *blanks) {
    if (!blanks->count) return;
    const cli_blindness *why = &blanks->why;
    if (blanks->views == 1)
        cli_report("note: the camera sees nothing: %s%s", why->cause, why->advice);
    else
        cli_report("note: the camera sees nothing in %zu of %zu views; in view %zu of %s, %s%s",
                   blanks->count, blanks->views, blanks->view_number, blanks->scene, why->cause,
                   why->advice);
}
