// The clipper's benchmark: each experiment times the library beside baselines in plain C, and
// checks that they give the same results.
#ifndef GB_BENCH_CLIP_BENCH_H
#define GB_BENCH_CLIP_BENCH_H

#include "clip/batch.h"

// ---- Baselines

typedef struct baselines {
    void (*null)(const gb_bare_job *job);
    void (*direct)(const gb_bare_job *job);
    void (*outcodes)(const gb_outcode_job *job);
    // Triangles against the frustum. The first reads the vertex format from the job, as the library
    // does. The second is compiled for four attributes and two colours.
    void (*clip_any_vertices)(const gb_polygon_job *job);
    void (*clip_zohars_vertices)(const gb_polygon_job *job);
} baselines;

extern const baselines plain_unvectorized, plain_vectorized;

// Null with the library's own loads and stores. The count is a multiple of MAX_LANES.
typedef void null_clipper(const gb_bare_job *job);
null_clipper null_scalar, null_sse2, null_avx2, null_avx512, null_neon;

// ---- Timing

// Results go to one buffer of this many primitives, as if each batch were used before the next.
enum { BATCH = 2048 };

// One way to do an experiment's work: a baseline or, without one, the library.
typedef struct contender {
    const baselines *plain;
    gb_isa isa;
    bool is_null, is_specialized;
    double nanoseconds; // for each primitive
} contender;

// The two plain builds, then the library on each instruction set that this CPU has.
enum { UNVECTORIZED, VECTORIZED, FIRST_ISA, MAX_CONTENDERS = 16 };
size_t list_contenders(contender *list);

typedef struct experiment {
    void (*run_batch)(const void *data, const contender *who, size_t first, size_t count);
    const void *data;
    size_t count;        // primitives
    const void *results; // what must be the same after a batch, for all but Null
    size_t result_bytes; // for each primitive
} experiment;

// Times the contenders by turns, and keeps each one's best round. Exits where results differ.
void race(const experiment *e, contender *list, size_t count, int rounds);

// The columns that every table starts with. Neither ends the line.
void print_heading(const char *title);
void print_times(const char *label, const contender *list);

// ---- Shared by the experiments

void *allocate(size_t count, size_t size);                   // zeroed; exits on failure
float random_between(uint32_t *seed, float low, float high); // the same on every machine
void expect_ok(gb_status status, const gb_error *error);

void bench_cut_primitives(int rounds);
void bench_models(char *const *paths, int count, int rounds);
void bench_flags(int rounds);
void bench_attributes(int rounds);

#endif
