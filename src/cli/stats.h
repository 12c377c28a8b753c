// A frame's counts and times, for people and for programs.
#ifndef CLI_STATS_H
#define CLI_STATS_H

#include <guardband/render.h>

#include <stdio.h>

void cli_print_funnel(FILE *out, const gb_stats *stats);
// The members "triangles" and "ms" of an object that the caller opens and closes.
void cli_print_stats_json(FILE *out, const gb_stats *stats);

void cli_stats_add(gb_stats *sum, const gb_stats *stats);
// The counts are rounded so that they still add up.
gb_stats cli_stats_mean(const gb_stats *sum, uint64_t frames);

#endif
