// A frame as a PNG in the current folder, under a name that no file has.
#ifndef VIEWER_SCREENSHOT_H
#define VIEWER_SCREENSHOT_H

#include <guardband/render.h>

#include <limits.h>

// `name` gets the model's name with the first number that is free, as in "demo-0001.png".
gb_status save_screenshot(gb_renderer *renderer, const gb_frame *frame, const uint32_t size[2],
                          const char *model_path, char name[NAME_MAX], gb_error *error);

#endif
