// transforms.json, as nerfstudio and Instant NGP read it.
#ifndef CLI_TRANSFORMS_H
#define CLI_TRANSFORMS_H

#include "cli/dataset/capture.h"

gb_status cli_write_transforms(const cli_capture *capture, gb_error *error);

#endif
