#include <guardband/light.h>

#include "base/sized.h"

#include <math.h>

void gb_light_defaults(gb_light *light, size_t size) {
    const gb_light defaults = {.intensity = {1, 1, 1},
                               .direction = {0, 0, -1},
                               .range = INFINITY,
                               .outer_angle = 0.78539816339744831};
    gb_sized_write(light, size, &defaults, sizeof defaults);
}
