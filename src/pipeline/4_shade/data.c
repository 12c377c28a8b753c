// The data outputs: depth, normals, ids, segments and the mask, at each pixel's centre.
//
// The rule: people measure with these, so they come from the mesh and not from the depth buffer.
// That only says which triangle a pixel shows. The pixel's ray then meets that triangle, unsnapped
// and uncut, in double precision.
#include "base/sized.h"
#include "pipeline/4_shade/labels.h"
#include "pipeline/4_shade/prefetch.h"
#include "simd/doubles.h"

// A triangle in each lane, as gb_exact_surface has one.
typedef struct exact_surfaces {
    vd of[GB_EXACT_VALUES];
    vf nearest, farthest;
    vi ids, segments;
} exact_surfaces;

INLINE d3 vector_at(const exact_surfaces *surfaces, int first) {
    return (d3){surfaces->of[first], surfaces->of[first + 1], surfaces->of[first + 2]};
}

INLINE void put_vector(exact_surfaces *surfaces, int first, d3 vector) {
    surfaces->of[first] = vector.x;
    surfaces->of[first + 1] = vector.y;
    surfaces->of[first + 2] = vector.z;
}

// Which of them are wanted.
typedef struct wishes {
    bool depth, normals, ids, segments;
} wishes;

// ---- Setting up

INLINE vd exact_row_at(const double row[4], d3 position, vd w) {
    return vd_add(d3_dot(d3_all(row), position), vd_mul(vd_all(row[3]), w));
}

// A line's third corner is made up, at right angles to it on the screen, and weighs nothing.
INLINE void set_up_weights(const gb_screen *screen, const gb_mesh *mesh, const d3 clip[3],
                           exact_surfaces *surfaces) {
    const double width = screen->viewport.width, height = screen->viewport.height;
    const d3 second = d3_sub(clip[1], clip[0]), line = d3_cross(clip[0], second);
    d3 third = d3_sub(clip[2], clip[0]);
    d3 planes[3] = {[1] = line};
    if (mesh->corners < 3) {
        const vd aspect = vd_all(width / height);
        third = (d3){line.x, vd_mul(vd_mul(line.y, aspect), aspect), vd_all(0)};
        planes[1] = d3_scale(line, vd_all(0));
    }
    planes[0] = d3_cross(third, clip[0]);
    planes[2] = d3_cross(second, third);
    UNROLL for (int k = 0; k < 3; k++) {
        planes[k].z = vd_mul(planes[k].z, vd_all(width * height)); // every ray has this z
        put_vector(surfaces, k < 2 ? GB_EXACT_WEIGHTS + 3 * k : GB_EXACT_DIVISOR, planes[k]);
    }
}

INLINE void set_up_geometry(const gb_screen *screen, const gb_draw_state *draw,
                            const corner_set *set, exact_surfaces *surfaces) {
    d3 clip[3];
    vd depths[3];
    surfaces->nearest = vf_all(INFINITY);
    surfaces->farthest = vf_all(-INFINITY);
    UNROLL for (int k = 0; k < 3; k++) {
        const d3 at = d3_of_floats(set->position[k]);
        const vd w = vd_of_floats(set->w[k]);
        clip[k] = (d3){exact_row_at(draw->exact_to_clip[GB_X], at, w),
                       exact_row_at(draw->exact_to_clip[GB_Y], at, w),
                       exact_row_at(draw->exact_to_clip[GB_W], at, w)};
        depths[k] = exact_row_at(draw->exact_depth, at, w);
        surfaces->nearest = vf_min(vf_of_doubles(depths[k]), surfaces->nearest);
        surfaces->farthest = vf_max(vf_of_doubles(depths[k]), surfaces->farthest);
    }
    set_up_weights(screen, draw->mesh, clip, surfaces);
    surfaces->of[GB_EXACT_FIRST_DEPTH] = depths[0];
    put_vector(
        surfaces, GB_EXACT_RISE,
        d3_add(d3_scale(vector_at(surfaces, GB_EXACT_WEIGHTS), vd_sub(depths[1], depths[0])),
               d3_scale(vector_at(surfaces, GB_EXACT_WEIGHTS + 3), vd_sub(depths[2], depths[0]))));
}

