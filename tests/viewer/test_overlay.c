// Text and panels: they fit their window, and never write outside it.
#include "support.h"

#include "viewer/overlay/overlay.h"

#include <stdlib.h>
#include <string.h>

enum { FENCE = 8 };

// A canvas in the middle of a larger one, all zero.
typedef struct page {
    canvas whole;
    font *font;
    sheet sheet;
} page;

static page new_page(int width, int height, double density) {
    page page = {.whole = {NULL, width + 2 * FENCE, height + 2 * FENCE, (size_t)width + 2 * FENCE}};
    page.whole.pixels = calloc(page.whole.stride * (size_t)page.whole.height, sizeof(argb));
    page.font = font_create(sheet_cap_height(width, height, density));
    const canvas inner = {canvas_row(&page.whole, FENCE) + FENCE, width, height, page.whole.stride};
    page.sheet = sheet_on(&inner, page.font);
    return page;
}

// Frees the page, and tells how near to the canvas's edge something was drawn; negative: past it.
static int margin_of(page page) {
    int margin = INT32_MAX;
    for (int y = 0; y < page.whole.height; y++)
        for (int x = 0; x < page.whole.width; x++) {
            const int insets[] = {x, y, page.whole.width - 1 - x, page.whole.height - 1 - y};
            for (int side = 0; side < 4 && canvas_row(&page.whole, y)[x]; side++)
                if (insets[side] - FENCE < margin) margin = insets[side] - FENCE;
        }
    free(page.whole.pixels);
    font_destroy(page.font);
    return margin;
}

static void draw_everything(const sheet *sheet) {
    gb_frame frame;
    gb_frame_defaults(&frame, sizeof frame);
    frame.disabled = 0x1ff;
    frame.clipper = GB_CLIPPER_HOMOGENEOUS;
    const gb_stats stats = {.submitted = UINT64_MAX, .rasterized = UINT64_MAX};
    char long_word[1200] = "";
    memset(long_word, 'i', sizeof long_word - 1);

    layout us;
    layout_arrange(&us, NULL);
    draw_help(sheet, &frame, &us);
    draw_funnel(sheet, &(frame_report){1e4, 16384, 16384, 16, &stats, "Triangles"}, &frame);
    const int bottom =
        draw_progress(sheet, sheet->canvas.height, "Loading", "\xff\xe2\x86 broken", 0.5);
    draw_notice(sheet, bottom, long_word, INK_TEXT, INK_ALARM_PANEL);
    draw_welcome(sheet);
}

static void overlays_fit_windows_from_640x480_up(void **state) {
    (void)state;
    for (int width = 640; width < 1400; width += width / 25) {
        const page page = new_page(width, width * 3 / 4, 2);
        draw_everything(&page.sheet);
        assert_in_range(margin_of(page), 1, 40);
    }
}

static void overlays_are_cut_off_in_tiny_windows(void **state) {
    (void)state;
    const int sizes[][2] = {{1, 1}, {3, 200}, {200, 3}, {40, 30}, {320, 240}};
    for (size_t i = 0; i < sizeof sizes / sizeof *sizes; i++) {
        const page page = new_page(sizes[i][0], sizes[i][1], 1);
        draw_everything(&page.sheet);
        assert_int_equal(margin_of(page), 0);
    }
}

enum { CELL = 24 };

static void draw_alone(const font *font, const char *text, argb cell[CELL * CELL]) {
    memset(cell, 0, sizeof(argb[CELL * CELL]));
    font_draw(font, &(canvas){cell, CELL, CELL, CELL}, 4, 16, text, INK_TEXT);
}

static void no_two_letters_look_alike_at_the_size_for_640x480(void **state) {
    (void)state;
    static argb cells[128][CELL * CELL];
    font *const font = font_create(sheet_cap_height(640, 480, 1));
    for (int letter = ' '; letter < 128; letter++) { // the last one gets the empty box
        draw_alone(font, (char[]){(char)letter, '\0'}, cells[letter]);
        for (int other = ' '; other < letter; other++)
            assert_memory_not_equal(cells[letter], cells[other], sizeof cells[0]);
    }
    font_destroy(font);
}

static void text_is_utf8_or_else_latin1(void **state) {
    (void)state;
    argb utf8[CELL * CELL], other[CELL * CELL];
    font *const font = font_create(9);
    draw_alone(font, "ü", utf8);
    draw_alone(font, "\xfc", other);
    assert_memory_equal(utf8, other, sizeof utf8);
    draw_alone(font, "u", other);
    assert_memory_not_equal(utf8, other, sizeof utf8);
    assert_int_equal(font_width(font, "日本"), font_width(font, "\x01\x02"));
    font_destroy(font);
}

static void lines_break_between_words_or_else_characters(void **state) {
    (void)state;
    font *const font = font_create(12);
    const int width = font_width(font, "one two");
    assert_int_equal(font_fit(font, "one two three", width), 7);
    assert_int_equal(font_fit(font, "one two three", width - 1), 3);
    assert_int_equal(font_fit(font, "onetwothree", font_width(font, "onetw")), 5);
    assert_int_equal(font_fit(font, "→→", -1), 3);
    font_destroy(font);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(overlays_fit_windows_from_640x480_up),
        cmocka_unit_test(overlays_are_cut_off_in_tiny_windows),
        cmocka_unit_test(no_two_letters_look_alike_at_the_size_for_640x480),
        cmocka_unit_test(text_is_utf8_or_else_latin1),
        cmocka_unit_test(lines_break_between_words_or_else_characters),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
