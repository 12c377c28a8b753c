// The whole viewer without a window. The reference for its pixels is its own printed line, read by
// the command's parser and drawn in one piece by another renderer.
#include "support.h"

#include "viewer/files/view_line.h"
#include "viewer/viewer.h"

#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { WIDTH = 97, HEIGHT = 71, MOST_WORDS = 100 };

static const char house[] = "mtllib house.mtl\n"
                            "v -1 0 -1\nv 1 0 -1\nv 1 0 1\nv -1 0 1\nv 0 2 0\n"
                            "v -3 0 -3\nv -3 0 3\nv 3 0 3\nv 3 0 -3\n"
                            "o roof\nusemtl tiles\nf 2 1 5\nf 3 2 5\nf 4 3 5\nf 1 4 5\nf 1 2 3 4\n"
                            "o yard\nusemtl grass\nf 6 7 8 9\nl 5 6\np 8\n";
static const char house_materials[] =
    "newmtl tiles\nKd 0.8 0.2 0.1\nnewmtl grass\nKd 0.2 0.6 0.2\n";

typedef struct run {
    char text[sizeof(view_line)];
    char *words[MOST_WORDS];
    cli_call call;
} run;

static run given;
static viewer subject;
static argb pixels[HEIGHT][WIDTH];
static int window_width;

static void parse(run *run, const char *text) {
    size_t count = 0;
    snprintf(run->text, sizeof run->text, "%s", text);
    for (char *word = strtok(run->text, " "); word; word = strtok(NULL, " "))
        run->words[count++] = word;
    gb_error error;
    if (cli_parse(CLI_VIEW, run->words, count, &run->call, &error)) fail_msg("%s", error.message);
}

static void draw(void) {
    const canvas window = {&pixels[0][0], window_width, HEIGHT, WIDTH};
    assert_int_equal(viewer_draw(&subject, &window, NULL), GB_OK);
}

// Skips ahead in time until nothing is due.
static void come_to_rest(void) {
    while (subject.loading && !loading_is_done(subject.loading)) usleep(1000);
    for (int frame = 0; isfinite(viewer_due(&subject)); frame++) {
        assert_in_range(frame, 0, 1000);
        viewer_advance(&subject, fmax(viewer_due(&subject), subject.now) + 0.1);
        draw();
    }
}

static void start(const char *arguments) {
    write_text("house.obj", house);
    write_text("house.mtl", house_materials);
    window_width = WIDTH;
    parse(&given, arguments);
    assert_int_equal(viewer_init(&subject, &given.call, NULL), GB_OK);
    draw();
}

static void stop(void) {
    viewer_release(&subject);
    cli_call_release(&given.call);
}

static void press(int key, unsigned modifiers) {
    subject.modifiers = modifiers;
    viewer_key_down(&subject, key, false);
    viewer_key_up(&subject, key);
    subject.modifiers = PLAIN;
}

static view_line printed_line(void) {
    const cli_settings settings =
        session_settings(&subject.session, &subject.session.navigator.goal);
    return view_line_of(&settings);
}

static void draw_reference(const char *line, argb reference[HEIGHT][WIDTH]) {
    run run;
    parse(&run, line);
    session fresh = {.scene = subject.session.scene, .start = run.call.settings};
    fresh.settings = fresh.start;
    fresh.settings.size[0] = WIDTH;
    fresh.settings.size[1] = HEIGHT;
    gb_target target;
    gb_target_defaults(&target, sizeof target);
    target.width = WIDTH;
    target.height = HEIGHT;
    target.color = (uint8_t *)reference;
    target.byte_order = GB_ORDER_BGRA;

    shot shot;
    assert_false(gb_renderer_create(NULL, &fresh.renderer, NULL) || session_restart(&fresh, NULL) ||
                 session_shot(&fresh, &fresh.navigator.goal, &shot, NULL) ||
                 gb_render(fresh.renderer, &shot.frame, &target, NULL));
    fresh.scene = NULL;
    session_release(&fresh);
    cli_call_release(&run.call);
}

static void assert_line_draws_the_picture(void) {
    argb reference[HEIGHT][WIDTH];
    come_to_rest();
    assert_false(subject.notice.text[0]);
    const view_line line = printed_line();
    draw_reference(line.text, reference);
    if (memcmp(reference, subject.picture.full.pixels, sizeof reference) != 0)
        fail_msg("the picture is not that of %s", line.text);
}

