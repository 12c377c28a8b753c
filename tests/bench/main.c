// guardband-race: reads its options, finds the scenes, and prints a line for each.
#include "options/words.h"
#include "race.h"

#include <errno.h>
#include <ftw.h>
#include <getopt.h>
#include <math.h>

static const char usage[] =
    "usage: ./dev bench [OPTION...] [SCENE...]\n\n"
    "Times guardband and Mesa's llvmpipe on the same frames: eight views of each scene, with one\n"
    "sample a pixel. A scene is a model, a folder of them, or one of these, which are "
    "generated.\n"
    "The default is all of them.\n\n"
    "  hall, knot, slivers, plant   one still, opaque mesh, with headlight shading, as a file "
    "gets\n"
    "  few, many                    500 and 50,000 instances\n"
    "  sea                          vertices that move in every frame\n"
    "  hedge                        leaves that are cut out\n"
    "  bubbles                      translucent solids, of which only the alpha is compared\n"
    "  survey                       a cloud of points\n"
    "  hall-depth                   depth alone\n"
    "  hall-depth-128, knot-depth-128   the same at 128x128\n\n"
    "  --size WxH       1920x1080\n"
    "  --threads N      for both sides; the default is every CPU that this process may use\n"
    "  --rounds N       3; each side's median round counts\n"
    "  --inside         looks around from the middle of a file's scene, instead of circling it\n"
    "  --growth N       in place of a race: our time and memory for N/100, N/10 and N instances\n"
    "  --svg FILE       also writes a chart\n"
    "  --pictures DIR   also writes each side's last view, into a folder that exists\n";

static settings how = {.width = 1920, .height = 1080, .rounds = 3};
static result *results;
static size_t result_count;
static bool any_failed;

_Noreturn void give_up(const char *what, const char *why) {
    (void)fprintf(stderr, "bench: %s: %s\n", what, why);
    exit(1);
}

void *resize(void *block, size_t count, size_t size) {
    void *resized = reallocarray(block, count ? count : 1, size);
    if (!resized) give_up("memory", strerror(errno));
    return resized;
}

static uint32_t read_number(const char *text, char terminator, unsigned long most) {
    char *end = NULL;
    const unsigned long number = strtoul(text, &end, 10);
    if (*end == terminator && number >= 1 && number <= most) return (uint32_t)number;
    (void)fprintf(stderr, "bench: '%s' is not a valid value\n\n%s", optarg, usage);
    exit(2);
}

static void read_options(int argc, char **argv) {
    const struct option options[] = {
        {"size", 1, NULL, 's'},   {"threads", 1, NULL, 't'}, {"rounds", 1, NULL, 'r'},
        {"inside", 0, NULL, 'i'}, {"svg", 1, NULL, 'c'},     {"pictures", 1, NULL, 'p'},
        {"growth", 1, NULL, 'g'}, {"help", 0, NULL, 'h'},    {0}};
    how.threads = gb_cpu_count();
    for (int option; (option = getopt_long(argc, argv, "h", options, NULL)) != -1;)
        switch (option) {
        case 's':
            how.width = read_number(optarg, 'x', GB_MAX_IMAGE_SIDE);
            how.height = read_number(strchr(optarg, 'x') + 1, '\0', GB_MAX_IMAGE_SIDE);
            break;
        case 't': how.threads = read_number(optarg, '\0', GB_MAX_THREADS); break;
        case 'r': how.rounds = read_number(optarg, '\0', 10000); break;
        case 'g': how.growth = read_number(optarg, '\0', 4000000); break;
        case 'i': how.inside = true; break;
        case 'c': how.chart = optarg; break;
        case 'p': how.pictures = optarg; break;
        default: (void)fputs(usage, option == 'h' ? stdout : stderr); exit(option == 'h' ? 0 : 2);
        }
}

