// The `guardband` command.
#include "cli/commands.h"
#include "cli/output/streams.h"
#include "os/console.h"
#include "os/process.h"

// The window is a program of its own, so that this one never links SDL2. It gets our own words,
// less the name of the command. This returns only where it cannot be started.
static int become_viewer(const cli_call *call, char **arguments) {
    char **kept = arguments + 1;
    for (char **word = kept; *word; word++)
        if (*word != call->command_word) *kept++ = *word;
    *kept = NULL;

    char path[GB_PATH_BYTES];
    const int failure = gb_process_become("guardband-viewer", arguments, path);
    cli_report("cannot start %s: %s. It is built where SDL2 is found, and is a package of its own. "
               "`guardband render SCENE -o OUT.png` needs no window.",
               path, gb_cause_of(failure).text);
    return 1;
}

static void report_note(void *unused, const char *text) {
    (void)unused;
    cli_report("note: %s", text);
}

static int run(const cli_call *call, char **arguments) {
    if (call->settings.help) {
        cli_print_help(gb_console_out(), call->command);
        return 0;
    }
    if (call->settings.version) {
        cli_print_version(gb_console_out());
        return 0;
    }
    if (call->command == CLI_VIEW) return become_viewer(call, arguments);
    // The lines of a views file may give an option its effect.
    if (!call->settings.quiet && !call->settings.views)
        cli_list_idle_options(&call->settings, report_note, NULL);
    gb_process_handle_signals();
    switch (call->command) {
    case CLI_RENDER: return cli_render(call);
    case CLI_BENCH: return cli_bench(call);
    case CLI_INFO: return cli_info(call);
    default: return cli_stages(call);
    }
}

int main(int count, char **arguments) {
    gb_console_open();
    if (count < 2) {
        cli_print_usage(gb_console_errors());
        return 2;
    }
    cli_call call;
    gb_error error;
    if (cli_parse(CLI_NO_COMMAND, arguments + 1, (size_t)count - 1, &call, &error))
        return cli_report_error(&error);
    if (cli_fills_standard_error(&call.settings)) call.settings.quiet = true;
    const int status = run(&call, arguments);
    cli_call_release(&call);
    const int failure = gb_console_finish();
    if (status || !failure) return status;
    cli_report("standard output: cannot write: %s", gb_cause_of(failure).text);
    return 1;
}
