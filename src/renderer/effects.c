// The effects that read depth maps: shadows, the floor and eye-dome lighting. Each says which maps
// it wants, and this file makes passes of them and hangs the effects into the picture's pass.
#include "renderer/renderer.h"

#include "scene/environment.h"

static bool is_lit(const gb_renderer *renderer) {
    return renderer->pass.target.color && renderer->frame.shading == GB_SHADING_STUDIO;
}

static bool wants_shadows(const gb_renderer *renderer) {
    return renderer->frame.shadows && renderer->frame.edges != GB_EDGES_ALONE;
}

// ---- Memory

// It does not depend on the camera, so that moving that allocates nothing.
static size_t most_maps(const gb_renderer *renderer) {
    const gb_draw_table *draws = &renderer->pass.draws;
    const bool floor = renderer->frame.floor;
    if (!is_lit(renderer)) return 0;
    return (wants_shadows(renderer) || floor ? gb_most_shadow_levels(draws->count) : 0) +
           (floor ? GB_FLOOR_MAPS : 0U) + (draws->points > 0);
}

// Most of this is never touched.
static bool add_pages(gb_worker *worker, const gb_allocator *allocator) {
    if (worker->pages) return true;
    gb_pages *pages = worker->pages = gb_allocate(allocator, 1, sizeof *pages);
    if (!pages) return false;
    pages->drawer.store = worker->store;
    pages->drawer.counts = (gb_counts){0};
    pages->drawer.watch = (gb_stopwatch){0};
    return true;
}

bool gb_effects_reserve(gb_renderer *renderer) {
    const gb_allocator *allocator = &renderer->allocator;
    gb_effects *effects = &renderer->effects;
    const size_t maps = most_maps(renderer);
    if (!maps) return true;
    if (!effects->maps)
        effects->maps = gb_allocate_zeroed(allocator, GB_MAX_DEPTH_MAPS, sizeof *effects->maps);
    if (renderer->frame.floor && !effects->floor.picture)
        effects->floor.picture = gb_allocate(allocator, 1, sizeof *effects->floor.picture);
    const bool shares = renderer->worker_count > 1;
    if (shares && !effects->shelf)
        effects->shelf = gb_allocate(allocator, 1, sizeof *effects->shelf);
    bool found = effects->maps && (effects->floor.picture || !renderer->frame.floor) &&
                 (effects->shelf || !shares);
    for (size_t i = 0; found && i < maps; i++)
        found = gb_draw_tree_reserve(&effects->maps[i].pass.tree, renderer->pass.draws.count,
                                     allocator);
    for (uint32_t i = 0; found && i < renderer->worker_count; i++)
        found = add_pages(renderer->workers[i], allocator);
    return found;
}

void gb_effects_release(gb_effects *effects, const gb_allocator *allocator) {
    for (size_t i = 0; effects->maps && i < GB_MAX_DEPTH_MAPS; i++)
        gb_draw_tree_release(&effects->maps[i].pass.tree, allocator);
    gb_release(allocator, effects->maps);
    gb_release(allocator, effects->shelf);
    gb_release(allocator, effects->floor.picture);
}

// ---- From a request to a pass

// The planes shape what a map holds. The switches of the pipeline are for the camera's view alone.
static void describe_map(const gb_frame *picture, gb_depth_map *map) {
    gb_view_defaults(&map->view, sizeof map->view);
    memcpy(map->view.world_to_clip, map->request.world_to_clip, sizeof map->view.world_to_clip);
    gb_frame *frame = &map->frame;
    gb_frame_defaults(frame, sizeof *frame);
    frame->draws = picture->draws;
    frame->draw_count = picture->draw_count;
    frame->shading = GB_SHADING_UNLIT;
    frame->point_size = map->request.point_size;
    frame->line_width = 1;
    frame->cull = map->request.cull;
    frame->front_face = picture->front_face;
    frame->clip_plane_count = picture->disabled & GB_STAGE_CLIP ? 0 : picture->clip_plane_count;
    frame->cull_plane_count = picture->cull_plane_count;
    memcpy(frame->clip_planes, picture->clip_planes, sizeof frame->clip_planes);
    memcpy(frame->cull_planes, picture->cull_planes, sizeof frame->cull_planes);
}

