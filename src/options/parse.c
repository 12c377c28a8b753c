// The program's own words: a command, scenes and options, in any order.
#include "options/line.h"
#include "options/program.h"
#include "options/words.h"
#include "os/places.h"

#include <stdlib.h>
#include <string.h>

// A first word that names no command starts the short form, unless it cannot be a file either.
static gb_status read_first_word(cli_call *call, const char *word, gb_error *error) {
    cli_speller speller = {.typed = word, .length = strlen(word)};
    for (cli_command command = CLI_RENDER; command < CLI_COMMAND_COUNT; command++) {
        if (!strcmp(word, cli_commands[command].name)) call->command = command;
        cli_offer_spelling(&speller, cli_commands[command].name);
    }
    if (call->command != CLI_NO_COMMAND)
        call->command_word = word;
    else if (!strcmp(word, "help"))
        call->settings.help = true;
    else if (strpbrk(word, "./") || !strcmp(word, "-") || gb_place_exists(word))
        call->scenes[call->scene_count++] = word;
    else
        return cli_fail(error, GB_ERROR_ARGUMENT,
                        "'%.400s' is neither a command nor a file; the nearest command is %s", word,
                        speller.nearest);
    return GB_OK;
}

static gb_status read_words(cli_call *call, cli_line *line, char *const *words, size_t count,
                            gb_error *error) {
    gb_status status = GB_OK;
    bool options_ended = false;
    for (size_t i = 0, used = 0; i < count && !status; i += used) {
        const char *word = words[i];
        used = 1;
        if (!options_ended && !strcmp(word, "--"))
            options_ended = true;
        else if (!options_ended && word[0] == '-' && word[1])
            status = cli_line_read(line, (const char *const *)words + i, count - i, &used, error);
        else if (!options_ended && call->command == CLI_NO_COMMAND && !call->scene_count)
            status = read_first_word(call, word, error);
        else
            call->scenes[call->scene_count++] = word;
    }
    return status;
}

// Whether anything is asked for that a window does not give.
static bool wants_results(const cli_settings *settings) {
    for (int i = 0; i < CLI_OUTPUT_COUNT; i++)
        if (settings->outputs[i]) return true;
    if (settings->transforms || settings->colmap) return true;
    return settings->json || settings->stats || settings->trace_face >= 0;
}

static bool is_piped(const char *name) { return name && !strcmp(name, "-"); }

static gb_status check_scenes(const cli_call *call, gb_error *error) {
    const cli_settings *settings = &call->settings;
    const cli_command_text *text = &cli_commands[call->command];
    const size_t fewest = call->command == CLI_VIEW || call->command == CLI_STAGES ? 0 : 1;
    const size_t most = call->command == CLI_STAGES                         ? 0
                        : call->command == CLI_BENCH && !settings->together ? 1
                                                                            : SIZE_MAX;
    if (call->scene_count < fewest && !settings->list)
        return cli_fail(error, GB_ERROR_ARGUMENT, "no scene is named: guardband %s %s", text->name,
                        text->arguments);
    if (call->scene_count > most)
        return cli_fail(error, GB_ERROR_ARGUMENT, "'%.400s' is one word too many: guardband %s %s",
                        call->scenes[most], text->name, text->arguments);
    size_t from_input = (size_t)is_piped(settings->views) + is_piped(settings->list) +
                        is_piped(settings->camera_from);
    for (size_t i = 0; i < call->scene_count; i++) from_input += is_piped(call->scenes[i]);
    if (from_input > 1)
        return cli_fail(error, GB_ERROR_ARGUMENT, "standard input, '-', can be read only once");
    return GB_OK;
}

static gb_status check_call(const cli_call *call, const cli_line *line, gb_error *error) {
    const cli_settings *settings = &call->settings;
    const cli_option *misplaced = cli_line_misplaced(line, 1U << call->command);
    if (misplaced)
        return cli_fail(error, GB_ERROR_ARGUMENT, "%s does not take %s; see guardband %s --help",
                        cli_commands[call->command].name, misplaced->name,
                        cli_commands[call->command].name);
    gb_status status = cli_check_isa(settings, error);
    if (!status) status = check_scenes(call, error);
    if (status) return status;
    if (call->command == CLI_RENDER && !wants_results(settings))
        return cli_fail(error, GB_ERROR_ARGUMENT, "render needs an output, such as -o OUT.png");
    // A views file may mend the command line's camera, so then each of its lines is checked.
    return settings->views ? GB_OK : cli_check_view(settings, error);
}

// The viewer walks through a folder by itself, and `guardband view` only hands its words on.
static gb_status find_scenes(cli_call *call, bool is_viewer, gb_error *error) {
    const cli_settings *settings = &call->settings;
    if (!call->scene_count && !settings->list) return GB_OK;
    if (call->command == CLI_VIEW && !(is_viewer && (settings->list || settings->together)))
        return GB_OK;
    const gb_status status = cli_gather_inputs(call, error);
    if (status || call->command != CLI_BENCH || cli_scenes_drawn(call) == 1) return status;
    return cli_fail(error, GB_ERROR_ARGUMENT, "bench takes one model, or --together; there are %zu",
                    call->scene_count);
}

static gb_status finish_call(cli_call *call, const cli_line *line, gb_error *error) {
    cli_settings *settings = &call->settings;
    if (settings->help || settings->version) return GB_OK;
    if (call->command == CLI_NO_COMMAND && !call->scene_count && !settings->list)
        return cli_fail(error, GB_ERROR_ARGUMENT, "name a command or a scene; see --help");
    if (call->command == CLI_NO_COMMAND)
        call->command = wants_results(settings) ? CLI_RENDER : CLI_VIEW;
    if (call->command == CLI_BENCH && !cli_given(settings, "--aa")) settings->frame.samples = 1;
    settings->load.threads = settings->renderer.threads;
    cli_line_finish(line);
    return check_call(call, line, error);
}

gb_status cli_parse(cli_command command, char *const *words, size_t count, cli_call *call,
                    gb_error *error) {
    *call = (cli_call){.command = command, .scenes = calloc(count + 1, sizeof *call->scenes)};
    if (!call->scenes) return cli_fail(error, GB_ERROR_MEMORY, "out of memory");
    cli_settings_defaults(&call->settings);
    cli_line line = {.settings = &call->settings, .read_camera = cli_read_camera};
    gb_status status = read_words(call, &line, words, count, error);
    if (!status) status = finish_call(call, &line, error);
    if (!status && !call->settings.help && !call->settings.version)
        status = find_scenes(call, command == CLI_VIEW, error);
    if (status) cli_call_release(call);
    return status;
}

void cli_call_release(cli_call *call) {
    free(call->scenes);
    free(call->paths);
    call->paths = NULL;
    call->scenes = NULL;
    call->scene_count = 0;
}
