// Blurring a panorama with the GGX lobe, by summing over its texels. Unlike random samples, that
// leaves no speckles around a sun. Two things make it quick:
//
// - The angle between two texels depends only on their rows and on how many columns lie between
//   them. So one weight serves a whole row, which kernels.c adds up in vectors.
// - A lobe has a narrow peak and a long tail, and that tail is a quarter of the tail of a lobe
//   twice as wide. So a level sums only the peak, and takes the rest from the next, which has fewer
//   texels.
#include "scene/environment.h"

#include "base/error.h"
#include "base/float_mode.h"
#include "base/memory.h"
#include "base/pool.h"
#include "base/sized.h"
#include "scene/material/levels.h"

#include <assert.h>
#include <string.h>

enum { LONGEST_SIDE = 32768, WIDEST_SHARP = 8192, WIDEST_BLURRED = 512, NARROWEST = 64 };

static float *row_of(const gb_panorama *picture, int32_t y) { return gb_texel_of(picture, 0, y); }

static gb_panorama level_of(const gb_environment *environment, int level) {
    const int32_t pitch = environment->pitch[level];
    return (gb_panorama){
        environment->texels + (size_t)(environment->start[level] + pitch + 1) * GB_RGB,
        (int32_t)environment->width[level], (int32_t)environment->height[level], pitch};
}

static void add_border(const gb_panorama *picture) {
    for (int32_t y = 0; y < picture->height; y++) {
        float *row = row_of(picture, y);
        memcpy(row - GB_RGB, row + (picture->width - 1) * GB_RGB, GB_RGB * sizeof *row);
        memcpy(row + picture->width * GB_RGB, row, GB_RGB * sizeof *row);
    }
    const size_t bytes = (size_t)picture->pitch * GB_RGB * sizeof(float);
    memcpy(row_of(picture, -1) - GB_RGB, row_of(picture, 0) - GB_RGB, bytes);
    memcpy(row_of(picture, picture->height) - GB_RGB, row_of(picture, picture->height - 1) - GB_RGB,
           bytes);
}

// ---- Changing the size: each texel is the mean of the area that it covers

typedef struct resizing {
    gb_panorama from, to;
} resizing;

// A Radiance file has no infinity, and stores its largest number instead.
static inline float usable(float value) {
    const float brightest = 0x1p24F, infinite = 0x1p40F;
    const float finite = value > 0 && value < infinite ? value : 0;
    return finite < brightest ? finite : brightest;
}

// A side that is measured in units of 1 / (from * to) has both kinds of texel at whole numbers.
static inline int32_t overlap(int32_t i, int32_t from, int32_t j, int32_t to) {
    const int32_t start = i * to > j * from ? i * to : j * from;
    return ((i + 1) * to < (j + 1) * from ? (i + 1) * to : (j + 1) * from) - start;
}

static void add_resized_row(float *restrict sums, int32_t to, const float *row, int32_t from,
                            float weight) {
    for (int32_t x = 0, i = 0; x < to;) {
        const float share = (float)overlap(i, from, x, to) * weight;
        for (int c = 0; c < GB_RGB; c++)
            sums[x * GB_RGB + c] += usable(row[i * GB_RGB + c]) * share;
        const int32_t ahead = (i + 1) * to - (x + 1) * from; // of the one's end, past the other's
        i += ahead <= 0;
        x += ahead >= 0;
    }
}

static void resize_row(void *context, size_t index, uint32_t worker) {
    (void)worker;
    const gb_panorama *from = &((const resizing *)context)->from;
    const gb_panorama *to = &((const resizing *)context)->to;
    const int32_t y = (int32_t)index, floats = to->width * GB_RGB;
    float *restrict row = row_of(to, y);
    if (from->width == to->width && from->height == to->height) {
        const float *given = row_of(from, y);
        for (int32_t i = 0; i < floats; i++) row[i] = usable(given[i]);
        return;
    }
    memset(row, 0, (size_t)floats * sizeof *row);
    float total = 0;
    for (int32_t j = y * from->height / to->height; j * to->height < (y + 1) * from->height; j++) {
        const float weight =
            (float)(overlap(j, from->height, y, to->height) * gb_angle_of_row(j, from->height).sin);
        add_resized_row(row, to->width, row_of(from, j), from->width, weight);
        total += weight * (float)from->width;
    }
    for (int32_t i = 0; i < floats; i++) row[i] /= total;
}

static void resize(gb_panorama from, gb_panorama to, gb_pool *pool) {
    gb_pool_run(pool, resize_row, &(resizing){from, to}, (size_t)to.height);
}

// ---- Blurring

typedef struct blurring {
    const gb_texel_kernels *kernels;
    gb_panorama from, to; // of one size
    gb_panorama wider;    // the next level
    double width;         // of the lobe
    double reach;         // the cosine at which the sum ends
    float tail;           // the share that is taken from `wider`
    gb_angle rows[WIDEST_BLURRED / 2];
    double column_cosines[WIDEST_BLURRED / 2 + 1];
} blurring;

