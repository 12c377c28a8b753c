// Errors, memory and instruction sets, and the rules that hold across the library:
//
// - A struct that starts with `size` may grow in later releases. Fill it with its defaults
//   function, as in gb_frame_defaults(&frame, sizeof frame), then set what you need. Zero is an
//   ordinary value. The elements of an array of such structs are `size` bytes apart.
// - A function that can fail returns a status and fills `error`, which may be NULL. After a failure
//   there is nothing to release. Destroy functions accept NULL.
// - Pointers are borrowed for the length of the call, unless a comment says otherwise.
// - Any thread may call any function, and threads may share whatever they pass as const.
// - Matrices are stored row by row and multiply column vectors.
// - The library never prints, exits or aborts, and has no global state. Results do not depend on
//   the caller's locale, rounding mode or denormal mode.
#ifndef GUARDBAND_BASE_H
#define GUARDBAND_BASE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define GB_VERSION_MAJOR 1
#define GB_VERSION_MINOR 1
#define GB_VERSION_PATCH 0

#if defined(__GNUC__)
#define GB_API __attribute__((visibility("default")))
#else
#define GB_API
#endif

#ifdef __cplusplus
extern "C" {
#endif

// The version of the library that is linked, as "MAJOR.MINOR.PATCH". The text is static.
GB_API const char *gb_version(void);

typedef enum gb_status {
    GB_OK = 0,
    GB_ERROR_ARGUMENT = 1, // a wrong call; the message names the field
    GB_ERROR_MEMORY = 2,
    GB_ERROR_FILE = 3,   // a file could not be opened, read or written
    GB_ERROR_FORMAT = 4, // a file holds nothing that can be used
    GB_ERROR_LIMIT = 5,
    GB_ERROR_CANCELLED = 6
} gb_status;

typedef struct gb_error {
    gb_status status;
    char message[1020]; // one line, without a line end
} gb_error;

// Replaces malloc and free. Workers call both, so they must be thread-safe. An object copies the
// struct, and uses it until it is destroyed. One that is all zeros means malloc.
typedef struct gb_allocator {
    void *(*allocate)(void *user, size_t bytes); // aligned as malloc's; NULL on failure
    void (*release)(void *user, void *block);    // never called with NULL
    void *user;
} gb_allocator;

// Every instruction set gives the same bytes.
typedef enum gb_isa {
    GB_ISA_BEST = 0, // the widest that this CPU has
    GB_ISA_SCALAR = 1,
    GB_ISA_SSE2 = 2,
    GB_ISA_AVX2 = 3,
    GB_ISA_AVX512 = 4,
    GB_ISA_NEON = 5
} gb_isa;

// Whether both this build and this CPU have the instruction set.
GB_API bool gb_isa_available(gb_isa isa);
// What GB_ISA_BEST stands for on this CPU.
GB_API gb_isa gb_isa_best(void);
// "best", "scalar", "sse2", "avx2", "avx512" or "neon"; NULL for any other value. Static text.
GB_API const char *gb_isa_name(gb_isa isa);

// The CPUs that this process may use, by its affinity and its container's quota. At least 1.
GB_API uint32_t gb_cpu_count(void);

#define GB_MAX_THREADS 1024

// Gets the share of a long call's work that is done, 0 to 1, on the thread that made the call.
// Returning false ends the call with GB_ERROR_CANCELLED.
typedef bool gb_progress(void *user, double done);

#ifdef __cplusplus
}
#endif
#endif