static void race_and_report(const course *scene) {
    const result row = run_race(scene, &how);
    results = resize(results, result_count + 1, sizeof row);
    results[result_count++] = row;
    printf("%-20s %10zu %12.2f %13.2f %7.1fx %12.1f%%\n", row.name, row.primitives, row.theirs_ms,
           row.ours_ms, row.theirs_ms / row.ours_ms, 100 * row.agreement);
    (void)fflush(stdout);
}

static void race_generated(size_t index) {
    course scene = generate_scene(index);
    race_and_report(&scene);
    destroy_generated(&scene);
}

static void aim_at_file(gb_camera *camera, int view, const gb_scene_info *info) {
    camera->azimuth = 10 + 360.0 * view / VIEWS;
    if (!how.inside) return;
    const double angle = camera->azimuth * M_PI / 180, way[] = {sin(angle), 0, cos(angle)};
    for (int k = 0; k < 3; k++) {
        const double extent = info->bounds_max[k] - info->bounds_min[k];
        camera->eye[k] = info->bounds_min[k] + extent * (k == 1 ? 0.25 : 0.5);
        camera->target[k] = camera->eye[k] + extent * way[k];
    }
    camera->fov = 60;
    // A fitted near plane is too close for the precision of OpenGL's depth.
    camera->near_distance = hypot(info->bounds_max[0] - info->bounds_min[0],
                                  info->bounds_max[2] - info->bounds_min[2]) /
                            1000;
}

// Lines and points stay out of the race.
static void race_file(const char *path, const char *name) {
    gb_scene *loaded = NULL;
    gb_error error;
    size_t count = 0;
    if (gb_scene_load(path, NULL, &loaded, &error) != GB_OK) {
        (void)fprintf(stderr, "bench: %s\n", error.message);
        any_failed = true;
    } else if (!captured.mesh_count)
        (void)fprintf(stderr, "bench: %s has no triangles\n", path);
    const gb_draw *draws = loaded ? gb_scene_draws(loaded, &count) : NULL;
    course scene = new_course(name);
    for (size_t i = 0; i < count; i++)
        if (captured_mesh(draws[i].mesh)) *add_draw(&scene, draws[i].mesh) = draws[i];
    for (int k = 0; scene.draw_count && k < VIEWS; k++)
        aim_at_file(&scene.cameras[k], k, gb_scene_get_info(loaded));
    if (scene.draw_count) race_and_report(&scene);
    forget_course(&scene);
    gb_scene_destroy(loaded);
    forget_captured();
}

static int visit(const char *path, const struct stat *status, int type, struct FTW *place) {
    (void)status;
    const char *name = path + place->base;
    const bool is_model = cli_model_stem_length(name) > 0;
    if (type == FTW_F && (is_model || place->level == 0)) race_file(path, name);
    return 0;
}

static void race_named(const char *name) {
    for (size_t i = 0; generated_scene_name(i); i++)
        if (strcmp(name, generated_scene_name(i)) == 0) {
            race_generated(i);
            return;
        }
    if (nftw(name, visit, 16, 0) != 0) give_up(name, strerror(errno));
}

int main(int argc, char **argv) {
    read_options(argc, argv);
    if (how.growth) {
        report_growth(&how);
        return 0;
    }
    char caption[200];
    (void)snprintf(caption, sizeof caption,
                   "Time for a frame at %ux%u, %u threads: guardband (%s) and %s", how.width,
                   how.height, how.threads, gb_isa_name(gb_isa_best()), llvmpipe_start(&how));
    printf("%s\n\n%-20s %10s %12s %13s %8s %13s\n", caption, "scene", "primitives", "llvmpipe ms",
           "guardband ms", "lead", "pixels alike");
    for (int i = optind; i < argc; i++) race_named(argv[i]);
    for (size_t i = 0; optind == argc && generated_scene_name(i); i++) race_generated(i);
    if (how.chart && !write_chart(how.chart, results, result_count, caption))
        give_up(how.chart, strerror(errno));
    return any_failed;
}