static pixel random_pixel(uint64_t *seed) {
    const int x = (int)random_between(seed, -10, WIDTH + 10);
    return (pixel){x, (int)random_between(seed, -10, HEIGHT + 10)};
}

static void use_at_random(uint64_t *seed) {
    static const char keys[] = "fwasdqe1357uomxlvkzbngip,.jr-=[]";
    const int choice = (int)random_between(seed, 0, 1000), kind = choice % 5;
    const int button = MOUSE_LEFT_DRAG + choice % 3;
    const unsigned modifiers = (unsigned)fmax(random_between(seed, -4, 3), 0);
    subject.modifiers = modifiers;
    viewer_pointer_moved(&subject, random_pixel(seed));
    if (kind == 0) {
        viewer_button_down(&subject, button);
        if (choice % 4) viewer_pointer_moved(&subject, random_pixel(seed));
        viewer_button_up(&subject, button, true);
    } else if (kind == 1) {
        viewer_wheel(&subject, random_between(seed, -3, 3));
    } else if (kind == 2 && choice % 2) {
        press(choice % 7 ? KEY_F1 + choice % 9 : KEY_BACKSPACE, PLAIN);
    } else {
        press(keys[choice % (int)strlen(keys)], modifiers);
    }
    viewer_advance(&subject, subject.now + 0.02);
    draw();
}

static void the_line_draws_the_picture_after_any_input(void **state) {
    (void)state;
    static const char *const starts[] = {
        "house.obj",
        "house.obj --up z --ortho --background #336699 --point-size 7.3 --line-width 2.1",
        "house.obj --eye 1,2,5 --near 0.7 --far 30 --fov 70 --guard-band 3 --ao-radius 0.9",
        "house.obj --intrinsics 80,90,30,40 --clip-plane 1,0.1,0,0.7 --cull-plane 0,0,1,2",
        "house.obj --pose 0.8,-0.6,0,0,0.6,0.8,0,1,0,0,1,6,0,0,0,1 --pose-axes opengl",
        "house.obj --matrix 0.3,0,0,0,0,0.3,0.1,0,0,0,-0.1,0.5,0,0,0,1",
        "house.obj --sun 1,2,0.3 --shadows --floor --floor-height -0.2 --tone-map aces",
        "house.obj --lights world --background environment --cap-color red --filter nearest",
        "house.obj --observer 9,9,9 --background transparent"};
    for (uint64_t i = 0, seed = 7; i < sizeof starts / sizeof *starts; i++) {
        start(starts[i]);
        assert_line_draws_the_picture();
        for (int step = 1; step <= 100; step++) {
            use_at_random(&seed);
            if (step % 4 == 0) assert_line_draws_the_picture();
        }
        stop();
    }
}

static void the_line_is_short_and_keeps_the_numbers_that_were_given(void **state) {
    (void)state;
    start("house.obj --eye 0.1,2,5 --target 0,0.3,0");
    come_to_rest();
    assert_string_equal(printed_line().text, "--eye 0.1,2,5 --target 0,0.3,0 --up 0,1,0 --fov 45");
    press('b', PLAIN);
    press(KEY_F1, PLAIN);
    press(KEY_F1 + 4, PLAIN);
    press('p', PLAIN);
    assert_string_equal(printed_line().text,
                        "--eye 0.1,2,5 --target 0,0.3,0 --up 0,1,0 --fov 45 --cull back "
                        "--disable frustum-cull,guard-band --clip-plane 0,0,-1,0");
    stop();
}

static void a_dropped_panorama_lights_this_view_and_the_next(void **state) {
    (void)state;
    write_text("red sky's.HDR", "#?RADIANCE\nFORMAT=32-bit_rle_rgbe\n\n-Y 1 +X 2\n"
                                "\x80\x03\x03\x81\x80\x03\x03\x81");
    write_text("broken.hdr", "#?RADIANCE\n");
    start("house.obj --background environment --turntable 2");
    come_to_rest();
    viewer_drop(&subject, "red sky's.HDR");
    viewer_drop(&subject, "broken.hdr");
    assert_true(subject.notice.alarm && strstr(subject.notice.text, "broken.hdr"));
    press(KEY_PAGE_DOWN, PLAIN);
    press('=', PLAIN);
    come_to_rest();
    const argb sky = subject.picture.full.pixels[0];
    assert_true((sky >> 16 & 255) > 2 * (sky & 255));
    assert_non_null(strstr(printed_line().text, " --exposure 0.5"));
    assert_non_null(strstr(printed_line().text, " --environment='red sky'\"'\"'s.HDR'"));
    press(KEY_BACKSPACE, PLAIN);
    assert_null(strstr(printed_line().text, "--environment"));
    stop();
}

