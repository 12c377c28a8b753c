#include "io/file/number.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

// The midpoint of two floats has at most 113 significant digits, so past these it only matters
// whether any digit is not zero.
enum { KEPT_DIGITS = 120, LARGEST_EXPONENT = 1 << 30 };

// A number as an integer times a power of its base, which strtod reads alike in every locale.
typedef struct digits {
    char text[KEPT_DIGITS + 1];
    size_t count; // without leading zeros
    int64_t exponent;
    bool hexadecimal, any;
} digits;

static bool take(gb_span *word, const char *lower_case) {
    const gb_span start = {word->begin,
                           word->begin + gb_smaller(strlen(lower_case), gb_span_length(*word))};
    if (!gb_word_is(start, lower_case)) return false;
    word->begin = start.end;
    return true;
}

// True for a minus, which some locales write as U+2212.
static bool take_sign(gb_span *word) {
    return !take(word, "+") && (take(word, "-") || take(word, "\xe2\x88\x92"));
}

// As C libraries, Java, JavaScript and .NET print them.
static bool parse_special(gb_span word, double *value) {
    *value = INFINITY;
    if (take(&word, "1.#inf") || take(&word, "1,#inf")) return true;
    if (gb_word_is(word, "inf") || gb_word_is(word, "infinity") || gb_word_is(word, "\xe2\x88\x9e"))
        return true;
    *value = NAN;
    if (take(&word, "1.#") || take(&word, "1,#"))
        return take(&word, "ind") || take(&word, "qnan") || take(&word, "snan");
    return gb_word_is(word, "nan") || take(&word, "nan(");
}

static bool is_digit_of(const digits *number, char c) {
    return gb_is_digit(c) || (number->hexadecimal && (c | 0x20) >= 'a' && (c | 0x20) <= 'f');
}

// Returns how many there were.
static size_t take_digits(gb_span *word, digits *number, bool is_fraction) {
    const char *first = word->begin;
    for (; !gb_span_is_empty(*word) && is_digit_of(number, *word->begin); word->begin++) {
        const char digit = *word->begin;
        number->any = true;
        number->exponent -= is_fraction;
        if (number->count > KEPT_DIGITS) {
            number->exponent++;
            if (digit != '0') number->text[KEPT_DIGITS] = '1';
        } else if (number->count || digit != '0') {
            number->text[number->count++] = digit;
        }
    }
    return (size_t)(word->begin - first);
}

// With both a comma and a point, the last one is the decimal mark and the other groups thousands.
static const char *decimal_mark(gb_span word) {
    while (!gb_span_is_empty(word) && word.end[-1] != ',' && word.end[-1] != '.') word.end--;
    return !gb_span_is_empty(word) && word.end[-1] == ',' ? "," : ".";
}

static bool take_mantissa(gb_span *word, digits *number) {
    const char *mark = decimal_mark(*word);
    const size_t leading = take_digits(word, number, false);
    bool grouped = false;
    while (take(word, *mark == '.' ? "," : ".")) {
        if (!number->count || leading > 3 || take_digits(word, number, false) != 3) return false;
        grouped = true;
    }
    if (!take(word, mark)) return number->any && !grouped;
    (void)take_digits(word, number, true);
    return number->any;
}

// Fortran writes a d for the e.
static bool take_exponent(gb_span *word, digits *number) {
    if (number->hexadecimal) number->exponent *= 4;
    if (!(number->hexadecimal ? take(word, "p") : take(word, "e") || take(word, "d"))) return true;
    const bool negative = take_sign(word);
    const char *first = word->begin;
    int64_t exponent = 0;
    for (; !gb_span_is_empty(*word) && gb_is_digit(*word->begin); word->begin++)
        if (exponent < LARGEST_EXPONENT) exponent = exponent * 10 + (*word->begin - '0');
    number->exponent += negative ? -exponent : exponent;
    return word->begin > first;
}

static double convert_exactly(const digits *number) {
    char text[KEPT_DIGITS + 32];
    (void)snprintf(text, sizeof text, number->hexadecimal ? "0x0%.*sp%lld" : "0%.*se%lld",
                   (int)number->count, number->text, (long long)number->exponent);
    const double value = strtod(text, NULL);
    const float nearest = strtof(text, NULL);
    return (float)value == nearest ? value : nextafter(value, nearest);
}

static double convert(const digits *number) {
    if (number->hexadecimal || number->count > 19 || number->exponent > 0 ||
        number->exponent < -GB_EXACT_POWERS)
        return convert_exactly(number);
    uint64_t integer = 0;
    for (size_t i = 0; i < number->count; i++)
        integer = integer * 10 + (uint64_t)(number->text[i] - '0');
    const double value = (double)integer / gb_power_of_ten((size_t)-number->exponent);
    return gb_is_near_float_midpoint(value) ? convert_exactly(number) : value;
}

static bool parse_finite(gb_span word, double *value) {
    digits number = {.hexadecimal = take(&word, "0x")};
    if (!take_mantissa(&word, &number) || !take_exponent(&word, &number)) return false;
    (void)take(&word, "f");
    *value = convert(&number);
    return gb_span_is_empty(word);
}

bool gb_parse_number(gb_span word, double *value) {
    const bool negative = take_sign(&word);
    if (!parse_finite(word, value) && !parse_special(word, value)) return false;
    if (negative) *value = -*value;
    return true;
}

// A # starts a comment even in the middle of a word, unless that spells 1.#INF or its like.
static gb_span before_comment(gb_span arguments) {
    for (gb_span rest = arguments; !gb_span_is_empty(rest);) {
        gb_span word = gb_take_word(&rest);
        const char *mark = memchr(word.begin, '#', gb_span_length(word));
        double special;
        (void)take_sign(&word);
        if (mark && !parse_special(word, &special))
            return gb_trim((gb_span){arguments.begin, mark});
    }
    return arguments;
}

static bool has_comma_list(gb_span arguments) {
    const gb_span word = gb_take_word(&arguments);
    double value;
    return gb_span_is_empty(arguments) && gb_span_contains(word, ",") &&
           !gb_parse_number(word, &value);
}

// A comma separates numbers where a blank follows it, or where there are no blanks at all.
static gb_span take_item(gb_span *arguments, bool comma_list) {
    gb_span word = gb_take_word(arguments);
    const char *comma = comma_list ? memchr(word.begin, ',', gb_span_length(word)) : NULL;
    if (comma) arguments->begin = word.end = comma + 1;
    if (!gb_span_is_empty(word) && (word.end[-1] == ',' || word.end[-1] == ';')) word.end--;
    return word;
}

gb_numbers gb_parse_numbers(gb_span arguments) {
    gb_numbers numbers = {.count = 0};
    if (gb_span_contains(arguments, "#")) arguments = before_comment(arguments);
    const bool comma_list = has_comma_list(arguments);
    while (!gb_span_is_empty(arguments) && numbers.count < GB_MOST_NUMBERS) {
        const gb_span word = take_item(&arguments, comma_list);
        if (gb_span_is_empty(word) && !comma_list) continue;
        numbers.malformed = !gb_parse_number(word, &numbers.values[numbers.count]);
        if (numbers.malformed) break;
        numbers.decimal_comma |= *decimal_mark(word) == ',';
        numbers.count++;
    }
    return numbers;
}
