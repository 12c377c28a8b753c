// Numbers against the C library's strtof, and spellings that it does not know.
#include "io/file/number.h"
#include "load/models.h"

#include <fenv.h>
#include <locale.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

static size_t quick_successes;

static void assert_rounds_as_strtof(const char *word) {
    char padded[256] = {0};
    const float expected = strtof(strncpy(padded, word, sizeof padded - 16), NULL);
    double value;
    if (!gb_parse_number(gb_span_of(padded), &value) || (float)value != expected)
        fail_msg("%s gives %a, not %a", word, value, expected);
    const char *end = gb_take_plain_number(padded, &value);
    if (!end || *end) return;
    quick_successes++;
    if ((float)value != expected) fail_msg("%s quickly gives %a, not %a", word, value, expected);
}

static float random_float(int exponents) {
    const float significand = (float)(random_below(1 << 23) + (1 << 23));
    return ldexpf(random_below(2) ? significand : -significand,
                  (int)random_below((uint32_t)exponents) - exponents / 2 - 23);
}

static void printed_numbers_round_correctly(void **state) {
    (void)state;
    enum { TRIALS = 30000 };
    quick_successes = 0;
    for (int i = 0; i < TRIALS; i++) {
        char word[200];
        const double value = random_float(i % 4 ? 30 : 254) * (1 + random_below(1000) * 1e-9);
        const int digits = (int)random_below(18);
        (void)snprintf(word, sizeof word, i % 3 ? "%.*f" : i % 2 ? "%.*e" : "%.*g", digits, value);
        assert_rounds_as_strtof(word);
    }
    assert_true(quick_successes > TRIALS / 2);
}

// Rounding through a double gets about half of these wrong.
static void numbers_at_and_next_to_ties_round_correctly(void **state) {
    (void)state;
    for (int i = 0; i < 10000; i++) {
        const float below = random_float(i % 4 ? 30 : 254) * (i % 50 ? 1 : 0x1p-120F);
        const double tie = ((double)below + nextafterf(below, INFINITY)) / 2;
        char word[200];
        const int lengths[] = {15, 16, 17, 18, 25, 150};
        (void)snprintf(word, sizeof word, "%.*e", lengths[random_below(COUNT_OF(lengths))], tie);
        assert_rounds_as_strtof(word);
        strchr(word, 'e')[-1] ^= 1;
        assert_rounds_as_strtof(word);
    }
}

static void extremes_round_correctly(void **state) {
    (void)state;
    const char *const words[] = {"16777217",
                                 "16777219",
                                 "3.4028235677973366e38",
                                 "3.40282356779733661637539395458142568448e38",
                                 "1e39",
                                 "7.1e-46",
                                 "7e-46",
                                 "1e-99999999999",
                                 "1e+99999999999",
                                 "0e999",
                                 "0x1.000001p0",
                                 "0x1.0000010000000000000000001p0",
                                 "-0X.8P+2",
                                 "99999999999999999999",
                                 "000000000000000000000.5"};
    for (size_t i = 0; i < COUNT_OF(words); i++) assert_rounds_as_strtof(words[i]);
}

static void every_spelling_is_read(void **state) {
    (void)state;
    const struct {
        const char *word;
        double value;
    } cases[] = {{"+1.5", 1.5},
                 {".5", .5},
                 {"5.", 5},
                 {"-.25E+001", -2.5},
                 {"1.5D2", 150},
                 {"2.5f", 2.5},
                 {"1,5", 1.5},
                 {"-0,25e1", -2.5},
                 {"1,234.5", 1234.5},
                 {"1.234.567,5", 1234567.5},
                 {"\xe2\x88\x92"
                  "2",
                  -2},
                 {"-inf", -INFINITY},
                 {"Infinity", INFINITY},
                 {"-1.#INF00", -INFINITY},
                 {"-nan(ind)", NAN},
                 {"NaN", NAN},
                 {"1.#QNAN0", NAN},
                 {"-1.#IND", NAN}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        double value;
        if (!gb_parse_number(gb_span_of(cases[i].word), &value) ||
            !(value == cases[i].value || (isnan(value) && isnan(cases[i].value))))
            fail_msg("%s", cases[i].word);
    }
}

static void other_words_are_not_numbers(void **state) {
    (void)state;
    const char *const words[] = {"",      "-",      ".",       "e5", "1e", "1e+",  "--1",  "1.2.3",
                                 "1,2,3", "1,23.4", "0,123.4", "1x", "0x", "info", "1.0mm"};
    double value;
    for (size_t i = 0; i < COUNT_OF(words); i++)
        if (gb_parse_number(gb_span_of(words[i]), &value)) fail_msg("%s", words[i]);
}

static void commas_are_marks_or_separators(void **state) {
    (void)state;
    const char *const lists[] = {"1,5 2 -3",     "1.5, 2, -3", "1.5,2,-3",     "1,5; 2,0; -3",
                                 "1.5 , 2 , -3", "1.5 2 -3#4", "1.5 2 -3 # 4", "1.5\302\2402\t-3"};
    for (size_t i = 0; i < COUNT_OF(lists); i++) {
        const gb_numbers numbers = gb_parse_numbers(gb_span_of(lists[i]));
        const double *values = numbers.values;
        if (numbers.malformed || numbers.count != 3 || values[0] != 1.5 || values[1] != 2 ||
            values[2] != -3)
            fail_msg("%s", lists[i]);
    }
}

// CMake makes the locale. A C library that cannot load it has no decimal comma to fear.
static void the_host_changes_nothing(void **state) {
    (void)state;
    const char *model =
        "v 0.1 0.7 1e-30\nv 1.1 +0.3 0\nv 0 1.7 0.123456789012345678901234\nf 1 2 3\n";
    const uint64_t expected = digest(load(model));
#ifdef __GLIBC__
    assert_non_null(setlocale(LC_NUMERIC, "comma"));
    assert_string_equal(localeconv()->decimal_point, ",");
#endif
    assert_int_equal(fesetround(FE_UPWARD), 0);
    const gb_scene *scene = load(model);
    assert_int_equal(fegetround(), FE_UPWARD);
    assert_int_equal(fesetround(FE_TONEAREST), 0);
    (void)setlocale(LC_ALL, "C");
    assert_int_equal(digest(scene), expected);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        load_test(printed_numbers_round_correctly),
        load_test(numbers_at_and_next_to_ties_round_correctly),
        load_test(extremes_round_correctly),
        load_test(every_spelling_is_read),
        load_test(other_words_are_not_numbers),
        load_test(commas_are_marks_or_separators),
        load_test(the_host_changes_nothing),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
