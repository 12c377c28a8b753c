// The commands. Each reports its own failures and returns the exit status.
#ifndef CLI_COMMANDS_H
#define CLI_COMMANDS_H

#include "options/program.h"

int cli_render(const cli_call *call);
int cli_bench(const cli_call *call);
int cli_info(const cli_call *call);
int cli_stages(const cli_call *call);

#endif
