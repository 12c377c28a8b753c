// What leaves the viewer: the line for --views, traces and screenshots, all of the navigator's
// goal.
#include "viewer.h"

#include "files/view_line.h"
#include "options/words.h"

#include <assert.h>
#include <ctype.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>

// A script reads it as it comes.
static void print_line(const char *line) {
    puts(line);
    fflush(stdout);
}

void viewer_print_view(viewer *viewer) {
    const session *const session = &viewer->session;
    if (!session->scene) {
        viewer->prints_owed += viewer->loading != NULL;
        return;
    }
    const cli_settings settings = session_settings(session, &session->navigator.goal);
    print_line(view_line_of(&settings).text);
}

static void print_trace_line(void *user, const char *line) {
    (void)user;
    print_line(line);
}

void viewer_trace_face(viewer *viewer, int32_t face) {
    session *const session = &viewer->session;
    const uint32_t *const size = session->settings.size;
    shot shot;
    gb_error error;
    if (session_camera_shot(session, &session->navigator.goal, &shot, &error) ||
        gb_trace_face(session->renderer, &shot.frame, size[0], size[1], face, print_trace_line,
                      NULL, &error))
        viewer_complain(viewer, &error);
}

// ---- Screenshots
//
// A screenshot is the window's own picture, once that is finished, so a slow one arrives in bands
// like any other. The file is written aside and then moved onto a name that was claimed by creating
// it, so not even another viewer's picture is replaced.

enum { LONGEST_STEM = 200 };

static void make_stem(const char *model_path, char stem[LONGEST_STEM + 1]) {
    const char *const model = file_name(model_path);
    const int length = cli_model_stem_length(model);
    const bool usable = length > 0 && length <= LONGEST_STEM;
    snprintf(stem, LONGEST_STEM + 1, "%.*s", usable ? length : LONGEST_STEM,
             usable ? model : "guardband");
    for (; *stem; stem++)
        if (iscntrl((unsigned char)*stem)) *stem = '_';
}

static gb_status fail_to_save(gb_error *error, const char *cause) {
    return cli_fail(error, GB_ERROR_FILE, "cannot save a screenshot in the current folder: %s",
                    cause);
}

// Creates an empty file, with the first number that no file has.
static gb_status claim_name(const char *stem, const char *ending, char name[FILE_NAME_BYTES],
                            gb_error *error) {
    for (unsigned number = 1;; number++) {
        snprintf(name, FILE_NAME_BYTES, "%s-%04u%s", stem, number, ending);
        FILE *const claim = fopen(name, "wbx");
        if (claim) {
            fclose(claim);
            return GB_OK;
        }
        if (errno != EEXIST) return fail_to_save(error, gb_cause_of(errno).text);
    }
}

static gb_status write_png(const char *path, const canvas *picture, const gb_frame *frame,
                           gb_error *error) {
    assert(picture->stride == (size_t)picture->width);
    const size_t count = picture->stride * (size_t)picture->height;
    uint8_t *const bytes = malloc(4 * count);
    if (!bytes) return cli_fail(error, GB_ERROR_MEMORY, "out of memory for a screenshot");
    for (size_t i = 0; i < count; i++) {
        const argb color = picture->pixels[i];
        const uint8_t rgba[] = {(uint8_t)(color >> 16), (uint8_t)(color >> 8), (uint8_t)color,
                                (uint8_t)(color >> 24)};
        memcpy(bytes + 4 * i, rgba, sizeof rgba);
    }

    gb_save_options options;
    gb_save_options_defaults(&options, sizeof options);
    options.format = GB_FORMAT_PNG;
    const gb_pixel_type type = cli_finish_picture(bytes, count, frame, options.format);
    gb_error cause;
    const gb_status status = gb_save_pixels(path, bytes, type, (uint32_t)picture->width,
                                            (uint32_t)picture->height, &options, &cause);
    free(bytes);
    return status ? fail_to_save(error, cause.message) : GB_OK;
}

static gb_status save_picture(const viewer *viewer, char name[FILE_NAME_BYTES], gb_error *error) {
    char aside[FILE_NAME_BYTES], stem[LONGEST_STEM + 1];
    make_stem(viewer->shown_path, stem);
    gb_status status = claim_name(".guardband-screenshot", "", aside, error);
    if (status) return status;
    status = write_png(aside, &viewer->picture.full, &viewer->session.settings.frame, error);
    if (!status) status = claim_name(stem, ".png", name, error);
    if (!status && rename(aside, name) != 0) {
        status = fail_to_save(error, gb_cause_of(errno).text);
        remove(name);
    }
    if (status) remove(aside);
    return status;
}

void viewer_ask_for_screenshot(viewer *viewer) {
    if (!viewer->session.scene && !viewer->loading) return;
    viewer->screenshots_owed++;
    viewer->window_stale = true;
    navigator *const navigator = &viewer->session.navigator;
    viewer->picture_stale |= navigator->glide_left > 0 || viewer->picture.failed;
    navigator->glide_left = 0;
}

bool viewer_is_saving(const viewer *viewer) {
    return viewer->screenshots_owed > 0 && viewer->session.scene;
}

// It waits for the window too, which then tells of the saving while a large file is compressed.
void viewer_poll_saving(viewer *viewer) {
    assert(viewer_is_saving(viewer));
    if (viewer->picture_stale || viewer->window_stale || !picture_is_finished(&viewer->picture))
        return;
    assert(!viewer->picture.failed);
    viewer->screenshots_owed--;
    char name[FILE_NAME_BYTES];
    gb_error error;
    if (save_picture(viewer, name, &error)) {
        viewer_complain(viewer, &error);
        return;
    }
    print_line(name);
    viewer_say(viewer, "Saved %s", name);
}
