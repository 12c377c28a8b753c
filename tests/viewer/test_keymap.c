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

// The labels of the three rows of letters, from the left. The other keys are as in the US.
static layout layout_of(const uint_least32_t *rows) {
    static const char places[] = "qwertyuiop[]asdfghjkl;'zxcvbnm,./";
    uint32_t labels[PLACE_COUNT];
    for (uint32_t place = 0; place < PLACE_COUNT; place++) labels[place] = place;
    for (int i = 0; places[i]; i++) labels[(int)places[i]] = rows[i];
    layout made;
    layout_arrange(&made, labels);
    return made;
}

#define US U"qwertyuiop[]asdfghjkl;'zxcvbnm,./"
#define FRENCH U"azertyuiop^$qsdfghjklmùwxcvbn,;:!"
#define GERMAN U"qwertzuiopü+asdfghjklöäyxcvbnm,.-"
#define RUSSIAN U"йцукенгшщзхъфывапролджэячсмитьбю."
#define DVORAK U"',.pyfgcrl/=aoeuidhtns-;qjkxbmwvz"
#define COLEMAK U"qwfpgjluy;[]arstdhneio'zxcvbkm,./"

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

static void assert_all_within_reach(const layout *layout) {
    for (int key = '!'; key <= '~'; key++) {
        int place = '!';
        while (place <= '~' && layout_key(layout, place, PLAIN, true) != key) place++;
        if (keymap_find(key, PLAIN) && place > '~') fail_msg("no key gives %c", key);
    }
    for (const char *place = "wasdqe123456789"; *place; place++)
        assert_int_equal(layout_key(layout, *place, SHIFT, true), *place);
}

static void any_layout_moves_by_place_and_reaches_every_action(void **state) {
    (void)state;
    const uint_least32_t *const known[] = {US, FRENCH, GERMAN, RUSSIAN, DVORAK, COLEMAK};
    for (size_t i = 0; i < sizeof known / sizeof *known; i++) {
        const layout layout = layout_of(known[i]);
        assert_all_within_reach(&layout);
    }
    for (uint64_t round = 0, seed = 1; round < 200; round++) {
        uint32_t labels[PLACE_COUNT];
        for (int place = 0; place < PLACE_COUNT; place++)
            labels[place] =
                (uint32_t)random_between(&seed, round % 2 ? 'f' : 0, round % 4 < 2 ? 'p' : 300);
        layout layout;
        layout_arrange(&layout, labels);
        assert_all_within_reach(&layout);
    }
}

static void actions_are_where_their_labels_are(void **state) {
    (void)state;
    const layout french = layout_of(FRENCH), german = layout_of(GERMAN);
    const layout russian = layout_of(RUSSIAN), dvorak = layout_of(DVORAK);
    assert_int_equal(layout_key(&german, 'y', PLAIN, true), 'z');
    assert_int_equal(layout_key(&german, 'z', PLAIN, true), KEY_NONE);

    assert_int_equal(layout_key(&french, ';', PLAIN, true), 'm');
    assert_int_equal(layout_key(&french, 'm', PLAIN, true), ',');
    assert_int_equal(layout_key(&french, ',', SHIFT, true), '.');
    assert_int_equal(layout_key(&french, 'z', PLAIN, true), 'z');
    assert_int_equal(layout_key(&french, 'w', PLAIN, false), 'z');
    assert_int_equal(layout_key(&french, 'a', CTRL, true), 'q');
    assert_int_equal(layout_key(&french, 'q', CTRL, true), 'a');

    assert_int_equal(layout_key(&russian, '.', PLAIN, true), '.');
    assert_int_equal(layout_key(&russian, '/', PLAIN, true), '.');
    assert_int_equal(layout_key(&russian, 'q', CTRL, true), 'q');
    assert_int_equal(layout_key(&dvorak, 'q', CTRL, true), KEY_NONE);

    assert_string_equal(layout_keycap(&french, 'w').text, "Z");
    assert_string_equal(layout_keycap(&french, 'z').text, "W");
    assert_string_equal(layout_keycap(&russian, 'f').text, "F");
    assert_string_equal(layout_keycap(&dvorak, 'o').text, "Y");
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
    const layout us = layout_of(US);
    help_line lines[MAX_HELP_LINES];
    int index = keymap_help(frame, &us, lines) - 1;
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
    assert_help(&frame, "Esc or Ctrl+Q", "quit; Esc closes this first", "");
}

static void the_manual_has_a_row_for_each_line_of_the_help(void **state) {
    (void)state;
    static char manual[1 << 16];
    FILE *const file = fopen(SOURCE_DIR "/docs/viewer.md", "r");
    assert_non_null(file);
    assert_in_range(fread(manual, 1, sizeof manual, file), 1, sizeof manual - 1);
    fclose(file);

    const gb_frame frame = default_frame();
    const layout us = layout_of(US);
    help_line lines[MAX_HELP_LINES];
    const int count = keymap_help(&frame, &us, lines);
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
        cmocka_unit_test(any_layout_moves_by_place_and_reaches_every_action),
        cmocka_unit_test(actions_are_where_their_labels_are),
        cmocka_unit_test(a_knob_goes_round_both_ways),
        cmocka_unit_test(the_help_names_keys_and_states),
        cmocka_unit_test(the_manual_has_a_row_for_each_line_of_the_help),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