INLINE d3 exact_normal(const gb_draw_state *draw, d3 normal) {
    const double(*rows)[3] = draw->exact_normal_to_world;
    return (d3){d3_dot(d3_all(rows[0]), normal), d3_dot(d3_all(rows[1]), normal),
                d3_dot(d3_all(rows[2]), normal)};
}

INLINE vd sign_of(vd value) { return vd_select_less(value, vd_all(0), vd_all(-1), vd_all(1)); }

// A corner without a normal takes the triangle's own, on the side that the others are on.
static void set_up_normals(const gb_draw_state *draw, const corner_set *set,
                           exact_surfaces *surfaces) {
    v3 given[3] = {0};
    if (draw->mesh->normals.values) gather_corners(set, &draw->mesh->normals, given);
    d3 corners[3], normals[3], sum = d3_of_floats((v3){0});
    for (int k = 0; k < 3; k++) {
        corners[k] = d3_of_floats(set->position[k]);
        normals[k] = exact_normal(draw, d3_of_floats(given[k]));
        sum = d3_add(sum, normals[k]);
    }
    const d3 own = d3_unit(exact_normal(
        draw, d3_cross(d3_sub(corners[1], corners[0]), d3_sub(corners[2], corners[0]))));
    const d3 turned = d3_scale(own, sign_of(d3_dot(own, sum)));
    put_vector(surfaces, GB_EXACT_OWN_NORMAL, turned);
    for (int k = 0; k < 3; k++) {
        normals[k] = d3_select_less(d3_dot(normals[k], normals[k]), vd_all(DBL_TRUE_MIN), turned,
                                    normals[k]);
        put_vector(surfaces, GB_EXACT_NORMALS + 3 * k,
                   k ? d3_sub(normals[k], normals[0]) : normals[0]);
    }
}

static void set_up(const gb_screen *screen, wishes wanted, const draw_lanes *own,
                   exact_surfaces *restrict surfaces) {
    const gb_draw_state *draw = own->draw;
    corner_set set;
    gather_primitives(draw->mesh, own->number, &set);
    if (wanted.ids) surfaces->ids = ids_of(draw, own->number);
    if (wanted.segments) {
        const vi segments = vi_of_bits(gather_parts(draw->mesh, &set).z);
        surfaces->segments =
            segments + vi_where(vm_not(vi_is_negative(segments)), vi_all(draw->first_segment));
    }
    if (!wanted.depth && !wanted.normals) return;
    gather_positions(draw->mesh, &set);
    set_up_geometry(screen, draw, &set, surfaces);
    if (wanted.normals) set_up_normals(draw, &set, surfaces);
}

// ---- At a stamp's pixels

typedef struct stamp_pixels {
    int32_t first;
    vi x, y;         // from the viewport's corner
    vd ray_x, ray_y; // x / w and y / w, times the viewport's area, which keeps them exact
} stamp_pixels;

INLINE stamp_pixels pixels_of(const gb_shading_job *job, int32_t stamp) {
    const int32_t width = job->screen->viewport.width, height = job->screen->viewport.height;
    const vi x = stamp_x() + (job->tile->x + GB_PIXEL_X(stamp)),
             y = stamp_y() + (job->tile->y + GB_PIXEL_Y(stamp));
    return (stamp_pixels){stamp, x, y, vd_of_ints((x + x + (1 - width)) * height),
                          vd_of_ints((height - 1 - y - y) * width)};
}

INLINE vd along_ray(d3 plane, const stamp_pixels *at) {
    return vd_add(vd_add(vd_mul(plane.x, at->ray_x), vd_mul(plane.y, at->ray_y)), plane.z);
}

