// The steps of studio shading in their order, for surfaces and for the background.
#include "pipeline/4_shade/studio/studio.h"

// It skips the light and the tone map. In a backdrop it is the light that would look the same.
static void paint_unlit(shade_run *run) {
    const gb_studio *studio = &run->job->lighting->studio;
    gb_paint_base_light(run);
    if (!studio->draws_backdrop) return;
    for (uint32_t i = 0; i < run->count; i++) run->color[i] = gb_untone(studio, run->color[i]);
    gb_tone(studio, run->color, run->count);
}

void gb_light_studio(shade_run *run) {
    if (run->look.material->look.flags & GB_MATERIAL_UNLIT) {
        paint_unlit(run);
        return;
    }
    studio_room *room = run->studio_room;
    gb_find_attributes(run, &room->at);
    gb_read_material(run, &room->at, &room->made);
    const bool is_grey = gb_reflect(run, room);
    (is_grey ? gb_tone_greys : gb_tone)(&run->job->lighting->studio, run->color, run->count);
}

// The built-in studio is out of focus, as it has nothing to look at.
v3 gb_studio_background(const gb_shading_job *job, int32_t stamp) {
    const gb_studio *studio = &job->lighting->studio;
    const uint8_t *plain = job->lighting->background;
    v3 light;
    if (studio->shows_surroundings) {
        const vi pixels = vi_lane_numbers() + stamp;
        const v3 eye = toward_eye(job, from_tile_centre(GB_PIXEL_X(pixels)),
                                  from_tile_centre(GB_PIXEL_Y(pixels)));
        numbers width;
        width.mask = 0;
        width.of[0] = vf_all(studio->environment ? 0 : 0.5F);
        light = v3_scale(eye, vf_all(-1));
        gb_find_mirrored_light(studio, &light, &width, NULL, 1, &light);
    } else {
        light = gb_untone(studio, v3_all((const float[]){plain[0], plain[1], plain[2]}));
    }
    gb_tone(studio, &light, 1);
    return light;
}
