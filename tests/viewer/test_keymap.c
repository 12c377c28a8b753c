// Every option can be reached, and the help and the manual list every key.
#include "support.h"

#include "options/options.h"
#include "viewer/control/keymap.h"
#include "viewer/control/knobs.h"

#include <string.h>

enum { KEY_COUNT = KEY_F1 + 12 };

static gb_frame default_frame(void) {
    gb_frame frame;
    gb_frame_defaults(&frame, sizeof frame);
    return frame;
}

static bool has_key(command command, int argument) {
    for (int key = 0; key < KEY_COUNT; key++)
        for (unsigned modifiers = PLAIN; modifiers <= CTRL; modifiers++) {
            const binding *const found = keymap_find(key, modifiers);
            if (found && found->command == command && found->argument == argument) return true;
        }
    return false;
}

static void every_stage_shading_and_knob_has_a_key(void **state) {
    (void)state;
    for (const cli_choice *stage = cli_choices("--disable"); stage->name; stage++)
        assert_true(has_key(DO_STAGE, stage->value));
    for (const cli_choice *shading = cli_choices("--shading"); shading->name; shading++)
        assert_true(has_key(DO_SHADING, shading->value));
    for (int knob = 0; knob < KNOB_COUNT; knob++) assert_true(has_key(DO_KNOB, knob));
}

static void modifiers_choose_between_bindings(void **state) {
    (void)state;
    assert_int_equal(keymap_find('q', PLAIN)->command, DO_MOVE);
    assert_int_equal(keymap_find('q', SHIFT)->command, DO_MOVE);
    assert_int_equal(keymap_find('q', CTRL)->command, DO_QUIT);
    assert_int_equal(keymap_find(MOUSE_LEFT_DRAG, PLAIN)->command, DO_ORBIT);
    assert_int_equal(keymap_find(MOUSE_LEFT_DRAG, SHIFT)->command, DO_PAN);
    assert_null(keymap_find('c', CTRL));
    assert_null(keymap_find(KEY_NONE, PLAIN));
}

static void a_knob_goes_round_both_ways(void **state) {
    (void)state;
    gb_frame frame = default_frame();
    knob_turn(KNOB_CLIPPER, &frame, true);
    assert_int_equal(frame.clipper, GB_CLIPPER_HOMOGENEOUS);
    assert_false(knob_is_default(KNOB_CLIPPER, &frame));
    knob_turn(KNOB_CLIPPER, &frame, false);
    assert_true(knob_is_default(KNOB_CLIPPER, &frame));
    knob_turn(KNOB_AA, &frame, false);
    assert_int_equal(frame.samples, 16);
}

static void assert_help(const gb_frame *frame, const char *keys, const char *text,
                        const char *option_state) {
    help_line lines[MAX_HELP_LINES];
    int index = keymap_help(frame, lines) - 1;
    while (index > 0 && strcmp(lines[index].keys, keys) != 0) index--;
    assert_string_equal(lines[index].text, text);
    assert_string_equal(lines[index].state, option_state);
}

static void the_help_names_keys_and_states(void **state) {
    (void)state;
    gb_frame frame = default_frame();
    frame.disabled = GB_STAGE_GUARD_BAND;
    frame.cull = GB_CULL_FRONT;
    assert_help(&frame, "F5", "guard-band", "off");
    assert_help(&frame, "F6", "clip", "on");
    assert_help(&frame, "B", "facing cull", "front");
    assert_help(&frame, "middle drag or Shift+drag", "pan", "");
    assert_help(&frame, "Ctrl+1 3 7", "back, left, bottom", "");
    assert_help(&frame, "Shift+1 to 9", "each shading mode", "");
    assert_help(&frame, "Esc or Ctrl+Q", "quit", "");
}

static void the_manual_has_a_row_for_each_line_of_the_help(void **state) {
    (void)state;
    static char manual[1 << 16];
    FILE *const file = fopen(SOURCE_DIR "/docs/viewer.md", "r");
    assert_non_null(file);
    assert_in_range(fread(manual, 1, sizeof manual, file), 1, sizeof manual - 1);
    fclose(file);

    const gb_frame frame = default_frame();
    help_line lines[MAX_HELP_LINES];
    const int count = keymap_help(&frame, lines);
    assert_in_range(count, 1, MAX_HELP_LINES - 1); // none was left off
    for (int i = 0; i < count; i++) {
        char row[160];
        snprintf(row, sizeof row, "\n| `%.48s` | %s", lines[i].keys, lines[i].text);
        if (lines[i].keys[0] && !strstr(manual, row)) fail_msg("docs/viewer.md lacks:%s", row);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_stage_shading_and_knob_has_a_key),
        cmocka_unit_test(modifiers_choose_between_bindings),
        cmocka_unit_test(a_knob_goes_round_both_ways),
        cmocka_unit_test(the_help_names_keys_and_states),
        cmocka_unit_test(the_manual_has_a_row_for_each_line_of_the_help),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
