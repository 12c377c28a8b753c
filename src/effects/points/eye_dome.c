// The shade of eye-dome lighting. eye_dome.h has the idea.
#include "effects/points/eye_dome.h"
#include "pipeline/4_shade/interpolate.h"

enum { WINDOW = 2 * GB_DOME_RADIUS + 1 };

static const float strength = 1.7F;

// Neighbours toward the upper left count most, as if the light came from there.
static const struct {
    int32_t x, y;
    float weight;
} neighbours[] = {{1, 1, 0.20F}, {2, 0, 0.19F}, {0, 2, 0.17F}, {3, 1, 0.12F},
                  {1, 3, 0.10F}, {4, 2, 0.08F}, {2, 4, 0.07F}, {3, 3, 0.07F}};

// From 0 where no neighbour is in front, toward 1 where all are far in front.
INLINE vf obscurance(const page_lanes *page, vf depth, vf per_depth) {
    vf sum = vf_all(0);
    UNROLL for (size_t i = 0; i < sizeof neighbours / sizeof *neighbours; i++) {
        const float *texels = page->texels + neighbours[i].y * GB_PAGE_PITCH + neighbours[i].x;
        const vf other = vf_of_bits(vi_gather(texels, page->first));
        const vf slope = vf_clamp((other - depth) * per_depth, 0, 0x1p20F);
        sum += neighbours[i].weight * slope / (slope + 3.0F);
    }
    return sum;
}

INLINE vi window_start(const gb_eye_dome *dome, vf from_centre, int32_t tile, uint32_t size) {
    const vf texel =
        (from_centre + ((float)tile + GB_TILE_SIDE / 2.0F)) * dome->per_pixel + dome->margin;
    return vi_round(vf_clamp(texel - (GB_DOME_RADIUS + 0.5F), 0, (float)(size - WINDOW)));
}

static vf shade_of(const gb_eye_dome *dome, gb_pages *pages, const shade_run *run, uint32_t i) {
    const fragments *at = &run->at[i];
    const v3 position = interpolate_vector(run->surfaces, GB_SECTION_POSITION, at);
    const vf exact = row_at(dome->depth, position) / row_at(dome->w, position);
    const v3 step = v3_sub(v3_all(dome->steps[0]), v3_scale(v3_all(dome->steps[1]), exact));
    const vf depth = exact * gb_depth_bias(1), per_depth = 1.0F / vf_sqrt(v3_dot(step, step));
    const vi x = window_start(dome, at->x, run->job->tile->x, dome->map->request.width);
    const vi y = window_start(dome, at->y, run->job->tile->y, dome->map->request.height);
    vf hidden = vf_all(0);
    for (vm waiting = vm_of_bits(run->packets[i].live); vm_any(waiting);) {
        const page_lanes page = next_page_lanes(pages, dome->map, x, y, WINDOW, waiting);
        hidden = vf_select(page.lanes, obscurance(&page, depth, per_depth), hidden);
        waiting = waiting & ~page.lanes;
    }
    return 1.0F / (1.0F + strength * hidden * (1.0F + hidden));
}

void gb_light_eye_dome(const void *effect, gb_pages *pages, shade_run *run) {
    const gb_mesh *mesh = run->look.mesh;
    if (mesh->corners != 1 || gb_mesh_in_clip_space(mesh) || run->look.shaded_draw != GB_NO_DRAW)
        return;
    for (uint32_t i = 0; i < run->count; i++)
        run->color[i] = v3_scale(run->color[i], shade_of(effect, pages, run, i));
}
