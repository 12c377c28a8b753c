// The promise that no file of a batch replaces another, or an input.
#ifndef CLI_NAMES_H
#define CLI_NAMES_H

#include "cli/output/patterns.h"

typedef struct cli_names cli_names;

// Refuses two results of one name, whatever the shard, and a result that is one of the call's own
// inputs. Destroy the names after a failure too.
gb_status cli_names_create(const cli_call *call, const cli_views *views, cli_names **names,
                           gb_error *error);
// Notes a file that was read, such as a texture.
void cli_names_protect(cli_names *names, const char *input);
// Refuses the files from `first` up to `end` of one view, if one of them would replace an input.
gb_status cli_names_check(cli_names *names, const char *scene, size_t view, int first, int end,
                          gb_error *error);
void cli_names_destroy(cli_names *names);

#endif