// A ray that lies in the triangle's plane gives none that are finite, and takes the first corner.
INLINE void find_weights(const exact_surfaces *surfaces, const stamp_pixels *at, vd weights[2]) {
    const vd inverse = vd_div(vd_all(1), along_ray(vector_at(surfaces, GB_EXACT_DIVISOR), at));
    UNROLL for (int k = 0; k < 2; k++) {
        weights[k] = vd_mul(along_ray(vector_at(surfaces, GB_EXACT_WEIGHTS + 3 * k), at), inverse);
        weights[k] = vd_select_finite(inverse, weights[k], vd_all(0));
    }
}

// Snapping lets a ray pass just beside its triangle, which matters where that is seen edge-on. So
// the depth is held to the corners'. Before that it is added to `doubt`, which is not finite once
// one of them is not. Only with `careful` does such a ray take the first corner.
INLINE vf depth_at(const exact_surfaces *surfaces, const stamp_pixels *at, bool careful,
                   vf *doubt) {
    vd rise = vd_div(along_ray(vector_at(surfaces, GB_EXACT_RISE), at),
                     along_ray(vector_at(surfaces, GB_EXACT_DIVISOR), at));
    if (careful) rise = vd_select_finite(rise, rise, vd_all(0));
    const vf depth = vf_of_doubles(vd_add(surfaces->of[GB_EXACT_FIRST_DEPTH], rise));
    *doubt += depth;
    return vf_min(vf_max(depth, surfaces->nearest), surfaces->farthest);
}

INLINE d3 mix_corners(const d3 values[3], const vd weights[2]) {
    return d3_add(values[0],
                  d3_add(d3_scale(values[1], weights[0]), d3_scale(values[2], weights[1])));
}

static v3 normal_at(const gb_lighting *lighting, const exact_surfaces *surfaces,
                    const vd weights[2], const stamp_pixels *at) {
    const float(*rows)[3] = lighting->toward_eye;
    const d3 toward_eye =
        d3_add(d3_add(d3_scale(d3_of_floats(v3_all(rows[0])), vd_of_floats(vf_of(at->x) + 0.5F)),
                      d3_scale(d3_of_floats(v3_all(rows[1])), vd_of_floats(vf_of(at->y) + 0.5F))),
               d3_of_floats(v3_all(rows[2])));
    const vd least = vd_all(DBL_MIN);
    d3 normal = mix_corners((const d3[]){vector_at(surfaces, GB_EXACT_NORMALS),
                                         vector_at(surfaces, GB_EXACT_NORMALS + 3),
                                         vector_at(surfaces, GB_EXACT_NORMALS + 6)},
                            weights);
    normal = d3_select_less(least, d3_dot(normal, normal), normal,
                            vector_at(surfaces, GB_EXACT_OWN_NORMAL));
    normal = d3_select_less(least, d3_dot(normal, normal), normal, toward_eye);
    const vd squared = d3_dot(normal, normal);
    const d3 unit = d3_scale(normal, vd_div(sign_of(d3_dot(normal, toward_eye)), vd_sqrt(squared)));
    return v3_of_doubles(d3_select_less(least, vd_select_finite(squared, squared, least), unit,
                                        d3_of_floats(v3_all(lighting->backward))));
}

// ---- A tile. Its pixels are collected into packets as for shading, so each triangle is set up
// once.

// For each column of stamps, and for each row.
typedef struct tile_rays {
    vd x[GB_TILE_SIDE / STAMP_WIDTH], y[GB_TILE_SIDE / STAMP_HEIGHT];
} tile_rays;

static void find_rays(const gb_shading_job *job, tile_rays *rays) {
    const gb_pixel_box area = job->tile->area;
    for (int32_t x = area.left & -GB_BLOCK_SIDE; x <= (area.right | (GB_BLOCK_SIDE - 1));
         x += STAMP_WIDTH)
        rays->x[x / STAMP_WIDTH] = pixels_of(job, GB_PIXEL_INDEX(x, 0)).ray_x;
    for (int32_t y = area.top & -GB_BLOCK_SIDE; y <= (area.bottom | (GB_BLOCK_SIDE - 1));
         y += STAMP_HEIGHT)
        rays->y[y / STAMP_HEIGHT] = pixels_of(job, GB_PIXEL_INDEX(0, y)).ray_y;
}

