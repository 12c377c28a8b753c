// Finding an environment's sun: whatever is brightest in it, be that a window or a softbox. A
// shadow hides that, and leaves the rest.
#include "scene/environment.h"

#include "scene/camera_angles.h"

static const double least_cosine = 0.927; // from its middle to the sun's edge, which is 22 degrees

static double brightness_of(const float *texel) { return (double)texel[0] + texel[1] + texel[2]; }

typedef struct direction {
    gb_vec3 unit;
    double area; // of its texel, beside that of one on the horizon
} direction;

static direction direction_of(const gb_panorama *picture, int32_t x, int32_t y) {
    const gb_angle down = gb_angle_of_row(y, picture->height);
    const gb_angle around = gb_angle_of_degrees((x + 0.5) * 360 / picture->width - 180);
    return (direction){{down.sin * around.cos, down.cos, down.sin * around.sin}, down.sin};
}

static gb_vec3 find_brightest(const gb_panorama *picture) {
    int32_t column = 0, row = 0;
    for (int32_t y = 0; y < picture->height; y++)
        for (int32_t x = 0; x < picture->width; x++)
            if (brightness_of(gb_texel_of(picture, x, y)) >
                brightness_of(gb_texel_of(picture, column, row))) {
                column = x;
                row = y;
            }
    return direction_of(picture, column, row).unit;
}

// Of all that is not the sun.
static void find_mean(const gb_panorama *picture, gb_vec3 sun, float mean[GB_RGB]) {
    double sums[GB_RGB] = {0}, area = 0;
    for (int32_t y = 0; y < picture->height; y++)
        for (int32_t x = 0; x < picture->width; x++) {
            const direction way = direction_of(picture, x, y);
            if (gb_dot(way.unit, sun) > least_cosine) continue;
            for (int c = 0; c < GB_RGB; c++) sums[c] += gb_texel_of(picture, x, y)[c] * way.area;
            area += way.area;
        }
    for (int c = 0; c < GB_RGB; c++) mean[c] = (float)(sums[c] / area);
}

gb_sun gb_take_out_sun(const gb_panorama *blurred, const gb_panorama *sharp) {
    const gb_vec3 peak = find_brightest(blurred);
    float mean[GB_RGB];
    find_mean(sharp, peak, mean);
    gb_vec3 taken = {0, 0, 0};
    double left = 0; // on level ground
    for (int32_t y = 0; y < sharp->height; y++)
        for (int32_t x = 0; x < sharp->width; x++) {
            const direction way = direction_of(sharp, x, y);
            float *texel = gb_texel_of(sharp, x, y);
            const double before = brightness_of(texel);
            for (int c = 0; gb_dot(way.unit, peak) > least_cosine && c < GB_RGB; c++)
                texel[c] = fminf(texel[c], mean[c]);
            taken = gb_add(taken, gb_scale(way.unit, (before - brightness_of(texel)) * way.area));
            left += brightness_of(texel) * way.area * fmax(way.unit.y, 0);
        }
    return (gb_sun){gb_unit(taken), taken.y > 0 ? taken.y / (taken.y + left) : 0};
}
