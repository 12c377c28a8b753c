#include "scene/draws.h"

#include "base/error.h"
#include "base/sized.h"

#include <math.h>

void gb_draw_defaults(gb_draw *draw, size_t size) {
    const gb_draw defaults = {.transform = {[0] = 1, [5] = 1, [10] = 1, [15] = 1}};
    gb_sized_write(draw, size, &defaults, sizeof defaults);
}

static gb_status check_draw(const gb_draw *given, size_t index, gb_error *error) {
    gb_draw draw;
    gb_draw_defaults(&draw, sizeof draw);
    const gb_status status = gb_sized_read(&draw, given, "gb_draw", error);
    if (status != GB_OK) return status;
    if (!draw.mesh) return gb_fail(error, GB_ERROR_ARGUMENT, "draws[%zu].mesh is NULL", index);
    for (int i = 0; i < 16; i++) {
        if (!isfinite(draw.transform[i]))
            return gb_fail(error, GB_ERROR_ARGUMENT, "draws[%zu].transform is not finite", index);
        if (i >= 12 && draw.transform[i] != (i == 15))
            return gb_fail(error, GB_ERROR_ARGUMENT,
                           "draws[%zu].transform's last row is not 0, 0, 0, 1", index);
    }
    return GB_OK;
}

gb_status gb_draws_check(const gb_draw *draws, size_t count, gb_error *error) {
    if (count && !draws) return gb_fail(error, GB_ERROR_ARGUMENT, "draws is NULL, with a count");
    gb_status status = GB_OK;
    for (size_t i = 0; status == GB_OK && i < count; i++)
        status = check_draw(gb_sized_element(draws, i), i, error);
    return status;
}

gb_draw gb_draws_get(const gb_draw *draws, size_t index) {
    gb_draw draw;
    gb_draw_defaults(&draw, sizeof draw);
    (void)gb_sized_read(&draw, gb_sized_element(draws, index), "gb_draw", NULL);
    return draw;
}

void gb_draw_copy(gb_draw *copy, size_t size, const gb_draw *draws, size_t index) {
    const gb_draw draw = gb_draws_get(draws, index);
    gb_sized_write(copy, size, &draw, sizeof draw);
}
