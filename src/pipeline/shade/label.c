#include "pipeline/shade/label.h"

#include "pipeline/transform_one.h"

#include <string.h>

// Neighbouring numbers get unrelated colours, none of them dark.
static void id_color(int32_t id, float color[3]) {
    uint32_t hash = ((uint32_t)id + 1) * 0x9e3779b1U;
    hash = (hash ^ hash >> 15) * 0x85ebca6bU;
    hash ^= hash >> 13;
    for (int c = 0; c < 3; c++) color[c] = 72 + (float)(hash >> 8 * c & 255) * (183.0F / 255);
}

// The first plane, in the clipper's order, that cuts the triangle decides.
static const float *clip_color(const gb_pass *pass, const gb_draw_state *draw, uint32_t primitive) {
    static const float inside[] = {200, 203, 208}, in_band[] = {86, 180, 110},
                       cut_by_near[] = {232, 84, 72}, cut_by_far[] = {176, 112, 220},
                       cut_by_band[] = {244, 190, 60}, cut_by_user[] = {70, 150, 240};
    int32_t codes = 0;
    for (int k = 0; k < 3; k++) {
        float clip[GB_MAX_COMPONENTS];
        codes |= gb_transform_one(pass, draw, draw->mesh->primitives[primitive].vertex[k], clip);
    }
    const bool has_clipper = pass->frame.clipper != GB_CLIPPER_HOMOGENEOUS || draw->half_width > 0;
    const int32_t cuts = has_clipper ? codes & draw->cut_codes : 0;
    if (cuts & GB_OUT_NEAR) return cut_by_near;
    if (cuts & GB_OUT_FAR) return cut_by_far;
    if (cuts & (GB_OUT_BAND | GB_OUT_EYE)) return cut_by_band;
    if (cuts) return cut_by_user;
    return codes & GB_OUT_SIDES ? in_band : inside;
}

void gb_label_color(const gb_pass *pass, const gb_draw_state *draw, uint32_t primitive,
                    float color[3]) {
    if (pass->frame.shading == GB_SHADING_IDS)
        id_color(draw->is_cap ? GB_ID_NO_FACE : gb_mesh_face_id(draw->mesh, primitive), color);
    else
        memcpy(color, clip_color(pass, draw, primitive), 3 * sizeof(float));
}
