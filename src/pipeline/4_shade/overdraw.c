// Overdraw: how many triangles cover each pixel's centre, hidden or not, as numbers and as a
// picture.
#include "pipeline/4_shade/shade.h"

// From blue for one triangle, through green and yellow, to red and white.
static int32_t overdraw_color(int32_t count) {
    static const uint8_t ramp[][4] = {
        {44, 74, 170, 255},  {40, 140, 200, 255},  {50, 180, 150, 255}, {130, 200, 70, 255},
        {235, 215, 60, 255}, {245, 160, 45, 255},  {235, 100, 45, 255}, {205, 45, 55, 255},
        {225, 90, 140, 255}, {240, 170, 205, 255}, {255, 255, 255, 255}};
    // A step for each of the first eight, and then for each doubling.
    const int32_t step = count <= 8 ? count - 1 : count <= 16 ? 8 : count <= 32 ? 9 : 10;
    int32_t color = 0;
    memcpy(&color, ramp[step], sizeof color);
    return color;
}

void gb_write_overdraw(const gb_shading_job *job, gb_colors *colors, const gb_target *target) {
    static const int32_t none[GB_TILE_PIXELS] = {0};
    const int32_t *counts = job->tile->touched ? job->tile->overdraw : none;
    if (target->overdraw)
        gb_write_words(job, counts, target->overdraw, target->width * sizeof(int32_t));
    for (size_t i = 0; i < GB_TILE_PIXELS; i++)
        if (counts[i]) colors->pixels[i] = overdraw_color(counts[i]);
}
