// What can be decided about vertices only when all are known: their origin and their colours.
#include "io/model/shape.h"

#include <float.h>
#include <math.h>

// ---- The origin

// A model is far if that costs it 10 of a float's 24 bits. Where a float's step passes 1/128 of a
// unit, one bit is enough: survey data is both large and detailed.
enum { FAR_RATIO = 1024, LARGE_COORDINATE = 1 << 16, LARGE_FAR_RATIO = 2 };

gb_value_box gb_box_of(const float *positions, size_t count) {
    gb_value_box box = {{FLT_MAX, FLT_MAX, FLT_MAX}, {-FLT_MAX, -FLT_MAX, -FLT_MAX}};
    for (size_t i = 0; i < count; i++)
        for (int axis = 0; axis < 3; axis++) {
            const float value = positions[3 * i + (size_t)axis];
            if (!isfinite(value)) continue;
            box.low[axis] = value < box.low[axis] ? value : box.low[axis];
            box.high[axis] = value > box.high[axis] ? value : box.high[axis];
        }
    return box;
}

void gb_box_merge(gb_value_box *box, const gb_value_box *other) {
    for (int axis = 0; axis < 3; axis++) {
        if (other->low[axis] < box->low[axis]) box->low[axis] = other->low[axis];
        if (other->high[axis] > box->high[axis]) box->high[axis] = other->high[axis];
    }
}

typedef struct placement {
    double size, nearest, farthest; // each along the axis where it is largest
} placement;

static placement placement_of(const gb_value_box *box) {
    placement result = {0, 0, 0};
    for (int axis = 0; axis < 3; axis++) {
        const double low = box->low[axis], high = box->high[axis];
        if (low > high) return (placement){0, 0, 0};
        result.size = fmax(result.size, high - low);
        result.nearest = fmax(result.nearest, fmax(low, -high));
        result.farthest = fmax(result.farthest, fmax(high, -low));
    }
    return result;
}

// More vertices only bring a box nearer and make it larger. But a stray one that nothing draws must
// not cost a survey its detail, so large coordinates always count.
bool gb_may_lie_far(const gb_value_box *so_far) {
    const placement box = placement_of(so_far);
    return box.farthest > LARGE_COORDINATE || box.nearest > FAR_RATIO * box.size;
}

static gb_value_box drawn_box(const gb_shape *shape) {
    gb_value_box box = gb_box_of(NULL, 0);
    for (int kind = 0; kind < GB_ELEMENT_KINDS; kind++) {
        const gb_indices *indices = &shape->elements[kind].corners.indices[GB_POSITION];
        for (size_t i = 0; i < indices->count; i++) {
            const gb_value_box point = gb_box_of(gb_position(shape, indices->items[i]), 1);
            gb_box_merge(&box, &point);
        }
    }
    return box;
}

// The origin has few bits, so that coordinates that were exact stay so.
static void move_origin(gb_shape *shape, const gb_value_box *box, placement drawn,
                        double origin[3]) {
    int exponent = 0;
    (void)frexp(fmax(drawn.size / 16, drawn.farthest * FLT_EPSILON), &exponent);
    for (int axis = 0; axis < 3; axis++) {
        const double centre = ((double)box->low[axis] + box->high[axis]) / 2;
        origin[axis] = ldexp(round(ldexp(centre, -exponent)), exponent) + 0.0;
    }
    gb_floats *positions = &shape->values[GB_POSITION];
    for (size_t i = 0; i < positions->count; i++) {
        const double residual = i < shape->residuals.count ? shape->residuals.items[i] : 0;
        positions->items[i] = (float)(positions->items[i] - origin[i % 3] + residual) + 0.0F;
    }
}

static void move_origin_if_far(gb_loader *loader, gb_shape *shape, double origin[3]) {
    const gb_value_box box = drawn_box(shape);
    const placement drawn = placement_of(&box);
    const double ratio = drawn.nearest > LARGE_COORDINATE ? LARGE_FAR_RATIO : FAR_RATIO;
    if (drawn.nearest <= ratio * drawn.size) return;
    move_origin(shape, &box, drawn, origin);
    gb_notes_add(loader->notes, GB_NOTE_FAR_ORIGIN, gb_model_place(loader, 0), 1,
                 "the model lies far from the origin, so positions are held from its centre");
}

// That there are residuals for the first vertices says nothing about the whole.
void gb_choose_origin(gb_loader *loader, gb_shape *shape, double origin[3]) {
    origin[0] = origin[1] = origin[2] = 0;
    if (gb_may_lie_far(&shape->bounds)) move_origin_if_far(loader, shape, origin);
    gb_array_release(loader->allocator, &shape->residuals);
}

// ---- Colours

// Baked light overshoots 1 a little, and a careless writer 255, so a range ends at twice its white.
float gb_likely_white(const gb_floats *colors) {
    float largest = 0;
    for (size_t i = 0; i < colors->count; i++)
        if (colors->items[i] > largest && isfinite(colors->items[i])) largest = colors->items[i];
    return largest < 2 ? 1.0F : largest < 2 * 255.0F ? 255.0F : 65535.0F;
}

bool gb_finish_colors(gb_loader *loader, gb_shape *shape) {
    gb_floats *colors = &shape->colors;
    if (!colors->count || shape->colors_have_alpha) return true;
    float white = gb_likely_white(colors);
    if (!gb_guess(loader, GB_NOTE_COLORS_TO_255, gb_model_place(loader, 0), white > 1,
                  "vertex colours are read as 0 to %.0f", (double)white))
        white = 1;
    const size_t given = colors->count;
    assert(given % 3 == 0 && given <= shape->values[GB_POSITION].count);
    if (!gb_array_resize(loader->allocator, colors, shape->values[GB_POSITION].count)) return false;
    for (size_t i = 0; i < colors->count; i += 3) {
        float *color = colors->items + i;
        const bool missing = i >= given || isnan(color[0]);
        for (int k = 0; k < 3; k++) color[k] = missing ? -1 : gb_clamp_to_unit(color[k] / white);
    }
    return true;
}
