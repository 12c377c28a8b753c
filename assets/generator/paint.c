// The textures. Each is a function from a point of the picture to a colour.
#include "demo.h"

#include <stdint.h>

#define STB_IMAGE_WRITE_IMPLEMENTATION
#include <stb_image_write.h>

enum { FLOOR_TEXELS = 2048 };

// x runs right and y down, both from 0 to 1.
typedef vec3 painter(double x, double y);

static vec3 rgb(unsigned hex) {
    return scale((vec3){hex >> 16, hex >> 8 & 255, hex & 255}, 1.0 / 255);
}

static double clamp01(double t) { return fmin(fmax(t, 0), 1); }
static double fraction(double t) { return t - floor(t); }
static double from_integer(double t) { return fabs(t - round(t)); }

static double lattice_value(double x, double y) {
    uint32_t bits = (uint32_t)(int32_t)x * 0x9e3779b1u + (uint32_t)(int32_t)y * 0x85ebca77u;
    bits = (bits ^ bits >> 15) * 0x2c1b3c6du;
    bits = (bits ^ bits >> 13) * 0x297a2d39u;
    return (bits >> 8) * 0x1p-24;
}

// Five octaves of value noise, about 0 to 1.
static double noise(double x, double y) {
    double sum = 0;
    for (int octave = 0; octave < 5; octave++) {
        const double u = ldexp(x, octave), v = ldexp(y, octave), i = floor(u), j = floor(v);
        const double s = (u - i) * (u - i) * (3 - 2 * (u - i));
        const double t = (v - j) * (v - j) * (3 - 2 * (v - j));
        const double upper = lattice_value(i, j) * (1 - s) + lattice_value(i + 1, j) * s;
        const double lower = lattice_value(i, j + 1) * (1 - s) + lattice_value(i + 1, j + 1) * s;
        sum += ldexp(upper * (1 - t) + lower * t, -1 - octave);
    }
    return sum;
}

static vec3 marble(unsigned ground, unsigned vein, double x, double z, double slab) {
    const double swirl = noise(1.3 * x + 40 * slab, 1.3 * z);
    const double veins = pow(1 - 2 * from_integer(3.5 * swirl + 0.4 * x), 7);
    return scale(mix(rgb(ground), rgb(vein), 0.5 * veins + 0.3 * swirl), 0.95 + 0.07 * slab);
}

// Two families of logarithmic spirals cross in a chequer, between plain borders.
static vec3 pavement(double x, double z) {
    const double radius = hypot(x, z), turns = atan2(z, x) / TAU;
    if (fabs(radius - 0.98) < 0.02 || fabs(radius - 5.3) < 0.025) return rgb(0xd9a441);
    if (radius < 0.98 || (radius > 5.3 && radius < 5.6)) return marble(0xa4452f, 0xd98a66, x, z, 0);
    if (radius > 5.3) return marble(0xeadcc3, 0xb9a483, x, z, 0);
    const double a = 28 * (turns + log(radius) / TAU), b = 28 * (turns - log(radius) / TAU);
    const double slab = lattice_value(floor(a) - floor(b), fmod(floor(a) + 56, 28));
    return fmod(floor(a) + floor(b), 2) != 0 ? marble(0x4d8a8c, 0x9cc4bd, x, z, slab)
                                             : marble(0xf7eedc, 0xc4b092, x, z, slab);
}

static vec3 paint_floor(double x, double y) {
    return pavement((2 * x - 1) * FLOOR_RADIUS, (2 * y - 1) * FLOOR_RADIUS);
}

// The joints hide where the noise fails to repeat.
static vec3 paint_bricks(double x, double y) {
    const double course = floor(y * 12), along = fraction(x + course / 8) * 4;
    if (from_integer(y * 12) < 0.06 || from_integer(along) < 0.02) return rgb(0xe2c9a4);
    const vec3 clay = mix(rgb(0xb85a38), rgb(0xdd8b55), lattice_value(floor(along), course));
    return scale(clay, 0.85 + 0.3 * noise(along * 6, y * 24));
}

