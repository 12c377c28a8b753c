// The renderer, and the steps of a call that draws or reports on a frame.
#ifndef GB_RENDERER_RENDERER_H
#define GB_RENDERER_RENDERER_H

#include "effects/ambient/occluders.h"
#include "effects/caps/cap.h"
#include "effects/points/eye_dome.h"
#include "effects/shadows/floor.h"
#include "pipeline/pipeline.h"
#include "scene/texture.h"
#include "simd/back_ends.h"

// The entry points of one instruction set.
typedef struct gb_kernels {
    gb_draw_viewer *view_draws;
    void (*draw_tile)(const gb_pass *pass, gb_worker *worker, gb_pixel_box area);
    void (*count_unvisited)(const gb_pass *pass, gb_worker *worker, const gb_draw_state *draw,
                            const gb_node *node);
    gb_ambient_step *find_open_shares;
    gb_run_step *find_lit_shares, *light_eye_dome;
    gb_floor_painter *paint_floor;
    gb_background_step *shade_floor;
} gb_kernels;

GB_DECLARE_KERNELS(gb_kernels, gb_kernels);

// A worker's stretch of the tiles, which other workers take from too.
typedef struct gb_stretch {
    alignas(GB_CACHE_LINE) atomic_uint next;
    uint32_t end;
    bool begun; // its worker has forgotten the pass before
} gb_stretch;

enum { GB_MAX_DEPTH_MAPS = GB_FLOOR_MAPS + GB_MAX_SHADOW_LEVELS + 1 };

// Those that read depth maps.
typedef struct gb_effects {
    gb_depth_map *maps;   // NULL until a frame has needed one
    gb_page_shelf *shelf; // the same, and for a lone worker
    gb_shadows shadows;
    gb_floor floor;
    gb_eye_dome eye_dome;
} gb_effects;

struct gb_renderer {
    gb_allocator allocator;
    const gb_kernels *kernels;
    gb_pool *pool;
    uint32_t worker_count;
    gb_worker **workers;
    gb_stretch *stretches;

    // The call that is being served.
    gb_frame frame;
    gb_view view;
    gb_pass pass;
    gb_caps caps;
    gb_occluders occluders;
    gb_texture backdrop;
    gb_effects effects;
    uint64_t parallel_ns;    // that the workers have shared
    double done, pass_share; // of the call's work, for the target's `progress`
    bool cancelled;

    // These grow to the largest frame so far, as the pass's own arrays do.
    _Atomic uint32_t *visited;
    gb_lamp *lamps;
    size_t visited_capacity, entry_capacity, lamp_capacity, backdrop_capacity;
    uint32_t layered_samples; // that the workers' translucent fragments have room for
};

// options.c: reads and checks all that a caller asks for but the draws, as this release knows the
// structs.
gb_status gb_read_call(const gb_frame *frame, const gb_target *target, gb_renderer *renderer,
                       gb_error *error);

// pass.c: whether the frame's picture has something translucent in it.
bool gb_picture_blends(const gb_frame *frame, const gb_draw_table *draws);

// pass.c: works out the constants of a pass with these outputs.
void gb_prepare_pass(const gb_frame *frame, const gb_view *view, uint32_t outputs, gb_pass *pass);

void gb_prepare_screen(const gb_frame *frame, const gb_target *target, uint32_t samples,
                       gb_screen *screen);

// studio.c: checks the frame's lights, and finds room for them and for a backdrop.
gb_status gb_reserve_studio(gb_renderer *renderer, gb_error *error);
// studio.c: adds the lights to a prepared pass that draws a studio picture.
void gb_prepare_studio(gb_renderer *renderer);

// backdrop.c: whether the picture has transmissive surfaces; the memory for what they show, where
// false means that there is none; the pass that draws it; and how the picture's pass finds it.
bool gb_needs_backdrop(const gb_renderer *renderer);
bool gb_reserve_backdrop(gb_renderer *renderer);
void gb_draw_backdrop(gb_renderer *renderer);
void gb_aim_at_backdrop(const gb_renderer *renderer, gb_studio *studio);

// effects.c: finds the memory for the call's effects. False means out of memory.
bool gb_effects_reserve(gb_renderer *renderer);
void gb_effects_release(gb_effects *effects, const gb_allocator *allocator);

// effects.c: adds them to a pass that is otherwise ready to be drawn.
void gb_effects_prepare(gb_renderer *renderer);

// run.c: reads the call, numbers its draws, makes its caps and finds all the memory that its passes
// need. `counted` says that one of them will have GB_OUTPUT_FATES even without statistics.
gb_status gb_renderer_begin(gb_renderer *renderer, const gb_frame *frame, const gb_target *target,
                            bool counted, gb_error *error);

// run.c: draws one pass.
void gb_renderer_run(gb_renderer *renderer, uint32_t outputs);

// run.c: after a pass, completes the workers' counts by the clusters that no tile asked for.
void gb_renderer_count_unvisited(gb_renderer *renderer);

// A worker, ready for the current pass. Only its own thread may ask.
static inline gb_worker *gb_worker_at(const gb_renderer *renderer, uint32_t index) {
    if (!renderer->stretches[index].begun) gb_begin_pass(&renderer->pass, renderer->workers[index]);
    renderer->stretches[index].begun = true;
    return renderer->workers[index];
}

#endif
