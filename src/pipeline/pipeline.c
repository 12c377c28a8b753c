// The pipeline: every stage, in its order. gb_draw_tile, near the end of this file, is the whole
// of it. The four folders beside this file hold the stages, each in a numbered file of its name.
//
// Before it, the renderer has the draws sorted on the screen, once (1_visibility/1_sort_draws.c).
// The screen is then cut into tiles, and a worker takes one tile from start to finish:
//
// 1. Visibility hands out the clusters, of about a hundred triangles, that may show in the tile,
//    nearest first. gb_next_cluster applies the frustum, cone and occlusion culls on its way.
// 2. Geometry takes each cluster to the screen, and culls and clips its triangles (run_geometry).
// 3. Raster keeps the nearest triangle at each sample. gb_keep_list bins the triangles for other
//    tiles. gb_rasterize does setup, coverage and the depth test in one loop, hands cut-outs and
//    translucent surfaces on to their stages, and puts large triangles off until their turn.
// 4. When no cluster is left, shading colours what shows, once (shade_queue).
//
// So a tile pulls the geometry that it needs, and its depth so far decides what else it asks for.
// Tiles share nothing but a cache, so any worker may take any tile, in any order.
#include "pipeline/pipeline.h"

// ---- Geometry

// Adds a cluster's triangles on the screen to the list. `fine` says that most will cover no sample.
static gb_triangle_list run_geometry(const gb_batch *batch, bool fine, gb_geometry *room,
                                     gb_counts *counts, gb_stopwatch *watch) {
    const uint32_t start = room->list.count;
    room->crossing.count = room->polygons.vertex_count = 0;
    gb_transform(batch, &room->vertices);
    fine = fine && room->vertices.all_inside;
    if (!fine) gb_assemble(batch, &room->primitives);
    if (!room->vertices.all_inside) {
        gb_time(watch, GB_TIMER_CULL);
        gb_cull_by_outcodes(batch, &room->vertices, &room->primitives, &room->crossing, counts);
        if (room->crossing.count) {
            gb_time(watch, GB_TIMER_CLIP);
            gb_clip(batch, &room->vertices, &room->crossing, &room->polygons, counts);
        }
        gb_time(watch, GB_TIMER_TRANSFORM);
    }
    gb_project(batch, &room->vertices, &room->polygons, &room->points);
    gb_time(watch, GB_TIMER_CULL);
    if (fine) gb_cull_small(batch, &room->points, &room->primitives);
    gb_cull_faces(batch, &room->points, &room->primitives, fine, &room->list, counts);
    if (room->crossing.count)
        gb_cull_pieces(batch, &room->points, &room->crossing, &room->polygons, &room->list, counts);
    return gb_list_in(&room->list, start);
}

// The same for what has a width: lines, points and wireframes, which become rectangles.
static gb_triangle_list run_outlines(const gb_batch *batch, gb_geometry *room, gb_counts *counts,
                                     gb_stopwatch *watch) {
    const uint32_t start = room->list.count;
    gb_transform(batch, &room->vertices);
    gb_assemble(batch, &room->primitives);
    gb_time(watch, GB_TIMER_CULL);
    gb_outline(batch, &room->vertices, &room->primitives, &room->list, counts);
    return gb_list_in(&room->list, start);
}

// ---- Two ways to the tile that make no list

static void draw_points(const gb_batch *batch, gb_geometry *room, gb_tile *tile,
                        gb_stopwatch *watch) {
    room->polygons.vertex_count = 0;
    gb_transform(batch, &room->vertices);
    gb_assemble(batch, &room->primitives);
    gb_project(batch, &room->vertices, &room->polygons, &room->points);
    gb_time(watch, GB_TIMER_RASTER);
    gb_rasterize_points(batch, &room->vertices, &room->points, &room->primitives, tile);
}

static void draw_unclipped(const gb_batch *batch, gb_geometry *room, gb_tile *tile,
                           gb_counts *counts, gb_stopwatch *watch) {
    gb_transform(batch, &room->vertices);
    gb_assemble(batch, &room->primitives);
    gb_time(watch, GB_TIMER_RASTER);
    gb_rasterize_homogeneous(batch, &room->vertices, &room->primitives, tile, counts);
}