// The GGX distribution, less a constant factor, of the facets that mirror light from this angle.
static double lobe(double width, double cosine) {
    const double spread = 1 - (1 - width * width) * (1 + cosine) / 2;
    return 1 / (spread * spread);
}

static double peak(const blurring *job, double cosine) {
    return lobe(job->width, cosine) - (job->tail > 0 ? lobe(2 * job->width, cosine) : 0);
}

// Returns the sum of the weights.
static double add_blurred_row(const blurring *job, int32_t y, int32_t source,
                              float *restrict sums) {
    const gb_angle here = job->rows[y], there = job->rows[source];
    const double both = here.cos * there.cos, around = here.sin * there.sin;
    if (both + around <= job->reach) return 0;
    const int32_t half = job->from.width / 2, floats = job->from.width * GB_RGB;
    const size_t half_bytes = (size_t)half * GB_RGB * sizeof(float);
    float twice[2 * WIDEST_BLURRED * GB_RGB]; // the row, with half a turn more at each end
    float *row = twice + half * GB_RGB;
    memcpy(twice, row_of(&job->from, source) + half * GB_RGB, half_bytes);
    memcpy(row, row_of(&job->from, source), 2 * half_bytes);
    memcpy(row + floats, row_of(&job->from, source), half_bytes);

    const double floor = job->tail > 0 ? peak(job, job->reach) : 0;
    float weights[WIDEST_BLURRED / 2 + 1];
    double total = 0;
    int32_t apart = 0;
    for (; apart <= half; apart++) {
        const double cosine = both + around * job->column_cosines[apart];
        if (cosine <= job->reach) break;
        const double halved = apart == 0 || apart == half ? 0.5 : 1; // left and right are one
        weights[apart] = (float)((peak(job, cosine) - floor) * cosine * there.sin * halved);
        total += 2 * weights[apart];
    }
    job->kernels->add_blur(sums, row, job->from.width, weights, apart);
    return total;
}

// From a level of the same size or of half of it, filtered bilinearly.
static void mix_in_tail(const blurring *job, int32_t y, float *restrict row) {
    const int32_t halvings = job->to.width > job->wider.width;
    const float *near = row_of(&job->wider, y >> halvings);
    const float *far = row_of(&job->wider, (y >> halvings) + halvings * (y % 2 ? 1 : -1));
    for (int32_t x = 0; x < job->to.width; x++) {
        const int32_t at = (x >> halvings) * GB_RGB,
                      beside = at + halvings * (x % 2 ? GB_RGB : -GB_RGB);
        for (int c = 0; c < GB_RGB; c++) {
            const float wide =
                (9 * near[at + c] + 3 * (near[beside + c] + far[at + c]) + far[beside + c]) / 16;
            row[x * GB_RGB + c] += (wide - row[x * GB_RGB + c]) * job->tail;
        }
    }
}

static void blur_row(void *context, size_t index, uint32_t worker) {
    (void)worker;
    const blurring *job = context;
    const int32_t y = (int32_t)index, floats = job->to.width * GB_RGB;
    float *row = row_of(&job->to, y);
    memset(row, 0, (size_t)floats * sizeof *row);
    double total = 0;
    for (int32_t source = 0; source < job->from.height; source++)
        total += add_blurred_row(job, y, source, row);
    for (int32_t i = 0; i < floats; i++) row[i] /= (float)total;
    if (job->tail > 0) mix_in_tail(job, y, row);
}

static void blur(const gb_environment *environment, int level, gb_panorama from, gb_pool *pool) {
    assert(level > 0 && from.width <= WIDEST_BLURRED && from.width == 2 * from.height);
    blurring job = {
        .kernels = gb_best_texel_kernels(), .from = from, .to = level_of(environment, level)};
    job.width = level < GB_BLURRIEST ? 1.0 / (1 << (GB_BLURRIEST - level)) : 1;
    // The peak ends where the facets' tilt has this sine. The largest level saves the most by less.
    const double tilt = (level == 1 ? 2.5 : 4) * job.width;
    if (tilt < 1) {
        job.wider = level_of(environment, level + 1);
        job.reach = 1 - 2 * tilt * tilt;
        job.tail = 0.25F;
    }
    for (int32_t y = 0; y < from.height; y++) job.rows[y] = gb_angle_of_row(y, from.height);
    for (int32_t x = 0; x <= from.width / 2; x++)
        job.column_cosines[x] = gb_angle_of_degrees(360.0 * x / from.width).cos;
    gb_pool_run(pool, blur_row, &job, (size_t)from.height);
    add_border(&job.to);
}

// ---- The whole

enum { SUN_SEEKING_LEVEL = 4 }; // its lobe is about as wide as a window

static int32_t at_most(uint32_t side, int32_t limit) {
    return (int32_t)side < limit ? (int32_t)side : limit;
}

