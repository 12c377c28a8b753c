// The frustum's planes in object space. A plane is a row, so it moves back through the matrix
// without an inverse.
#include "base/float_mode.h"
#include "base/linear.h"

#include <guardband/clip.h>

void gb_frustum_planes(const double to_clip_space[16], gb_half_space planes[6]) {
    static const double in_clip_space[6][4] = {{1, 0, 0, 1},  {-1, 0, 0, 1}, {0, 1, 0, 1},
                                               {0, -1, 0, 1}, {0, 0, 1, 0},  {0, 0, -1, 1}};
    if (!to_clip_space || !planes) return;
    const gb_float_mode host = gb_float_mode_enter();
    for (int i = 0; i < 6; i++) {
        double row[4];
        gb_row_times(row, in_clip_space[i], to_clip_space);
        const double length = gb_length(gb_vec3_of(row));
        const double scale = length > 0 ? length : 1; // a far plane at infinity has no normal
        planes[i] = (gb_half_space){(float)(row[0] / scale), (float)(row[1] / scale),
                                    (float)(row[2] / scale), (float)(row[3] / scale)};
    }
    gb_float_mode_leave(&host);
}