static void prepare_map(gb_renderer *renderer, uint32_t number) {
    gb_depth_map *map = &renderer->effects.maps[number];
    gb_pass *pass = &map->pass;
    map->number = number;
    describe_map(&renderer->frame, map);
    pass->target = (gb_target){.width = map->request.width, .height = map->request.height};
    pass->draws = renderer->pass.draws; // it shares the arrays
    pass->draws.frame = &map->frame;
    gb_prepare_pass(&map->frame, &map->view, 0, pass);
    pass->settings.subject = map->request.subject;
    pass->cache = renderer->pass.cache;
    pass->cache.entries = map->cache_entries;
    pass->cache.entry_mask &= GB_MAP_CACHE_ENTRIES - 1;
    memset((void *)map->cache_entries, 0,
           (pass->cache.entry_mask + 1) * sizeof *map->cache_entries);
    gb_sort_draws(&pass->screen, &pass->draws, renderer->kernels->view_draws, renderer->pool,
                  &pass->tree);
}

// ---- The effects

static bool holds_eye(const gb_site *site) {
    const gb_vec3 eye = gb_point_ahead(site, 0), low = site->low, high = site->high;
    return site->is_perspective && eye.x > low.x && eye.y > low.y && eye.z > low.z &&
           eye.x < high.x && eye.y < high.y && eye.z < high.z;
}

// Returns the number of maps. The studio's own lamp goes into a room with the camera, so there the
// walls that it sees from behind do not shut it out.
static uint32_t add_shadows(gb_renderer *renderer, const gb_site *site, gb_vec3 light,
                            gb_depth_map *maps) {
    const gb_frame *frame = &renderer->frame;
    gb_shadows *shadows = &renderer->effects.shadows;
    const bool is_own_lamp = !frame->environment && gb_length(gb_vec3_of(frame->sun)) == 0;
    gb_plan_shadows(site, light, is_own_lamp && holds_eye(site) ? GB_CULL_BACK : GB_CULL_NONE, maps,
                    shadows);
    if (wants_shadows(renderer)) {
        renderer->pass.before_light = (gb_run_effect){renderer->kernels->find_lit_shares, shadows};
        renderer->pass.lighting.needs |= GB_NEED_POSITION;
    }
    return shadows->level_count;
}

// The floor's shadow is always as dark, so only a true sun may make it lean.
static bool has_weak_sun(const gb_studio *studio) {
    const double least_share = 0.5;
    return studio->main_is_in_environment && studio->environment->sun.share < least_share;
}

static uint32_t plan_effects(gb_renderer *renderer, const gb_site *site) {
    gb_effects *effects = &renderer->effects;
    gb_pass *pass = &renderer->pass;
    const gb_vec3 light = gb_unit(gb_vec3_of_floats(pass->lighting.studio.toward_main));
    const gb_vec3 floor_light = has_weak_sun(&pass->lighting.studio) ? (gb_vec3){0, 0, 0} : light;
    uint32_t count = 0;
    effects->floor.shadows = NULL;
    if (renderer->frame.floor && gb_plan_floor(site, floor_light, effects->maps, &effects->floor)) {
        pass->behind = (gb_background_effect){renderer->kernels->shade_floor, &effects->floor};
        if (gb_length(floor_light) > 0) effects->floor.shadows = &effects->shadows;
        count += GB_FLOOR_MAPS;
    }
    if (effects->floor.shadows || (wants_shadows(renderer) && gb_length(light) > 0))
        count += add_shadows(renderer, site, light, effects->maps + count);
    if (pass->draws.points) {
        gb_plan_eye_dome(site, &effects->maps[count++], &effects->eye_dome);
        pass->after_light = (gb_run_effect){renderer->kernels->light_eye_dome, &effects->eye_dome};
        pass->lighting.needs |= GB_NEED_POSITION;
    }
    assert(count <= most_maps(renderer));
    return count;
}

void gb_effects_prepare(gb_renderer *renderer) {
    gb_pass *pass = &renderer->pass;
    pass->before_light.step = pass->after_light.step = NULL;
    pass->behind.step = NULL;
    gb_site site;
    if (!(pass->outputs & GB_OUTPUT_PICTURE) || !most_maps(renderer) ||
        !gb_measure_site(pass, &site))
        return;
    for (uint32_t i = 0, count = plan_effects(renderer, &site); i < count; i++)
        prepare_map(renderer, i);
    gb_page_shelf *shelf = renderer->effects.shelf;
    for (uint32_t i = 0; shelf && i < GB_SHELF_PLACES; i++) atomic_init(&shelf->labels[i], 0);
    for (uint32_t i = 0; i < renderer->worker_count; i++) {
        gb_forget_pages(renderer->workers[i]->pages, shelf);
        renderer->workers[i]->store->used = 0;
    }
    if (pass->behind.step)
        renderer->kernels->paint_floor(&renderer->effects.floor, renderer->workers, renderer->pool);
}
