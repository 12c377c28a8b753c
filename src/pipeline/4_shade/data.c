// The data outputs: depth, normals, ids, segments and the mask, at each pixel's centre.
//
// The rule: people measure with these, so they come from the mesh and not from the depth buffer.
// That only says which triangle a pixel shows. The pixel's ray then meets that triangle, unsnapped
// and uncut, in double precision.
#include "base/sized.h"
#include "pipeline/4_shade/labels.h"
#include "pipeline/4_shade/shade.h"
#include "simd/doubles.h"

// A triangle in each lane. Values are held at the first corner, and as the rise to each other one.
typedef struct exact_surfaces {
    // The second and third corner's weights and their divisor, as planes over the rays' x and y.
    d3 weights[2], divisor;
    vd depths[3];
    vf nearest, farthest;
    vi ids, segments;
    d3 normals[3], own_normal;
} exact_surfaces;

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
    surfaces->weights[1] = line;
    if (mesh->corners < 3) {
        const vd aspect = vd_all(width / height);
        third = (d3){line.x, vd_mul(vd_mul(line.y, aspect), aspect), vd_all(0)};
        surfaces->weights[1] = d3_scale(line, vd_all(0));
    }
    surfaces->weights[0] = d3_cross(third, clip[0]);
    surfaces->divisor = d3_cross(second, third);
    // Every ray has the same z.
    surfaces->weights[0].z = vd_mul(surfaces->weights[0].z, vd_all(width * height));
    surfaces->weights[1].z = vd_mul(surfaces->weights[1].z, vd_all(width * height));
    surfaces->divisor.z = vd_mul(surfaces->divisor.z, vd_all(width * height));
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
        surfaces->depths[k] = k ? vd_sub(depths[k], depths[0]) : depths[0];
        surfaces->nearest = vf_min(vf_of_doubles(depths[k]), surfaces->nearest);
        surfaces->farthest = vf_max(vf_of_doubles(depths[k]), surfaces->farthest);
    }
    set_up_weights(screen, draw->mesh, clip, surfaces);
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
    surfaces->own_normal = d3_scale(own, sign_of(d3_dot(own, sum)));
    for (int k = 0; k < 3; k++) {
        normals[k] = d3_select_less(d3_dot(normals[k], normals[k]), vd_all(DBL_TRUE_MIN),
                                    surfaces->own_normal, normals[k]);
        surfaces->normals[k] = k ? d3_sub(normals[k], normals[0]) : normals[0];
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

INLINE void find_weights(const exact_surfaces *surfaces, const stamp_pixels *at, vd weights[2]) {
    const vd inverse = vd_div(vd_all(1), along_ray(surfaces->divisor, at));
    UNROLL for (int k = 0; k < 2; k++) {
        weights[k] = vd_select_finite(inverse, vd_mul(along_ray(surfaces->weights[k], at), inverse),
                                      vd_all(0));
    }
}

// Snapping lets a ray pass just beside its triangle, which matters where that is seen edge-on.
INLINE vf depth_at(const exact_surfaces *surfaces, const vd weights[2]) {
    const vd *depths = surfaces->depths;
    const vd depth =
        vd_add(vd_add(depths[0], vd_mul(weights[0], depths[1])), vd_mul(weights[1], depths[2]));
    return vf_min(vf_max(vf_of_doubles(depth), surfaces->nearest), surfaces->farthest);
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
    d3 normal = mix_corners(surfaces->normals, weights);
    normal = d3_select_less(least, d3_dot(normal, normal), normal, surfaces->own_normal);
    normal = d3_select_less(least, d3_dot(normal, normal), normal, toward_eye);
    const vd squared = d3_dot(normal, normal);
    const d3 unit = d3_scale(normal, vd_div(sign_of(d3_dot(normal, toward_eye)), vd_sqrt(squared)));
    return v3_of_doubles(d3_select_less(least, vd_select_finite(squared, squared, least), unit,
                                        d3_of_floats(v3_all(lighting->backward))));
}

// One stamp's results.
typedef struct stamp_data {
    vf depth;
    v3 normal;
    vi id, segment;
} stamp_data;

INLINE void measure(const gb_shading_job *job, wishes wanted, const exact_surfaces *surfaces,
                    const stamp_pixels *at, vm lanes, stamp_data *data) {
    if (wanted.ids) data->id = vi_select(lanes, surfaces->ids, data->id);
    if (wanted.segments) data->segment = vi_select(lanes, surfaces->segments, data->segment);
    if (!wanted.depth && !wanted.normals) return;
    vd weights[2];
    find_weights(surfaces, at, weights);
    if (wanted.depth) data->depth = vf_select(lanes, depth_at(surfaces, weights), data->depth);
    if (wanted.normals)
        data->normal =
            v3_select(lanes, normal_at(job->lighting, surfaces, weights, at), data->normal);
}

// ---- A tile

// A triangle that fills a stamp is likely to fill more, so it is remembered, in all lanes.
enum { REMEMBERED = 32 };

typedef struct memory {
    int32_t keys[REMEMBERED];
    exact_surfaces surfaces[REMEMBERED];
} memory;

INLINE uint32_t entry_for(int32_t key) { return (uint32_t)key % REMEMBERED; }

INLINE stamp_data measure_stamp(const gb_shading_job *job, wishes wanted, int32_t stamp,
                                memory *known) {
    const int32_t *stored = &job->tile->front.key[stamp];
    const vi none = vi_all(GB_KEY_NONE), keys = job->tile->touched ? vi_load(stored) : none;
    stamp_data data = {.id = vi_all(GB_ID_NONE), .segment = vi_all(GB_ID_NONE)};
    vm waiting = vm_not(vi_equal(keys, none));
    if (!vm_any(waiting)) return data;
    const stamp_pixels at = pixels_of(job, stamp);
    do {
        const int32_t key = stored[lowest_bit(vm_bits(waiting))];
        exact_surfaces mixed;
        exact_surfaces *surfaces = &known->surfaces[entry_for(key)];
        vm lanes = vi_equal(keys, vi_all(key));
        if (known->keys[entry_for(key)] != key) {
            const draw_lanes own = next_draw_lanes(job->draws, keys, waiting);
            if (vm_any(own.lanes & ~lanes))
                surfaces = &mixed;
            else
                known->keys[entry_for(key)] = key;
            set_up(job->screen, wanted, &own, surfaces);
            lanes = own.lanes;
        }
        measure(job, wanted, surfaces, &at, lanes, &data);
        waiting = waiting & ~lanes;
    } while (vm_any(waiting));
    return data;
}

INLINE void measure_tile(const gb_shading_job *job, wishes wanted, gb_data_planes *planes) {
    memory known;
    for (size_t i = 0; i < REMEMBERED; i++) known.keys[i] = GB_KEY_NONE;
    const gb_pixel_box area = job->tile->area;
    EACH_STAMP(stamp, area) {
        const stamp_data data = measure_stamp(job, wanted, stamp, &known);
        if (wanted.depth) vf_store(&planes->depth[stamp], data.depth);
        if (wanted.ids) vi_store(&planes->ids[stamp], data.id);
        if (wanted.segments) vi_store(&planes->segments[stamp], data.segment);
        if (!wanted.normals) continue;
        vf_store(&planes->normals[0][stamp], data.normal.x);
        vf_store(&planes->normals[1][stamp], data.normal.y);
        vf_store(&planes->normals[2][stamp], data.normal.z);
    }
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

void gb_write_data(const gb_shading_job *job, gb_data_planes *planes, const gb_target *target) {
    const wishes wanted = {target->depth, target->normals, target->ids, target->segments};
    if (wanted.normals || wanted.ids || wanted.segments)
        measure_tile(job, wanted, planes);
    else if (wanted.depth) // a constant leaves nothing else in its loop
        measure_tile(job, (wishes){.depth = true}, planes);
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
    return gb_transform_point(
        own->draw->transform,
        (gb_vec3){vd_in_lane(mixed.x, lane), vd_in_lane(mixed.y, lane), vd_in_lane(mixed.z, lane)});
}

void gb_write_hit(const gb_shading_job *job, gb_hit *hit) {
    const int32_t pixel = GB_PIXEL_INDEX(job->tile->area.left, job->tile->area.top);
    if (!job->tile->touched || job->tile->front.key[pixel] == GB_KEY_NONE) return;
    const draw_lanes own =
        next_draw_lanes(job->draws, vi_all(job->tile->front.key[pixel]), vm_all());
    const uint32_t primitive = (uint32_t)LANE(own.number, 0);
    const gb_part *part = gb_mesh_part(own.draw->mesh, primitive);
    gb_hit found = {.id = gb_id_of(own.draw, primitive),
                    .segment = gb_segment_of(own.draw, part),
                    .draw = own.draw->is_cap ? (uint32_t)job->draws->table->frame->draw_count
                                             : own.draw->index,
                    .primitive = primitive,
                    .material = part->material + own.draw->first_material};
    gb_vec3_store(found.position, position_at(job, &own, pixel));
    gb_sized_write(hit, hit->size, &found, sizeof found);
}
