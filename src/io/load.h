// What the public calls that read files share.
#ifndef GB_IO_LOAD_H
#define GB_IO_LOAD_H

#include <guardband/load.h>

// Reads `theirs`, which may be NULL, over the defaults, and holds the limits to what is possible.
gb_status gb_read_load_options(gb_load_options *ours, const gb_load_options *theirs,
                               gb_error *error);

#endif