// Bands of waves, and rosettes around the belly, in cobalt on white.
static bool is_cobalt(double x, double y) {
    const double rules[] = {0.215, 0.245, 0.405, 0.435, 0.715, 0.745};
    for (size_t i = 0; i < sizeof rules / sizeof *rules; i++)
        if (fabs(y - rules[i]) < 0.005) return true;
    if (y < 0.215) return y > 0.15;
    if (y < 0.42) return y > 0.26 && y < 0.39 && fraction(y * 24 + from_integer(x * 10)) < 0.45;
    if (y > 0.73) return y > 0.76 && y > 0.93 - 0.15 * fabs(sin(x * TAU * 6));
    const double across = (fraction(x * 6) - 0.5) * 2, up = (y - 0.575) * 8.5;
    const double radius = hypot(across, up), petal = 0.55 + 0.3 * fabs(cos(4 * atan2(up, across)));
    if (radius < petal)
        return radius < 0.14 || (radius > 0.24 && fabs(radius - petal + 0.14) > 0.03);
    return fabs(up) < 1.15 && (1 - fabs(across)) + fabs(fabs(up) - 0.85) < 0.24;
}

static vec3 paint_porcelain(double x, double y) {
    return rgb(is_cobalt(x, y) ? 0x1d3f9a : 0xf6f5f0);
}

// A cut-out map: white rings that overlap, with holes between them.
static vec3 paint_fretwork(double x, double y) {
    const double u = from_integer(x * 10), v = from_integer(y * 5);
    const double ring = fmin(fabs(hypot(u, v) - 0.5), fabs(hypot(0.5 - u, 0.5 - v) - 0.5));
    return rgb(ring < 0.05 || fabs(y - 0.5) > 0.39 ? 0xffffff : 0);
}

// Clouds on a level sheet. Overhead they close to a warm veil, without which shade would be deep
// blue and gold would mirror green.
static vec3 paint_air(double height, double east, double south) {
    const vec3 clear = mix(rgb(0x2456a8), rgb(0x86b2e6), exp(-4.5 * height));
    const double veil = clamp01(4 * (height - 0.27));
    const double cover =
        clamp01(6 * (noise(1.5 * east + 31, 1.5 * south + 17) - 0.53 + 0.03 * veil));
    const vec3 air =
        mix(mix(clear, rgb(0x5c5a64), veil), rgb(0xfff3e0), cover * cover * (3 - 2 * cover));
    return mix(air, rgb(0xe6dfd2), exp(-16 * height));
}

// A panorama to light the scene by. Dark woods between the sky and pale fields give metal something
// to mirror.
static vec3 paint_sky(double x, double y) {
    const double height = cos(y * TAU / 2), reach = sin(y * TAU / 2) / (fabs(height) + 0.22);
    const double east = cos(x * TAU), south = sin(x * TAU);
    if (height > 0.3 * noise(2.5 * east + 7, 2.5 * south + 5) - 0.09)
        return paint_air(fmax(height, 0), reach * east, reach * south);
    if (height > 0.2 * noise(4 * east + 13, 4 * south + 9) - 0.09) return rgb(0x7f93a6);
    const double open =
        clamp01(14 * (noise(2 * reach * east + 50, 2 * reach * south + 50) - 0.66 - 0.5 * height));
    const vec3 woods =
        mix(rgb(0x1c2414), rgb(0x4a5430), noise(40 * east + 50, 40 * south + 50 + 90 * height));
    const vec3 fields =
        mix(rgb(0x6e5c40), rgb(0xf0dcb4), noise(5 * reach * east + 20, 5 * reach * south + 20));
    return mix(mix(woods, fields, open), rgb(0x66788a), 0.6 * exp(12 * fmin(height - 0.03, 0)));
}

static bool save(const char *name, painter *paint, int width, int height) {
    static uint8_t pixels[FLOOR_TEXELS * FLOOR_TEXELS][3];
    for (int row = 0; row < height; row++)
        for (int column = 0; column < width; column++) {
            vec3 sum = {0};
            for (int k = 0; k < 4; k++) {
                const double x = column + (k + 0.5) / 4, y = row + ((3 * k + 1) % 4 + 0.5) / 4;
                sum = add(sum, paint(x / width, y / height));
            }
            const double mean[] = {sum.x / 4, sum.y / 4, sum.z / 4};
            for (int k = 0; k < 3; k++)
                pixels[row * width + column][k] = (uint8_t)lround(255 * clamp01(mean[k]));
        }
    return strstr(name, ".jpg") ? stbi_write_jpg(name, width, height, 3, pixels, 86)
                                : stbi_write_png(name, width, height, 3, pixels, 0);
}

bool paint_textures(void) {
    return save("textures/floor.jpg", paint_floor, FLOOR_TEXELS, FLOOR_TEXELS) &&
           save("sky.jpg", paint_sky, FLOOR_TEXELS, FLOOR_TEXELS / 2) &&
           save("textures/bricks.jpg", paint_bricks, 512, 512) &&
           save("textures/porcelain.png", paint_porcelain, 512, 512) &&
           save("textures/fretwork.png", paint_fretwork, 512, 512);
}
