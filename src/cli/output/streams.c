// A descriptor goes by many names, such as "-" and /dev/stdout, so the system is asked what lies
// behind each.
#include "cli/output/streams.h"

#include "cli/output/shot.h"
#include "os/console.h"

// COLMAP's files are named by their folder.
enum { NAMED_FILES = CLI_COLMAP_CAMERAS };

bool cli_is_stream(const cli_settings *settings, int file) {
    const char *name = cli_file_pattern(settings, file);
    return name && file < NAMED_FILES && gb_descriptor_named(name) != GB_NO_DESCRIPTOR;
}

static gb_status check_output(const cli_settings *settings, int file, gb_error *error) {
    const char *name = cli_file_pattern(settings, file), *flag = cli_file_flag(file);
    const bool is_binary = file < CLI_CAMERA_JSON;
    const int descriptor = gb_descriptor_named(name);
    // Who joins standard error to standard output has asked for the mixture.
    if (settings->json && descriptor != GB_STANDARD_ERROR &&
        gb_place_is_behind(name, GB_STANDARD_OUTPUT))
        return cli_fail(error, GB_ERROR_ARGUMENT,
                        "%s and --json cannot both write to standard output", flag);
    const gb_status status =
        is_binary ? cli_check_ending(settings, (cli_output)file, error) : GB_OK;
    if (status || descriptor == GB_NO_DESCRIPTOR) return status;
    // Later on, the number of a closed descriptor could be that of one of our own files.
    if (gb_descriptor_check(descriptor))
        return cli_fail(error, GB_ERROR_FILE, "%s %.800s: descriptor %d is not open for writing",
                        flag, name, descriptor);
    if (is_binary && gb_is_terminal(descriptor))
        return cli_fail(error, GB_ERROR_ARGUMENT, "%s %.800s: that is a terminal; redirect it",
                        flag, name);
    return GB_OK;
}

gb_status cli_check_outputs(const cli_settings *settings, gb_error *error) {
    gb_status status = GB_OK;
    for (int file = 0; file < NAMED_FILES && !status; file++)
        if (cli_file_pattern(settings, file)) status = check_output(settings, file, error);
    return status;
}

bool cli_takes_standard_output(const cli_settings *settings) {
    for (int file = 0; file < NAMED_FILES; file++) {
        const char *name = cli_file_pattern(settings, file);
        if (name && gb_descriptor_named(name) != GB_STANDARD_ERROR &&
            gb_place_is_behind(name, GB_STANDARD_OUTPUT))
            return true;
    }
    return settings->json;
}

bool cli_fills_standard_error(const cli_settings *settings) {
    for (cli_output output = 0; output < CLI_CAMERA_JSON; output++) {
        const char *name = settings->outputs[output];
        if (name && gb_descriptor_named(name) != GB_STANDARD_OUTPUT &&
            gb_place_is_behind(name, GB_STANDARD_ERROR))
            return true;
    }
    return false;
}

gb_status cli_check_reports(const cli_settings *settings, const cli_views *views, gb_error *error) {
    if (!cli_fills_standard_error(settings) || !cli_takes_standard_output(settings)) return GB_OK;
    bool reports = settings->stats && !settings->json;
    for (size_t i = 0; i < cli_views_count(views) && !reports; i++)
        reports = cli_views_get(views, i).trace_face >= 0;
    if (!reports) return GB_OK;
    return cli_fail(error, GB_ERROR_ARGUMENT,
                    "--stats and --trace-face need standard output or standard error, and both "
                    "are taken");
}
