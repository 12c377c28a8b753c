// A material's maps at a run of fragments. Every texel of a run is asked for before the first is
// needed, and packets that need the same work go through a loop together.
#include "pipeline/4_shade/interpolate.h"
#include "pipeline/common/sampler.h"

// What takes a run's fragments to a map.
typedef struct map_way {
    gb_section section;
    map_move move;
} map_way;

INLINE map_way way_to(const gb_material_map *map) {
    return (map_way){map->texcoord_set ? GB_SECTION_SECOND_TEXTURE : GB_SECTION_TEXTURE,
                     move_of(map)};
}

INLINE pair_points steps_in_map(const gb_surfaces *surfaces, const map_way *way,
                                const fragments *at) {
    const pair_points uv = interpolate_pair(surfaces, way->section, at);
    return move_to_map(&way->move, &uv);
}

// Some of a run's packets, by their places in it.
typedef struct packet_list {
    uint16_t packets[RUN_PACKETS + 1];
    uint32_t count;
} packet_list;

INLINE void list_if(bool condition, uint32_t packet, packet_list *list) {
    list->packets[list->count] = (uint16_t)packet;
    list->count += condition;
}

// ---- Trilinear samples

// For packets whose lanes all have the same finer level, with or without a share of the next.
INLINE void filter_alike(const gb_material_map *map, const map_points *points,
                         const packet_list *list, bool blends, texels *restrict taken) {
    level_footprint found[RUN_PACKETS][2];
    const size_t count = list->count;
    for (size_t i = 0; i < count; i++) {
        const map_points *at = &points[list->packets[i]];
        const int32_t level = LANE(at->level, 0) >> 8;
        find_level_footprint(map, at->u, at->v, level, &found[i][0]);
        if (blends) find_level_footprint(map, at->u, at->v, level + 1, &found[i][1]);
    }
    for (size_t i = 0; i < count; i++) {
        const size_t packet = list->packets[i];
        const texels finer = filter_in_level(&found[i][0]);
        taken[packet] = blends ? mix_texels(finer, filter_in_level(&found[i][1]),
                                            vi_pair_weight(points[packet].level))
                               : finer;
    }
}

INLINE void filter_unlike(const gb_material_map *map, const map_points *points,
                          const packet_list *list, texels *restrict taken) {
    footprints found[RUN_PACKETS];
    for (size_t i = 0; i < list->count; i++) {
        find_footprints(map, &points[list->packets[i]], &found[i]);
        prefetch_footprints(map->texture, &found[i]);
    }
    for (size_t i = 0; i < list->count; i++)
        taken[list->packets[i]] = filter_levels(map->texture, &found[i]);
}

static void sample_trilinearly(const shade_run *run, gb_material_map map, texels *restrict taken) {
    const gb_surfaces *surfaces = run->surfaces;
    const uint32_t count = run->count;
    if (!count) return;
    const map_way way = way_to(&map);
    v3 steps[RUN_PACKETS];
    map_points points[RUN_PACKETS];
    for (size_t i = 0; i < count; i++) {
        const pair_points moved = steps_in_map(surfaces, &way, &run->at[i]);
        steps[i] = (v3){moved.value[0], moved.value[1], squared_step(&moved)};
    }
    for (size_t i = 0; i < count; i++)
        points[i] = place_points(&map, steps[i].x, steps[i].y, steps[i].z);
    for (size_t i = 0; map.role == GB_ROLE_BUMP && i < count; i++)
        points[i].level = narrow_blend(points[i].level);

    packet_list in_one, between_two, others;
    in_one.count = between_two.count = others.count = 0;
    for (uint32_t i = 0; i < count; i++) {
        const bool alike = is_one_level(&map, points[i].level >> 8);
        const bool blends = !vm_every(vi_is_zero(points[i].level & 255));
        list_if(alike & !blends, i, &in_one);
        list_if(alike & blends, i, &between_two);
        list_if(!alike, i, &others);
    }
    filter_alike(&map, points, &in_one, false, taken);
    filter_alike(&map, points, &between_two, true, taken);
    filter_unlike(&map, points, &others, taken);
}

