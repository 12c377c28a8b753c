// Soft shadows for the floor's texture: the scene is flattened onto the floor along many
// directions, and each texel counts those along which nothing covered it.
#include "demo.h"

#include <string.h>

enum { SUN_RAYS = 64, SKY_RAYS = 384 };

typedef bool shadow_map[FLOOR_TEXELS][FLOOR_TEXELS];

// In texels, with row 0 at the least z.
static vec3 flatten(vec3 point, vec3 toward_light) {
    const vec3 foot = subtract(point, scale(toward_light, fmax(point.y, 0) / toward_light.y));
    return scale(add(foot, (vec3){FLOOR_RADIUS, 0, FLOOR_RADIUS}), FLOOR_TEXELS / FLOOR_RADIUS / 2);
}

static int texel_after(double position) {
    return (int)fmin(fmax(ceil(position - 0.5), 0), FLOOR_TEXELS);
}

static void fill_triangle(shadow_map covered, const vec3 p[3]) {
    const int end = texel_after(fmax(p[0].z, fmax(p[1].z, p[2].z)));
    for (int row = texel_after(fmin(p[0].z, fmin(p[1].z, p[2].z))); row < end; row++) {
        const double z = row + 0.5;
        double left = FLOOR_TEXELS, right = 0;
        for (int i = 0; i < 3; i++) {
            const vec3 a = p[i], b = p[(i + 1) % 3];
            if ((a.z <= z) == (b.z <= z)) continue;
            const double x = a.x + (b.x - a.x) * (z - a.z) / (b.z - a.z);
            left = fmin(left, x);
            right = fmax(right, x);
        }
        for (int column = texel_after(left), last = texel_after(right); column < last; column++)
            covered[row][column] = true;
    }
}

static void add_ray(const model *scene, vec3 toward_light, float share,
                    float lit[FLOOR_TEXELS][FLOOR_TEXELS]) {
    static shadow_map covered;
    memset(covered, 0, sizeof covered);
    for (int i = 0; i < scene->triangle_count; i++) {
        vec3 flat[3];
        bool above_floor = false;
        for (int k = 0; k < 3; k++) {
            const vec3 point = scene->vertices[scene->triangles[i][k]];
            above_floor |= point.y > 0;
            flat[k] = flatten(point, toward_light);
        }
        if (above_floor) fill_triangle(covered, flat);
    }
    for (int row = 0; row < FLOOR_TEXELS; row++)
        for (int column = 0; column < FLOOR_TEXELS; column++)
            lit[row][column] += covered[row][column] ? 0 : share;
}

// A sunflower's seeds: even over the unit disc, and so cosine-weighted over the dome above it.
static vec3 dome_point(int index, int count) {
    const double radius = sqrt((index + 0.5) / count), angle = index * TAU * 0.381966;
    return (vec3){radius * cos(angle), sqrt(1 - radius * radius), radius * sin(angle)};
}

void cast_shadows(const model *scene, daylight *light) {
    const vec3 sun = unit((vec3){-1, 0.62, 0.42});
    for (int i = 0; i < SUN_RAYS; i++)
        add_ray(scene, add(sun, scale(dome_point(i, SUN_RAYS), 0.035)), 1.0f / SUN_RAYS,
                light->sun);
    for (int i = 0; i < SKY_RAYS; i++)
        add_ray(scene, dome_point(i, SKY_RAYS), 1.0f / SKY_RAYS, light->sky);
}