// ---- One cluster

// A cluster's triangles are counted by the first tile that takes it.
static bool is_first_visit(const gb_pass *pass, const gb_visit *visit) {
    if (!pass->visited) return false;
    const uint32_t bit = 1U << visit->cluster % 32;
    return !(
        atomic_fetch_or_explicit(&pass->visited[visit->cluster / 32], bit, memory_order_relaxed) &
        bit);
}

// Rasterizes the triangles that wait in the worker's list.
static void draw_waiting(const gb_pass *pass, gb_worker *worker) {
    gb_list_buffer *list = &worker->geometry.list;
    if (!list->count) return;
    gb_time(&worker->watch, GB_TIMER_RASTER);
    gb_rasterize_plain(&pass->screen, &pass->settings, gb_list_in(list, 0), &worker->tile);
    list->count = 0;
}

// And the large ones that the rasterizer has put off, as far as they are at least that near.
static void draw_postponed(const gb_pass *pass, gb_worker *worker, float depth) {
    if (!worker->tile.postponed.count) return;
    gb_time(&worker->watch, GB_TIMER_RASTER);
    gb_draw_postponed(&pass->screen, &pass->settings, depth, &worker->tile);
    gb_time(&worker->watch, GB_TIMER_TRAVERSE);
}

// Runs the geometry stages, unless another tile has left their list, and then the rasterizer. A
// fine cluster leaves too few triangles to fill its vectors, so those may wait for others'.
static void draw_listed(const gb_pass *pass, gb_worker *worker, const gb_visit *visit,
                        gb_counts *counts) {
    const gb_batch *batch = &visit->batch;
    gb_geometry *room = &worker->geometry;
    const gb_kept_list *kept = visit->shared && counts != &worker->counts
                                   ? gb_find_list(&pass->cache, visit->cluster)
                                   : NULL;
    const bool fine = visit->fine && !pass->settings.counts_fates &&
                      gb_stage_is_on(&pass->settings, GB_STAGE_SMALL_CULL);
    const uint32_t waiting = room->list.count;
    const gb_triangle_list list = kept ? gb_rows_of(kept)
                                  : batch->draw->half_width > 0
                                      ? run_outlines(batch, room, counts, &worker->watch)
                                      : run_geometry(batch, fine, room, counts, &worker->watch);
    if (visit->shared && !kept) gb_keep_list(&pass->cache, visit->cluster, list, worker->store);
    if (!list.count) return;
    if (fine && !kept && gb_sample_rules(batch).plain) {
        if (room->list.count > GB_MOST_WAITING) draw_waiting(pass, worker);
        return;
    }
    gb_time(&worker->watch, GB_TIMER_RASTER);
    gb_rasterize(batch, list, &worker->tile);
    room->list.count = waiting;
}

static void draw_cluster(const gb_pass *pass, gb_worker *worker, const gb_visit *visit) {
    const gb_batch *batch = &visit->batch;
    gb_counts uncounted = {0};
    gb_counts *counts =
        is_first_visit(pass, visit) && !batch->draw->is_cap ? &worker->counts : &uncounted;
    gb_time(&worker->watch, GB_TIMER_TRANSFORM);
    if (!gb_has_clipper(&pass->settings, batch->draw))
        draw_unclipped(batch, &worker->geometry, &worker->tile, counts, &worker->watch);
    else if (batch->draw->mesh->corners == 1 && gb_sample_rules(batch).plain)
        draw_points(batch, &worker->geometry, &worker->tile, &worker->watch);
    else
        draw_listed(pass, worker, visit, counts);
}

// A depth map holds only its subject, and overdraw counts the model's triangles alone.
static bool is_left_out(const gb_batch *batch) {
    if (batch->settings->subject) return !gb_is_subject(batch);
    if (batch->settings->draws_backdrop)
        return gb_batch_material(batch)->traits & GB_TRAIT_TRANSMISSIVE;
    if (batch->settings->measures) return gb_batch_material(batch)->traits & GB_TRAIT_PICTURE_ONLY;
    return batch->settings->counts_overdraw &&
           (batch->draw->mesh->corners < 3 || batch->draw->is_cap) &&
           !(gb_batch_material(batch)->traits & GB_TRAIT_MARKER);
}

