// The colours that the diagnostic pictures give to whole triangles, from 0 to 255.
#ifndef GB_PIPELINE_4_SHADE_LABELS_H
#define GB_PIPELINE_4_SHADE_LABELS_H

#include "pipeline/2_geometry/geometry.h"

// What the outputs hold for primitives, as gb_id_of.
INLINE vi ids_of(const gb_draw_state *draw, vi number) {
    const gb_mesh *mesh = draw->mesh;
    if (draw->is_cap || mesh->corners < 3) return vi_all(GB_ID_NO_FACE);
    return (vi)((vu)(mesh->face_ids ? vi_gather(mesh->face_ids, number) : number) +
                (uint32_t)draw->first_id);
}

// Neighbouring numbers get unrelated colours, none of them dark.
INLINE v3 id_colors(vi id) {
    vu hash = ((vu)id + 1) * 0x9e3779b1U;
    hash = (hash ^ hash >> 15) * 0x85ebca6bU;
    hash ^= hash >> 13;
    vf channels[3];
    for (int c = 0; c < 3; c++)
        channels[c] = 72.0F + vf_of((vi)(hash >> 8 * c & 255)) * (183.0F / 255);
    return (v3){channels[0], channels[1], channels[2]};
}

// What the clipper did to a primitive.
typedef enum gb_clip_label {
    GB_LABEL_INSIDE,
    GB_LABEL_IN_BAND, // it reaches off the screen, and is left whole
    GB_LABEL_CUT_BY_USER,
    GB_LABEL_CUT_BY_BAND,
    GB_LABEL_CUT_BY_FAR,
    GB_LABEL_CUT_BY_NEAR,
    GB_LABEL_SPARED // for an observer: dropped, but later than with every cull on
} gb_clip_label;

// From the OR of its outcodes. The first plane, in the clipper's order, that cuts it decides.
INLINE vi clip_labels(const gb_settings *settings, const gb_draw_state *draw, vi codes) {
    const vi cuts = codes & (gb_has_clipper(settings, draw) ? draw->cut_codes : 0);
    vi label = vi_where(vi_has(codes, GB_OUT_SIDES), vi_all(GB_LABEL_IN_BAND));
    label = vi_select(vi_has(cuts, -1), vi_all(GB_LABEL_CUT_BY_USER), label);
    label = vi_select(vi_has(cuts, GB_OUT_BAND | GB_OUT_EYE), vi_all(GB_LABEL_CUT_BY_BAND), label);
    label = vi_select(vi_has(cuts, GB_OUT_FAR), vi_all(GB_LABEL_CUT_BY_FAR), label);
    return vi_select(vi_has(cuts, GB_OUT_NEAR), vi_all(GB_LABEL_CUT_BY_NEAR), label);
}

INLINE v3 clip_colors(vi label) {
    static const float colors[][4] = {
        [GB_LABEL_INSIDE] = {200, 203, 208},     [GB_LABEL_IN_BAND] = {86, 180, 110},
        [GB_LABEL_CUT_BY_USER] = {70, 150, 240}, [GB_LABEL_CUT_BY_BAND] = {244, 190, 60},
        [GB_LABEL_CUT_BY_FAR] = {176, 112, 220}, [GB_LABEL_CUT_BY_NEAR] = {232, 84, 72},
        [GB_LABEL_SPARED] = {158, 107, 112}};
    return gather_vector(colors, label, sizeof colors[0]);
}

#endif