static void keys_change_the_light_as_its_options_do(void **state) {
    (void)state;
    start("house.obj");
    come_to_rest();
    press('r', PLAIN);
    press('r', SHIFT);
    press('-', PLAIN);
    for (const char *key = "]][]"; *key; key++) press(*key, PLAIN);
    come_to_rest();
    argb reference[HEIGHT][WIDTH];
    draw_reference("house.obj --shadows --floor --exposure -0.5 --environment-turn 30", reference);
    assert_memory_equal(subject.picture.full.pixels, reference, sizeof reference);
    stop();
}

// Whether a moving frame at that level is the picture of these options.
static bool draft_is(int level, const char *line) {
    argb reference[HEIGHT][WIDTH];
    draw_reference(line, reference);
    subject.picture.pacer.level = level;
    viewer_camera_moved(&subject);
    draw();
    return memcmp(subject.picture.draft.pixels, reference, sizeof reference) == 0;
}

static void shadows_that_a_draft_drops_stay_away_until_a_rest(void **state) {
    (void)state;
    start("house.obj --shadows");
    come_to_rest();
    assert_true(draft_is(LEVEL_PLAIN, "house.obj --aa off --shadows"));
    assert_false(draft_is(LEVEL_COUNT - 1, "house.obj --aa off"));
    assert_true(draft_is(LEVEL_PLAIN, "house.obj --aa off"));
    come_to_rest();
    assert_true(draft_is(LEVEL_PLAIN, "house.obj --aa off --shadows"));
    stop();
}

static void a_slow_picture_comes_in_bands_that_input_cuts_short(void **state) {
    (void)state;
    start("house.obj");
    come_to_rest();
    press('v', PLAIN);
    draw();
    assert_in_range(subject.picture.finished_rows, 1, HEIGHT - 1);
    viewer_wheel(&subject, 1);
    draw();
    assert_int_equal(subject.picture.finished_rows, 0);
    assert_line_draws_the_picture();
    stop();
}

static void a_click_names_what_is_under_the_pointer(void **state) {
    (void)state;
    start("house.obj --eye 0,1,5 --target 0,1,0");
    come_to_rest();
    viewer_pointer_moved(&subject, (pixel){WIDTH / 2, HEIGHT / 2});
    viewer_button_down(&subject, MOUSE_LEFT_DRAG);
    viewer_button_up(&subject, MOUSE_LEFT_DRAG, false);
    assert_non_null(strstr(subject.notice.text, "face 2  ·  object roof"));
    assert_non_null(strstr(subject.notice.text, "material tiles"));
    viewer_button_down(&subject, MOUSE_LEFT_DRAG);
    viewer_button_up(&subject, MOUSE_LEFT_DRAG, true);
    assert_near(subject.session.navigator.goal.target.at[2], 0.5, 1e-3);
    stop();
}

static void stepping_passes_a_broken_file_and_reloading_keeps_the_camera(void **state) {
    (void)state;
    write_text("hut.obj", "<html>\n");
    write_text("tower.obj", "v 100 0 0\nv 101 0 0\nv 100 9 0\nf 1 2 3\n");
    start("house.obj --eye 0,1,5");
    come_to_rest();
    press(KEY_RIGHT, PLAIN);
    come_to_rest();
    assert_string_equal(subject.shown_path, "house.obj");
    assert_true(subject.notice.alarm && strstr(subject.notice.text, "hut.obj"));
    press(KEY_RIGHT, PLAIN);
    come_to_rest();
    assert_near(subject.session.navigator.goal.target.at[0], 100.5, 1);

    viewer_wheel(&subject, 2);
    const view_line before = printed_line();
    write_text("tower.obj", house);
    press(KEY_UP, PLAIN);
    come_to_rest();
    assert_int_equal(gb_scene_get_info(subject.session.scene)->faces, 6);
    assert_string_equal(printed_line().text, before.text);
    stop();
}