typedef struct measuring {
    const gb_shading_job *job;
    wishes wanted;
    bool careful;
    gb_data_planes *planes;
    const tile_rays *rays;
} measuring;

INLINE int value_count(wishes wanted) {
    return wanted.normals ? GB_EXACT_VALUES : wanted.depth ? GB_EXACT_WEIGHTS : 0;
}

INLINE void set_up_slots(measuring how, const gb_surfaces *slots) {
    for (uint32_t first = 0; first < slots->count;) {
        const draw_lanes own =
            leading_draw_lanes(how.job->draws, &slots->keys[first], slots->count - first);
        prefetch_surfaces(own.draw, slots, first, how.wanted.normals ? GB_NEED_NORMAL : 0);
        exact_surfaces set;
        set_up(how.job->screen, how.wanted, &own, &set);
        for (int lane = 0, count = (int)vm_count(own.lanes); lane < count; lane++) {
            gb_exact_surface *to = &how.planes->surfaces[first++];
            for (int i = 0; i < value_count(how.wanted); i++)
                to->of[i] = vd_in_lane(&set.of[i], lane);
            if (how.wanted.depth) to->nearest = LANE(set.nearest, lane);
            if (how.wanted.depth) to->farthest = LANE(set.farthest, lane);
            if (how.wanted.ids) to->id = LANE(set.ids, lane);
            if (how.wanted.segments) to->segment = LANE(set.segments, lane);
        }
    }
}

INLINE void spread_surface(wishes wanted, const gb_exact_surface *one, exact_surfaces *surfaces) {
    UNROLL for (int i = 0; i < value_count(wanted); i++) surfaces->of[i] = vd_all(one->of[i]);
    surfaces->nearest = vf_all(one->nearest);
    surfaces->farthest = vf_all(one->farthest);
    surfaces->ids = vi_all(one->id);
    surfaces->segments = vi_all(one->segment);
}

INLINE void gather_surfaces(wishes wanted, const gb_exact_surface *all, const int32_t *slots,
                            exact_surfaces *surfaces) {
    UNROLL for (int i = 0; i < value_count(wanted); i++) {
        double lanes[sizeof(vd) / sizeof(double)] = {0};
        UNROLL for (int lane = 0; lane < LANES; lane++) lanes[lane] = all[slots[lane]].of[i];
        surfaces->of[i] = vd_of_lanes(lanes);
    }
    vf words[4];
    vf_gather4((const char *)all + offsetof(gb_exact_surface, nearest), vi_load(slots), sizeof *all,
               words);
    surfaces->nearest = words[0];
    surfaces->farthest = words[1];
    surfaces->ids = vi_of_bits(words[2]);
    surfaces->segments = vi_of_bits(words[3]);
}

INLINE void store_where(void *to, vm lanes, vf values) {
    vf_store(to, vf_select(lanes, values, vf_load(to)));
}

INLINE stamp_pixels pixels_at(measuring how, int32_t stamp) {
    stamp_pixels at = pixels_of(how.job, stamp);
    at.ray_x = how.rays->x[(uint32_t)GB_PIXEL_X(stamp) / STAMP_WIDTH];
    at.ray_y = how.rays->y[(uint32_t)GB_PIXEL_Y(stamp) / STAMP_HEIGHT];
    // A stamp's halves have the same columns, or else the same row, and can share those products.
    if (STAMP_HEIGHT > 1)
        at.ray_x.high = at.ray_x.low;
    else
        at.ray_y.high = at.ray_y.low;
    return at;
}

