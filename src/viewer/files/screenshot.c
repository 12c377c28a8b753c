// The frame is drawn anew, since the window may hold a draft. The file is written aside and moved
// onto a name that was claimed by creating it, so not even another viewer's picture is replaced.
#include "screenshot.h"

#include "folder.h"
#include "options/options.h"

#include <ctype.h>
#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { LONGEST_STEM = 200 };

static void make_stem(const char *model_path, char stem[LONGEST_STEM + 1]) {
    const char *const model = file_name(model_path);
    const int length = model_stem_length(model);
    const bool usable = length > 0 && length <= LONGEST_STEM;
    snprintf(stem, LONGEST_STEM + 1, "%.*s", usable ? length : LONGEST_STEM,
             usable ? model : "guardband");
    for (; *stem; stem++)
        if (iscntrl((unsigned char)*stem)) *stem = '_';
}

static gb_status move_to_free_name(const char *aside, const char *model_path, char name[NAME_MAX],
                                   gb_error *error) {
    char stem[LONGEST_STEM + 1];
    make_stem(model_path, stem);
    int claim = -1;
    for (unsigned number = 1; claim < 0 && (number == 1 || errno == EEXIST); number++) {
        snprintf(name, NAME_MAX, "%s-%04u.png", stem, number);
        claim = open(name, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    }
    if (claim >= 0 && close(claim) == 0 && rename(aside, name) == 0) return GB_OK;
    cli_set_error(error, GB_ERROR_FILE, "%s: %s", name, strerror(errno));
    if (claim >= 0) unlink(name);
    unlink(aside);
    return GB_ERROR_FILE;
}

static gb_status write_png(const char *path, const gb_target *target, const gb_frame *frame,
                           gb_error *error) {
    gb_save_options options;
    gb_save_options_defaults(&options, sizeof options);
    options.format = GB_FORMAT_PNG;
    const gb_pixel_type type = cli_finish_picture(
        target->color, (size_t)target->width * target->height, frame, options.format);
    gb_error cause;
    if (gb_save_pixels(path, target->color, type, target->width, target->height, &options, &cause))
        return cli_fail(error, GB_ERROR_FILE, "cannot save a screenshot in the current folder: %s",
                        cause.message);
    return GB_OK;
}

gb_status save_screenshot(gb_renderer *renderer, const gb_frame *frame, const uint32_t size[2],
                          const char *model_path, char name[NAME_MAX], gb_error *error) {
    gb_target target;
    gb_target_defaults(&target, sizeof target);
    target.width = size[0];
    target.height = size[1];
    target.color = malloc((size_t)size[0] * size[1] * 4);
    if (!target.color) return cli_fail(error, GB_ERROR_MEMORY, "out of memory for a screenshot");

    char aside[48];
    snprintf(aside, sizeof aside, ".guardband-screenshot-%d", (int)getpid());
    gb_status status = gb_render(renderer, frame, &target, error);
    if (!status) status = write_png(aside, &target, frame, error);
    free(target.color);
    return status ? status : move_to_free_name(aside, model_path, name, error);
}