static void a_load_that_hangs_does_not_hold_up_the_next(void **state) {
    (void)state;
    assert_int_equal(mkfifo("pipe.obj", 0666), 0);
    const int writer = open("pipe.obj", O_RDWR);
    start("pipe.obj");
    assert_true(isfinite(viewer_due(&subject))); // for the progress bar
    viewer_open(&subject, ".");
    come_to_rest();
    assert_string_equal(subject.shown_path, "./house.obj");
    stop();
    close(writer);
}

static void page_keys_step_through_a_views_file(void **state) {
    (void)state;
    write_text("views", "--eye 0,1,5 --target 0,0,0\n--eye 5,1,0 --target 0,0,0 --aa off\n");
    start("house.obj --views views");
    come_to_rest();
    press(KEY_PAGE_UP, PLAIN);
    assert_string_equal(printed_line().text,
                        "--eye 5,1,0 --target 0,0,0 --up 0,1,0 --fov 45 --aa off");
    assert_line_draws_the_picture();
    stop();
}

static void what_keys_set_outlasts_the_view(void **state) {
    (void)state;
    write_text("views", "--eye 0,1,5 --target 0,0,0\n"
                        "--eye 5,1,0 --target 0,0,0 --cull back --aa off --disable clip\n"
                        "--eye 1,1,5 --target 0,0,0 --shading ids\n");
    start("house.obj --views views");
    come_to_rest();
    press('4', SHIFT);
    press('p', SHIFT);
    press(KEY_F1, PLAIN);
    for (const char *key = "lbv"; *key; key++) press(*key, PLAIN);
    press('x', PLAIN); // there and back is no choice
    press('x', SHIFT);
    press(KEY_PAGE_DOWN, PLAIN);
    assert_string_equal(printed_line().text,
                        "--eye 5,1,0 --target 0,0,0 --up 0,1,0 --fov 45 --shading normals --aa off "
                        "--cull back --edges --ao --cap --disable frustum-cull,clip");
    press(KEY_PAGE_DOWN, PLAIN);
    assert_string_equal(printed_line().text,
                        "--eye 1,1,5 --target 0,0,0 --up 0,1,0 --fov 45 --shading normals "
                        "--cull back --edges --ao --cap --disable frustum-cull");
    press(KEY_BACKSPACE, PLAIN);
    press(KEY_PAGE_DOWN, PLAIN);
    assert_string_equal(printed_line().text, "--eye 0,1,5 --target 0,0,0 --up 0,1,0 --fov 45");
    stop();
}

static void the_up_axis_the_projection_and_the_observer_outlast_it_too(void **state) {
    (void)state;
    start("house.obj --turntable 4");
    come_to_rest();
    for (const char *key = "u5o"; *key; key++) press(*key, PLAIN);
    press(KEY_PAGE_DOWN, PLAIN);
    assert_non_null(strstr(printed_line().text, "--up 0,0,1 --ortho"));
    assert_non_null(strstr(printed_line().text, "--observer"));
    assert_line_draws_the_picture();
    stop();
}

static void page_keys_leave_an_only_view_alone(void **state) {
    (void)state;
    start("house.obj");
    come_to_rest();
    viewer_wheel(&subject, 2);
    const view_line before = printed_line();
    press(KEY_PAGE_DOWN, PLAIN);
    assert_string_equal(printed_line().text, before.text);
    stop();
}

static void escape_closes_the_help_and_the_full_screen_first(void **state) {
    (void)state;
    start("");
    press(KEY_F1 + 10, PLAIN);
    press('h', PLAIN);
    press(KEY_ESCAPE, PLAIN);
    assert_true(!subject.showing_help && subject.full_screen && !subject.quit);
    press(KEY_ESCAPE, PLAIN);
    assert_true(!subject.full_screen && !subject.quit);
    press(KEY_ESCAPE, PLAIN);
    assert_true(subject.quit);
    stop();
}

