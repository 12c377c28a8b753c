// What every step of one load shares: the options and their limits, the workers, the notes and the
// error.
//
// A step returns false when the load must stop. It calls gb_load_fail first, unless memory ran out:
// that is what a failure with no message means.
#ifndef GB_IO_FILE_LOADER_H
#define GB_IO_FILE_LOADER_H

#include "base/pool.h"
#include "io/file/names.h"
#include "io/file/notes.h"

typedef struct gb_loader {
    gb_load_options options;
    const gb_allocator *allocator; // the scene's copy
    gb_notes *notes;               // the scene's
    gb_names *files;               // the scene's: the paths that were read
    const char *path;              // the model's; NULL for standard input
    const char *name;              // the model's, for messages
    const char *confine;           // the option's real path, or NULL
    gb_pool *pool;
    uint64_t seed; // of hash tables
    double done;   // the most progress that was reported
    gb_error error;
} gb_loader;

// Sets the error to "FILE:LINE: MESSAGE".
void gb_load_set_error(gb_loader *loader, gb_status status, gb_place place, const char *format, ...)
    __attribute__((format(printf, 4, 5)));
#define gb_load_fail(...) (gb_load_set_error(__VA_ARGS__), false)

// Whether the caller allows that kind of guess.
bool gb_may_guess(const gb_loader *loader, gb_note_kind kind);
// Notes a guess that is due `times` times, and returns whether to act on it: false if that is 0 or
// the caller refuses it.
bool gb_guess(gb_loader *loader, gb_note_kind kind, gb_place place, uint64_t times,
              const char *format, ...) __attribute__((format(printf, 5, 6)));

// Where each step ends, as a share of the whole load.
#define GB_DONE_PARSING 0.5
#define GB_DONE_TRIANGLES 0.55
#define GB_DONE_NORMALS 0.6
#define GB_DONE_TEXTURES 0.8

// Fails if the caller is strict and there has been a warning.
bool gb_load_check_strict(gb_loader *loader);
// That, then reports progress and fails if the caller cancels. On the loading thread only. Progress
// never goes back, though a file of several shapes passes the same steps for each.
bool gb_load_checkpoint(gb_loader *loader, double done);

// Makes a step that reports its own progress, from 0 to 1, a stretch of the load's.
typedef struct gb_load_step {
    gb_loader *loader;
    double from, to;
} gb_load_step;

bool gb_load_step_progress(void *step, double done);

static inline gb_place gb_model_place(const gb_loader *loader, uint64_t line) {
    return (gb_place){loader->name, line};
}

// Work on many items is cut into blocks of a fixed size, whatever the thread count.
enum { GB_BLOCK_ITEMS = 4096 };

typedef struct gb_range {
    uint32_t begin, end;
} gb_range;

static inline size_t gb_block_count(size_t items) {
    return (items + GB_BLOCK_ITEMS - 1) / GB_BLOCK_ITEMS;
}

static inline gb_range gb_block_range(size_t block, size_t items) {
    return (gb_range){(uint32_t)(block * GB_BLOCK_ITEMS),
                      (uint32_t)gb_smaller((block + 1) * GB_BLOCK_ITEMS, items)};
}

#endif
