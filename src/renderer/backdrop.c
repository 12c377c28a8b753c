// The backdrop is what transmissive surfaces show: the picture without them, which a pass before
// draws into a texture. It holds all of the viewport that is in the target, whatever the scissor.
#include "renderer/renderer.h"

static gb_pixel_box backdrop_area(const gb_renderer *renderer) {
    gb_target unscissored = renderer->pass.target;
    unscissored.scissor = NULL;
    gb_screen screen;
    gb_prepare_screen(&renderer->frame, &unscissored, 1, &screen);
    return screen.area;
}

bool gb_needs_backdrop(const gb_renderer *renderer) {
    return renderer->frame.shading == GB_SHADING_STUDIO && renderer->pass.target.color &&
           renderer->frame.edges != GB_EDGES_ALONE &&
           renderer->pass.draws.traits & GB_TRAIT_TRANSMISSIVE &&
           !gb_box_is_empty(backdrop_area(renderer));
}

bool gb_reserve_backdrop(gb_renderer *renderer) {
    if (!gb_needs_backdrop(renderer)) return true;
    const gb_pixel_box area = backdrop_area(renderer);
    const size_t words = gb_lay_out_levels(&renderer->backdrop, area.right - area.left + 1,
                                           area.bottom - area.top + 1);
    return gb_reserve(&renderer->allocator, &renderer->backdrop.texels,
                      &renderer->backdrop_capacity, words, sizeof(uint32_t));
}

void gb_draw_backdrop(gb_renderer *renderer) {
    gb_texture *backdrop = &renderer->backdrop;
    const gb_target wanted = renderer->pass.target;
    const gb_pixel_box area = backdrop_area(renderer);
    const gb_rect viewport = {-area.left, -area.top,
                              wanted.viewport ? wanted.viewport->width : (int32_t)wanted.width,
                              wanted.viewport ? wanted.viewport->height : (int32_t)wanted.height};
    renderer->pass.target = (gb_target){.width = (uint32_t)backdrop->width[0],
                                        .height = (uint32_t)backdrop->height[0],
                                        .viewport = &viewport,
                                        .color = (uint8_t *)gb_texture_row(backdrop, 0, 0),
                                        .color_pitch = 4 * (size_t)backdrop->pitch[0],
                                        .progress = wanted.progress,
                                        .progress_user = wanted.progress_user};
    gb_renderer_run(renderer, GB_OUTPUT_PICTURE | GB_OUTPUT_BACKDROP);
    renderer->pass.target = wanted;
    if (!renderer->cancelled) gb_fill_levels(backdrop);
}

void gb_aim_at_backdrop(const gb_renderer *renderer, gb_studio *studio) {
    const gb_rect viewport = renderer->pass.screen.viewport;
    const gb_pixel_box area = backdrop_area(renderer);
    const double *m = renderer->view.world_to_clip, *w = m + 12;
    const double half_x = viewport.width / 2.0, half_y = viewport.height / 2.0;
    double rows[3][4];
    for (int i = 0; i < 4; i++) {
        rows[0][i] = (m[i] * half_x + w[i] * (half_x - area.left)) / renderer->backdrop.width[0];
        rows[1][i] =
            (w[i] * (half_y - area.top) - m[4 + i] * half_y) / renderer->backdrop.height[0];
        rows[2][i] = w[i];
    }
    for (int k = 0; k < 3; k++) {
        gb_vec3_store_floats(studio->to_backdrop[k], gb_vec3_of(rows[k]));
        studio->to_backdrop[k][3] =
            (float)gb_row_at(rows[k], gb_vec3_of(renderer->pass.draws.origin));
    }
    studio->backdrop = &renderer->backdrop;
    studio->backdrop_level = vf_log2((float)(half_x + half_y));
}
