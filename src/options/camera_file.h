// Reading back the JSON that gb_save_view writes.
#ifndef CLI_CAMERA_FILE_H
#define CLI_CAMERA_FILE_H

#include "options/options.h"

typedef struct cli_stored_camera {
    uint32_t size[2];
    gb_view view;
} cli_stored_camera;

gb_status cli_read_camera(const char *path, cli_stored_camera *camera, gb_error *error);

#endif
