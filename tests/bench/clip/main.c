// clip-bench [--rounds N] [OBJ...]: nanoseconds a primitive, on one thread.
#include "bench.h"

#include <stdio.h>
#include <stdlib.h>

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
        "not vectorize, \"C -O3\" the same where it may, and the other columns are the library.\n",
        rounds);
    bench_cut_primitives((int)rounds);
    if (first_path < argc) bench_models(argv + first_path, argc - first_path, (int)rounds);
    bench_flags((int)rounds);
    bench_attributes((int)rounds);
    return 0;
}
