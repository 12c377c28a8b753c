// Light: what becomes of a run's base colours under each of the frame's shading modes. The default
// mode is long enough to have a folder of its own, studio/. The diagnostic modes paint something
// else in place of the material.
#include "pipeline/4_shade/interpolate.h"

static void light_from_eye(shade_run *run, float ambient) {
    const v3 light = v3_all(run->job->lighting->backward);
    for (uint32_t i = 0; i < run->count; i++) {
        const v3 normal = interpolate_normal(run->surfaces, &run->at[i]);
        const vf length = vf_sqrt(vf_max(v3_dot(normal, normal), vf_all(FLT_MIN)));
        const vf cosine = vf_abs(v3_dot(normal, light)) / length;
        run->color[i] = v3_scale(run->color[i], ambient + (1 - ambient) * cosine);
    }
}

static void scale_occlusion(shade_run *run) {
    const float strength = run->job->lighting->ao_strength;
    for (uint32_t i = 0; run->has_open_shares && strength != 1 && i < run->count; i++)
        run->open_share[i] = vf_saturate(1.0F - (1.0F - run->open_share[i]) * strength);
}

static void darken_by_occlusion(shade_run *run) {
    for (uint32_t i = 0; run->has_open_shares && i < run->count; i++)
        run->color[i] = v3_scale(run->color[i], run->open_share[i]);
}

// ---- The diagnostic pictures

static void paint_normals(shade_run *run) {
    const v3 middle = {vf_all(127.5F), vf_all(127.5F), vf_all(127.5F)};
    for (uint32_t i = 0; i < run->count; i++) {
        const v3 normal = v3_unit(interpolate_normal(run->surfaces, &run->at[i]));
        run->color[i] = v3_add(middle, v3_mul(normal, middle));
    }
}

// Near is light. From inside a scene most of the picture is near, so that gets most of the greys.
static void paint_depth(shade_run *run) {
    for (uint32_t i = 0; i < run->count; i++) {
        const v3 position = interpolate_vector(run->surfaces, GB_SECTION_POSITION, &run->at[i]);
        const vf share = vf_saturate(row_at(run->job->lighting->depth_ramp, position));
        const vf nearness = 1.0F - share;
        const vf grey =
            20.0F + 235.0F * (run->job->lighting->inside_scene ? nearness * nearness : nearness);
        run->color[i] = (v3){grey, grey, grey};
    }
}

static void paint_labels(shade_run *run) {
    for (uint32_t i = 0; i < run->count; i++) {
        vf label[GB_SURFACE_FLOATS];
        fetch_section(run->surfaces, GB_SECTION_LABEL, &run->at[i], 3, label);
        run->color[i] = (v3){label[0], label[1], label[2]};
    }
}

// Edges are painted on the surface, by their distance, so they cannot fight with it for depth.
static void paint_edges(shade_run *run) {
    const float width = run->job->lighting->edge_width;
    for (uint32_t i = 0; i < run->count; i++) {
        vf planes[GB_SURFACE_FLOATS];
        fetch_section(run->surfaces, GB_SECTION_EDGES, &run->at[i], 9, planes);
        const v3 distances = planes_at(planes, &run->at[i]);
        const vf nearest =
            vf_min(vf_min(vf_abs(distances.x), vf_abs(distances.y)), vf_abs(distances.z));
        const vf share = vf_clamp((width + 1) / 2 - nearest, 0, width < 1 ? width : 1);
        run->color[i] = v3_mix(run->color[i], v3_all(run->job->lighting->edge_color), share);
    }
}

static void color_by_mode(shade_run *run) {
    scale_occlusion(run);
    switch (run->job->lighting->mode) {
    case GB_SHADING_STUDIO: gb_light_studio(run); break;
    case GB_SHADING_HEADLIGHT:
        gb_paint_base(run);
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
        gb_paint_base(run);
        darken_by_occlusion(run);
        break;
    }
}

void gb_light_run(shade_run *run) {
    const gb_lighting *lighting = run->job->lighting;
    const gb_mesh_material *material = run->look.material;
    const bool outlined = run->job->settings->wireframe && run->look.mesh->corners == 3;
    run->has_alpha =
        run->look.shaded_draw != GB_NO_DRAW && lighting->needs & GB_NEED_COLOR && !outlined;
    if (outlined)
        paint(run, lighting->edge_color, 1);
    else if (run->has_alpha)
        gb_call_shader(run);
    else if (material->traits & GB_TRAIT_MARKER)
        paint(run, material->look.color, 255);
    else
        color_by_mode(run);
    if (lighting->needs & GB_NEED_EDGES) paint_edges(run);
}