// Something is drawn, and none of it touches the picture's border.
static void assert_all_in_sight(void) {
    come_to_rest();
    const canvas *const picture = &subject.picture.full;
    int drawn = 0;
    for (int y = 0; y < picture->height; y++)
        for (int x = 0; x < picture->width; x++) {
            if (canvas_row(picture, y)[x] >> 24 == 0) continue;
            assert_in_range(x, 1, picture->width - 2);
            assert_in_range(y, 1, picture->height - 2);
            drawn++;
        }
    assert_true(drawn > 20);
}

static void the_first_view_of_the_observer_holds_the_whole_frustum(void **state) {
    (void)state;
    static const char *const cameras[] = {"",
                                          "--fov 120",
                                          "--ortho",
                                          "--eye 0,1,2 --far 40",
                                          "--elevation 90",
                                          "--up z --azimuth 200"};
    for (size_t i = 0; i < sizeof cameras / sizeof *cameras; i++) {
        char arguments[100];
        snprintf(arguments, sizeof arguments, "house.obj --background transparent %s", cameras[i]);
        start(arguments);
        come_to_rest();
        press('o', PLAIN);
        assert_all_in_sight();
        const session *const session = &subject.session;
        assert_near(rig_degrees_around(&session->frozen, &session->navigator.goal), 53, 1e-6);
        stop();
    }
}

static void a_resize_frames_anew_until_the_camera_is_moved(void **state) {
    (void)state;
    static const char *const inputs[] = {"h", "m\t", "ff", "w", "p", "5", "3", "u", "o", "oo"};
    for (size_t i = 0; i < sizeof inputs / sizeof *inputs; i++) {
        start("house.obj --background transparent --point-size 1");
        come_to_rest();
        viewer_button_down(&subject, MOUSE_LEFT_DRAG);
        viewer_button_up(&subject, MOUSE_LEFT_DRAG, false);
        for (const char *key = inputs[i]; *key; key++) press(*key == '\t' ? KEY_TAB : *key, PLAIN);
        window_width = WIDTH / 2;
        draw();
        assert_all_in_sight();

        viewer_wheel(&subject, 1);
        const view_line moved = printed_line();
        window_width = WIDTH;
        draw();
        assert_string_equal(printed_line().text, moved.text);
        stop();
    }
}

static void the_wheel_passes_a_wall_and_soon_leaves_it(void **state) {
    (void)state;
    write_text("wall.obj", "v -3 -4 0\nv 3 -4 0\nv 3 4 0\nv -3 4 0\nf 1 2 3 4\n"); // of radius 5
    for (int notches = 40; notches <= 100; notches += 20) {
        start("wall.obj --eye 0,0,10 --target 0,0,0");
        come_to_rest();
        const double *const height = &subject.session.navigator.goal.eye.at[2];
        viewer_pointer_moved(&subject, (pixel){WIDTH / 2, HEIGHT / 2});
        for (int i = 0; i < notches; i++) viewer_wheel(&subject, 1);
        assert_true(notches < 60 ? *height > 0 : *height < 0);
        for (int i = 0; i < 20; i++) viewer_wheel(&subject, -1);
        assert_true(*height > 0.25);
        stop();
    }
}

static void a_slow_screenshot_shows_its_progress(void **state) {
    (void)state;
    start("house.obj --ao");
    come_to_rest();
    viewer_wheel(&subject, 1);
    press(KEY_F1 + 11, PLAIN);
    draw();
    assert_true(viewer_is_saving(&subject));
    assert_in_range(subject.picture.finished_rows, 1, HEIGHT - 1);
    argb bare[HEIGHT][WIDTH];
    picture_show(&subject.picture, &(canvas){&bare[0][0], WIDTH, HEIGHT, WIDTH});
    assert_memory_not_equal(bare, pixels, sizeof bare);
    assert_int_equal(access("house-0001.png", F_OK), -1);
    come_to_rest();
    assert_int_equal(access("house-0001.png", F_OK), 0);
    stop();
}

static void escape_cancels_a_load_and_keeps_the_model_on_show(void **state) {
    (void)state;
    write_text("tile.stl",
               "solid\nfacet\nvertex 0 0 0\nvertex 1 0 0\nvertex 0 1 0\nendfacet\nendsolid\n");
    start("tile.stl");
    come_to_rest();
    viewer_open(&subject, "house.obj");
    while (!loading_is_done(subject.loading)) usleep(1000); // so that no thread outlasts the test
    press(KEY_ESCAPE, 0);
    come_to_rest();
    assert_false(subject.quit);
    assert_string_equal(gb_scene_get_info(subject.session.scene)->format, "stl");
    stop();
}

