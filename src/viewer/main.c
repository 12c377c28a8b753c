// guardband-viewer: what `guardband view` runs, with the same arguments. It is a program of its own
// so that the command never links SDL.
#include "window.h"

#include "os/unattended.h"

// The status is 1 also where files were tried and none could be shown.
static int run(const cli_call *call) {
    viewer viewer;
    gb_error error;
    gb_status status = viewer_init(&viewer, call, &error);
    if (!status) status = window_run(&viewer, &error);
    const bool showed_nothing = viewer.load_failed && !viewer.session.scene;
    viewer_release(&viewer);
    return status ? cli_report_error(&error) : showed_nothing;
}

int main(int argc, char **argv) {
    cli_call call;
    gb_error error;
    if (cli_parse(CLI_VIEW, argv + 1, (size_t)argc - 1, &call, &error))
        return cli_report_error(&error);

    gb_outlive_readers();
    int status = 0;
    if (call.settings.help)
        cli_print_help(stdout, CLI_VIEW);
    else if (call.settings.version)
        cli_print_version(stdout);
    else
        status = run(&call);
    cli_call_release(&call);
    return status;
}
