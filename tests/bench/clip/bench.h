// The clipper's benchmark: each experiment times the library beside baselines in plain C, and
// checks that they give the same results. Both sides are built for the same instruction set.
#ifndef GB_BENCH_CLIP_BENCH_H
#define GB_BENCH_CLIP_BENCH_H

#include "clip/batch.h"
#include "clip/direct.h"
#include "simd/back_ends.h"

// ---- What is built for each instruction set

enum { STAGE_BOUNDARIES = 6 };

typedef struct stage_job {
    const float (*triangles)[3][4];
    size_t count; // a multiple of MAX_LANES
    gb_boundary boundaries[STAGE_BOUNDARIES];
    float *vertices;            // of all the polygons, in the clipper's own layout
    float (*first_vertices)[4]; // of each, or zeros where nothing is left
} stage_job;

typedef struct baselines {
    void (*null)(const gb_bare_job *job);
    void (*direct)(const gb_bare_job *job);
    void (*stage)(const stage_job *job);
    void (*outcodes)(const gb_outcode_job *job);
    // Triangles against the frustum. The first reads the vertex format from the job, as the library
    // does. The second is compiled for four attributes and two colours.
    void (*clip_any_vertices)(const gb_polygon_job *job);
    void (*clip_zohars_vertices)(const gb_polygon_job *job);
} baselines;

GB_DECLARE_KERNELS(baselines, plain_unvectorized);
GB_DECLARE_KERNELS(baselines, plain_vectorized);

// Vector code that the library has no public function for.
typedef struct lane_kernels {
    void (*null)(const gb_bare_job *job); // the count is a multiple of MAX_LANES
    void (*stage)(const stage_job *job);
} lane_kernels;

GB_DECLARE_KERNELS(lane_kernels, lane_kernels);

// ---- Timing

// Results go to one buffer of this many primitives, as if each batch were used before the next.
enum { BATCH = 2048 };

// One pass through the experiments.
typedef struct heat {
    gb_isa isa;
    int rounds;
} heat;

// One way to do an experiment's work: a baseline or, without one, the library.
typedef struct contender {
    const baselines *plain;
    const lane_kernels *lanes;
    gb_isa isa;
    bool is_null, is_specialized;
    double nanoseconds; // for each primitive
} contender;

// Plain C that the compiler may not vectorize, the same where it may, and the library.
enum { UNVECTORIZED, VECTORIZED, OURS, CONTENDERS };
void list_contenders(const heat *h, contender list[CONTENDERS]);

typedef struct experiment {
    void (*run_batch)(const void *data, const contender *who, size_t first, size_t count);
    const void *data;
    size_t count;        // primitives
    const void *results; // what must be the same after a batch, for all but Null
    size_t result_bytes; // for each primitive
} experiment;

// Times the contenders by turns, and keeps each one's best round. Exits where results differ.
void race(const heat *h, const experiment *e, contender *list, size_t count);
double least_time(const contender *list, size_t count);

// The columns that every table starts with, and then its own. A row is left open for those.
void print_heading(const char *title, const char *further_columns);
void print_times(const char *label, const contender *list);

// ---- Shared by the experiments

void *allocate(size_t count, size_t size);                   // zeroed; exits on failure
float random_between(uint32_t *seed, float low, float high); // the same on every machine
_Noreturn void give_up(const char *why);
void expect_ok(gb_status status, const gb_error *error);

void bench_cut_primitives(const heat *h);
void bench_models(const heat *h, char *const *paths, int count);
void bench_stage(const heat *h);
void bench_flags(const heat *h);
void bench_attributes(const heat *h);

#endif
