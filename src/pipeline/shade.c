// Shading: a base colour for each fragment, then the light of the frame's mode, then edges.
//
// The rule: a fragment is shaded at the mean of the samples that it covers. That is the pixel's
// centre where it covers all, and always lies on the triangle, so nothing bleeds in from beyond.
#include "pipeline/shade.h"

#include "pipeline/transform.h"

static void move_to_centroid(const gb_pass *pass, vi samples, fragments *at) {
    if (vm_every(vi_equal(samples, vi_all((1 << pass->samples) - 1)))) return;
    vi x = vi_all(0), y = vi_all(0), count = vi_all(0);
    for (uint32_t s = 0; s < pass->samples; s++) {
        const vm covered = vi_has(samples, 1 << s);
        x += vi_where(covered, vi_all(pass->sample_offsets[s][0]));
        y += vi_where(covered, vi_all(pass->sample_offsets[s][1]));
        count += vi_where(covered, vi_all(1));
    }
    const vm partial = vi_less(vi_all(0), count) & vi_less(count, vi_all((int32_t)pass->samples));
    const vf scale = vf_where(partial, (1.0F / 16) / vf_of(count));
    at->x += vf_of(x) * scale;
    at->y += vf_of(y) * scale;
}

static void place_fragments(shade_run *run) {
    const gb_fragment_queue *queue = &run->worker->fragments;
    for (uint32_t i = 0; i < run->count; i++) {
        const gb_packet *packet = &run->packets[i];
        fragments *at = &run->at[i];
        at->packet = packet;
        at->slots = &queue->surfaces[packet->first];
        const vi pixels = packet->stamp == GB_SCATTERED ? vi_load(&queue->pixels[packet->first])
                                                        : vi_lane_numbers() + packet->stamp;
        at->x = from_tile_centre(GB_PIXEL_X(pixels));
        at->y = from_tile_centre(GB_PIXEL_Y(pixels));
        if (run->pass->samples > 1)
            move_to_centroid(run->pass, vi_load(&queue->samples[packet->first]), at);
    }
}

// ---- The base colour

static void paint(shade_run *run, const float color[3], float scale) {
    const v3 scaled = v3_scale(v3_all(color), vf_all(scale));
    for (uint32_t i = 0; i < run->count; i++) run->color[i] = scaled;
}

static void paint_vertex_colors(shade_run *run) {
    for (uint32_t i = 0; i < run->count; i++) {
        const v3 color = interpolate_vector(&run->worker->surfaces, GB_SECTION_COLOR, &run->at[i]);
        run->color[i] = v3_scale(
            (v3){vf_saturate(color.x), vf_saturate(color.y), vf_saturate(color.z)}, vf_all(255));
    }
}

static void paint_base(shade_run *run) {
    if (run->material->look.color_map.texture)
        gb_sample_run(run, &run->material->look.color_map, run->color);
    else if (run->draw->mesh->colors.values)
        paint_vertex_colors(run);
    else
        paint(run, run->material->look.color, 255);
}

// ---- Light

static void light_from_eye(shade_run *run, float ambient) {
    const v3 light = v3_all(run->pass->backward);
    for (uint32_t i = 0; i < run->count; i++) {
        const v3 normal = interpolate_normal(&run->worker->surfaces, &run->at[i]);
        const vf length = vf_sqrt(vf_max(v3_dot(normal, normal), vf_all(FLT_MIN)));
        const vf cosine = vf_abs(v3_dot(normal, light)) / length;
        run->color[i] = v3_scale(run->color[i], ambient + (1 - ambient) * cosine);
    }
}

static void darken_by_occlusion(shade_run *run) {
    for (uint32_t i = 0; run->pass->occluders && i < run->count; i++)
        run->color[i] = v3_scale(run->color[i], run->open_share[i]);
}

// ---- The diagnostic pictures

static void paint_normals(shade_run *run) {
    const v3 middle = {vf_all(127.5F), vf_all(127.5F), vf_all(127.5F)};
    for (uint32_t i = 0; i < run->count; i++) {
        const v3 normal = v3_unit(interpolate_normal(&run->worker->surfaces, &run->at[i]));
        run->color[i] = v3_add(middle, v3_mul(normal, middle));
    }
}

// Near is light. From inside a scene most of the picture is near, so that gets most of the greys.
static void paint_depth(shade_run *run) {
    for (uint32_t i = 0; i < run->count; i++) {
        const v3 position =
            interpolate_vector(&run->worker->surfaces, GB_SECTION_POSITION, &run->at[i]);
        const vf share = vf_saturate(row_at(run->pass->depth_ramp, position));
        const vf nearness = 1.0F - share;
        const vf grey = 20.0F + 235.0F * (run->pass->inside_scene ? nearness * nearness : nearness);
        run->color[i] = (v3){grey, grey, grey};
    }
}

static void paint_labels(shade_run *run) {
    for (uint32_t i = 0; i < run->count; i++) {
        vf label[GB_SURFACE_FLOATS];
        fetch_section(&run->worker->surfaces, GB_SECTION_LABEL, &run->at[i], 3, label);
        run->color[i] = (v3){label[0], label[1], label[2]};
    }
}

// Edges are painted on the surface, by their distance, so they cannot fight with it for depth.
static void paint_edges(shade_run *run) {
    const float width = run->pass->frame.line_width;
    for (uint32_t i = 0; i < run->count; i++) {
        vf planes[GB_SURFACE_FLOATS];
        fetch_section(&run->worker->surfaces, GB_SECTION_EDGES, &run->at[i], 9, planes);
        const v3 distances = planes_at(planes, &run->at[i]);
        const vf nearest =
            vf_min(vf_min(vf_abs(distances.x), vf_abs(distances.y)), vf_abs(distances.z));
        const vf share = vf_clamp((width + 1) / 2 - nearest, 0, width < 1 ? width : 1);
        run->color[i] = v3_mix(run->color[i], v3_all(run->pass->edge_color), share);
    }
}

static void color_by_mode(shade_run *run) {
    if (run->pass->occluders) gb_find_open_shares(run);
    switch (run->pass->frame.shading) {
    case GB_SHADING_STUDIO:
        paint_base(run);
        gb_light_studio(run);
        break;
    case GB_SHADING_HEADLIGHT:
        paint_base(run);
        light_from_eye(run, 0.2F);
        darken_by_occlusion(run);
        break;
    case GB_SHADING_NORMALS: paint_normals(run); break;
    case GB_SHADING_DEPTH: paint_depth(run); break;
    case GB_SHADING_IDS: paint_labels(run); break;
    case GB_SHADING_CLIP:
        paint_labels(run);
        light_from_eye(run, 0.7F);
        break;
    case GB_SHADING_AO:
        paint(run, (const float[]){1, 1, 1}, 255);
        darken_by_occlusion(run);
        break;
    default:
        paint_base(run);
        darken_by_occlusion(run);
        break;
    }
}

void gb_shade_run(shade_run *run) {
    const gb_pass *pass = run->pass;
    const bool outlined = pass->wireframe && run->draw->mesh->corners == 3;
    place_fragments(run);
    run->has_alpha = run->draw->draw.shader && pass->needs & GB_NEED_COLOR && !outlined;
    if (outlined)
        paint(run, pass->edge_color, 1);
    else if (run->has_alpha)
        gb_call_shader(run);
    else
        color_by_mode(run);
    if (pass->needs & GB_NEED_EDGES) paint_edges(run);
    gb_merge_run(run);
}
