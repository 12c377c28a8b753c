// One scene on both sides. A first pass warms them up and compares their pictures. Then they take
// turns at whole rounds of views, and each is credited with its median round.
#include "race.h"

#include <math.h>
#include <time.h>

typedef struct track {
    const course *scene;
    gb_view views[VIEWS];
    gb_renderer *renderer;
    gb_frame frame;
    gb_target target;
    gb_mesh_desc moving;
    uint8_t *pixels; // four bytes each: colours or depths
} track;

static double now_ms(void) {
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return (double)time.tv_sec * 1e3 + (double)time.tv_nsec * 1e-6;
}

static void draw_ours(track *lap, int view) {
    gb_error error;
    const moving_vertex *pose = lap->scene->poses[view];
    if (pose) {
        lap->moving.positions.data = pose->position;
        lap->moving.normals.data = pose->normal;
        if (gb_mesh_update(captured.meshes[0].original, &lap->moving, &error))
            give_up(lap->scene->name, error.message);
    }
    lap->frame.view = &lap->views[view];
    if (gb_render(lap->renderer, &lap->frame, &lap->target, &error))
        give_up(lap->scene->name, error.message);
}

static void draw_theirs(track *lap, int view) {
    llvmpipe_draw(&lap->views[view], lap->scene->poses[view]);
}

static void prepare_frame(gb_frame *frame, const course *scene) {
    gb_frame_defaults(frame, sizeof *frame);
    frame->draws = scene->draws;
    frame->draw_count = scene->draw_count;
    frame->shading = scene->look == BLENDED  ? GB_SHADING_STUDIO
                     : scene->look == POINTS ? GB_SHADING_UNLIT
                                             : GB_SHADING_HEADLIGHT;
    frame->cull = scene->two_sided ? GB_CULL_NONE : GB_CULL_BACK;
    frame->samples = 1;
    frame->point_size = 1;
    memcpy(frame->background, (uint8_t[]){0, 0, 0, scene->look == BLENDED ? 0 : 255}, 4);
}

static void prepare(track *lap, const settings *how, const gb_allocator *allocator) {
    const course *scene = lap->scene;
    gb_error error;
    gb_renderer_desc desc;
    gb_renderer_desc_defaults(&desc, sizeof desc);
    desc.threads = how->threads;
    desc.allocator = allocator;
    if (gb_renderer_create(&desc, &lap->renderer, &error)) give_up("guardband", error.message);
    prepare_frame(&lap->frame, scene);
    lap->moving = scene->moving;
    lap->moving.positions.stride = lap->moving.normals.stride = sizeof(moving_vertex);
    lap->moving.threads = how->threads;

    gb_target *target = &lap->target;
    gb_target_defaults(target, sizeof *target);
    target->width = scene->side ? scene->side : how->width;
    target->height = scene->side ? scene->side : how->height;
    void *pixels = lap->pixels = resize(NULL, (size_t)target->width * target->height, 4);
    if (scene->look == DEPTH_ALONE)
        target->depth = pixels;
    else
        target->color = pixels;
    for (int i = 0; i < VIEWS; i++) {
        gb_view_defaults(&lap->views[i], sizeof(gb_view));
        if (gb_camera_resolve(&scene->cameras[i], scene->draws, scene->draw_count, target->width,
                              target->height, &lap->views[i], &error))
            give_up(scene->name, error.message);
    }
}

static void finish(track *lap) {
    free(lap->pixels);
    gb_renderer_destroy(lap->renderer);
}

// ---- Comparing the pictures

static float depth_at(const uint8_t *pixel) {
    float depth;
    memcpy(&depth, pixel, sizeof depth);
    return depth;
}

// The depth buffer holds a + b / distance, and 1 where nothing is.
static void to_distances(uint8_t *pixels, size_t bytes, const gb_view *view) {
    const double *z = view->world_to_clip + 8, *w = view->world_to_clip + 12;
    const double a =
        (z[0] * w[0] + z[1] * w[1] + z[2] * w[2]) / (w[0] * w[0] + w[1] * w[1] + w[2] * w[2]);
    const double b = z[3] - a * w[3];
    for (size_t i = 0; i < bytes; i += 4) {
        const float stored = depth_at(pixels + i);
        const float distance = stored < 1 ? (float)(b / (stored - a)) : 0;
        memcpy(pixels + i, &distance, sizeof distance);
    }
}

