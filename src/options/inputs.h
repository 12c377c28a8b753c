// From the folders and the list that a call names to its models.
#ifndef CLI_INPUTS_H
#define CLI_INPUTS_H

#include "options/program.h"

// Puts its models in the place of each folder among call->scenes, adds those of --list, and sets
// call->root.
gb_status cli_gather_inputs(cli_call *call, gb_error *error);

#endif