INLINE void measure(measuring how, const exact_surfaces *surfaces, int32_t stamp, vm lanes,
                    vf *doubt) {
    gb_data_planes *planes = how.planes;
    if (how.wanted.ids) store_where(&planes->ids[stamp], lanes, vf_of_bits(surfaces->ids));
    if (how.wanted.segments)
        store_where(&planes->segments[stamp], lanes, vf_of_bits(surfaces->segments));
    if (!how.wanted.depth && !how.wanted.normals) return;
    const stamp_pixels at = pixels_at(how, stamp);
    if (how.wanted.depth)
        store_where(&planes->depth[stamp], lanes, depth_at(surfaces, &at, how.careful, doubt));
    if (!how.wanted.normals) return;
    vd weights[2];
    find_weights(surfaces, &at, weights);
    const v3 normal = normal_at(how.job->lighting, surfaces, weights, &at);
    store_where(&planes->normals[0][stamp], lanes, normal.x);
    store_where(&planes->normals[1][stamp], lanes, normal.y);
    store_where(&planes->normals[2][stamp], lanes, normal.z);
}

// Measures packets by their first surface, or by their second.
INLINE void measure_by_one(measuring how, const gb_packet *packets, size_t count, bool second,
                           vf *doubt) {
    const gb_exact_surface *all = how.planes->surfaces;
    for (size_t i = 0; i < count; i++) {
        exact_surfaces surfaces;
        spread_surface(how.wanted, &all[packets[i].slots[second]], &surfaces);
        measure(how, &surfaces, packets[i].stamp,
                vm_of_bits(second ? packets[i].second : packets[i].live), doubt);
    }
}

// A packet with two surfaces is measured once with each. False if a depth may not be finite.
INLINE bool measure_packets(measuring how, const gb_fragment_queue *queue) {
    const gb_exact_surface *all = how.planes->surfaces;
    exact_surfaces surfaces;
    vf doubt = vf_all(0);
    UNROLL for (int round = 0; round < 3; round++) {
        const gb_spread spread = round ? GB_TWO_SURFACES : GB_ONE_SURFACE;
        measure_by_one(how, queue->packets[spread], queue->counts[spread], round == 2, &doubt);
    }
    for (uint32_t i = 0; i < queue->counts[GB_MANY_SURFACES]; i++) {
        const gb_packet *packet = &queue->packets[GB_MANY_SURFACES][i];
        gather_surfaces(how.wanted, all, &queue->slots[packet->many], &surfaces);
        measure(how, &surfaces, packet->stamp, vm_of_bits(packet->live), &doubt);
    }
    return vm_every(vf_equal(doubt * 0.0F, vf_all(0)));
}

static void measure_tile(const gb_shading_job *job, wishes wanted, gb_shading_room *room) {
    static_assert(GB_MAX_FRAGMENTS >= GB_TILE_PIXELS + 3 * MAX_LANES, "one queue holds a tile");
    assert(job->screen->samples == 1 && !job->tile->translucent);
    gb_collecting next = {0};
    (void)gb_collect(job, &next, &room->queue, &room->surfaces, &room->colors);
    tile_rays rays;
    find_rays(job, &rays);
    if (!wanted.normals && !wanted.ids && !wanted.segments) {
        // Depth alone has loops of its own, which are right unless they meet what is not finite.
        const measuring quickly = {job, {.depth = true}, false, &room->data, &rays};
        set_up_slots(quickly, &room->surfaces);
        if (measure_packets(quickly, &room->queue)) return;
    }
    const measuring carefully = {job, wanted, true, &room->data, &rays};
    set_up_slots(carefully, &room->surfaces);
    (void)measure_packets(carefully, &room->queue);
}

static void fill(gb_pixel_box area, void *plane, int32_t word) {
    EACH_STAMP(stamp, area) vi_store((char *)plane + (size_t)stamp * sizeof word, vi_all(word));
}

