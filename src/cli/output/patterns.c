// What a scene's name adds to a pattern is never "." or "..", so no model can lead an output out of
// the folder that the pattern names.
#include "cli/output/patterns.h"

#include "options/words.h"
#include "os/places.h"

#include <assert.h>
#include <string.h>

const char *cli_file_pattern(const cli_settings *settings, int file) {
    assert(file >= 0 && file < CLI_FILE_COUNT);
    if (file < CLI_OUTPUT_COUNT) return settings->outputs[file];
    return file == CLI_TRANSFORMS ? settings->transforms : settings->colmap;
}

// A name of dots alone keeps its ending.
static size_t without_ending(const char *name, size_t length) {
    for (size_t dot = length, dots = strspn(name, "."); dot-- > dots;)
        if (name[dot] == '.') return dot;
    return length;
}

static int append_scene(char *to, size_t room, const cli_call *call, const char *scene,
                        bool with_folders) {
    if (!strcmp(scene, "-")) return snprintf(to, room, "stdin");
    char path[GB_PATH_BYTES];
    gb_place_join(call->here, scene, path);
    const char *name = strrchr(path, '/') + 1;
    size_t length = without_ending(name, strlen(name));
    if (cli_is_word(".gz", name + length, strlen(name + length)))
        length = without_ending(name, length);
    const char *below_root = path + strlen(call->root);
    const char *start = with_folders && below_root < name ? below_root : name;
    return snprintf(to, room, "%.*s", (int)(name + length - start), start);
}

static bool take(const char **pattern, const char *word) {
    const bool is_there = !strncmp(*pattern, word, strlen(word));
    if (is_there) *pattern += strlen(word);
    return is_there;
}

bool cli_file_name(const cli_call *call, int file, const char *scene, size_t view,
                   char name[GB_PATH_BYTES]) {
    static const char *const inside[CLI_FILE_COUNT] = {[CLI_COLMAP_CAMERAS] = "/cameras.txt",
                                                       [CLI_COLMAP_IMAGES] = "/images.txt",
                                                       [CLI_COLMAP_POINTS] = "/points3D.txt"};
    const char *whole = cli_file_pattern(&call->settings, file);
    size_t used = 0;
    for (const char *pattern = whole; *pattern && used < GB_PATH_BYTES;) {
        char *to = name + used;
        const size_t room = GB_PATH_BYTES - used;
        if (*pattern == '{' && take(&pattern, "{n}"))
            used += (size_t)snprintf(to, room, "%04zu", view);
        else if (*pattern == '{' && take(&pattern, "{model}"))
            used += (size_t)append_scene(to, room, call, scene, false);
        else if (*pattern == '{' && take(&pattern, "{path}"))
            used += (size_t)append_scene(to, room, call, scene, true);
        else
            name[used++] = *pattern++;
    }
    if (inside[file] && used < GB_PATH_BYTES)
        used += (size_t)snprintf(name + used, GB_PATH_BYTES - used, "%s", inside[file]);
    name[used < GB_PATH_BYTES ? used : GB_PATH_BYTES - 1] = '\0';
    // Only the user may ask for standard output.
    if (!strcmp(name, "-") && strcmp(whole, "-") != 0) memcpy(name, "./-", sizeof "./-");
    return used < GB_PATH_BYTES;
}
