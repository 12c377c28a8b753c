// The names of a batch's files, and the promise that none replaces another or an input.
#ifndef CLI_NAMES_H
#define CLI_NAMES_H

#include "options/program.h"

// Every file of the whole batch, whatever the shard. A job is a pair of scene and view, numbered
// scene * view_count + view.
typedef struct cli_names cli_names;

// Refuses two results of one name, and a result that is one of the call's own inputs. Destroy the
// names after a failure too.
gb_status cli_names_create(const cli_call *call, size_t view_count, cli_names **names,
                           gb_error *error);
// Notes a file that was read, such as a texture.
void cli_names_protect(cli_names *names, const char *input);
// Refuses a job that would replace such a file.
gb_status cli_names_check_job(const cli_names *names, size_t job, gb_error *error);
void cli_names_destroy(cli_names *names);

#endif
