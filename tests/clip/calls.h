// Each of these makes a call on every back end, the 16-lane plain one included, and requires the
// same bytes from all. So a test need judge only one result.
#ifndef GB_TESTS_CLIP_CALLS_H
#define GB_TESTS_CLIP_CALLS_H

#include "clip/batch.h"

void outcodes_everywhere(const gb_outcode_job *job);
void back_faces_everywhere(const gb_facing_job *job);
void clip_bare_everywhere(const gb_bare_job *job);
void clip_polygons_everywhere(const gb_polygon_job *job);

#endif
