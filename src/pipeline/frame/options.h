// Reading and checking what a caller asks for.
#ifndef GB_PIPELINE_FRAME_OPTIONS_H
#define GB_PIPELINE_FRAME_OPTIONS_H

#include "pipeline/frame/pass.h"

// Starts a pass afresh with the caller's frame, view and target, as this release knows the structs.
gb_status gb_pass_read(gb_pass *pass, const gb_frame *frame, const gb_target *target,
                       gb_error *error);

#endif