// Depths within a hundredth, and colours within 16 levels. Where the two light a scene differently,
// alpha still counts the layers.
static bool is_alike(look kind, const uint8_t *a, const uint8_t *b) {
    if (kind == DEPTH_ALONE) return fabsf(depth_at(a) - depth_at(b)) <= 0.01f * depth_at(a);
    if (kind == BLENDED) return abs(a[3] - b[3]) <= 4;
    return abs(a[0] - b[0]) <= 16 && abs(a[1] - b[1]) <= 16 && abs(a[2] - b[2]) <= 16;
}

// Depths become greys first, in place.
static void save_picture(const track *lap, const settings *how, const char *side, uint8_t *pixels) {
    const uint32_t width = lap->target.width, height = lap->target.height;
    for (size_t i = 0; lap->target.depth && i < 4 * (size_t)width * height; i += 4) {
        const float depth = depth_at(pixels + i);
        const uint8_t grey = depth > 0 ? (uint8_t)(255 / (1 + depth / 10)) : 0;
        memcpy(pixels + i, (uint8_t[]){grey, grey, grey, 255}, 4);
    }
    char path[4096];
    gb_error error;
    (void)snprintf(path, sizeof path, "%s/%s-%s.png", how->pictures, lap->scene->name, side);
    if (gb_save_pixels(path, pixels, GB_PIXELS_RGBA8, width, height, NULL, &error))
        give_up("a picture", error.message);
}

// The share of pixels that are alike, over all views.
static double compare_pictures(track *lap, const settings *how) {
    const size_t row = 4 * (size_t)lap->target.width, bytes = row * lap->target.height;
    uint8_t *theirs = resize(NULL, 2, bytes), *upside_down = theirs + bytes;
    size_t alike = 0;
    for (int view = 0; view < VIEWS; view++) {
        draw_ours(lap, view);
        draw_theirs(lap, view);
        llvmpipe_read(upside_down);
        for (size_t y = 0; y < bytes; y += row)
            memcpy(theirs + y, upside_down + bytes - row - y, row);
        if (lap->target.depth) to_distances(theirs, bytes, &lap->views[view]);
        for (size_t i = 0; i < bytes; i += 4)
            alike += is_alike(lap->scene->look, lap->pixels + i, theirs + i);
    }
    if (how->pictures) save_picture(lap, how, "guardband", lap->pixels);
    if (how->pictures) save_picture(lap, how, "llvmpipe", theirs);
    free(theirs);
    return 4.0 * (double)alike / (double)(VIEWS * bytes);
}

// ---- Timing

static double time_round(track *lap, void (*draw)(track *, int)) {
    const double start = now_ms();
    for (int view = 0; view < VIEWS; view++) draw(lap, view);
    return (now_ms() - start) / VIEWS;
}

static int by_value(const void *a, const void *b) {
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

static double median(double *values, size_t count) {
    qsort(values, count, sizeof *values, by_value);
    return (values[(count - 1) / 2] + values[count / 2]) / 2;
}

result run_race(const course *scene, const settings *how) {
    track lap = {.scene = scene};
    result outcome = {0};
    for (size_t i = 0; i < scene->draw_count; i++) {
        const peer_mesh *mesh = captured_mesh(scene->draws[i].mesh);
        outcome.primitives += scene->look == POINTS ? mesh->vertex_count : mesh->index_count / 3;
    }
    memcpy(outcome.name, scene->name, sizeof outcome.name);
    prepare(&lap, how, NULL);
    llvmpipe_load(scene, lap.target.width, lap.target.height);
    outcome.agreement = compare_pictures(&lap, how);
    double *ours = resize(NULL, how->rounds, 2 * sizeof *ours), *theirs = ours + how->rounds;
    for (uint32_t round = 0; round < how->rounds; round++) {
        ours[round] = time_round(&lap, draw_ours);
        theirs[round] = time_round(&lap, draw_theirs);
    }
    outcome.ours_ms = median(ours, how->rounds);
    outcome.theirs_ms = median(theirs, how->rounds);
    free(ours);
    llvmpipe_unload();
    finish(&lap);
    return outcome;
}

double run_alone(const course *scene, const settings *how, const gb_allocator *allocator) {
    track lap = {.scene = scene};
    prepare(&lap, how, allocator);
    const double warm_up = time_round(&lap, draw_ours);
    double *times = resize(NULL, how->rounds, sizeof *times);
    for (uint32_t round = 0; round < how->rounds; round++)
        times[round] = time_round(&lap, draw_ours);
    const double ms = how->rounds ? median(times, how->rounds) : warm_up;
    free(times);
    finish(&lap);
    return ms;
}
