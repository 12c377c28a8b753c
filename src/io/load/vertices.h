// What can be decided about vertices only when all are known: their origin and their colours.
#ifndef GB_IO_LOAD_VERTICES_H
#define GB_IO_LOAD_VERTICES_H

#include "io/load/obj.h"

// Of the finite coordinates. An empty box has its low side above its high one.
gb_box gb_box_of(const float *positions, size_t count);
void gb_box_merge(gb_box *box, const gb_box *other);

// Whether a model with these vertices among its own may turn out to need another origin.
bool gb_may_lie_far(const gb_box *so_far);
// Where floats would lose the detail of what is drawn, moves the origin there. Releases the
// residuals.
void gb_choose_origin(gb_loader *loader, gb_obj *obj);

// Leaves no colours, or red, green and blue for each vertex as gb_mesh_desc.colors wants them.
bool gb_finish_colors(gb_loader *loader, gb_obj *obj);

#endif
