// Axis-aligned boxes.
#ifndef GB_SCENE_BOX_H
#define GB_SCENE_BOX_H

#include <math.h>

typedef struct gb_box {
    float low[3], high[3];
} gb_box;

static inline gb_box gb_empty_box(void) {
    return (gb_box){{INFINITY, INFINITY, INFINITY}, {-INFINITY, -INFINITY, -INFINITY}};
}

static inline void gb_box_add_range(gb_box *box, const float low[3], const float high[3]) {
    for (int axis = 0; axis < 3; axis++) {
        box->low[axis] = low[axis] < box->low[axis] ? low[axis] : box->low[axis];
        box->high[axis] = high[axis] > box->high[axis] ? high[axis] : box->high[axis];
    }
}

static inline void gb_box_add_point(gb_box *box, const float point[3]) {
    gb_box_add_range(box, point, point);
}

static inline void gb_box_add(gb_box *box, const gb_box *other) {
    gb_box_add_range(box, other->low, other->high);
}

static inline double gb_box_size(const gb_box *box, int axis) {
    return (double)box->high[axis] - box->low[axis];
}

static inline float gb_box_centre(const gb_box *box, int axis) {
    return box->low[axis] * 0.5F + box->high[axis] * 0.5F;
}

static inline int gb_box_longest_axis(const gb_box *box) {
    const int of_two = gb_box_size(box, 1) > gb_box_size(box, 0);
    return gb_box_size(box, 2) > gb_box_size(box, of_two) ? 2 : of_two;
}

#endif