// Visibility, geometry and raster: settles what shows at each of the tile's samples. False if it
// has more translucent fragments than there is room for.
static bool draw_clusters(const gb_pass *pass, gb_worker *worker) {
    gb_tile *tile = &worker->tile;
    gb_time(&worker->watch, GB_TIMER_TRAVERSE);
    worker->geometry.list.count = 0;
    gb_forget_postponed(&tile->postponed);
    gb_begin_traversal(&worker->traversal, tile);
    for (gb_visit visit; gb_next_cluster(&worker->traversal, tile, &visit);) {
        if (!visit.batch.cluster) {
            draw_postponed(pass, worker, visit.nearest);
            continue;
        }
        if (is_left_out(&visit.batch)) continue;
        // What hides translucent fragments keeps them out of the lists.
        if (gb_is_translucent(&visit.batch)) draw_postponed(pass, worker, 0);
        if (!tile->touched) gb_clear_tile(&pass->screen, &pass->settings, tile);
        draw_cluster(pass, worker, &visit);
        if (tile->translucent && !gb_prune_layers(&pass->screen, tile)) return false;
        gb_time(&worker->watch, GB_TIMER_TRAVERSE);
    }
    gb_time(&worker->watch, GB_TIMER_RASTER);
    draw_waiting(pass, worker);
    draw_postponed(pass, worker, 0);
    if (tile->translucent) gb_weigh_layers(&pass->screen, tile);
    return true;
}

// ---- Shading

static void apply(gb_run_effect effect, const gb_worker *worker, shade_run *run) {
    if (effect.step) effect.step(effect.data, worker->pages, run);
}

// From a queue of collected fragments to the tile's colours.
static void shade_queue(const gb_pass *pass, const gb_shading_job *job, gb_worker *worker) {
    gb_shading_room *room = &worker->shading;
    gb_stopwatch *watch = &worker->watch;
    gb_set_up_surfaces(job, &room->surfaces);
    gb_sort_packets(&room->queue, &room->surfaces, &room->sorted);
    shade_run run;
    run.job = job;
    run.queue = &room->queue;
    run.surfaces = &room->surfaces;
    run.studio_room = room->studio;
    for (uint32_t look = 0, first = 0; look < room->surfaces.look_count; look++) {
        run.look = room->surfaces.looks[look];
        for (const uint32_t end = room->sorted.starts[look + 1]; first < end; first += run.count) {
            gb_begin_run(&room->sorted.packets[first], end - first, &run);
            if (pass->find_open_shares) {
                gb_time(watch, GB_TIMER_AO);
                pass->find_open_shares(pass->occluders, &run);
                gb_time(watch, GB_TIMER_SHADE);
            }
            apply(pass->before_light, worker, &run);
            gb_light_run(&run); // which asks the material for what its mode needs
            apply(pass->after_light, worker, &run);
            gb_merge_run(&run, &room->colors);
        }
    }
}

static void shade_tile(const gb_pass *pass, const gb_shading_job *job, gb_worker *worker) {
    gb_shading_room *room = &worker->shading;
    gb_collecting next = {0};
    while (gb_collect(job, &next, &room->queue, &room->surfaces, &room->colors))
        shade_queue(pass, job, worker);
}

// ---- One tile

static void place_tile(gb_pixel_box area, gb_tile *tile) {
    tile->x = area.left & -GB_TILE_SIDE;
    tile->y = area.top & -GB_TILE_SIDE;
    tile->area = (gb_pixel_box){area.left - tile->x, area.top - tile->y, area.right - tile->x,
                                area.bottom - tile->y};
    assert(!gb_box_is_empty(area) && tile->area.right < GB_TILE_SIDE &&
           tile->area.bottom < GB_TILE_SIDE);
    tile->touched = tile->translucent = false;
}