// These two do not have four bytes a pixel.
static void write_normals_and_mask(const gb_shading_job *job, const gb_data_planes *planes,
                                   const gb_target *target) {
    const gb_tile *tile = job->tile;
    const gb_pixel_box area = tile->area;
    const int32_t left = job->screen->viewport.x + tile->x + area.left;
    for (int32_t y = area.top; y <= area.bottom; y++) {
        const size_t first =
            (size_t)(job->screen->viewport.y + tile->y + y) * target->width + (size_t)left;
        float *normal = target->normals ? target->normals + 3 * first : NULL;
        uint8_t *mask = target->mask ? target->mask + first : NULL;
        for (int32_t x = area.left; normal && x <= area.right; x++)
            for (int c = 0; c < 3; c++) *normal++ = planes->normals[c][GB_PIXEL_INDEX(x, y)];
        for (int32_t x = area.left; mask && x <= area.right; x++)
            *mask++ =
                tile->touched && tile->front.key[GB_PIXEL_INDEX(x, y)] != GB_KEY_NONE ? 255 : 0;
    }
}

void gb_write_data(const gb_shading_job *job, gb_shading_room *room, const gb_target *target) {
    const wishes wanted = {target->depth, target->normals, target->ids, target->segments};
    gb_data_planes *planes = &room->data;
    const gb_pixel_box area = job->tile->area;
    if (wanted.depth) fill(area, planes->depth, 0);
    if (wanted.ids) fill(area, planes->ids, GB_ID_NONE);
    if (wanted.segments) fill(area, planes->segments, GB_ID_NONE);
    for (int c = 0; wanted.normals && c < 3; c++) fill(area, planes->normals[c], 0);
    if (job->tile->touched && (wanted.depth || wanted.normals || wanted.ids || wanted.segments))
        measure_tile(job, wanted, room);
    const size_t pitch = target->width * sizeof(int32_t);
    if (target->depth) gb_write_words(job, planes->depth, target->depth, pitch);
    if (target->ids) gb_write_words(job, planes->ids, target->ids, pitch);
    if (target->segments) gb_write_words(job, planes->segments, target->segments, pitch);
    if (target->normals || target->mask) write_normals_and_mask(job, planes, target);
}

// ---- One pixel

static gb_vec3 position_at(const gb_shading_job *job, const draw_lanes *own, int32_t pixel) {
    exact_surfaces surfaces;
    set_up(job->screen, (wishes){.depth = true}, own, &surfaces);
    const stamp_pixels at = pixels_of(job, pixel & -LANES);
    vd weights[2];
    find_weights(&surfaces, &at, weights);
    corner_set set;
    gather_primitives(own->draw->mesh, own->number, &set);
    gather_positions(own->draw->mesh, &set);
    d3 corners[3];
    for (int k = 0; k < 3; k++)
        corners[k] =
            k ? d3_sub(d3_of_floats(set.position[k]), corners[0]) : d3_of_floats(set.position[0]);
    const d3 mixed = mix_corners(corners, weights);
    const int lane = pixel % LANES;
    return gb_transform_point(own->draw->transform,
                              (gb_vec3){vd_in_lane(&mixed.x, lane), vd_in_lane(&mixed.y, lane),
                                        vd_in_lane(&mixed.z, lane)});
}

void gb_write_hit(const gb_shading_job *job, gb_hit *hit) {
    const int32_t pixel = GB_PIXEL_INDEX(job->tile->area.left, job->tile->area.top);
    if (!job->tile->touched || job->tile->front.key[pixel] == GB_KEY_NONE) return;
    int32_t keys[LANES];
    vi_store(keys, vi_all(job->tile->front.key[pixel]));
    const draw_lanes own = leading_draw_lanes(job->draws, keys, LANES);
    const uint32_t primitive = (uint32_t)LANE(own.number, 0);
    const gb_part *part = gb_mesh_part(own.draw->mesh, primitive);
    gb_hit found = {.id = gb_id_of(own.draw, primitive),
                    .segment = gb_segment_of(own.draw, part),
                    .draw = own.draw->is_cap ? (uint32_t)job->draws->table->frame->draw_count
                                             : own.draw->index,
                    .primitive = primitive,
                    .material = gb_material_number(own.draw->mesh, part)};
    gb_vec3_store(found.position, position_at(job, &own, pixel));
    gb_sized_write(hit, hit->size, &found, sizeof found);
}
