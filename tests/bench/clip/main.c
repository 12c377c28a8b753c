// clip-bench [--rounds N] [OBJ...]: nanoseconds a primitive, on one thread.
#include "bench.h"

#include <stdio.h>
#include <stdlib.h>

static void run_experiments(const heat *h, char *const *paths, int path_count) {
    printf("\n==== %s\n", gb_isa_name(h->isa));
    bench_cut_primitives(h);
    if (path_count) bench_models(h, paths, path_count);
    bench_stage(h);
    bench_flags(h);
    bench_attributes(h);
}

int main(int argc, char **argv) {
    long rounds = 25;
    int first_path = 1;
    if (argc > 2 && strcmp(argv[1], "--rounds") == 0) {
        rounds = strtol(argv[2], NULL, 10);
        first_path = 3;
    }
    if (rounds < 1 || rounds > 100000 || (first_path < argc && argv[first_path][0] == '-')) {
        (void)fputs("usage: clip-bench [--rounds N] [OBJ...]\n", stderr);
        return 2;
    }
    printf(
        "Nanoseconds each, in the best of %ld rounds. \"C -O2\" is plain C that the compiler may\n"
        "not vectorize, and \"C -O3\" the same where it may. \"C/ours\" takes the faster of the "
        "two.\n",
        rounds);
    for (gb_isa isa = GB_ISA_SCALAR; gb_isa_name(isa); isa++)
        if (gb_isa_available(isa))
            run_experiments(&(heat){isa, (int)rounds}, argv + first_path, argc - first_path);
    return 0;
}
