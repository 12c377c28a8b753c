// Each knob is a 32-bit field of gb_frame and a list of named values, the parser's where it has
// one.
#include "knobs.h"

#include "options/options.h"

#include <assert.h>
#include <string.h>

_Static_assert(sizeof(gb_shading) == sizeof(int) && sizeof(uint32_t) == sizeof(int),
               "knobs are read as int");

static const cli_choice bit_counts[] = {{"8", 8}, {"7", 7}, {"6", 6}, {"5", 5}, {"4", 4},
                                        {"3", 3}, {"2", 2}, {"1", 1}, {"0", 0}, {NULL, 0}};
static const cli_choice edge_modes[] = {{"off", GB_EDGES_OFF},
                                        {"edges", GB_EDGES_OVER_SURFACE},
                                        {"wireframe", GB_EDGES_ALONE},
                                        {NULL, 0}};

static const struct {
    const char *option;
    size_t offset;
    const cli_choice *own_choices;
} knobs[KNOB_COUNT] = {
    [KNOB_SHADING] = {"--shading", offsetof(gb_frame, shading), NULL},
    [KNOB_AA] = {"--aa", offsetof(gb_frame, samples), NULL},
    [KNOB_CULL] = {"--cull", offsetof(gb_frame, cull), NULL},
    [KNOB_FRONT_FACE] = {"--front-face", offsetof(gb_frame, front_face), NULL},
    [KNOB_CLIPPER] = {"--clipper", offsetof(gb_frame, clipper), NULL},
    [KNOB_Z_CLIP] = {"--z-clip", offsetof(gb_frame, z_clip), NULL},
    [KNOB_INTERPOLATION] = {"--interpolation", offsetof(gb_frame, interpolation), NULL},
    [KNOB_SUBPIXEL_BITS] = {"--subpixel-bits", offsetof(gb_frame, subpixel_bits), bit_counts},
    [KNOB_EDGES] = {"--edges", offsetof(gb_frame, edges), edge_modes},
};

static const cli_choice *choices_of(knob knob) {
    assert(knob < KNOB_COUNT);
    const cli_choice *const own = knobs[knob].own_choices;
    const cli_choice *const choices = own ? own : cli_choices(knobs[knob].option);
    assert(choices && choices[0].name);
    return choices;
}

static int position_of(knob knob, const gb_frame *frame) {
    int value = 0, position = 0;
    memcpy(&value, (const char *)frame + knobs[knob].offset, sizeof value);
    const cli_choice *const choices = choices_of(knob);
    while (choices[position + 1].name && choices[position].value != value) position++;
    return position;
}

const char *knob_option(knob knob) { return knobs[knob].option; }

const char *knob_value(knob knob, const gb_frame *frame) {
    return choices_of(knob)[position_of(knob, frame)].name;
}

bool knob_is_default(knob knob, const gb_frame *frame) {
    cli_settings defaults;
    cli_settings_defaults(&defaults);
    return position_of(knob, frame) == position_of(knob, &defaults.frame);
}

void knob_turn(knob knob, gb_frame *frame, bool backward) {
    const cli_choice *const choices = choices_of(knob);
    int count = 1;
    while (choices[count].name) count++;
    const int next = (position_of(knob, frame) + (backward ? count - 1 : 1)) % count;
    memcpy((char *)frame + knobs[knob].offset, &choices[next].value, sizeof(int));
}

const char *stage_name(gb_stage stage) { return cli_choice_name("--disable", (int)stage); }

// ---- Sets of settings

// The settings that are neither knobs nor stages.
#define FIELD(name)                                                                                \
    { offsetof(gb_frame, name), sizeof((gb_frame){0}.name) }
static const struct {
    size_t offset, size;
} fields[] = {FIELD(ambient_occlusion),
              FIELD(cap),
              FIELD(shadows),
              FIELD(floor),
              FIELD(exposure),
              FIELD(environment_turn),
              {offsetof(gb_frame, environment), sizeof(void *)}};

// The knobs come first, then those, and the upper half is a mask of stages.
enum { FIELD_COUNT = sizeof fields / sizeof *fields, FIRST_STAGE_BIT = 32 };
_Static_assert(KNOB_COUNT + FIELD_COUNT <= FIRST_STAGE_BIT, "a setting_set holds them all");

setting_set differing_settings(const gb_frame *a, const gb_frame *b) {
    setting_set set = (setting_set)(a->disabled ^ b->disabled) << FIRST_STAGE_BIT;
    for (knob knob = 0; knob < KNOB_COUNT; knob++)
        set |= (setting_set)(position_of(knob, a) != position_of(knob, b)) << knob;
    for (int i = 0; i < FIELD_COUNT; i++) {
        const size_t at = fields[i].offset;
        if (memcmp((const char *)a + at, (const char *)b + at, fields[i].size) != 0)
            set |= (setting_set)1 << (KNOB_COUNT + i);
    }
    return set;
}

void copy_settings(gb_frame *to, const gb_frame *from, setting_set which) {
    const uint32_t stages = (uint32_t)(which >> FIRST_STAGE_BIT);
    to->disabled = (to->disabled & ~stages) | (from->disabled & stages);
    for (int i = 0; i < KNOB_COUNT + FIELD_COUNT; i++) {
        const size_t at = i < KNOB_COUNT ? knobs[i].offset : fields[i - KNOB_COUNT].offset;
        const size_t size = i < KNOB_COUNT ? sizeof(int) : fields[i - KNOB_COUNT].size;
        if (which >> i & 1) memcpy((char *)to + at, (const char *)from + at, size);
    }
}
