// The `guardband` command.
#include "cli/commands.h"
#include "cli/signals.h"

#include <errno.h>
#include <string.h>

static int run(const cli_call *call, char **arguments) {
    if (call->settings.help) {
        cli_print_help(stdout, call->command);
        return 0;
    }
    if (call->settings.version) {
        cli_print_version(stdout);
        return 0;
    }
    if (call->command == CLI_VIEW) return cli_view(call, arguments);
    cli_report_idle_options(&call->settings);
    cli_handle_signals();
    switch (call->command) {
    case CLI_RENDER: return cli_render(call);
    case CLI_BENCH: return cli_bench(call);
    case CLI_INFO: return cli_info(call);
    default: return cli_stages(call);
    }
}

int main(int count, char **arguments) {
    // Whole lines, so that the messages of several shards don't mix.
    static char messages[BUFSIZ];
    (void)setvbuf(stderr, messages, _IOLBF, sizeof messages);
    if (count < 2) {
        cli_print_usage(stderr);
        return 2;
    }
    cli_call call;
    gb_error error;
    if (cli_parse(CLI_NO_COMMAND, arguments + 1, (size_t)count - 1, &call, &error))
        return cli_report_error(&error);
    const int status = run(&call, arguments);
    cli_call_release(&call);
    if (status || (!fflush(stdout) && !ferror(stdout))) return status;
    cli_report("standard output: cannot write: %s", strerror(errno ? errno : EIO));
    return 1;
}
