// A sparse model in COLMAP's text format, which Gaussian splatting starts from.
#ifndef CLI_COLMAP_H
#define CLI_COLMAP_H

#include "cli/dataset/cloud.h"

// `warning` gets a status where the pictures have names that COLMAP cannot read.
gb_status cli_write_colmap(const cli_capture *capture, const cli_cloud *cloud, gb_error *warning,
                           gb_error *error);

#endif
