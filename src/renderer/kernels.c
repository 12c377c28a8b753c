// One instruction set's entry points. This file is compiled once for each.
#include "renderer/renderer.h"

const gb_kernels PER_ISA(gb_kernels) = {gb_view_draws,       gb_draw_tile,       gb_count_unvisited,
                                        gb_find_open_shares, gb_find_lit_shares, gb_light_eye_dome,
                                        gb_paint_floor,      gb_shade_floor};