// ---- Anisotropic samples, in rounds: each takes one more tap for the packets that have one left

typedef union tap_room {
    level_footprint alike[RUN_PACKETS];
    footprint unlike[RUN_PACKETS];
} tap_room;

INLINE void find_taps(const gb_material_map *map, const packet_list *list, bool alike,
                      const vi *levels, taps *restrict along, tap_room *restrict room) {
    for (size_t i = 0, count = list->count; i < count; i++) {
        const size_t packet = list->packets[i];
        taps *own = &along[packet];
        const vf u = wrap(own->u, map->wrap[0]), v = wrap(own->v, map->wrap[1]);
        own->u += own->step_u;
        own->v += own->step_v;
        if (alike) {
            find_level_footprint(map, u, v, LANE(levels[packet], 0) >> 8, &room->alike[i]);
        } else {
            room->unlike[i] = find_footprint(map, u, v, levels[packet] >> 8);
            prefetch_footprint(map->texture, &room->unlike[i]);
        }
    }
}

// Each tap moves the mean of those before it by its share. The list keeps the packets that go on.
INLINE void read_taps(const gb_texture *texture, const tap_room *room, bool alike, int32_t round,
                      const taps *along, packet_list *restrict list, texels *restrict means) {
    static const int32_t shares[MOST_TAPS] = {0, 128, 85, 64, 51, 43, 37, 32}; // 256 / n
    const vi share = vi_pair_weight(vi_all(shares[round])), done = vi_all(round);
    const size_t count = list->count;
    list->count = 0;
    for (size_t i = 0; i < count; i++) {
        const uint32_t packet = list->packets[i];
        const texels taken =
            alike ? filter_in_level(&room->alike[i]) : filter(texture, &room->unlike[i]);
        means[packet] = round == 0
                            ? taken
                            : mix_texels(means[packet], taken,
                                         vi_where(vi_less(done, along[packet].count), share));
        list_if(vm_any(vi_less(done + 1, along[packet].count)), packet, list);
    }
}

// It uses up `along`.
static void filter_lines(const gb_material_map *given, taps *along, const vi *levels,
                         uint32_t count, texels *taken) {
    const gb_material_map map = *given;
    packet_list lists[2]; // of those whose lanes are in several levels, and in one
    lists[0].count = lists[1].count = 0;
    for (uint32_t i = 0; i < count; i++) {
        const bool alike = is_one_level(&map, levels[i] >> 8);
        list_if(!alike, i, &lists[0]);
        list_if(alike, i, &lists[1]);
    }
    tap_room room;
    UNROLL for (int alike = 0; alike < 2; alike++) {
        for (int32_t round = 0; lists[alike].count; round++) {
            find_taps(&map, &lists[alike], alike, levels, along, &room);
            read_taps(map.texture, &room, alike, round, along, &lists[alike], taken);
        }
    }
}

// For the few packets that lie between two levels.
static void blend_in_coarser(const shade_run *run, const gb_material_map *map,
                             const map_lines *lines, const vi *levels, texels *taken) {
    packet_list between;
    between.count = 0;
    for (uint32_t i = 0; i < run->count; i++)
        list_if(vm_bits(vi_has(levels[i], 255)) & run->packets[i].live, i, &between);
    const uint16_t *packets = between.packets;
    const uint32_t count = between.count;
    if (!count) return;
    taps along[RUN_PACKETS];
    vi next[RUN_PACKETS];
    texels coarser[RUN_PACKETS];
    for (uint32_t k = 0; k < count; k++) {
        const vi level = levels[packets[k]];
        next[k] = level + (is_one_level(map, level >> 8) ? 256 : 255); // other lanes take no share
        along[k] = spread_taps(&lines[packets[k]], next[k] >> 8, vi_has(level, 255));
    }
    filter_lines(map, along, next, count, coarser);
    for (uint32_t k = 0; k < count; k++)
        taken[packets[k]] =
            mix_texels(taken[packets[k]], coarser[k], vi_pair_weight(levels[packets[k]]));
}