static void write_outputs(const gb_pass *pass, gb_worker *worker) {
    const gb_shading_job job = {&pass->screen, &pass->settings, &pass->lighting, &worker->tile,
                                &worker->draws};
    gb_shading_room *room = &worker->shading;
    const bool paints = pass->outputs & GB_OUTPUT_PICTURE && pass->target.color;
    gb_time(&worker->watch, GB_TIMER_SHADE);
    if (pass->hit) gb_write_hit(&job, pass->hit);
    if (pass->outputs & GB_OUTPUT_DATA) gb_write_data(&job, room, &pass->target);
    if (paints) gb_begin_colors(&job, &room->colors);
    if (pass->behind.step) pass->behind.step(pass->behind.data, worker->pages, &job, &room->colors);
    if (pass->outputs & GB_OUTPUT_OVERDRAW) gb_write_overdraw(&job, &room->colors, &pass->target);
    if (paints && worker->tile.touched) shade_tile(pass, &job, worker);
    if (paints) gb_write_colors(&job, &room->colors, &pass->target);
    gb_time(&worker->watch, GB_TIMER_IDLE);
}

// NOLINTNEXTLINE(misc-no-recursion): the sides halve, and a single pixel always has room
static void draw_quarters(const gb_pass *pass, gb_worker *worker, gb_pixel_box area) {
    assert(area.left < area.right || area.top < area.bottom);
    const int32_t x = (area.left + area.right) / 2, y = (area.top + area.bottom) / 2;
    for (int i = 0; i < 4; i++) {
        const gb_pixel_box quarter = {i % 2 ? x + 1 : area.left, i / 2 ? y + 1 : area.top,
                                      i % 2 ? area.right : x, i / 2 ? area.bottom : y};
        if (!gb_box_is_empty(quarter)) gb_draw_tile(pass, worker, quarter);
    }
}

// NOLINTNEXTLINE(misc-no-recursion): as draw_quarters
void gb_draw_tile(const gb_pass *pass, gb_worker *worker, gb_pixel_box area) {
    place_tile(area, &worker->tile);
    if (draw_clusters(pass, worker))
        write_outputs(pass, worker);
    else
        draw_quarters(pass, worker, area);
}

// ---- Statistics

void gb_count_cluster(const gb_batch *batch, gb_worker *worker, gb_counts *counts) {
    worker->geometry.list.count = 0;
    gb_time(&worker->watch, GB_TIMER_TRANSFORM);
    if (!gb_has_clipper(batch->settings, batch->draw))
        draw_unclipped(batch, &worker->geometry, NULL, counts, &worker->watch);
    else if (batch->draw->half_width > 0)
        (void)run_outlines(batch, &worker->geometry, counts, &worker->watch);
    else
        (void)run_geometry(batch, false, &worker->geometry, counts, &worker->watch);
}

// Each is put down to the cull that saved it. Where that cull is switched off, the cluster goes
// through the geometry stages after all.
void gb_count_unvisited(const gb_pass *pass, gb_worker *worker, const gb_draw_state *draw,
                        const gb_node *node) {
    gb_time(&worker->watch, GB_TIMER_TRAVERSE);
    const uint32_t outside = gb_children_outside(&pass->settings, draw, node);
    const uint32_t facing_away = gb_children_facing_away(&pass->settings, draw, node);
    for (uint32_t i = 0; i < node->child_count; i++) {
        const uint32_t cluster = node->child[i] & ~GB_CHILD_IS_CLUSTER;
        if (cluster == node->child[i] ||
            gb_cluster_was_visited(pass, draw->first_cluster + cluster))
            continue;
        const gb_batch batch = {&pass->screen, &pass->settings, draw,
                                &draw->mesh->clusters[cluster]};
        const gb_fate fate =
            gb_unvisited_fate(&pass->settings, outside >> i & 1, facing_away >> i & 1);
        if (fate == GB_FATES)
            gb_count_cluster(&batch, worker, &worker->counts);
        else
            worker->counts.fates[fate] += batch.cluster->primitive_count;
    }
}