// Returns the number of texels.
static size_t lay_out_levels(gb_environment *environment, const gb_environment_desc *desc) {
    int32_t start = 0;
    for (int level = 0; level <= GB_SUNLESS; level++) {
        const int32_t halved = 2 * WIDEST_BLURRED >> level;
        const int32_t blurred = halved > NARROWEST ? halved : NARROWEST;
        const int32_t width = level ? blurred : at_most(desc->width, WIDEST_SHARP);
        const int32_t height = level ? blurred / 2 : at_most(desc->height, WIDEST_SHARP / 2);
        environment->width[level] = (float)width;
        environment->height[level] = (float)height;
        environment->start[level] = start;
        environment->pitch[level] = width + 2;
        start += (width + 2) * (height + 2);
    }
    return (size_t)start;
}

// `spare` has room for a sharp picture of each blurred level's size.
static void fill_levels(gb_environment *environment, const gb_environment_desc *desc, float *spare,
                        gb_pool *pool) {
    const int32_t width = (int32_t)desc->width, height = (int32_t)desc->height;
    gb_panorama sharp[GB_BLURRIEST + 1] = {level_of(environment, 0)};
    resize((gb_panorama){(float *)desc->pixels, width, height, width}, sharp[0], pool);
    add_border(&sharp[0]);
    for (int level = 1; level <= GB_BLURRIEST; level++) {
        const gb_panorama size = level_of(environment, level);
        sharp[level] =
            (gb_panorama){.width = size.width, .height = size.height, .pitch = size.width};
        sharp[level].first = spare;
        spare += size.width * size.height * GB_RGB;
        resize(sharp[level - 1], sharp[level], pool);
    }
    for (int level = GB_BLURRIEST; level > 0; level--) blur(environment, level, sharp[level], pool);
    const gb_panorama patches = level_of(environment, SUN_SEEKING_LEVEL);
    environment->sun = gb_take_out_sun(&patches, &sharp[GB_BLURRIEST]);
    blur(environment, GB_SUNLESS, sharp[GB_BLURRIEST], pool);
}

// NULL means out of memory.
static gb_environment *build_environment(const gb_environment_desc *desc) {
    gb_environment *environment = gb_allocate_zeroed(desc->allocator, 1, sizeof *environment);
    if (!environment) return NULL;
    environment->allocator = gb_allocator_copy(desc->allocator);
    const size_t texels = lay_out_levels(environment, desc), bytes = GB_RGB * sizeof(float);
    environment->texels = gb_allocate(desc->allocator, texels, bytes);
    float *spare = gb_allocate(desc->allocator, texels - (size_t)environment->start[1], bytes);
    gb_pool *pool = gb_pool_create(desc->allocator, desc->threads);
    const bool has_room = environment->texels && spare && pool;
    if (has_room) fill_levels(environment, desc, spare, pool);
    gb_pool_destroy(pool);
    gb_release(desc->allocator, spare);
    if (has_room) return environment;
    gb_environment_destroy(environment);
    return NULL;
}

void gb_environment_desc_defaults(gb_environment_desc *desc, size_t size) {
    const gb_environment_desc defaults = {.threads = 1};
    gb_sized_write(desc, size, &defaults, sizeof defaults);
}

static gb_status check_desc(const gb_environment_desc *desc, gb_error *error) {
    if (!desc->pixels)
        return gb_fail(error, GB_ERROR_ARGUMENT, "gb_environment_desc.pixels is NULL");
    if (!desc->width || !desc->height)
        return gb_fail(error, GB_ERROR_ARGUMENT, "gb_environment_desc.width or .height is 0");
    if (desc->width > LONGEST_SIDE || desc->height > LONGEST_SIDE)
        return gb_fail(error, GB_ERROR_LIMIT,
                       "gb_environment_desc.width or .height is past the limit of %d",
                       LONGEST_SIDE);
    if (desc->threads > GB_MAX_THREADS)
        return gb_fail(error, GB_ERROR_ARGUMENT, "gb_environment_desc.threads is over %d",
                       GB_MAX_THREADS);
    return gb_allocator_check(desc->allocator, "gb_environment_desc", error);
}

gb_status gb_environment_create(const gb_environment_desc *desc, gb_environment **environment,
                                gb_error *error) {
    if (!environment) return gb_fail(error, GB_ERROR_ARGUMENT, "environment is NULL");
    *environment = NULL;
    gb_environment_desc ours;
    gb_environment_desc_defaults(&ours, sizeof ours);
    gb_status status = gb_sized_read(&ours, desc, "gb_environment_desc", error);
    if (status == GB_OK) status = check_desc(&ours, error);
    if (status != GB_OK) return status;
    const gb_float_mode host_mode = gb_float_mode_enter();
    *environment = build_environment(&ours);
    gb_float_mode_leave(&host_mode);
    return *environment ? GB_OK : gb_out_of_memory(error);
}

void gb_environment_destroy(gb_environment *environment) {
    if (!environment) return;
    const gb_allocator allocator = environment->allocator;
    gb_release(&allocator, environment->texels);
    gb_release(&allocator, environment);
}
