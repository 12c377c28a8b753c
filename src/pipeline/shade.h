// A run of fragments of one material, on its way through the steps of shading. Each step is a short
// loop over the whole run, which keeps many texture reads in flight at once.
#ifndef GB_PIPELINE_SHADE_H
#define GB_PIPELINE_SHADE_H

#include "pipeline/shade/interpolate.h"

enum { RUN_PACKETS = 512 / LANES };

typedef struct shade_run {
    fragments at[RUN_PACKETS];
    v3 color[RUN_PACKETS];      // as a picture stores it, from 0 to 255
    vf alpha[RUN_PACKETS];      // from 0 to 255; only a draw's own shader sets it
    vf open_share[RUN_PACKETS]; // of the sky, where the pass has occluders
    const gb_packet *packets;
    uint32_t count;
    bool has_alpha;

    const gb_pass *pass;
    gb_worker *worker;
    const gb_draw_state *draw;
    const gb_mesh_material *material;
} shade_run;

// shade.c: from `packets` to the tile's colours.
#define gb_shade_run PER_ISA(gb_shade_run)
void gb_shade_run(shade_run *run);

// ambient/ambient.c: fills `open_share`.
#define gb_find_open_shares PER_ISA(gb_find_open_shares)
void gb_find_open_shares(shade_run *run);

// shade/texturing.c: a map's colours at the fragments, from 0 to 255.
#define gb_sample_run PER_ISA(gb_sample_run)
void gb_sample_run(const shade_run *run, const gb_map *map, v3 *colors);

// shade/texturing.c: applies the material's normal or bump map to unit normals.
#define gb_bend_normals PER_ISA(gb_bend_normals)
void gb_bend_normals(const shade_run *run, v3 *normals);

// shade/studio.c: lights the base colours.
#define gb_light_studio PER_ISA(gb_light_studio)
void gb_light_studio(shade_run *run);

// shade/callback.c: has the draw's own shader fill `color` and `alpha`.
#define gb_call_shader PER_ISA(gb_call_shader)
void gb_call_shader(shade_run *run);

// resolve.c: adds the run's colours to the tile.
#define gb_merge_run PER_ISA(gb_merge_run)
void gb_merge_run(const shade_run *run);

#endif