static void a_folder_without_a_model_says_so(void **state) {
    (void)state;
    assert_int_equal(mkdir("empty", 0777), 0);
    start("empty");
    assert_true(subject.load_failed);
    assert_string_equal(subject.notice.text,
                        "empty: there is no OBJ, glTF, STL, PLY or 3MF model in this folder");
    stop();
}

static void the_title_is_utf8_whatever_the_name(void **state) {
    (void)state;
    write_text("caf\xe9\n\xc3\xa9.obj", "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n");
    start("caf\xe9\n\xc3\xa9.obj");
    come_to_rest();
    char title[TITLE_BYTES];
    viewer_title(&subject, title);
    assert_string_equal(title, "café?é.obj - guardband (H for help)");
    stop();
}

// The fuzzer's model has two animations. The first lasts 2 s, and lifts its camera by 1 a second.
static void an_animation_plays_pauses_and_steps(void **state) {
    (void)state;
#ifndef GLTF_MODEL
    skip();
#else
    assert_int_equal(symlink(GLTF_MODEL, "flag.glb"), 0);
    start("flag.glb --camera eye");
    come_to_rest();
    const cli_settings *const settings = &subject.session.settings;
    assert_null(strstr(printed_line().text, "--time"));

    press(KEY_SPACE, PLAIN);
    for (int frame = 0; frame < 5; frame++) {
        draw();
        viewer_advance(&subject, subject.now + 0.5);
    }
    press(KEY_SPACE, PLAIN);
    come_to_rest();
    assert_near(settings->time, 0.5, 1e-6);
    assert_near(settings->camera.pose[7], 0.5, 1e-6);

    for (int step = 0; step < 3; step++) press(KEY_RIGHT, CTRL);
    assert_non_null(strstr(printed_line().text, "--animation 0 --time 0.6"));
    press(KEY_SPACE, SHIFT);
    press(KEY_LEFT, CTRL);
    assert_non_null(strstr(printed_line().text, "--animation 1 --time 1"));
    press(KEY_ENTER, PLAIN);
    assert_line_draws_the_picture();
    stop();
#endif
}

int main(void) {
    const struct CMUnitTest tests[] = {
        IN_SCRATCH(a_load_that_hangs_does_not_hold_up_the_next),
        IN_SCRATCH(the_line_draws_the_picture_after_any_input),
        IN_SCRATCH(the_line_is_short_and_keeps_the_numbers_that_were_given),
        IN_SCRATCH(keys_change_the_light_as_its_options_do),
        IN_SCRATCH(shadows_that_a_draft_drops_stay_away_until_a_rest),
        IN_SCRATCH(a_dropped_panorama_lights_this_view_and_the_next),
        IN_SCRATCH(a_slow_picture_comes_in_bands_that_input_cuts_short),
        IN_SCRATCH(a_click_names_what_is_under_the_pointer),
        IN_SCRATCH(stepping_passes_a_broken_file_and_reloading_keeps_the_camera),
        IN_SCRATCH(page_keys_step_through_a_views_file),
        IN_SCRATCH(what_keys_set_outlasts_the_view),
        IN_SCRATCH(the_up_axis_the_projection_and_the_observer_outlast_it_too),
        IN_SCRATCH(page_keys_leave_an_only_view_alone),
        IN_SCRATCH(escape_closes_the_help_and_the_full_screen_first),
        IN_SCRATCH(the_first_view_of_the_observer_holds_the_whole_frustum),
        IN_SCRATCH(a_resize_frames_anew_until_the_camera_is_moved),
        IN_SCRATCH(the_wheel_passes_a_wall_and_soon_leaves_it),
        IN_SCRATCH(a_slow_screenshot_shows_its_progress),
        IN_SCRATCH(escape_cancels_a_load_and_keeps_the_model_on_show),
        IN_SCRATCH(an_animation_plays_pauses_and_steps),
        IN_SCRATCH(a_folder_without_a_model_says_so),
        IN_SCRATCH(the_title_is_utf8_whatever_the_name),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