static void sample_anisotropically(const shade_run *run, gb_material_map map, texels *taken) {
    map_lines lines[RUN_PACKETS];
    vi levels[RUN_PACKETS];
    taps along[RUN_PACKETS];
    const map_way way = way_to(&map);
    for (uint32_t i = 0; i < run->count; i++) {
        const pair_points moved = steps_in_map(run->surfaces, &way, &run->at[i]);
        lines[i] = find_lines(&map, &moved);
    }
    for (uint32_t i = 0; i < run->count; i++)
        levels[i] = narrow_blend(level_for(map.texture, lines[i].squared_width));
    for (uint32_t i = 0; i < run->count; i++)
        along[i] = spread_taps(&lines[i], levels[i] >> 8, vm_of_bits(run->packets[i].live));
    filter_lines(&map, along, levels, run->count, taken);
    blend_in_coarser(run, &map, lines, levels, taken);
}

// ---- Colours, alphas and light

// Bumps fade with distance in any case, so their slopes are not worth the longer filter.
static void sample_texels(const shade_run *run, int role, texels *taken) {
    const gb_settings *settings = run->job->settings;
    const gb_mesh_material *material = run->look.material;
    gb_material_map map = gb_map_under(settings, material, gb_map_of(material, role));
    if (settings->is_studio && role == GB_ROLE_COLOR && map.texture->refined)
        map.texture = map.texture->refined;
    const bool by_default = settings->filter == GB_FILTER_AUTO && settings->is_studio;
    if ((by_default || settings->filter == GB_FILTER_ANISOTROPIC) && role != GB_ROLE_SLOPES)
        sample_anisotropically(run, map, taken);
    else
        sample_trilinearly(run, map, taken);
}

void gb_sample_colors(const shade_run *run, int role, v3 *colors) {
    texels taken[RUN_PACKETS];
    sample_texels(run, role, taken);
    for (uint32_t i = 0; i < run->count; i++) colors[i] = texel_colors(taken[i]);
}

void gb_sample_alphas(const shade_run *run, int role, vf *alphas) {
    texels taken[RUN_PACKETS];
    sample_texels(run, role, taken);
    for (uint32_t i = 0; i < run->count; i++) alphas[i] = texel_alphas(taken[i]);
}

INLINE v3 mix_row_as_light(const gb_texture *texture, vi first, vf share) {
    texels two[2];
    fetch_texels(texture, first, two);
    return v3_mix(v3_to_linear(texel_colors(two[0])), v3_to_linear(texel_colors(two[1])), share);
}

// glTF asks that texels become light before they are blended. That takes four times the work, and
// can be seen only where a texel is several pixels wide.
static void mend_magnified(const shade_run *run, int role, v3 *light) {
    const float widest_step = 0.25F;
    const gb_mesh_material *material = run->look.material;
    const gb_material_map map =
        gb_map_under(run->job->settings, material, gb_map_of(material, role));
    const map_way way = way_to(&map);
    for (uint32_t i = 0; !map.nearest && i < run->count; i++) {
        const pair_points moved = steps_in_map(run->surfaces, &way, &run->at[i]);
        const vm magnified = vf_less(squared_step(&moved), vf_all(widest_step * widest_step));
        if (!vm_any(magnified)) continue;
        const footprint at = find_footprint(&map, wrap(moved.value[0], map.wrap[0]),
                                            wrap(moved.value[1], map.wrap[1]), vi_all(0));
        const v3 lower = mix_row_as_light(map.texture, at.lower, share_of(at.weight_x));
        const v3 upper = mix_row_as_light(map.texture, at.upper, share_of(at.weight_x));
        light[i] = v3_select(magnified, v3_mix(lower, upper, share_of(at.weight_y)), light[i]);
    }
}

void gb_sample_light(const shade_run *run, int role, v3 *light) {
    texels taken[RUN_PACKETS];
    sample_texels(run, role, taken);
    for (uint32_t i = 0; i < run->count; i++) light[i] = v3_to_linear(texel_colors(taken[i]));
    if (run->job->settings->is_studio && run->look.material->look.flags & GB_MATERIAL_PHYSICAL)
        mend_magnified(run, role, light);
}
