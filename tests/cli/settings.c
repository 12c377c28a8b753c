// The options inside a host's process, where the command cannot reach: under the host's locale.
#include "options/options.h"

#include <locale.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

#include <cmocka.h>

static void numbers_are_read_alike_under_a_decimal_comma(void **state) {
    (void)state;
    if (!setlocale(LC_NUMERIC, "comma")) skip();
    assert_true(strtod("1,5", NULL) == 1.5);

    static const char line[] = "--eye 1,5,-2.25 --fov 0x1.8p4 --near .5e-1";
    cli_settings settings;
    cli_settings_defaults(&settings);
    cli_views *views = NULL;
    assert_int_equal(cli_views_parse(&settings, "line", line, strlen(line), NULL, &views, NULL),
                     GB_OK);
    const gb_camera camera = cli_views_get(views, 0).camera;
    cli_views_destroy(views);
    assert_true(camera.eye[0] == 1 && camera.eye[1] == 5 && camera.eye[2] == -2.25);
    assert_true(camera.fov == 24 && camera.near_distance == 0.05);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(numbers_are_read_alike_under_a_decimal_comma),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
